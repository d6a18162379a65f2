//! What wall particles show to the fluid: a mirrored velocity and an extrapolated stress.

use super::algebra::{Matrix, Real, Vector};
use super::constants::Constants;
use super::kernel::cubic;

/// In spacings. Fluid nearer to a wall is mirrored as if at this height, to bound the stiffness.
pub const LEAST_HEIGHT: f64 = 0.25;

#[derive(Clone, Copy)]
pub struct Wall<R, const D: usize> {
    pub velocity: Vector<R, D>,
    /// Out of the solid. Zero in a sheet one particle thick, which has no single outside.
    pub normal: Vector<R, D>,
    /// The distance behind the surface.
    pub depth: R,
    /// 1 for no slip, 0 for free slip.
    pub grip: R,
    /// The angular velocity.
    pub spin: Vector<R, 3>,
}

impl<R: Real, const D: usize> Wall<R, D> {
    /// The part of a velocity that is normal to the wall; all of it for a sheet.
    #[inline(always)]
    pub fn across(&self, velocity: Vector<R, D>) -> Vector<R, D> {
        (self.normal * velocity.dot(self.normal)).plus_scaled(velocity, -self.normal.dot(self.normal) + 1.0)
    }

    /// v_j - v_i for a velocity profile that runs straight from particle i, through the wall's
    /// own velocity at the surface, to this particle (Morris, Fox and Zhu 1997).
    #[inline(always)]
    pub fn mirrored_velocity(
        &self,
        constants: &Constants,
        separation: Vector<R, D>,
        approach: Vector<R, D>,
    ) -> Vector<R, D> {
        let height = separation.dot(self.normal) - self.depth;
        let lever = self.depth / height.at_least(LEAST_HEIGHT * constants.spacing);
        // Fluid behind this particle's plane is on another side of the solid.
        let lever = height.if_below(height.constant(0.0), height.constant(1.0), lever);
        let across = self.across(approach);
        let mirrored = across.plus_scaled(approach - across, self.grip) * (lever + 1.0);
        if !constants.walls_turn {
            return mirrored;
        }
        // A turning wall's surface does not move as this particle does.
        let [x, y, z] = self.spin.0;
        let turn = Matrix([[x * 0.0, -z, y], [z, x * 0.0, -x], [-y, x, x * 0.0]]).resized();
        mirrored.plus_scaled(turn.apply(separation), lever * self.grip)
    }
}

/// A Shepard average of the fluid's stress around a wall particle.
pub struct WallStress<R, const D: usize> {
    weight: R,
    stress: Matrix<R, D>,
    separation: Vector<R, D>,
}

impl<R: Real, const D: usize> WallStress<R, D> {
    #[inline(always)]
    pub fn new(like: R) -> Self {
        Self { weight: like.constant(0.0), stress: Matrix::zero(like), separation: Vector::zero(like) }
    }

    #[inline(always)]
    pub fn add_fluid(&mut self, stress: Matrix<R, D>, separation: Vector<R, D>) {
        let (weight, _) = cubic::<R, D>(separation.length());
        self.weight = self.weight + weight;
        self.stress = self.stress + stress * weight;
        self.separation = self.separation.plus_scaled(separation, weight);
    }

    /// `load` is the body force less the wall's acceleration; it sets the pressure gradient
    /// (Adami, Hu and Adams 2012).
    #[inline(always)]
    pub fn extrapolate(&self, wall: &Wall<R, D>, load: Vector<R, D>) -> Matrix<R, D> {
        let stress =
            self.stress.plus_diagonal(-load.dot(self.separation)) * self.weight.at_least(1e-20).inverse();
        // Reflected in a free-slip wall, the stress cancels the fluid's shear traction.
        let reflection =
            Matrix::identity(self.weight).plus_outer(wall.normal, wall.normal * ((wall.grip - 1.0) * 2.0));
        reflection.times(stress).times(reflection)
    }
}
