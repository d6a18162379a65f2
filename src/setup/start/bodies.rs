//! Weighs the walls that the fluid moves. Units are SI unless they are said not to be.

use super::lightness::Lightness;
use crate::error::{point, rounded};
use crate::geometry::Bounds;
use crate::geometry::cut::{Piece, Surface};
use crate::physics::contact;
use crate::physics::rigid::{FreeState, Padded, Rigid, Spring, WHOLE_TURN};
use crate::scene::{Definition, FreeBody, Numbers, Point, Problem};
use crate::setup::seeding::Seeds;
use crate::setup::seeding::walls::WallSeed;
use crate::solver::boundaries::walls::Body;
use crate::solver::units::Units;
use glam::{DMat3, DQuat, DVec3};

use std::f64::consts::TAU;

/// In spacings, how far a body may start inside another wall. Contact would throw it out.
const OVERLAP: f64 = 0.1;

/// In particles. The whole numbers in which loads are added hold the impact of no heavier body.
const HEAVIEST: f64 = 1e9;

/// The strain of a mooring under its own weight, unless the scene gives it a stiffness. A real chain's would shorten the step.
const CHAIN_STRAIN: f64 = 1e-4;

pub struct Weighed {
    /// Among the walls.
    pub number: usize,
    pivot: DVec3,
    rigid: Rigid,
    volume: f64,
    bounds: Bounds,
    /// The speed of its fastest point, at the start.
    speed: f64,
    pub lightness: Lightness,
}

/// The inertia of a unit mass at an arm.
fn inertia_at(arm: DVec3) -> DMat3 {
    DMat3::IDENTITY * arm.length_squared() - DMat3::from_cols(arm * arm.x, arm * arm.y, arm * arm.z)
}

/// A body's particles that stand for its surface, each with the point above it.
pub fn surface(number: usize, seeds: &Seeds) -> impl Iterator<Item = (&WallSeed, DVec3)> + Clone {
    let is_outermost = |seed: &WallSeed| {
        contact::is_outermost(seed.depth, seed.thickness, seed.share, seeds.lattice.pitch.x)
    };
    let own = seeds
        .walls
        .iter()
        .filter(move |seed| seed.body == number && is_outermost(seed) && seed.normal != DVec3::ZERO);
    own.map(|seed| (seed, seed.position + seed.normal * seed.depth))
}

/// What a volume or an area at a point of an axisymmetric scene's section stands for.
fn sweep(scene: &Definition, at: DVec3) -> f64 {
    if scene.axisymmetric { TAU * at.x.max(0.0) } else { 1.0 }
}

/// The volume and the centroid of each cell's part of a wall.
fn pieces(scene: &Definition, seeds: &Seeds, number: usize, support: f64) -> Vec<(f64, DVec3)> {
    let (lattice, solid) = (&seeds.lattice, &seeds.wall_solids[number]);
    let shape = Surface {
        distance: |at| solid.distance(at),
        dimensions: lattice.dimensions,
        spacing: scene.spacing,
        thin: 0.99 * support,
    };
    let cells = lattice.cells(solid, &(f64::NEG_INFINITY..=lattice.half().length()));
    let own = cells.iter().map(|cell| shape.cut(lattice.point(*cell), lattice.half()).piece);
    let mut pieces: Vec<Piece> = seeds.comm().joined(own.collect());
    if pieces.is_empty() {
        pieces.extend(
            seeds
                .walls
                .iter()
                .filter(|seed| seed.body == number)
                .map(|seed| Piece::at(seed.position, seed.share)),
        );
    }
    let measure = |piece: &Piece| {
        (piece.share * lattice.cell_volume() * sweep(scene, piece.centroid()), piece.centroid())
    };
    pieces.iter().filter(|piece| piece.share > 1e-9).map(measure).collect()
}

