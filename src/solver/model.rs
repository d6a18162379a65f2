//! Everything about a run that does not change as it goes.

use super::boundaries::openings::Openings;
use super::boundaries::walls::{Body, Pose};
use super::boundaries::zones::Zone;
use super::space::domain::Domain;
use super::space::subdomain::Share;
use super::space::{FARTHEST, Space};
use super::state::fields::State;
use super::units::Units;
use crate::communicator::Communicator;
use crate::formula::Expression;
use crate::physics::algebra::Vector;
use crate::physics::constants::Constants;
use crate::physics::constants::Coupling;
use crate::physics::reaction::Reaction;
use crate::physics::rigid::{FreeState, Rigid};
use crate::physics::terms::walls::Wall;
use bytemuck::{Pod, Zeroable};
use glam::DVec3;

/// A wall particle as it is at the start.
#[repr(C)]
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
pub struct WallParticle {
    pub position: [i32; 3],
    pub body: u32,
    pub normal: [f32; 3],
    pub depth: f32,
    pub guard_radius: f32,
    pub share: f32,
    pub thickness: f32,
    pub curvature: f32,
    /// With a spare word.
    pub screen: [f32; 4],
}

impl WallParticle {
    /// Whether it is no shadow; see `physics::screen`.
    pub fn is_on_wall(&self) -> bool {
        self.thickness >= 0.0
    }
}

/// A wall particle at some time.
#[derive(Clone, Copy)]
pub struct PlacedWall<const D: usize> {
    pub position: DVec3,
    pub acceleration: DVec3,
    pub wall: Wall<f64, D>,
    pub guard_radius: f64,
}

impl<const D: usize> PlacedWall<D> {
    /// With its velocity half a step behind, as the fluid's is.
    pub fn after_step(mut self, dt: f64) -> Self {
        self.wall.velocity = self.wall.velocity.plus_scaled(Vector::from_3d(self.acceleration), -dt / 2.0);
        self
    }
}

#[derive(Clone)]
pub struct Model {
    pub units: Units,
    /// The constants that hold for all the fluids.
    pub constants: Constants,
    /// Each fluid's own.
    pub fluids: Vec<Constants>,
    /// For each fluid, what it makes of each.
    pub couplings: Vec<Vec<Coupling>>,
    pub space: Space,
    pub domain: Option<Domain>,
    /// At the start, without those in buffers.
    pub fluid_count: usize,
    /// The mass of those particles, over `particle_mass`.
    pub starting_mass: f64,
    /// The energy of the free bodies, in solver units.
    pub starting_body_energy: f64,
    /// About the most that the run will have.
    pub expected_count: usize,
    pub openings: Openings,
    pub zones: Vec<Zone>,
    /// The wall particles that this process holds, in order of id.
    pub walls: Vec<WallParticle>,
    /// Their ids, while each is held by only one of several processes.
    pub wall_ids: Vec<u32>,
    /// In the whole scene.
    pub wall_count: usize,
    pub bodies: Vec<Body>,
    pub body_force: Option<[Expression; 3]>,
    pub comm: Communicator,
    /// Once space has been divided.
    pub share: Option<Share>,
}

impl Model {
    pub fn dimensions(&self) -> usize {
        self.space.dimensions
    }

    /// With the fields and the stages that one of several processes has.
    pub fn as_shared(&self) -> Self {
        let mut shared = self.clone();
        shared.constants.facts.divided = true;
        shared
    }

    /// Whether this process answers for what is at a position.
    #[inline]
    pub fn owns(&self, position: [i32; 3]) -> bool {
        self.share.as_ref().is_none_or(|share| share.own.holds(position))
    }

    /// The same for a point in solver units, however far out.
    pub fn owns_point(&self, point: DVec3) -> bool {
        let quanta = || self.space.quantise(self.space.wrap_point(point)).0;
        self.share.is_none() || self.owns(quanta().map(|quanta| quanta.clamp(-FARTHEST, FARTHEST)))
    }

