//! Between SI and the solver's units.

use crate::formula::Expression;
use glam::DVec3;

/// The solver's units in SI. They keep every f32 near one, wherever and however large a scene is.
#[derive(Clone, Copy, Debug)]
pub struct Units {
    /// The smoothing length.
    pub length: f64,
    /// The speed of sound.
    pub speed: f64,
    /// The density at rest, with any added inertia.
    pub density: f64,
    /// That density over the true one.
    pub inertia: f64,
    pub origin: DVec3,
    /// In K, where temperatures are counted from, and in J/(m^3 K), the greatest heat capacity of any fluid.
    pub temperature: f64,
    pub heat_capacity: f64,
}

impl Units {
    pub const SI: Self = Self {
        length: 1.0,
        speed: 1.0,
        density: 1.0,
        inertia: 1.0,
        origin: DVec3::ZERO,
        temperature: 0.0,
        heat_capacity: 1.0,
    };

    pub fn time(&self) -> f64 {
        self.length / self.speed
    }

    pub fn acceleration(&self) -> f64 {
        self.speed / self.time()
    }

    pub fn true_density(&self) -> f64 {
        self.density / self.inertia
    }

    pub fn stress(&self) -> f64 {
        self.density * self.speed * self.speed
    }

    /// That of a coefficient of heat transfer.
    pub fn heat_transfer(&self) -> f64 {
        self.heat_capacity * self.speed
    }

    pub fn to_solver(self, position: DVec3) -> DVec3 {
        (position - self.origin) / self.length
    }

    pub fn to_metres(self, position: DVec3) -> DVec3 {
        self.origin + position * self.length
    }

    /// A formula in SI as one in solver units. `unit` is that of its value.
    pub fn convert(&self, formula: &Expression, unit: f64) -> Expression {
        formula.rescaled(
            self.origin.to_array(),
            [self.length, self.length, self.length, self.time()],
            1.0 / unit,
        )
    }
}
