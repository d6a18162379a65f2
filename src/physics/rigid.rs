//! Bodies that the fluid moves. They take the fluid's leapfrog steps, and feel the reactions to the forces that their
//! particles exert, so momentum is conserved. Masses are over `Model::particle_mass`.

use super::catenary::Catenary;
use super::declare::parameters;
use bytemuck::{Pod, Zeroable};
use glam::{DMat3, DQuat, DVec3, DVec4, IVec4, Vec3};

pub const MOST_SPRINGS: usize = 8;
parameters! {
    /// One, in `FreeState::orientation`. An f32 would lose a slow turn.
    pub const WHOLE_TURN: f64 = (1 << 30) as f64;
}

/// With a weight it is a mooring, which hangs as a catenary.
#[derive(Clone, Copy, Debug)]
pub struct Spring {
    /// From the pivot to its end on the body, and to its other end, at the start.
    pub arm: DVec3,
    pub anchor: DVec3,
    /// That of a unit length.
    pub weight: DVec3,
    /// At rest. With none, it pulls and damps alike in every direction.
    pub length: f64,
    pub stiffness: f64,
    pub damping: f64,
}

/// What is constant of a body. Its pivot is its hinge, or else its centre of mass.
#[derive(Clone, Debug)]
pub struct Rigid {
    pub mass: f64,
    /// About the pivot, at the start.
    pub inertia: DMat3,
    /// From the pivot to the centre of mass, at the start.
    pub lever: DVec3,
    /// 1 along each axis along which it may move.
    pub sliding: DVec3,
    /// Projects onto the axes about which it may turn.
    pub turning: DMat3,
    /// The stiffness and the damping of its hinge.
    pub torsion: [f64; 2],
    pub springs: Vec<Spring>,
    pub friction: f64,
    /// The most acceleration that a unit force gives the point of its surface at which it acts.
    pub mobility: f64,
    /// The share by which the acceleration that the fluid feels makes up its lag in a step. That pushes back on the
    /// body, so a light one's must follow slowly.
    pub following: f64,
}

/// A body between two steps. The shaders have the same record, which is what the spare words are for.
#[repr(C)]
#[derive(Clone, Copy, Debug, Default, PartialEq, Pod, Zeroable)]
pub struct FreeState {
    /// How far the pivot has moved, as a particle's position and carry.
    pub offset: [i32; 3],
    pub spare: u32,
    pub carry: Padded,
    /// Its mobility times its contacts: in x with walls that are not free, and in y with those that are.
    pub gives: Padded,
    /// A quaternion.
    pub orientation: [i32; 4],
    /// These three are half a step behind.
    pub velocity: Padded,
    pub momentum: Padded,
    pub spin: Padded,
    /// The integral of the spin.
    pub turned: Padded,
    /// For the next kick.
    pub acceleration: Padded,
    pub torque: Padded,
    /// As the fluid feels them.
    pub felt_acceleration: Padded,
    pub felt_spin_rate: Padded,
    /// The fluid's part in the last step's force and torque, with the guard's.
    pub fluid_force: Padded,
    pub fluid_torque: Padded,
}

/// A vector with a spare word.
#[repr(C)]
#[derive(Clone, Copy, Debug, Default, PartialEq, Pod, Zeroable)]
pub struct Padded([f32; 4]);

impl Padded {
    pub fn of(vector: DVec3) -> Self {
        Self(vector.as_vec3().extend(0.0).to_array())
    }

    pub fn get(self) -> DVec3 {
        Vec3::from_slice(&self.0).as_dvec3()
    }
}

impl FreeState {
    /// At rest where it is.
    pub fn halted(self) -> Self {
        let Self { offset, gives, carry, orientation, turned, .. } = self;
        Self { offset, gives, carry, orientation, turned, ..Self::default() }
    }

    /// It lies in the spare words of the last three vectors, so that checkpoints keep their format.
    pub fn contact_force(&self) -> DVec3 {
        Vec3::new(self.felt_spin_rate.0[3], self.fluid_force.0[3], self.fluid_torque.0[3]).as_dvec3()
    }

