//! The fluid's force on a wall particle, and the wall to which it belongs.
//!
//! Where two walls meet, pressure pushes the particles of each along the other's normal. Those pairs run
//! half through the wall and half through the fluid, and the half in the fluid bears on the other's face.
//! So half of that push is handed to the other wall.
//!
//! Across a gap that is narrower than the support, some of the fluid's pressure passes along pairs that have both ends in walls.
//! Without those, a body would be sucked onto any wall that it came near.

use super::algebra::{Real, Vector};
use super::constants::{Constants, SUPPORT};
use super::declare::parameters;
use super::guard::OPPOSED;
use super::kernel::{Kernel, Span};
use super::momentum::Momentum;
use super::nearness::FINEST_GAP;
use super::ring::Side;
use super::screen::Screen;
use super::terms::Stressed;
use super::terms::axisymmetry::load_correction;
use super::terms::wall_stress::{WallStress, pressure_of};
use super::terms::walls::Wall;
use bytemuck::{Pod, Zeroable};

parameters! {
    /// Wetted faces whose normals have a greater cosine than this do not make a corner.
    pub const PARALLEL: f64 = 0.9;
}

/// Per unit of `Model::particle_mass`.
#[repr(C)]
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
pub struct Reaction {
    pub kept: [f32; 3],
    /// The torque about the particle. Each pair's force acts midway between the two.
    pub couple: [f32; 3],
    pub handed: [f32; 3],
    /// The particle's own wall, and the one that takes `handed`.
    pub bodies: [u16; 2],
}

/// Sums over the fluid around a wall particle, and then the search for another wall.
pub struct Reacting<const D: usize> {
    force: Vector<f64, D>,
    by_pressure: Vector<f64, D>,
    couple: glam::DVec3,
    weight: f64,
    /// The weighted sum of the fluid's offsets.
    offset: Vector<f64, D>,
    /// The weight over the fluid's mass, and with the first weight, the sums of a pair's pressure and of the knot.
    plain: f64,
    pressure: f64,
    knot: f64,
    nearest: f64,
    handed: (u32, Vector<f64, D>),
}

impl<const D: usize> Reacting<D> {
    pub fn new() -> Self {
        let zero = Vector::zero(0.0);
        Self {
            force: zero,
            by_pressure: zero,
            couple: glam::DVec3::ZERO,
            weight: 0.0,
            offset: zero,
            plain: 0.0,
            pressure: 0.0,
            knot: 0.0,
            nearest: SUPPORT,
            handed: (0, zero),
        }
    }

    pub fn is_wet(&self) -> bool {
        self.weight > 0.0
    }

    /// The force, and its torque about the wall particle.
    pub fn load(&self) -> [glam::DVec3; 2] {
        [self.force.to_3d(), self.couple]
    }

    /// `separation` points to the fluid particle, and the constants are those of its fluid.
    pub fn add_fluid(
        &mut self,
        constants: &Constants,
        i: &Stressed<f64, D>,
        screen: &Screen<f64, D>,
        wall: &Wall<f64, D>,
        wall_stress: &WallStress<f64, D>,
        separation: Vector<f64, D>,
    ) {
        let wall = screen.view(constants, *wall, separation);
        let stress = wall_stress.felt(constants, &wall, i.stress, screen.0, separation);
        let stress = wall_stress.parted(constants, &wall, [stress, i.stress], separation);
        let (mut sums, mass) =
            (Momentum::new(0.0), i.ring.radius * i.ring.area * constants.material.relative_density);
        let weight_at = |separation| {
            -Kernel::own(constants, i.knot).pair(Span::new(separation)).factor
                * wall.share
                * constants.facts.volume
                * mass
        };
        let mut force = Vector::zero(0.0);
        for side in Side::all(constants.facts.axisymmetric) {
            let separation = side.separation(separation, i.ring.radius);
            sums.add_wall(constants, i, &wall.on(*side), side.tensor(stress), separation);
            if constants.facts.axisymmetric {
                force.0[1] += weight_at(separation) * load_correction(i, stress, separation);
            }
        }
        let (force, weight) = (force + sums.wall_acceleration(constants) * -mass, weight_at(separation));
        self.force = self.force + force;
        let pressure = weight * pressure_of(i.stress + stress);
        self.by_pressure = self.by_pressure.plus_scaled(separation, -pressure);
        self.plain += weight / (i.ring.radius * constants.material.relative_density);
        (self.pressure, self.knot) = (self.pressure + pressure, self.knot + weight * i.knot);
        self.couple += separation.to_3d().cross(force.to_3d()) / 2.0;
        self.couple.y += sums.wall_torque * constants.facts.volume * mass;
        self.weight += weight;
        self.offset = self.offset.plus_scaled(separation, weight);
    }

    /// The push on this particle from one of another wall, across a wet gap. `separation` points from that to this one.
    pub fn across_gap(
        &self,
        constants: &Constants,
        own: &Wall<f64, D>,
        other: &Wall<f64, D>,
        separation: Vector<f64, D>,
    ) -> Vector<f64, D> {
        if !self.is_wet() || own.thickness.min(other.thickness) < 0.0 {
            return Vector::zero(0.0);
        }
        // Faces that touch have no fluid between them.
        let gap = other.height(separation.plus_scaled(own.normal, own.depth));
        let wet = gap.ramp(0.0, FINEST_GAP * constants.facts.spacing)
            * own.normal.dot(other.normal).ramp(0.0, OPPOSED);
        let factor = Kernel::own(constants, self.knot / self.weight).pair(Span::new(separation)).factor;
        separation
            * (-factor * wet * own.share * other.share * constants.facts.volume * self.pressure / self.plain)
    }

    /// Takes a particle of another wall. `separation` points from it to this one.
    pub fn add_wall(
        &mut self,
        constants: &Constants,
        own: &Wall<f64, D>,
        body: u32,
        other: &Wall<f64, D>,
        separation: Vector<f64, D>,
    ) {
        self.force = self.force + self.across_gap(constants, own, other, separation);
        let fluid = self.offset * self.weight.recip();
        let faces = |wall: &Wall<f64, D>, to_fluid: Vector<f64, D>| to_fluid.dot(wall.normal) > wall.depth;
        let cosine = if faces(own, fluid) { own.normal.dot(other.normal) } else { 0.0 };
        let is_corner = other.thickness >= 0.0 && faces(other, fluid + separation) && cosine.abs() < PARALLEL;
        if is_corner && separation.length() < self.nearest {
            let part =
                self.by_pressure.dot(other.normal.plus_scaled(own.normal, -cosine)) / (1.0 - cosine * cosine);
            (self.nearest, self.handed) = (separation.length(), (body, other.normal * (part / 2.0)));
        }
    }

    pub fn reaction(&self, body: u32) -> Reaction {
        let (other, handed) = self.handed;
        Reaction {
            kept: (self.force - handed).narrow(),
            couple: self.couple.as_vec3().to_array(),
            handed: handed.narrow(),
            bodies: [body as u16, other as u16],
        }
    }
}
