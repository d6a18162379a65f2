//! The fields of a snapshot at any point.

use crate::communicator::Communicator;
use crate::geometry::{Bounds, Section};
use crate::physics::algebra::{Matrix, Real, Vector};
use crate::physics::constants::SUPPORT;
use crate::physics::kernel::cubic;
use crate::physics::material::rheology::shear_rate;
use crate::physics::material::shift::slowing;
use crate::physics::mls::Fit;
use crate::physics::ring::Side;
use crate::physics::screen::Screening;
use crate::snapshot::{Particle, Snapshot};
use crate::solver::boundaries::walls::Pose;
use crate::solver::cpu::grid::Grid;
use crate::solver::measure::instruments::{
    DEEPEST_READING, DEPTH_STEP, FIELDS, FLUX_REACH, LEAST_WETNESS, WET_RAMP,
};
use crate::solver::model::Model;
use crate::solver::space::FARTHEST;
use glam::{DAffine3, DVec3};

/// The fields at a point in the fluid, in SI units. Tensors are xx, yy, zz, xy, yz, xz.
#[derive(Clone, Copy, serde::Serialize, serde::Deserialize)]
pub struct Reading {
    pub pressure: f64,
    pub velocity: DVec3,
    /// Pressure included, and positive in tension.
    pub stress: [f64; 6],
    pub polymer_stress: [f64; 6],
    /// Zero in a scene with no heat.
    pub temperature: f64,
}

impl Reading {
    /// From each field's value, and its change over a smoothing length, at the place of `at` in the section. Its temperature
    /// is above the working one.
    pub fn of_fits(model: &Model, fits: [(f64, DVec3); FIELDS], at: DVec3) -> Self {
        let [u, v, w, pressure, polymer_stress @ .., fluid, warmth] = fits.map(|(value, _)| value);
        let fluid = (fluid.round() as usize).min(model.fluids.len() - 1);
        let (units, constants) = (&model.units, &model.fluids[fluid]);
        let mut stretching = Matrix([0, 1, 2].map(|a| (fits[a].1 / units.speed).to_array())).plus_transpose();
        if constants.facts.axisymmetric {
            let radius = model.to_section(at).x;
            let on_axis = [stretching.0[0][0] / 2.0, stretching.0[2][0]];
            let [widening, turning] = if radius < constants.facts.spacing {
                on_axis
            } else {
                [u, w].map(|part| part / units.speed / radius)
            };
            let shear = stretching.0[2][0] - turning;
            (stretching.0[2][2], stretching.0[2][0], stretching.0[0][2]) = (2.0 * widening, shear, shear);
        }
        let material = &constants.material;
        let [viscosity, _] = material.shifted_viscosity(
            shear_rate(stretching),
            slowing(material.shift_slope, material.shift_bend, warmth),
        );
        let viscous = stretching * (viscosity * units.stress() * material.relative_density);
        let stress =
            (viscous + Matrix::from_symmetric(polymer_stress)).plus_diagonal(-pressure).to_symmetric();
        let polymer_stress = if model.is_viscoelastic(fluid) { polymer_stress } else { [0.0; 6] };
        let side = if constants.facts.axisymmetric && at.x < 0.0 { Side::Far } else { Side::Near };
        Self {
            pressure,
            velocity: DVec3::new(u, v, w),
            stress,
            polymer_stress,
            temperature: warmth + units.temperature,
        }
        .on(side)
    }

    fn on(self, side: Side) -> Self {
        let [stress, polymer_stress] = [self.stress, self.polymer_stress]
            .map(|parts| side.tensor(Matrix::from_symmetric(parts)).to_symmetric());
        Self {
            velocity: side.vector(Vector::<f64, 3>::from_3d(self.velocity)).to_3d(),
            stress,
            polymer_stress,
            ..self
        }
    }
}

pub struct Sampler<'a> {
    snapshot: &'a Snapshot,
    fluid: Grid,
    poses: Vec<Pose>,
    walls: Grid,
}

