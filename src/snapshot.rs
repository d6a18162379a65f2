//! The fluid at one moment, in SI units.

use crate::error::Result;
use crate::physics::algebra::Matrix;
use crate::physics::kernel::Kernel;
use crate::physics::material::equation_of_state;
use crate::physics::rigid::{FreeState, MOST_SPRINGS};
use crate::solver::boundaries::walls::Pose;
use crate::solver::model::{Model, WallParticle};
use crate::solver::state::clock::Clock;
use crate::solver::state::fields::State;
use glam::{DVec3, Vec3};
use std::f64::consts::TAU;
use std::sync::{Arc, LazyLock};

/// A copy of every fluid particle at one moment. In a 2D scene, every z component is zero.
pub struct Snapshot {
    pub(crate) model: Arc<Model>,
    pub(crate) state: State,
    pub(crate) clock: Clock,
    pub(crate) time: f64,
    /// The places in the state of the particles that are neither ghosts nor in a buffer.
    pub(crate) present: Vec<u32>,
}

type Unpacking = Box<dyn FnOnce() -> Result<Arc<Snapshot>> + Send>;

/// A snapshot that the first thread to ask for it unpacks.
#[derive(Clone)]
pub(crate) struct Pending(Arc<LazyLock<Result<Arc<Snapshot>>, Unpacking>>);

impl Pending {
    pub fn new(unpack: impl FnOnce() -> Result<Snapshot> + Send + 'static) -> Self {
        Self(Arc::new(LazyLock::new(Box::new(|| unpack().map(Arc::new)))))
    }

    pub fn get(&self) -> Result<Arc<Snapshot>> {
        LazyLock::force(&self.0).clone()
    }
}

/// One fluid particle, in SI units.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Particle {
    /// The same throughout a run, and counted from zero. No id is given twice.
    pub id: usize,
    /// The centre, in m.
    pub position: DVec3,
    /// In m/s.
    pub velocity: DVec3,
    /// In Pa, above that at a free surface.
    pub pressure: f64,
    /// In kg/m³.
    pub density: f64,
    /// In kg, or kg per metre of depth in a plane. In an axisymmetric scene it is that of the whole ring.
    pub mass: f64,
    /// The kernel's inner knot, in smoothing lengths.
    pub knot_a: f64,
    /// The kernel's outer knot, in smoothing lengths.
    pub knot_b: f64,
    /// In Pa, as xx, yy, zz, xy, yz, xz. It is the sum over the modes, and zero in a fluid with no polymer.
    pub polymer_stress: [f64; 6],
    /// The label that its fill or its inlet gave it. It is zero in a scene that sets none.
    pub tracer: f64,
    /// 0 for the scene's `fluid`, and from 1 on for those in its `fluids`.
    pub fluid: usize,
    /// In K. It is zero in a scene that sets none.
    pub temperature: f64,
}

/// A wall that the fluid moves, in SI units. In a plane, its mass, force and torque are per metre of depth.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Body {
    /// Its place among the scene's walls, from zero.
    pub wall: usize,
    /// In kg.
    pub mass: f64,
    /// The position of its centre of mass, in m.
    pub position: DVec3,
    /// Its turn since the start, as the axis times the angle in radians. About a fixed axis, whole turns count.
    pub rotation: DVec3,
    /// The velocity of its centre of mass, in m/s.
    pub velocity: DVec3,
    /// In rad/s.
    pub angular_velocity: DVec3,
    /// The force of the fluid on it, in N.
    pub force: DVec3,
    /// The torque of the fluid about its hinge, or else its centre of mass, in N m.
    pub torque: DVec3,
    /// The force of the walls and bodies that it touches, in N.
    pub contact_force: DVec3,
    /// The force of its hinge on it, or of what holds its locked axes, in N.
    pub hinge_force: DVec3,
    /// The force of all its springs on it, in N.
    pub spring_force: DVec3,
    /// The force of all its moorings on it, in N.
    pub mooring_force: DVec3,
    /// The tension of each at the body, in N.
    pub(crate) tensions: [f64; MOST_SPRINGS],
}

impl Body {
    /// From the state of each wall, after a step of `dt` that ended at `time`.
    pub(crate) fn all(model: &Model, states: &[FreeState], time: f64, dt: f64) -> Vec<Self> {
        let (units, force) = (&model.units, model.particle_mass() * model.units.acceleration());
        let each = model.free_bodies().map(|(wall, rigid)| {
            let (state, turn) = (&states[wall], states[wall].rotation().normalize());
            // Leapfrog's velocities are half a step behind.
            let spin = rigid.compliance(turn) * (state.momentum.get() + state.torque.get() * (dt / 2.0));
            let velocity =
                state.velocity.get() + state.acceleration.get() * (dt / 2.0) + spin.cross(turn * rigid.lever);
            let centre = model.bodies[wall].pivot + state.moved(&model.space) + turn * rigid.lever;
            let mut rotation = (if turn.w < 0.0 { -turn } else { turn }).to_scaled_axis();
            if rigid.turning.diagonal().element_sum() < 1.5 {
                let (axis, missed) = (state.turned.get() - rotation).normalize_and_length();
                rotation += axis * TAU * (missed / TAU).round();
            }
            let loads = rigid.spring_loads(state, model.space.shortest(state.moved(&model.space)));
            let (lines, springs): (Vec<_>, Vec<_>) = loads.partition(|(spring, _)| spring.is_mooring());
            let tensions =
                std::array::from_fn(|line| lines.get(line).map_or(0.0, |(_, load)| load[0].length() * force));
            let [lines, springs] =
                [lines, springs].map(|loads| loads.iter().map(|(_, load)| load[0]).sum::<DVec3>());
            let field = DVec3::from(model.constants.facts.gravity)
                + model.body_force(model.space.wrap_point(centre), time);
            let (lever, spin_rate) = (turn * rigid.lever, rigid.compliance(turn) * state.torque.get());
            let acceleration =
                state.acceleration.get() + spin_rate.cross(lever) + spin.cross(spin.cross(lever));
            let held = (acceleration - field) * rigid.mass
                - state.fluid_force.get()
                - state.contact_force()
                - springs
                - lines;
            Self {
                wall,
                contact_force: model.revolved(state.contact_force()) * force,
                hinge_force: model.revolved(held * (1.0 - rigid.sliding)) * force,
                spring_force: springs * force,
                mooring_force: lines * force,
                tensions,
                mass: rigid.mass * model.true_mass(),
                position: units.to_metres(model.space.wrap_point(centre)),
                rotation,
                velocity: velocity * units.speed,
                angular_velocity: spin / units.time(),
                force: model.revolved(state.fluid_force.get()) * force,
                torque: state.fluid_torque.get()
                    * force
                    * units.length
                    * f64::from(!model.constants.facts.axisymmetric),
            }
        });
        each.collect()
    }
}

