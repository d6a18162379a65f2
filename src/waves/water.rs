//! Airy's waves, and the heights at which waves break.

use std::f64::consts::TAU;

/// The greatest height over the wavelength in deep water (Miche 1944), and over the depth in shallow water (McCowan 1894).
const STEEPEST: f64 = 0.142;
const HIGHEST: f64 = 0.78;

#[derive(Clone, Copy)]
pub struct Water {
    pub depth: f64,
    pub gravity: f64,
}

impl Water {
    /// In rad/s.
    pub fn frequency(self, wavenumber: f64) -> f64 {
        (self.gravity * wavenumber * (wavenumber * self.depth).tanh()).sqrt()
    }

    /// By Newton's method, from Eckart's estimate.
    pub fn wavenumber(self, frequency: f64) -> f64 {
        let deep = frequency * frequency / self.gravity;
        (0..4).fold(deep / (deep * self.depth).tanh().sqrt(), |k, _| {
            k - (self.frequency(k) - frequency) / self.group_speed(k)
        })
    }

    pub fn wavelength(self, period: f64) -> f64 {
        TAU / self.wavenumber(TAU / period)
    }

    pub fn group_speed(self, wavenumber: f64) -> f64 {
        let twice = 2.0 * wavenumber * self.depth;
        self.frequency(wavenumber) / wavenumber * (1.0 + twice / twice.sinh()) / 2.0
    }

    pub fn breaking_height(self, period: f64) -> f64 {
        let length = self.wavelength(period);
        (STEEPEST * length * (TAU * self.depth / length).tanh()).min(HIGHEST * self.depth)
    }

    /// The depth at which a wave from this water breaks, as it keeps its flux of energy up a gentle slope.
    pub fn breaking_depth(self, height: f64, period: f64) -> f64 {
        let speed = |water: Self| water.group_speed(water.wavenumber(TAU / period));
        let mut shallower = (0..3000).map(|step| Self { depth: self.depth * 0.995f64.powi(step), ..self });
        let breaks =
            |water: &Self| height * (speed(self) / speed(*water)).sqrt() >= water.breaking_height(period);
        shallower.find(breaks).map_or(0.0, |water| water.depth)
    }

    /// H L^2/d^3, which measures a wave's second harmonic in shallow water.
    pub fn ursell_number(self, height: f64, period: f64) -> f64 {
        height * self.wavelength(period).powi(2) / self.depth.powi(3)
    }
}