/// A point's fluid neighbours, and the share of its support outside walls that they fill.
struct Surroundings {
    neighbours: Vec<(usize, DVec3, Side)>,
    wetness: f64,
}

impl<'a> Sampler<'a> {
    pub fn new(snapshot: &'a Snapshot) -> Self {
        let (model, poses) = (&*snapshot.model, snapshot.poses());
        let moves = model.walls_move();
        let walls = model.walls.iter().map(|wall| {
            if moves {
                model.space.quantise(model.place::<3>(wall, &poses).position).0
            } else {
                wall.position
            }
        });
        Self {
            snapshot,
            fluid: Grid::of(&model.space, snapshot.state.position.iter().copied()),
            walls: Grid::of(&model.space, walls),
            poses,
        }
    }

    /// With a fluid's number, the others count as empty space.
    fn surroundings(&self, at: DVec3, only: Option<usize>) -> Surroundings {
        let model = &*self.snapshot.model;
        let Model { space, constants, .. } = model;
        let point = space.wrap_point(model.to_section(at));
        let mut found = Surroundings { neighbours: Vec::new(), wetness: 0.0 };
        if (point / space.quantum).abs().max_element() > FARTHEST.into() {
            return found;
        }
        let runs = space.around_point(space.quantise(point).0, SUPPORT);
        let ids = |grid: &Grid| grid.candidates(&runs).collect::<Vec<_>>();
        let weight = |separation: DVec3| {
            let r = separation.length();
            constants.facts.volume
                * if model.dimensions() == 2 { cubic::<f64, 2>(r).0 } else { cubic::<f64, 3>(r).0 }
        };
        let fluid = ids(&self.fluid).into_iter().map(|id| {
            let state = &self.snapshot.state;
            (id, space.shortest(point - space.point(state.position[id], state.carry[id])))
        });
        let mut near: Vec<_> = fluid.filter(|(_, separation)| separation.length() < SUPPORT).collect();
        if near.is_empty() {
            return found;
        }
        let wall = |id: usize| {
            let placed = model.place::<3>(&model.walls[id], &self.poses);
            (placed.wall, Vector::from_3d(space.shortest(point - placed.position)))
        };
        let (walls, mut search) =
            (ids(&self.walls).into_iter().map(wall).collect::<Vec<_>>(), Screening::new(0.0));
        for (skin, separation) in walls.iter().filter(|(wall, _)| wall.share == 0.0) {
            search.add_skin(skin, *separation);
        }
        let screen = search.screen();
        near.retain(|(id, _)| only.is_none_or(|fluid| self.snapshot.state.fluid_of(*id) == fluid));
        near.retain(|(_, separation)| !search.is_beyond(Vector::from_3d(*separation)));
        let sides = Side::all(constants.facts.axisymmetric && point.x < SUPPORT);
        let across = |side: &Side, separation: DVec3| {
            side.separation(Vector::<f64, 3>::from_3d(separation), point.x).to_3d()
        };
        found.neighbours = sides
            .iter()
            .flat_map(|side| near.iter().map(|(id, separation)| (*id, across(side, *separation), *side)))
            .collect();
        let fluid: f64 = found
            .neighbours
            .iter()
            .map(|(id, separation, _)| weight(*separation) * self.snapshot.area(*id))
            .sum();
        let (mut solid, mut nearest) = (0.0, (constants.facts.spacing, 0.0));
        for (wall, separation) in walls {
            let weight: f64 = sides.iter().map(|side| weight(across(side, separation.to_3d()))).sum();
            solid += weight * screen.view(constants, wall, separation).share;
            if separation.length() < nearest.0 && wall.thickness == 0.0 {
                nearest = (separation.length(), separation.dot(wall.normal) - wall.depth);
            }
        }
        if nearest.1 > -DEEPEST_READING * constants.facts.spacing {
            found.wetness = fluid / (1.0 - solid).max(0.05);
        }
        found
    }