/// Each wall that has a `body`. `length` is the smoothing length.
pub fn weigh(scene: &Definition, seeds: &mut Seeds, length: f64) -> Result<Vec<Weighed>, Problem> {
    let mut all = Vec::new();
    for (number, body) in
        scene.walls.iter().enumerate().filter_map(|(number, wall)| Some((number, wall.body.as_ref()?)))
    {
        check_room(scene, seeds, number)?;
        let own = Weighed::new(scene, seeds, number, body, length)?;
        own.check(scene, seeds)?;
        let (unit, centre) = (if scene.is_planar() { "kg/m" } else { "kg" }, own.pivot + own.rigid.lever);
        seeds.findings.notes.push(format!(
            "walls.{number}: its mass is {} {unit}, with its centre at {}.",
            rounded(own.rigid.mass),
            point(centre, scene.dimensions())
        ));
        // A keel's weight may lie a little outside the hull.
        let bounds = own.bounds.grown(scene.spacing + 0.5 * own.bounds.size().max_element());
        if body.center_of_mass.is_some()
            && centre != centre.clamp(bounds.min, bounds.max)
            && !scene.axisymmetric
        {
            seeds.findings.warnings.push(format!(
                "walls.{number}.body.center_of_mass lies far outside the body, whose middle is at {}. It is a point of the scene, and not an offset.",
                point(own.bounds.center(), scene.dimensions())
            ));
        }
        all.push(own);
    }
    Ok(all)
}

fn check_room(scene: &Definition, seeds: &Seeds, number: usize) -> Result<(), Problem> {
    let is_hinged = scene.walls[number].body.as_ref().is_some_and(|body| body.hinge.is_some());
    for other in (0..scene.walls.len()).filter(|other| *other != number) {
        let inside = |points: usize, solid: usize| {
            surface(points, seeds)
                .map(|(_, at)| at)
                .find(|at| seeds.wall_solids[solid].distance(*at) < -OVERLAP * scene.spacing)
        };
        // Two walls in one place have no surface inside each other.
        let core = || {
            let mut own = seeds
                .walls
                .iter()
                .filter(|seed| seed.body == number && seed.thickness >= 0.0 && seed.depth > scene.spacing)
                .map(|seed| seed.position);
            own.find(|at| seeds.wall_solids[other].distance(*at) < 0.0)
        };
        if let Some(at) = inside(number, other).or_else(|| inside(other, number)).or_else(core) {
            let mend =
                if is_hinged { "Leave a gap between them, even at the hinge" } else { "Move one of them" };
            let message = format!(
                "this body starts inside walls.{other}, at {}. {mend}",
                point(at, scene.dimensions())
            );
            return Err(Problem::new(format!("walls.{number}.shape"), message));
        }
    }
    Ok(())
}