    /// Whether particles store a stress: a polymer's, or a plastic's.
    pub fn has_polymer(&self) -> bool {
        self.constants.facts.stored_modes > 0
    }

    /// Whether a fluid's stored stress is a polymer's.
    pub fn is_viscoelastic(&self, fluid: usize) -> bool {
        self.fluids[fluid].material.rheology.polymers().next().is_some()
    }

    /// A ring's velocity around the axis.
    #[inline(always)]
    pub fn swirl(&self, state: &State, index: usize) -> DVec3 {
        let radius = || self.space.point(state.position[index], state.carry[index]).x;
        state.spin.get(index).map_or(DVec3::ZERO, |spin| DVec3::NEG_Z * (f64::from(*spin) * radius()))
    }

    /// Over `particle_mass`.
    pub fn mass(&self, state: &State, index: usize) -> f64 {
        self.mass_of(state.volume(index) as f32, state.fluid_of(index) as f32)
    }

    /// The same, from a particle's fields.
    pub fn mass_of(&self, ring_volume: f32, fluid: f32) -> f64 {
        f64::from(ring_volume) * self.fluids[fluid as usize].material.relative_density
    }

    /// Each with its number among the walls.
    pub fn free_bodies(&self) -> impl Iterator<Item = (usize, &Rigid)> {
        self.bodies.iter().enumerate().filter_map(|(number, body)| Some((number, body.rigid.as_ref()?)))
    }

    pub fn has_free_bodies(&self) -> bool {
        self.free_bodies().next().is_some()
    }

    /// Whether a free body has left the domain, or gone half way to the end of the range of positions. It then stays there.
    pub fn has_lost(&self, body: usize, state: &FreeState) -> bool {
        let pivot = self.space.quantise(self.bodies[body].pivot + state.moved(&self.space)).0;
        pivot.iter().any(|quanta| quanta.abs() > FARTHEST / 2)
            || self.domain.is_some_and(|domain| !domain.holds(pivot))
    }

    /// In m/s^2.
    pub fn potential_gravity(&self) -> DVec3 {
        DVec3::from(self.constants.facts.potential_gravity) * self.units.acceleration()
    }

    pub fn walls_move(&self) -> bool {
        self.bodies.iter().any(Body::moves)
    }

    pub fn count_changes(&self) -> bool {
        self.domain.is_some() || self.may_grow() || self.constants.facts.divided
    }

    pub fn may_grow(&self) -> bool {
        !self.openings.is_empty() || self.constants.facts.axisymmetric
    }

    /// The particles at the start, which took the first ids.
    pub fn seeded(&self) -> usize {
        self.fluid_count + self.openings.buffered
    }

    /// Whether a particle that walls close on is taken out.
    pub fn pinches(&self) -> bool {
        self.domain.is_some() && self.bodies.iter().any(Body::changes_place)
    }

    /// A particle's mass in kg, or in kg per metre of depth in a plane. It is that of the densest fluid, and a ring has
    /// this times its `ring_volume`.
    pub fn particle_mass(&self) -> f64 {
        self.units.density
            * self.constants.facts.volume
            * self.units.length.powi(self.dimensions() as i32)
            * self.depth()
    }

    /// The same without any added inertia, as outputs have it.
    pub fn true_mass(&self) -> f64 {
        self.particle_mass() / self.units.inertia
    }

    /// In W, or W per metre of depth in a plane, what a particle with a `wall_heat` of one gives.
    pub fn heat_flow_unit(&self) -> f64 {
        self.particle_mass() / self.units.density * self.units.heat_capacity / self.units.time()
    }

    /// In J, or J per metre of depth in a plane, an energy of one in solver units.
    pub fn energy_unit(&self) -> f64 {
        self.particle_mass() * self.units.speed * self.units.speed
    }

    /// In m, the length of a ring whose radius is one, and otherwise 1.
    pub fn depth(&self) -> f64 {
        if self.constants.facts.axisymmetric { std::f64::consts::TAU * self.units.length } else { 1.0 }
    }