    pub fn rotation(&self) -> DQuat {
        DQuat::from_vec4(IVec4::from(self.orientation).as_dvec4() / WHOLE_TURN)
    }
}

/// The change of an orientation over a small angle.
fn turn(angle: DVec3, orientation: DQuat) -> DVec4 {
    DVec4::from(DQuat::from_vec4(angle.extend(0.0) / 2.0) * orientation)
}

impl Rigid {
    /// The inverse of its inertia about the axes that are free.
    pub fn compliance(&self, orientation: DQuat) -> DMat3 {
        let (rotation, free) = (DMat3::from_quat(orientation.normalize()), self.turning);
        let scale = self.inertia.z_axis.z;
        let inertia = free * rotation * (self.inertia * scale.recip()) * rotation.transpose() * free;
        (inertia + DMat3::IDENTITY - free).inverse() * free * scale.recip()
    }

    /// The sum, over three directions, of the acceleration by turning that a unit force at an arm gives that point.
    pub fn swing(&self, arm: DVec3) -> f64 {
        let compliance = self.compliance(DQuat::IDENTITY);
        DVec3::AXES.iter().map(|axis| arm.cross(*axis)).map(|moment| moment.dot(compliance * moment)).sum()
    }

    /// A bound on the acceleration that a unit force at an arm gives that point.
    pub fn mobility_at(&self, arm: DVec3) -> f64 {
        self.sliding.max_element() / self.mass + self.swing(arm)
    }

    /// Its kinetic energy, that of its weight, and that of its springs, after a step of `dt`. `pivot` is where that
    /// started, and `offset` how far it has moved.
    pub fn energies(
        &self,
        state: &FreeState,
        [pivot, offset]: [DVec3; 2],
        gravity: DVec3,
        dt: f64,
    ) -> [f64; 3] {
        let rotation = state.rotation().normalize();
        let velocity = state.velocity.get() + state.acceleration.get() * (dt / 2.0);
        let momentum = state.momentum.get() + state.torque.get() * (dt / 2.0);
        let springs =
            self.springs.iter().map(|spring| spring.energy(offset + rotation * spring.arm - spring.anchor));
        [
            (self.mass * velocity.length_squared() + momentum.dot(self.compliance(rotation) * momentum))
                / 2.0,
            -self.mass * gravity.dot(pivot + offset + rotation * self.lever),
            springs.sum::<f64>() + self.torsion[0] * state.turned.get().length_squared() / 2.0,
        ]
    }

    /// Kicks and turns it. `impulse` is what the guard gave it, and that impulse's moment. Its offset is left to the caller.
    pub fn advance(&self, state: &mut FreeState, impulse: [DVec3; 2], kick: f64, dt: f64) {
        let (before, orientation) = (*state, state.rotation());
        let gain = before.acceleration.get() * kick + self.sliding * impulse[0] / self.mass;
        let momentum = before.momentum.get() + before.torque.get() * kick + self.turning * impulse[1];
        let first_guess = self.compliance(orientation) * momentum;
        let midway = DQuat::from_vec4(DVec4::from(orientation) + turn(first_guess * (dt / 2.0), orientation));
        let spin = self.compliance(midway) * momentum;
        let change =
            turn(spin * dt, midway) + DVec4::from(orientation) * (1.0 - orientation.length_squared()) / 2.0;
        let follow = |felt: Padded, gain: DVec3| Padded::of(felt.get().lerp(gain / kick, self.following));
        state.orientation =
            (IVec4::from(before.orientation) + (change * WHOLE_TURN).round().as_ivec4()).to_array();
        state.velocity = Padded::of(before.velocity.get() + gain);
        (state.momentum, state.spin) = (Padded::of(momentum), Padded::of(spin));
        state.turned = Padded::of(before.turned.get() + spin * dt);
        [state.fluid_force, state.fluid_torque] = impulse.map(|part| Padded::of(part / kick.max(1e-20)));
        if kick > 0.0 {
            state.felt_acceleration = follow(before.felt_acceleration, gain);
            state.felt_spin_rate = follow(before.felt_spin_rate, spin - before.spin.get());
        }
    }