    /// In metres, takes a point that rides on a wall from where it starts to where it is.
    pub fn carriage(&self, wall: Option<usize>) -> DAffine3 {
        let Model { bodies, units, .. } = self.model();
        let to_metres =
            DAffine3::from_translation(units.origin) * DAffine3::from_scale(DVec3::splat(units.length));
        wall.map_or(DAffine3::IDENTITY, |wall| {
            to_metres * bodies[wall].carriage(&self.poses[wall]) * to_metres.inverse()
        })
    }

    /// What `read` gives at each point, from the process that answers for it. It is zero where that gives nothing.
    pub fn at_each(
        &self,
        points: impl Iterator<Item = DVec3>,
        read: impl Fn(DVec3) -> Option<f64>,
    ) -> Vec<f64> {
        let own = points.map(|at| self.owns(at).then(|| read(at)).flatten().unwrap_or(0.0)).collect();
        self.comm().reduce(own, |a: Vec<f64>, b| a.iter().zip(b).map(|(a, b)| a + b).collect())
    }

    /// The force in N that a wall's guard bore in the last step, and its torque in N m about a point.
    pub fn guard_load(&self, wall: usize, about: DVec3) -> [DVec3; 2] {
        let Snapshot { model, state, .. } = self.snapshot;
        let (about, mut load) = (model.units.to_solver(about), [DVec3::ZERO; 2]);
        for index in state.own_indices().filter(|index| state.guard_wall.get(*index) == Some(&(wall as f32)))
        {
            let force = glam::Vec3::from(state.guard_force[index]).as_dvec3() * -model.mass(state, index);
            let arm = model.space.shortest(model.space.point(state.position[index], [0.0; 3]) - about);
            load = [load[0] + force, load[1] + arm.cross(force)];
        }
        let [force, torque] = self.comm().reduce(load, |a, b| [a[0] + b[0], a[1] + b[1]]);
        let unit = model.particle_mass() * model.units.acceleration();
        [model.revolved(force) * unit, model.revolved(torque) * unit * model.units.length]
    }

    /// The share of the space around a point, walls aside, that fluid fills.
    pub fn wetness(&self, at: DVec3) -> f64 {
        self.surroundings(at, None).wetness
    }

    pub fn model(&self) -> &Model {
        &self.snapshot.model
    }

    /// In W, the heat that a wall takes from the fluid.
    pub fn heat_flow(&self, wall: usize) -> f64 {
        let Snapshot { model, state, .. } = self.snapshot;
        let givers = state.own_indices().filter(|index| state.heated_wall[*index] == wall as f32);
        let given =
            givers.fold(0.0, |sum, index| sum + f64::from(state.wall_heat[index]) * state.volume(index));
        self.comm().sum(given) * model.heat_flow_unit()
    }

    pub fn comm(&self) -> &Communicator {
        &self.snapshot.model.comm
    }

    fn owns(&self, at: DVec3) -> bool {
        self.snapshot.model.owns_point(self.snapshot.model.to_section(at))
    }

    /// `None` outside the fluid.
    pub fn read(&self, at: DVec3) -> Option<Reading> {
        self.comm().reduce(self.read_own(at), Option::or)
    }

    /// The same, but `None` in another process's region too.
    pub fn read_own(&self, at: DVec3) -> Option<Reading> {
        if !self.owns(at) {
            return None;
        }
        let Surroundings { mut neighbours, wetness } = self.surroundings(at, None);
        // Fields jump at an interface, so only the nearest fluid is fitted.
        let nearest = neighbours.iter().min_by(|a, b| a.1.length().total_cmp(&b.1.length()));
        let fluid = nearest.map(|(id, ..)| self.snapshot.state.fluid_of(*id));
        neighbours.retain(|(id, ..)| Some(self.snapshot.state.fluid_of(*id)) == fluid);
        (wetness > LEAST_WETNESS).then(|| {
            if self.snapshot.model.dimensions() == 2 {
                self.fit::<2>(&neighbours, at)
            } else {
                self.fit::<3>(&neighbours, at)
            }
        })
    }

