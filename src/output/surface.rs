//! The free surface as a mesh: triangles in 3D, and lines in 2D.
//!
//! It is where fluid fills half of the space that walls leave, so it ends at a wall and does not run
//! along it. The contour is a surface net (Gibson 1998) on the lattice that the particles started on.

use super::folder::{self, numbered};
use super::frames::write_list;
use super::vtk::{self, write_grid};
use crate::error::Result;
use crate::physics::kernel::cubic;
use crate::snapshot::Snapshot;
use glam::{DVec3, IVec3, Vec4};
use std::collections::HashMap;
use std::path::Path;

/// The smoothing length, in spacings: short enough to show a sheet that is one particle thick.
const SMOOTHING: f64 = 1.2;
/// Nodes are stored in blocks of this many along each axis, and only where there is fluid.
const BLOCK: i32 = 4;

#[derive(Clone, Copy, Default)]
struct Node {
    /// Shares of the space around the node.
    fluid: f32,
    solid: f32,
    /// Velocity and pressure, times `fluid`.
    fields: Vec4,
}

impl Node {
    /// Above zero in the fluid.
    fn level(&self) -> f64 {
        f64::from(self.fluid / (1.0 - self.solid).max(0.05)) - 0.5
    }
}

/// Lengths are in lattice cells, with the nodes at whole numbers.
struct LevelSet {
    dimensions: usize,
    /// Cells in each period, or zero.
    period: IVec3,
    blocks: HashMap<IVec3, Vec<Node>>,
}

/// The whole vectors from `low` to `high`.
fn span(low: IVec3, high: IVec3) -> impl Iterator<Item = IVec3> {
    (low.z..=high.z).flat_map(move |z| {
        (low.y..=high.y).flat_map(move |y| (low.x..=high.x).map(move |x| IVec3::new(x, y, z)))
    })
}

impl LevelSet {
    /// One along each of the scene's axes.
    fn ones(&self) -> IVec3 {
        IVec3::new(1, 1, i32::from(self.dimensions == 3))
    }

    fn slot(node: IVec3) -> usize {
        node.rem_euclid(IVec3::splat(BLOCK)).dot(IVec3::new(1, BLOCK, BLOCK * BLOCK)) as usize
    }

    fn at(&self, node: IVec3) -> Node {
        self.blocks
            .get(&node.div_euclid(IVec3::splat(BLOCK)))
            .map_or(Node::default(), |block| block[Self::slot(node)])
    }

    /// Adds a particle and its periodic images. A wall's has no `fields`, and matters only near fluid.
    fn add(&mut self, center: DVec3, volume: f64, fields: Option<Vec4>) {
        let (dimensions, repeats) = (self.dimensions, self.period.signum());
        let reach = self.ones().as_dvec3() * 2.0 * SMOOTHING;
        let last = IVec3::select(repeats.cmpeq(IVec3::ONE), self.period, IVec3::MAX);
        let first = IVec3::select(repeats.cmpeq(IVec3::ONE), IVec3::NEG_ONE, IVec3::MIN);
        for image in span(-repeats, repeats) {
            let center = center + (image * self.period).as_dvec3();
            let (low, high) = (
                (center - reach).ceil().as_ivec3().max(first),
                (center + reach).floor().as_ivec3().min(last),
            );
            if low.cmpgt(high).any() {
                continue;
            }
            for key in span(low.div_euclid(IVec3::splat(BLOCK)), high.div_euclid(IVec3::splat(BLOCK))) {
                if fields.is_some() {
                    self.blocks
                        .entry(key)
                        .or_insert_with(|| vec![Node::default(); BLOCK.pow(dimensions as u32) as usize]);
                }
                let Some(block) = self.blocks.get_mut(&key) else { continue };
                for node in span(low.max(key * BLOCK), high.min(key * BLOCK + BLOCK - 1)) {
                    let r = node.as_dvec3().distance(center) / SMOOTHING;
                    let kernel = if dimensions == 2 { cubic::<f64, 2>(r).0 } else { cubic::<f64, 3>(r).0 };
                    let (weight, node) = (
                        (kernel * volume / SMOOTHING.powi(dimensions as i32)) as f32,
                        &mut block[Self::slot(node)],
                    );
                    match fields {
                        Some(fields) => {
                            (node.fluid, node.fields) = (node.fluid + weight, node.fields + fields * weight)
                        }
                        None => node.solid += weight,
                    }
                }
            }
        }
    }

    /// The mean of the places at which the surface crosses a cell's edges, and the fields there.
    fn vertex(&self, cell: IVec3) -> (DVec3, Vec4) {
        let (mut place, mut fields, mut count) = (DVec3::ZERO, Vec4::ZERO, 0.0);
        for axis in 0..self.dimensions {
            let step = IVec3::AXES[axis];
            for from in span(cell, cell + self.ones() - step) {
                let (a, b) = (self.at(from), self.at(from + step));
                if (a.level() > 0.0) != (b.level() > 0.0) {
                    let share = a.level() / (a.level() - b.level());
                    place += from.as_dvec3() + step.as_dvec3() * share;
                    fields += a.fields.lerp(b.fields, share as f32)
                        / (a.fluid + (b.fluid - a.fluid) * share as f32);
                    count += 1.0;
                }
            }
        }
        (place / count, fields / count as f32)
    }