    /// Each spring with its force and its torque, when the pivot has moved by `offset`.
    pub fn spring_loads(
        &self,
        state: &FreeState,
        offset: DVec3,
    ) -> impl Iterator<Item = (&Spring, [DVec3; 2])> {
        self.springs.iter().map(move |spring| {
            let arm = state.rotation() * spring.arm;
            let pull =
                spring.pull(offset + arm - spring.anchor, state.velocity.get() + state.spin.get().cross(arm));
            (spring, [pull, arm.cross(pull)])
        })
    }

    /// Sets what the next kick will apply. `fluid` and `contact` are each a force and a torque, `field` is the force per
    /// unit mass, and `offset` is how far the pivot has moved. A loose body that reaches into a buffer coasts, as the fluid
    /// there does, since nothing is left to press on its far end.
    pub fn accelerate(
        &self,
        state: &mut FreeState,
        [fluid, contact]: [[DVec3; 2]; 2],
        touches: DVec3,
        field: DVec3,
        offset: DVec3,
    ) {
        let (rotation, spin) = (state.rotation(), state.spin.get());
        let springs = self
            .spring_loads(state, offset)
            .fold([DVec3::ZERO; 2], |sum, (_, own)| [sum[0] + own[0], sum[1] + own[1]]);
        let force = fluid[0] + contact[0] + springs[0];
        let torque = fluid[1] + contact[1] + springs[1] + (rotation * self.lever).cross(field * self.mass)
            - state.turned.get() * self.torsion[0]
            - spin * self.torsion[1];
        state.acceleration = Padded::of(self.sliding * (force / self.mass + field));
        state.torque = Padded::of(self.turning * torque);
        if touches.z > 0.0 && self.springs.is_empty() && self.sliding != DVec3::ZERO {
            (state.acceleration, state.torque) =
                (Padded::of(self.sliding * contact[0] / self.mass), Padded::of(self.turning * contact[1]));
        }
        state.fluid_force = Padded::of(state.fluid_force.get() + fluid[0]);
        state.fluid_torque = Padded::of(state.fluid_torque.get() + fluid[1]);
        [state.felt_spin_rate.0[3], state.fluid_force.0[3], state.fluid_torque.0[3]] =
            contact[0].as_vec3().to_array();
        state.gives = Padded::of(touches.max(DVec3::ONE) * self.mobility);
    }
}

impl Spring {
    pub fn is_mooring(&self) -> bool {
        self.weight != DVec3::ZERO
    }

    /// A mooring's shape when its end lies at `span` from the anchor, with that end's rise over its length.
    fn hung(&self, span: DVec3) -> (Catenary, f64) {
        let (down, weight) = self.weight.normalize_and_length();
        let (along, rise) =
            (span.reject_from_normalized(down).length() / self.length, -span.dot(down) / self.length);
        (Catenary::reaching(along, rise, weight / self.stiffness), rise)
    }

    pub fn energy(&self, span: DVec3) -> f64 {
        if !self.is_mooring() {
            return self.stiffness * (span.length() - self.length).powi(2) / 2.0;
        }
        let ((line, rise), weight) = (self.hung(span), self.weight.length());
        line.energy(rise, weight / self.stiffness) * weight * self.length * self.length
    }

    /// On the end that lies at `span` from the anchor.
    pub fn pull(&self, span: DVec3, velocity: DVec3) -> DVec3 {
        if self.is_mooring() {
            let (line, level) = (self.hung(span).0, span.reject_from(self.weight).normalize_or_zero());
            return (self.weight * line.vertical - level * (self.weight.length() * line.horizontal))
                * self.length;
        }
        if self.length == 0.0 {
            return -span * self.stiffness - velocity * self.damping;
        }
        let along = span / span.length().max(1e-9);
        along * ((self.length - span.length()) * self.stiffness - velocity.dot(along) * self.damping)
    }
}