impl Weighed {
    fn new(
        scene: &Definition,
        seeds: &Seeds,
        number: usize,
        body: &FreeBody,
        length: f64,
    ) -> Result<Self, Problem> {
        let (pieces, spacing) = (pieces(scene, seeds, number, 2.0 * length), scene.spacing);
        let volume: f64 = pieces.iter().map(|piece| piece.0).sum();
        if volume <= 0.0 {
            return Err(Problem::new(
                format!("walls.{number}.shape"),
                "this body has no volume. Thicken it, or use a smaller spacing",
            ));
        }
        let mut centroid = pieces.iter().map(|(volume, at)| *at * *volume).sum::<DVec3>() / volume;
        centroid.x *= f64::from(!scene.axisymmetric);
        let mass = body.mass.unwrap_or(body.density.unwrap_or(0.0) * volume);
        let spread = |(volume, at): &(f64, DVec3)| {
            (inertia_at(*at - centroid) + DMat3::IDENTITY * (spacing * spacing / 6.0)) * *volume
        };
        let even = pieces.iter().map(spread).sum::<DMat3>() * (mass / volume);
        let centre = body.center_of_mass.as_ref().map_or(centroid, Point::vector);
        let pivot = body.hinge.as_ref().map_or(centre, |hinge| hinge.center.vector());
        let (sliding, turning) = body.freedoms(scene.dimensions(), scene.axisymmetric);
        let springs = body.springs.iter().map(|spring| {
            let at = spring.at.as_ref().map_or(centre, Point::vector);
            let anchor = spring.anchor.as_ref().map_or(at, Point::vector);
            let length = spring.length.unwrap_or(at.distance(anchor));
            Spring {
                arm: at - pivot,
                anchor: anchor - pivot,
                weight: DVec3::ZERO,
                length,
                stiffness: spring.stiffness,
                damping: spring.damping,
            }
        });
        let moorings = body.moorings.iter().map(|line| Spring {
            arm: line.at.as_ref().map_or(centre, Point::vector) - pivot,
            anchor: line.anchor.vector() - pivot,
            weight: scene.up() * -line.weight,
            length: line.length,
            stiffness: line.stiffness.map_or(line.weight / CHAIN_STRAIN, |stiffness| stiffness / line.length),
            damping: 0.0,
        });
        let mut rigid = Rigid {
            mass,
            inertia: body.inertia.as_ref().map_or(even, Numbers::tensor) + inertia_at(centre - pivot) * mass,
            lever: centre - pivot,
            sliding,
            turning,
            torsion: body.hinge.as_ref().map_or([0.0; 2], |hinge| [hinge.stiffness, hinge.damping]),
            springs: springs.chain(moorings).collect(),
            friction: body.friction,
            mobility: 0.0,
            following: 0.0,
        };
        let (compliance, points) = (rigid.compliance(DQuat::IDENTITY), surface(number, seeds));
        let (mut across, mut whole) = (glam::DVec4::ZERO, glam::DVec4::ZERO);
        for (seed, at) in points.clone() {
            let cells = if seed.thickness > 0.0 { 1.0 } else { seed.share };
            let layer = scene.greatest_density() * length * cells * seeds.lattice.cell_volume() / spacing
                * sweep(scene, at);
            let moment = (at - pivot).cross(seed.normal);
            across +=
                (seed.normal * seed.normal * sliding / mass).extend(moment.dot(compliance * moment)) * layer;
            whole +=
                (sliding / mass).extend(rigid.swing(at - pivot) / (scene.dimensions() - 1) as f64) * layer;
            rigid.mobility = rigid.mobility.max(rigid.mobility_at(at - pivot));
        }
        let lightness = Lightness { across: across.max_element(), whole: whole.max_element() };
        rigid.following = (0.4 / lightness.across).min(0.5);
        let (velocity, spin) = starting_motion(body);
        let speed =
            points.clone().map(|(_, at)| (velocity + spin.cross(at - pivot)).length()).fold(0.0, f64::max);
        let bounds = Bounds::of(pieces.iter().map(|piece| piece.1));
        Ok(Self { number, pivot, rigid, volume, bounds, speed, lightness })
    }