impl Snapshot {
    pub(crate) fn new(model: Arc<Model>, state: State, clock: Clock) -> Self {
        let present = state
            .own_indices()
            .filter(|index| !state.is_buffered(*index))
            .map(|index| index as u32)
            .collect();
        Self { present, time: clock.time() * model.units.time(), model, state, clock }
    }

    /// In seconds.
    pub fn time(&self) -> f64 {
        self.time
    }

    /// The particles, in order of id, without those that have left, and those that wait behind an inlet.
    pub fn particles(&self) -> impl ExactSizeIterator<Item = Particle> + Clone {
        self.indices().map(|index| self.particle(index))
    }

    /// The walls that have a `body`, in the scene's order.
    pub fn bodies(&self) -> Vec<Body> {
        Body::all(&self.model, &self.state.bodies, self.clock.time(), self.clock.dt)
    }

    /// The count of `particles`, over all processes.
    pub(crate) fn whole_count(&self) -> usize {
        self.model.comm.count(self.present.len())
    }

    pub(crate) fn poses(&self) -> Vec<Pose> {
        self.model.poses(self.clock.time(), self.clock.dt, &self.state.bodies)
    }

    /// The indices of `particles` in the state.
    pub(crate) fn indices(&self) -> impl ExactSizeIterator<Item = usize> + Clone {
        self.present.iter().map(|index| *index as usize)
    }

    /// Inlined, so that a caller pays only for the fields that it uses.
    #[inline(always)]
    pub(crate) fn particle(&self, index: usize) -> Particle {
        let Model { units, constants, space, .. } = &*self.model;
        let (state, excess) = (&self.state, f64::from(self.state.excess[index]));
        let widen = |vector: [f32; 3]| Vec3::from(vector).as_dvec3();
        // Leapfrog's velocity is half a step behind.
        let velocity = widen(state.velocity[index]) + widen(state.acceleration[index]) * self.clock.dt / 2.0;
        let velocity = velocity + self.model.swirl(state, index);
        let kernel = Kernel::own(constants, f64::from(state.knot[index]));
        let fluid = state.fluid_of(index);
        let polymer_stress =
            if self.model.is_viscoelastic(fluid) { self.stored_stress(index) } else { [0.0; 6] };
        Particle {
            id: state.id[index] as usize,
            position: units.to_metres(space.point(state.position[index], state.carry[index])),
            velocity: velocity * units.speed,
            pressure: equation_of_state::pressure(excess) * self.clock.sound().powi(2) * units.stress(),
            density: (1.0 + excess)
                * units.true_density()
                * self.model.fluids[fluid].material.relative_density,
            mass: self.model.true_mass() * self.model.mass(state, index),
            fluid,
            knot_a: kernel.a,
            knot_b: kernel.b,
            polymer_stress,
            tracer: state.tracer.get(index).map_or(0.0, |tracer| f64::from(*tracer)),
            temperature: self.warmth(index) + units.temperature,
        }
    }

    /// In K, a particle's temperature above the working one.
    pub(crate) fn warmth(&self, index: usize) -> f64 {
        self.state.temperature.get(index).map_or(0.0, |warmth| f64::from(*warmth))
    }

    /// The area of a ring's section over a cell's, and otherwise 1.
    pub(crate) fn area(&self, index: usize) -> f64 {
        let radius = || f64::from(self.state.position[index][0]) * self.model.space.quantum.x;
        self.state.ring_volume.get(index).map_or(1.0, |ring_volume| f64::from(*ring_volume) / radius())
    }

    /// The stress of a particle's polymer or plastic, in Pa.
    #[inline(always)]
    pub(crate) fn stored_stress(&self, index: usize) -> [f64; 6] {
        let state = |mode: usize| Matrix::from_symmetric(self.state.polymers()[mode][index].map(f64::from));
        let own = &self.model.fluids[self.state.fluid_of(index)];
        (own.material.rheology.stored_stress(state)
            * (self.model.units.stress() * own.material.relative_density))
            .to_symmetric()
    }

    /// Where each of the wall particles that are wanted is, in metres. Those that stand in fluid are never among them.
    pub(crate) fn wall_positions(&self, is_wanted: impl Fn(&WallParticle) -> bool) -> Vec<DVec3> {
        let poses = self.poses();
        self.model
            .walls
            .iter()
            .filter(|wall| wall.is_on_wall() && is_wanted(wall))
            .map(|wall| self.model.units.to_metres(self.model.place::<3>(wall, &poses).position))
            .collect()
    }
}
