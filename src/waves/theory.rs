//! What a wave maker needs to know of any wave.

use crate::formula::Expression;
use glam::DVec2;

/// Nodes in x and z.
#[derive(Clone, Copy)]
pub struct Grid {
    pub first: DVec2,
    pub pitch: DVec2,
    pub columns: usize,
    pub rows: usize,
}

impl Grid {
    pub fn xs(self) -> impl Iterator<Item = f64> {
        (0..self.columns).map(move |column| self.first.x + self.pitch.x * column as f64)
    }

    pub fn zs(self) -> impl Iterator<Item = f64> {
        (0..self.rows).map(move |row| self.first.y + self.pitch.y * row as f64)
    }

    pub fn nodes(self) -> usize {
        self.columns * self.rows
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum Paddle {
    Piston,
    /// Its stroke is taken at the still level.
    Flap,
}

impl Paddle {
    /// The share of the depth that a stroke sweeps.
    pub fn sweep(self) -> f64 {
        if self == Self::Piston { 1.0 } else { 0.5 }
    }
}

/// With no paddle, a wave must grow from nothing at the wall behind it.
pub struct Growth<'a> {
    /// The distance over which it does.
    pub length: f64,
    /// In 1/s at each x, how fast the water is drawn to its target.
    pub rate: &'a (dyn Fn(f64) -> f64 + Sync),
}

/// A wave is sampled at equal intervals, which are its frames.
pub trait Theory {
    /// In seconds.
    fn interval(&self) -> f64;

    fn frames(&self) -> usize;

    /// The frame at the time t, which may be any number of whole rounds on, and what multiplies its velocities then.
    fn timing(&self) -> [Expression; 2];

    /// The shortest wavelength that matters.
    fn shortest(&self) -> f64;

    /// The target's velocity along x and z: frame by frame, and row by row in each.
    fn velocities(&self, grid: Grid, growth: Option<&Growth>) -> Vec<[f32; 2]>;

    /// A paddle's displacement in each of the run's first frames.
    fn strokes(&self, paddle: Paddle, count: usize) -> Vec<f64>;
}
