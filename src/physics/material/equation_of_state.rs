//! Tait's equation of state, with exponent 7. Pressure is in units of rho0 c^2, and `excess` is rho/rho0 - 1.

use crate::physics::algebra::Real;

/// It is expanded in `excess`, so that no digits cancel.
#[inline(always)]
pub fn pressure<R: Real>(excess: R) -> R {
    let mut sum = excess * (1.0 / 7.0);
    for coefficient in [1.0, 3.0, 5.0, 5.0, 3.0, 1.0] {
        sum = (sum + coefficient) * excess;
    }
    sum
}

/// The work that compression has stored in a unit volume at rest, over rho0 c^2: the integral of p/rho^2, to third order.
pub fn compression_energy(excess: f64) -> f64 {
    excess * excess * (0.5 + excess / 3.0)
}

/// The inverse of [`pressure`].
pub fn excess_for_pressure(pressure: f64) -> f64 {
    ((7.0 * pressure).ln_1p() / 7.0).exp_m1()
}

#[inline(always)]
pub fn sound_speed<R: Real>(density: R) -> R {
    density * density * density
}
