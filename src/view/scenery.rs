//! What pictures show of a frame's fluid, from a snapshot or from its arrays.

use super::thinning::{Cover, Position, cover, cover_throughout};
use crate::geometry::Bounds;
use crate::input::Cloud;
use crate::scene::Definition;
use crate::snapshot::Snapshot;
use glam::DVec3;
use rayon::prelude::*;

/// What colours the particles.
#[derive(Clone, Copy, Debug, PartialEq, clap::ValueEnum)]
pub enum Colouring {
    Pressure,
    Speed,
    /// The kernel's inner knot, a.
    Knot,
    /// The norm of the polymer's stress tensor.
    PolymerStress,
    Tracer,
    /// The number of the fluid, where there are several.
    Fluid,
    Temperature,
}

impl Colouring {
    pub const ALL: [Self; 7] = [
        Self::Pressure,
        Self::Speed,
        Self::Knot,
        Self::PolymerStress,
        Self::Tracer,
        Self::Fluid,
        Self::Temperature,
    ];

    /// Those that a scene has. The first is the one to start with.
    pub fn of(scene: &Definition) -> Vec<Self> {
        let exists = |field: &Self| match field {
            Self::PolymerStress => scene.all_fluids().any(|fluid| fluid.model.has_polymer()),
            Self::Fluid => scene.is_mixed(),
            Self::Tracer => scene.has_tracer(),
            Self::Temperature => scene.has_heat(),
            _ => true,
        };
        let mut fields: Vec<_> = Self::ALL.into_iter().filter(exists).collect();
        fields.sort_by_key(|field| ![Self::Fluid, Self::Temperature].contains(field));
        fields
    }

    pub fn label(self) -> &'static str {
        [
            "pressure (Pa)",
            "speed (m/s)",
            "knot a (h)",
            "polymer stress, norm (Pa)",
            "tracer",
            "fluid",
            "temperature (K)",
        ][self as usize]
    }
}

#[derive(Clone, Copy, serde::Serialize, serde::Deserialize)]
pub struct Dot {
    pub position: DVec3,
    /// In m, how much wider than a particle's its radius is, to cover the others that it stands for.
    pub reach: f32,
    /// In the order of `Colouring::ALL`.
    pub values: [f32; 7],
    /// Whether it is one of a second, coarser set that fills a thinned 3D flow, for slices.
    pub is_core: bool,
}

impl Dot {
    fn new(
        Cover { centre, reach, .. }: Cover,
        pressure: f64,
        velocity: DVec3,
        knot: f64,
        polymer: [f64; 6],
        [tracer, fluid, temperature]: [f64; 3],
    ) -> Self {
        let square = DVec3::from_slice(&polymer).length_squared()
            + 2.0 * DVec3::from_slice(&polymer[3..]).length_squared();
        Self {
            position: centre,
            reach: reach as f32,
            is_core: false,
            values: [pressure, velocity.length(), knot, square.sqrt(), tracer, fluid, temperature]
                .map(|value| value as f32),
        }
    }
}

/// At most `most` dots. The particles with each field's extremes are among them, so their range is the true one.
fn thinned(
    count: usize,
    position: Position,
    dot: &(dyn Fn(Cover) -> Dot + Sync),
    (dimensions, spacing): (usize, f64),
    most: usize,
) -> Vec<Dot> {
    let alone = |index: usize| dot(Cover { index, centre: position(index), reach: 0.0 });
    if count <= most {
        return (0..count).map(alone).collect();
    }
    const ENDS: usize = 2 * Colouring::ALL.len();
    let ends = |index: usize| {
        let values = alone(index).values;
        std::array::from_fn::<_, ENDS, _>(|end| (values[end / 2] * [1.0, -1.0][end % 2], index))
    };
    let farther = |a: [(f32, usize); ENDS], b: [_; ENDS]| {
        std::array::from_fn(|end| if b[end] > a[end] { b[end] } else { a[end] })
    };
    let extremes = (0..count).into_par_iter().map(ends).reduce_with(farther).into_iter().flatten();
    let inner = if dimensions == 3 { most / 3 } else { 0 };
    let core = (inner > 0).then(|| cover_throughout(count, position, spacing, inner)).into_iter().flatten();
    let skin =
        cover(count, position, dimensions, spacing, (most - inner).saturating_sub(ENDS)).into_iter().map(dot);
    skin.chain(extremes.map(|(_, index)| alone(index)))
        .chain(core.map(|cover| Dot { is_core: true, ..dot(cover) }))
        .collect()
}