    /// The vertices, and the corners of each triangle or line, which turn outwards from the fluid. It takes those around
    /// the wet nodes that are `wanted`.
    fn contour(&self, wanted: impl Fn(IVec3) -> bool) -> (Vec<(DVec3, Vec4)>, Vec<usize>) {
        let mut keys: Vec<_> = self.blocks.keys().copied().collect();
        keys.sort_unstable_by_key(IVec3::to_array);
        let (mut vertices, mut corners, mut known) = (Vec::new(), Vec::new(), HashMap::new());
        let nodes = keys.iter().flat_map(|key| span(*key * BLOCK, *key * BLOCK + self.ones() * (BLOCK - 1)));
        let is_open = |node: &Node| node.solid < 0.5;
        for wet in
            nodes.filter(|node| self.at(*node).level() > 0.0 && is_open(&self.at(*node)) && wanted(*node))
        {
            for (axis, sign) in (0..self.dimensions).flat_map(|axis| [(axis, 1), (axis, -1)]) {
                let dry = wet + IVec3::AXES[axis] * sign;
                let (low, beyond) = (wet.min(dry), self.at(dry));
                let is_image = (0..3).any(|a| self.period[a] > 0 && !(0..self.period[a]).contains(&low[a]));
                if beyond.level() > 0.0 || !is_open(&beyond) || is_image {
                    continue;
                }
                let mut index = |cell: IVec3| {
                    *known.entry(cell).or_insert_with(|| {
                        vertices.push(self.vertex(cell));
                        vertices.len() - 1
                    })
                };
                let start = corners.len();
                if self.dimensions == 2 {
                    let ends = [low - IVec3::AXES[1 - axis], low];
                    corners.extend([ends[axis], ends[1 - axis]].map(index));
                } else {
                    let [u, v] = [1, 2].map(|next| IVec3::AXES[(axis + next) % 3]);
                    let [a, b, c, d] = [low - u - v, low - v, low, low - u].map(&mut index);
                    corners.extend([a, b, c, a, c, d]);
                }
                if sign < 0 {
                    corners[start..].reverse();
                }
            }
        }
        (vertices, corners)
    }
}

/// The surface of one fluid, as `LevelSet::contour` gives it, in metres.
pub fn of_fluid(snapshot: &Snapshot, fluid: usize) -> (Vec<(DVec3, Vec4)>, Vec<usize>) {
    let model = &snapshot.model;
    let (dimensions, origin) = (model.dimensions(), model.units.origin);
    let spacing = model.constants.facts.spacing * model.units.length;
    let lengths = IVec3::from(model.space.period).as_dvec3() * model.space.quantum * model.units.length;
    let period = (lengths / spacing).round();
    let pitch = DVec3::select(period.cmpgt(DVec3::ZERO), lengths / period, DVec3::splat(spacing));
    let mut field = LevelSet { dimensions, period: period.as_ivec3(), blocks: HashMap::new() };
    let half = field.ones().as_dvec3() / 2.0;
    // An axisymmetric scene gives the outline of its whole section.
    let flips = [DVec3::ONE, DVec3::new(-1.0, 1.0, 1.0)]
        .into_iter()
        .take(1 + usize::from(model.constants.facts.axisymmetric));
    let state = &snapshot.state;
    let own =
        || (0..state.len()).filter(|index| !state.is_buffered(*index) && state.fluid_of(*index) == fluid);
    for (flip, index) in flips.clone().flat_map(|flip| own().map(move |index| (flip, index))) {
        let particle = snapshot.particle(index);
        let fields = (particle.velocity * flip).extend(particle.pressure).as_vec4();
        field.add((particle.position * flip - origin) / pitch - half, snapshot.area(index), Some(fields));
    }
    for position in snapshot.wall_positions(|wall| wall.share >= 0.5) {
        flips.clone().for_each(|flip| field.add((position * flip - origin) / pitch - half, 1.0, None));
    }

    let (mut vertices, corners) =
        field.contour(|node| model.owns_point(model.to_section(origin + (node.as_dvec3() + half) * pitch)));
    vertices.iter_mut().for_each(|(place, _)| *place = origin + (*place + half) * pitch);
    (vertices, corners)
}

/// With several fluids, each has a surface of its own.
pub fn write(folder: &Path, snapshot: &Snapshot, frame: usize) -> Result<()> {
    let (model, mut vertices, mut connectivity, mut fluids) =
        (&snapshot.model, Vec::new(), Vec::new(), Vec::new());
    for fluid in 0..model.fluids.len() {
        let (own, corners) = of_fluid(snapshot, fluid);
        connectivity.extend(corners.into_iter().map(|corner| corner + vertices.len()));
        vertices.extend(own);
        fluids.resize(vertices.len(), fluid as f32);
    }
    let grid = vtk::Grid {
        points: vertices.len(),
        point: &|row| vertices[row].0,
        cells: connectivity.len() / model.dimensions(),
        corners: model.dimensions(),
        corner: &|place| connectivity[place],
    };
    let path = folder.join(numbered(folder::SURFACE, frame, "vtu"));
    write_grid(&path, &model.comm, grid, |arrays| {
        arrays.add("velocity", 3, |row| vertices[row].1.truncate().to_array())?;
        if model.constants.facts.mixed {
            arrays.add("fluid", 1, |row| [fluids[row]])?;
        }
        arrays.add("pressure", 1, |row| [vertices[row].1.w])
    })
}

pub fn write_times(folder: &Path, times: &[f64]) -> Result<()> {
    let part = |frame| vec![("surface".into(), numbered(folder::SURFACE, frame, "vtu"))];
    write_list(&folder.join(folder::SURFACE).with_extension("pvd"), times, part)
}
