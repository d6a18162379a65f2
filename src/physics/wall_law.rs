//! The friction of a wall under a turbulent layer that is too thin for particles to show:
//!
//! ```text
//! u/u* = ln(y/y_0)/kappa        y_0 = k_s/30 + 0.11 nu/u*
//! ```
//!
//! That is Nikuradse's law for a roughness k_s, joined to the smooth wall's as Colebrook (1939) did.

use super::declare::parameters;
use super::terms::eddy_viscosity::{KARMAN, LEAST_CLEARANCE};

parameters! {
    /// y_0 over k_s, and over nu/u*.
    pub const ROUGH_LENGTH: f64 = 1.0 / 30.0;
    pub const SMOOTH_LENGTH: f64 = 0.11;
}

#[derive(Clone, Copy)]
pub struct WallLaw {
    pub roughness: f64,
    /// The kinematic one.
    pub viscosity: f64,
}

impl WallLaw {
    /// u*^2 over the speed that fluid has at a height. It is never less than a laminar layer's.
    pub fn drag(self, speed: f64, height: f64) -> f64 {
        // Under the least clearance the mixing length is constant, so the profile is the tangent of the logarithm there.
        let (height, laminar) =
            (LEAST_CLEARANCE * (height / LEAST_CLEARANCE - 1.0).exp(), self.viscosity / height);
        let ratio = (0..3).fold(0.05, |ratio: f64, _| {
            let length =
                ROUGH_LENGTH * self.roughness + SMOOTH_LENGTH * self.viscosity / (ratio * speed + 1e-12);
            KARMAN / (height / (length + 1e-20)).ln().max(1.0)
        });
        (ratio * ratio * speed).max(laminar)
    }
}