/// If several processes share the run, the leader gets all the dots.
pub fn dots(snapshot: &Snapshot, most: usize) -> Vec<Dot> {
    let (model, count) = (&snapshot.model, snapshot.present.len());
    let is_mirrored = model.constants.facts.axisymmetric;
    let share = (most >> u8::from(is_mirrored)) as f64 * (count as f64 / snapshot.whole_count() as f64);
    let particle = |index: usize| snapshot.particle(snapshot.present[index] as usize);
    let spacing = model.constants.facts.spacing * model.units.length;
    let position = |index| particle(index).position;
    let dot = |cover: Cover| {
        let one = particle(cover.index);
        Dot::new(
            cover,
            one.pressure,
            one.velocity,
            one.knot_a,
            one.polymer_stress,
            [one.tracer, one.fluid as f64, one.temperature],
        )
    };
    let dots = thinned(count, &position, &dot, (model.dimensions(), spacing), share as usize);
    with_images(model.comm.joined_at_leader(dots), is_mirrored, |dot| &mut dot.position)
}

/// From a frame's arrays. `None` if it lacks any that gpusph always writes.
pub fn dots_in(cloud: &Cloud, scene: &Definition, most: usize) -> Option<Vec<Dot>> {
    if cloud.points.is_empty() {
        return Some(Vec::new());
    }
    let (pressure, velocity, knot) =
        (cloud.array::<1>("pressure")?, cloud.array::<3>("velocity")?, cloud.array::<1>("knot_a")?);
    let (polymer, labels) = (
        cloud.array::<6>("polymer_stress"),
        ["tracer", "fluid", "temperature"].map(|name| cloud.array::<1>(name)),
    );
    let dot = |cover @ Cover { index, .. }| {
        Dot::new(
            cover,
            pressure[index][0],
            velocity[index].into(),
            knot[index][0],
            polymer.map_or([0.0; 6], |stress| stress[index]),
            labels.map(|label| label.map_or(0.0, |values| values[index][0])),
        )
    };
    let most = most >> u8::from(scene.axisymmetric);
    let dots = thinned(
        cloud.points.len(),
        &|index| cloud.points[index],
        &dot,
        (scene.dimensions(), scene.spacing),
        most,
    );
    Some(with_images(dots, scene.axisymmetric, |dot| &mut dot.position))
}

/// Pictures of an axisymmetric scene show its whole section.
fn with_images<T: Copy>(mut items: Vec<T>, is_mirrored: bool, position: fn(&mut T) -> &mut DVec3) -> Vec<T> {
    if is_mirrored {
        let count = items.len();
        items.extend_from_within(..);
        items[count..].iter_mut().for_each(|item| position(item).x *= -1.0);
    }
    items
}

/// The least and greatest of `values`, ignoring a `tail` of outliers at each end.
fn span(mut values: Vec<f64>, tail: f64) -> (f64, f64) {
    values.sort_unstable_by(f64::total_cmp);
    let skipped = (tail * values.len() as f64) as usize;
    values.get(skipped).map_or((0.0, 0.0), |low| (*low, values[values.len() - 1 - skipped]))
}

/// A range for the colour bar that spray and impacts do not swamp.
pub fn colour_range(dots: &[Dot], field: Colouring) -> (f64, f64) {
    span(
        dots.iter().map(|dot| dot.values[field as usize].into()).collect(),
        if field == Colouring::Fluid { 0.0 } else { 0.005 },
    )
}

/// The box that holds all but the farthest spray.
pub fn view_bounds(dots: &[Dot], spacing: f64) -> Bounds {
    let spans = [0, 1, 2].map(|a| span(dots.iter().map(|dot| dot.position[a]).collect(), 0.0002));
    let bounds = Bounds { min: spans.map(|span| span.0).into(), max: spans.map(|span| span.1).into() };
    bounds.grown(5.0 * spacing + 0.02 * bounds.size().max_element())
}