    fn fit<const D: usize>(&self, neighbours: &[(usize, DVec3, Side)], at: DVec3) -> Reading {
        let Model { units, fluids, .. } = &*self.snapshot.model;
        let mut fits = [Fit::<f64, D>::new(0.0); FIELDS];
        for &(id, separation, side) in neighbours {
            let (Particle { pressure, velocity, density, fluid, .. }, stress) =
                (self.snapshot.particle(id), self.snapshot.stored_stress(id));
            let Reading { velocity, stress, .. } =
                Reading { pressure, velocity, stress, polymer_stress: stress, temperature: 0.0 }.on(side);
            let values = velocity
                .to_array()
                .into_iter()
                .chain([pressure])
                .chain(stress)
                .chain([fluid as f64, self.snapshot.warmth(id)]);
            fits.iter_mut().zip(values).for_each(|(fit, value)| {
                fit.add(
                    Vector::from_3d(separation),
                    units.true_density() * fluids[fluid].material.relative_density / density,
                    value,
                )
            });
        }
        Reading::of_fits(
            &self.snapshot.model,
            fits.map(|fit| fit.solve()).map(|(value, slope)| (value, slope.to_3d())),
            at,
        )
    }

    /// The volume at rest that passes through a face in a second, and that times its temperature above the working one.
    /// Buffers count, so it may be an inlet's own. The face may ride on a wall.
    pub fn flux(&self, section: &Section, wall: Option<usize>) -> [f64; 2] {
        let (Model { units, space, constants, fluids, .. }, state) =
            (&*self.snapshot.model, &self.snapshot.state);
        let reach = FLUX_REACH * constants.facts.spacing * units.length;
        let back = self.carriage(wall).inverse();
        let carried = |index: usize| {
            let mut particle = self.snapshot.particle(index);
            if let Some(wall) = wall {
                let own = self.model().bodies[wall]
                    .velocity_at(&self.poses[wall], units.to_solver(particle.position));
                particle.velocity = back.transform_vector3(particle.velocity - own * units.speed);
                particle.position = back.transform_point3(particle.position);
            }
            let at = section.centre
                + space.shortest((particle.position - section.centre) / units.length) * units.length;
            let weight = (1.0 - section.depth(at).abs() / reach) / reach;
            let flow = particle.velocity.dot(section.normal()) * particle.mass
                / (units.true_density() * fluids[particle.fluid].material.relative_density);
            (weight > 0.0 && section.beside(at) < 0.0)
                .then(|| [1.0, self.snapshot.warmth(index)].map(|factor| flow * weight * factor))
        };
        let sums = state.own_indices().filter_map(carried).fold([0.0; 2], |[a, b], [c, d]| [a + c, b + d]);
        sums.map(|sum| self.comm().sum(sum))
    }

    /// The wetted length of a line from `from` along `up`, as a resistive gauge measures it.
    pub fn depth(&self, from: DVec3, up: DVec3, fluid: Option<usize>) -> f64 {
        let model = &self.snapshot.model;
        let step = model.constants.facts.spacing * model.units.length * DEPTH_STEP;
        if self.snapshot.whole_count() == 0 {
            return 0.0;
        }
        let bounds = Bounds::of(self.snapshot.particles().map(|particle| particle.position));
        let corners =
            self.comm().reduce(bounds, Bounds::joined).grown(SUPPORT * model.units.length).corners();
        let steps = corners.map(|corner| (corner - from).dot(up) / step);
        let (first, last) =
            (steps.into_iter().fold(f64::MAX, f64::min).max(0.0), steps.into_iter().fold(0.0, f64::max));
        let points = (first as u64..last as u64).map(|index| from + up * step * (index as f64 + 0.5));
        let wet = |at| self.surroundings(at, fluid).wetness.ramp(WET_RAMP[0], WET_RAMP[1]);
        self.comm()
            .sum(points.filter(|at| self.owns(*at)).map(wet).fold(0.0, |sum, share| sum + share * step))
    }
}