    /// A point in solver units. One across the axis of symmetry is taken to its image.
    pub fn to_section(&self, at: DVec3) -> DVec3 {
        self.units.to_solver(if self.constants.facts.axisymmetric { at.with_x(at.x.abs()) } else { at })
    }

    /// What is left of a sum of vectors in the section, once it is taken around any axis.
    pub fn revolved(&self, vector: DVec3) -> DVec3 {
        if self.constants.facts.axisymmetric { vector * DVec3::Y } else { vector }
    }

    /// The scene's formula for the body force, without gravity.
    pub fn body_force(&self, position: DVec3, time: f64) -> DVec3 {
        self.body_force.as_ref().map_or(DVec3::ZERO, |formulas| {
            DVec3::from_array(formulas.each_ref().map(|formula| formula.evaluate(position, time)))
        })
    }

    /// The force per unit mass that a wall's pressure gradient must balance.
    pub fn wall_load<const D: usize>(&self, placed: &PlacedWall<D>, time: f64) -> Vector<f64, D> {
        Vector::from_3d(
            DVec3::from(self.constants.facts.gravity) + self.body_force(placed.position, time)
                - placed.acceleration,
        )
    }

    /// After a step of `dt`.
    pub fn poses(&self, time: f64, dt: f64, free: &[FreeState]) -> Vec<Pose> {
        let pose = |(number, body): (usize, &Body)| match body.rigid {
            Some(_) => free[number].pose(&self.space, time, dt),
            None => body.pose(time),
        };
        self.bodies.iter().enumerate().map(pose).collect()
    }

    pub fn place<const D: usize>(&self, particle: &WallParticle, poses: &[Pose]) -> PlacedWall<D> {
        let (body, pose) = (&self.bodies[particle.body as usize], &poses[particle.body as usize]);
        let arm = pose.rotation * (self.space.point(particle.position, [0.0; 3]) - body.pivot);
        let turning = pose.spin.cross(arm);
        let position = self.space.wrap_point(body.pivot + pose.offset + arm);
        let normal = pose.rotation * glam::Vec3::from(particle.normal).as_dvec3();
        let slide = body.local_slide(position + normal * f64::from(particle.depth), pose.time);
        PlacedWall {
            position,
            acceleration: pose.acceleration + pose.spin_rate.cross(arm) + pose.spin.cross(turning),
            guard_radius: particle.guard_radius.into(),
            wall: Wall {
                velocity: Vector::from_3d(
                    pose.velocity + turning + slide - DVec3::Z * (pose.swirl * position.x),
                ),
                normal: Vector::from_3d(normal),
                depth: particle.depth.into(),
                share: particle.share.into(),
                thickness: particle.thickness.into(),
                screen: Vector::from_3d(pose.rotation * glam::Vec3::from_slice(&particle.screen).as_dvec3()),
                curvature: particle.curvature.into(),
                quadratic: Vector::zero(0.0),
                slip_length: 0.0,
                no_slip: body.no_slip,
                spin: Vector::from_3d(pose.spin + DVec3::Y * pose.swirl),
            },
        }
    }

    /// The force on a wall, and its torque about a point, per unit of a fluid particle's mass.
    pub fn load_on(&self, body: usize, about: DVec3, reactions: &[Reaction], poses: &[Pose]) -> [DVec3; 2] {
        let (mut force, mut torque) = (DVec3::ZERO, DVec3::ZERO);
        for (particle, reaction) in self.walls.iter().zip(reactions) {
            let taken = |by: usize, vector| {
                glam::Vec3::from(vector).as_dvec3() * f64::from(usize::from(reaction.bodies[by]) == body)
            };
            let own = taken(0, reaction.kept) + taken(1, reaction.handed);
            if own != DVec3::ZERO {
                let at = self.place::<3>(particle, poses).position;
                if self.owns_point(at) {
                    force += own;
                    torque += self.space.shortest(at - about).cross(own) + taken(0, reaction.couple);
                }
            }
        }
        self.comm.reduce([force, torque].map(|load| self.revolved(load)), |a, b| [a[0] + b[0], a[1] + b[1]])
    }
}