    fn check(&self, scene: &Definition, seeds: &Seeds) -> Result<(), Problem> {
        let (lattice, rigid, path) = (&seeds.lattice, &self.rigid, format!("walls.{}.body", self.number));
        let most = HEAVIEST
            * scene.greatest_density()
            * lattice.cell_volume()
            * sweep(scene, DVec3::X * scene.spacing);
        if rigid.mass > most
            || rigid.inertia.diagonal().max_element() > most * HEAVIEST * scene.spacing.powi(2)
        {
            return Err(Problem::new(
                path,
                format!(
                    "its mass or inertia is over {HEAVIEST:e} times a particle's. Check the units; to hold it still, use `locked`"
                ),
            ));
        }
        for (index, line) in rigid.springs.iter().filter(|spring| spring.is_mooring()).enumerate() {
            let (span, field) =
                (line.arm - line.anchor, |name: &str| format!("{path}.moorings.{index}.{name}"));
            if span.dot(line.weight) >= 0.0 {
                return Err(Problem::new(
                    field("anchor"),
                    "it lies on the bed, so it must be below `at`; for a line from above, use a spring",
                ));
            }
            if span.length() > line.length * (1.0 + 100.0 * line.weight.length() / line.stiffness) {
                let message = format!(
                    "its ends start {} m apart, so it would throw the body; lengthen it",
                    rounded(span.length())
                );
                return Err(Problem::new(field("length"), message));
            }
        }
        let spans = |axis: &usize| {
            lattice.period[*axis] > 0
                && self.bounds.size()[*axis] > lattice.pitch[*axis] * (f64::from(lattice.period[*axis]) - 1.5)
        };
        match (0..3).filter(spans).find(|axis| (rigid.turning * (1.0 - DVec3::AXES[*axis])).length() > 1e-6) {
            Some(axis) => Err(Problem::new(
                path,
                format!(
                    "it spans the period along {}, so it can turn about no other axis; add those turns to `locked`",
                    ["x", "y", "z"][axis]
                ),
            )),
            None => Ok(()),
        }
    }

    /// The speed that it may reach, or whose dynamic pressure would bear its weight.
    pub fn speed(&self, scene: &Definition, seeds: &Seeds) -> f64 {
        let (gravity, size) = (scene.gravity(), self.bounds.size() + scene.spacing);
        let fall = (-gravity.dot(self.bounds.center()) - seeds.lowest_potential(gravity)).max(0.0);
        let weight = self.rigid.mass / self.volume / scene.greatest_density() * gravity.abs().dot(size);
        // A long, soft spring gives up its energy only over the way that the body can go through the fluid.
        let room = seeds.wetted_bounds().size().length();
        let stored = |spring: &Spring| {
            let span = spring.arm - spring.anchor;
            2.0 * spring.energy(span).min(spring.pull(span, DVec3::ZERO).length() * room) / self.rigid.mass
        };
        (self.speed.powi(2) + 2.0 * fall.max(weight) + self.rigid.springs.iter().map(stored).sum::<f64>())
            .sqrt()
    }

    /// The field of each spring, line and hinge, with the time in which it moves the body.
    pub fn holding_times(&self) -> Vec<(String, f64)> {
        let (rigid, path) = (&self.rigid, |name: &str| format!("walls.{}.body.{name}", self.number));
        let time =
            |inertia: f64, stiffness: f64, damping: f64| (inertia / stiffness).sqrt().min(inertia / damping);
        let springs = rigid.springs.iter().map(|own| {
            (
                path(if own.is_mooring() { "moorings" } else { "springs" }),
                time(rigid.mass, own.stiffness, own.damping),
            )
        });
        let hinge = time(rigid.inertia.diagonal().max_element(), rigid.torsion[0], rigid.torsion[1]);
        springs.chain([(path("hinge"), hinge)]).collect()
    }

    pub fn density(&self) -> f64 {
        self.rigid.mass / self.volume
    }

    /// Whether it starts at rest, with fluid all around it.
    pub fn drifts(&self, seeds: &Seeds) -> bool {
        self.speed == 0.0 && is_immersed(self.number, seeds)
    }

    /// Whether it lies still in the scene's fluid, and is as dense throughout, with nothing to pull on it.
    pub fn is_neutral(&self, scene: &Definition, seeds: &Seeds) -> bool {
        let is_even =
            scene.walls[self.number].body.as_ref().is_some_and(|body| body.center_of_mass.is_none());
        let is_free = self.rigid.springs.is_empty() && self.speed == 0.0;
        let ratio = self.rigid.mass / (self.volume * scene.fluid.density);
        is_even && is_free && (ratio - 1.0).abs() < 1e-3 && is_immersed(self.number, seeds)
    }

