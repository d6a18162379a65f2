//! Rayleigh's solitary wave, H sech^2(k (x - c t)). A paddle that follows it sheds less than one that follows Boussinesq's
//! (Guizien and Barthelemy 2002).

use super::theory::{Grid, Growth, Paddle, Theory};
use super::water::Water;
use crate::formula::{Expression, TIME};
use std::f64::consts::TAU;

/// The phase at which the level is a thousandth of the crest's. The wave begins and ends there.
const TAIL: f64 = 4.15;
/// The phase that passes in a frame.
const STEP: f64 = 0.05;

pub struct Solitary {
    water: Water,
    height: f64,
    wavenumber: f64,
    speed: f64,
}

impl Solitary {
    pub fn new(water: Water, height: f64) -> Self {
        let (depth, crest) = (water.depth, water.depth + height);
        Self {
            water,
            height,
            wavenumber: (0.75 * height / crest).sqrt() / depth,
            speed: (water.gravity * crest).sqrt(),
        }
    }

    /// In seconds, the time in which all but 0.4% of its volume passes a place.
    pub fn period(&self) -> f64 {
        TAU / (self.wavenumber * self.speed)
    }

    /// The level, and the mean velocity under it.
    fn at(&self, x: f64, frame: usize) -> [f64; 2] {
        let level = self.height / (self.wavenumber * x + TAIL - STEP * frame as f64).cosh().powi(2);
        [level, self.speed * level / (self.water.depth + level)]
    }
}

impl Theory for Solitary {
    fn interval(&self) -> f64 {
        STEP / (self.wavenumber * self.speed)
    }

    /// Enough for it to go five times its length, which is beyond any zone that is meant for it.
    fn frames(&self) -> usize {
        ((2.0 * TAIL + 5.0 * TAU) / STEP) as usize
    }

    fn timing(&self) -> [Expression; 2] {
        let frame = Expression::variable(TIME) * self.interval().recip() + 1.0;
        let left = Expression::number((self.frames() - 3) as f64) - frame.clone();
        [frame.min((self.frames() - 3) as f64), left.min(1.0).max(0.0)]
    }

    fn shortest(&self) -> f64 {
        2.0 / self.wavenumber
    }

    /// By the equations of Serre (1953), whose solution it is.
    fn velocities(&self, grid: Grid, _: Option<&Growth>) -> Vec<[f32; 2]> {
        let step = 0.01 / self.wavenumber;
        let velocity = |x: f64, z: f64, frame: usize| {
            let [[_, behind], [level, mean], [_, ahead]] =
                [-step, 0.0, step].map(|by| self.at(x + by, frame.saturating_sub(1)));
            let (slope, curve) =
                ((ahead - behind) / (2.0 * step), (ahead - 2.0 * mean + behind) / (step * step));
            [mean + ((self.water.depth + level).powi(2) / 6.0 - z * z / 2.0) * curve, -z * slope]
                .map(|part| part as f32)
        };
        let nodes = |frame| grid.zs().flat_map(move |z| grid.xs().map(move |x| velocity(x, z, frame)));
        (0..self.frames()).flat_map(nodes).collect()
    }

    /// The paddle sweeps the volume that has passed its face.
    fn strokes(&self, paddle: Paddle, count: usize) -> Vec<f64> {
        let reach = self.height / (self.wavenumber * self.water.depth * paddle.sweep());
        let stroke = |frame: usize| {
            let (mut low, mut high) = (0.0f64, 2.0 * reach);
            for _ in 0..50 {
                let middle = low.midpoint(high);
                let passed = (STEP * frame as f64 - TAIL - self.wavenumber * middle).tanh() + TAIL.tanh();
                *(if reach * passed > middle { &mut low } else { &mut high }) = middle;
            }
            low
        };
        (0..count).map(stroke).collect()
    }
}