    /// In rad/s, about that at which its springs or its hinge swing it, with the fluid that it displaces.
    pub fn frequency(&self, scene: &Definition) -> f64 {
        let (rigid, stiffness): (_, f64) = (
            &self.rigid,
            self.rigid
                .springs
                .iter()
                .filter(|spring| !spring.is_mooring())
                .map(|spring| spring.stiffness)
                .sum(),
        );
        let in_air = stiffness * rigid.sliding.max_element() / rigid.mass
            + rigid.torsion[0] * rigid.compliance(DQuat::IDENTITY).diagonal().element_sum();
        (in_air / (1.0 + scene.fluid.density * self.volume / rigid.mass)).sqrt()
    }

    /// Makes a wall free, in solver units.
    pub fn attach(&self, scene: &Definition, seeds: &Seeds, units: &Units, body: &mut Body) {
        let (length, time, own) = (units.length, units.time(), &self.rigid);
        let mass = units.density * seeds.lattice.cell_volume() * sweep(scene, DVec3::X * length);
        let (stiffness, damping, area) = (mass / (time * time), mass / time, length * length);
        let spring = |spring: &Spring| Spring {
            arm: spring.arm / length,
            anchor: spring.anchor / length,
            weight: spring.weight / stiffness,
            length: spring.length / length,
            stiffness: spring.stiffness / stiffness,
            damping: spring.damping / damping,
        };
        body.pivot = units.to_solver(self.pivot);
        body.rigid = Some(Rigid {
            mass: own.mass / mass,
            inertia: own.inertia / (mass * area),
            lever: own.lever / length,
            torsion: [own.torsion[0] / (stiffness * area), own.torsion[1] / (damping * area)],
            springs: own.springs.iter().map(spring).collect(),
            mobility: own.mobility * mass,
            ..*own
        });
    }
}

fn starting_motion(body: &FreeBody) -> (DVec3, DVec3) {
    (
        body.velocity.as_ref().map_or(DVec3::ZERO, Point::vector),
        body.angular_velocity.as_ref().map_or(DVec3::ZERO, Numbers::vector),
    )
}

/// In solver units. Until its contacts are counted, a body takes each of `wall_particles` for one.
pub fn starting_states(
    scene: &Definition,
    bodies: &[Body],
    units: &Units,
    wall_particles: usize,
) -> Vec<FreeState> {
    let state = |(wall, body): (&crate::scene::Wall, &Body)| {
        let (Some(stated), Some(rigid)) = (&wall.body, &body.rigid) else { return FreeState::default() };
        let (velocity, spin) = starting_motion(stated);
        let spin = rigid.turning * spin * units.time();
        FreeState {
            gives: Padded::of(DVec3::splat(rigid.mobility * wall_particles as f64)),
            orientation: [0, 0, 0, WHOLE_TURN as i32],
            velocity: Padded::of(velocity / units.speed),
            momentum: Padded::of(rigid.turning * rigid.inertia * spin),
            spin: Padded::of(spin),
            ..FreeState::default()
        }
    };
    let any = bodies.iter().any(|body| body.rigid.is_some());
    scene.walls.iter().zip(bodies).filter(|_| any).map(state).collect()
}

/// Whether fluid or other walls lie all around a body, so that it cannot open a space by moving.
pub fn is_immersed(number: usize, seeds: &Seeds) -> bool {
    let (lattice, points) = (&seeds.lattice, surface(number, seeds));
    let (fluid, comm) = (seeds.fluid_cells(|seed| Some(seed.home(lattice))), seeds.comm());
    let fronts = points.map(|(seed, at)| lattice.cell(at + seed.normal * lattice.pitch.x));
    let fronts = fronts.filter(|cell| lattice.slab.holds(*cell));
    let dry = fronts.clone().filter(|cell| !fluid.contains(cell) && !seeds.wall_cells.contains_key(cell));
    comm.count(dry.count()) * 20 <= comm.count(fronts.count())
}
