//! Zones at the ends of a flume, in which the water is drawn to a target: a wave, or rest. Whatever else comes in dies away.
//! shaders/stages/relax.wgsl does the same.

use crate::formula::Expression;
use crate::solver::units::Units;
use crate::waves::theory::Grid;
use glam::{DVec2, DVec3, Vec2};
use std::sync::Arc;

#[derive(Clone)]
pub struct Zone {
    /// On the bed, at its closed end.
    pub origin: DVec3,
    /// Towards its open end.
    pub direction: DVec3,
    pub up: DVec3,
    pub length: f64,
    /// At the closed end, how fast the velocity is drawn to the target. It falls as a square to the open end.
    pub rate: f64,
    /// With none, the water is drawn to rest.
    pub target: Option<Target>,
}

/// A wave's velocity, as `Theory` gives it.
#[derive(Clone)]
pub struct Target {
    pub grid: Grid,
    pub velocities: Arc<Vec<[f32; 2]>>,
    pub frame: Expression,
    pub envelope: Expression,
}

impl Target {
    pub fn frames(&self) -> usize {
        self.velocities.len() / self.grid.nodes()
    }
}

/// Lagrange's weights for four nodes, at a place that is counted from the first.
fn weights(at: f32) -> [f32; 4] {
    let (b, c, d) = (at - 1.0, at - 2.0, at - 3.0);
    [b * c * d / -6.0, at * c * d / 2.0, at * b * d / -2.0, at * b * c / 6.0]
}

/// The first of the four nodes around a place, and their weights. Beyond the ends, the value is that at the end.
fn stencil(at: f64, nodes: usize) -> (usize, [f32; 4]) {
    let at = at.clamp(0.0, (nodes - 1) as f64);
    let first = (at as usize).clamp(1, nodes - 3) - 1;
    (first, weights((at - first as f64) as f32))
}

impl Zone {
    #[inline]
    pub fn rate_at(&self, along: f64) -> f64 {
        self.rate * (1.0 - along / self.length).clamp(0.0, 1.0).powi(2)
    }

    /// From SI.
    pub fn converted(&self, units: &Units) -> Self {
        let target = |own: &Target| Target {
            grid: Grid {
                first: own.grid.first / units.length,
                pitch: own.grid.pitch / units.length,
                ..own.grid
            },
            velocities: own.velocities.clone(),
            frame: units.convert(&own.frame, 1.0),
            envelope: units.convert(&own.envelope, units.speed),
        };
        Self {
            origin: units.to_solver(self.origin),
            length: self.length / units.length,
            rate: self.rate * units.time(),
            target: self.target.as_ref().map(target),
            ..*self
        }
    }
}

/// The target of each zone at one time, at the nodes of its grid.
#[derive(Default)]
pub struct Targets(Vec<Vec<Vec2>>);

impl Targets {
    pub fn at(zones: &[Zone], time: f64) -> Self {
        let now = |target: &Target| {
            let (frame, envelope, nodes) =
                (target.frame.at_time(time), target.envelope.at_time(time), target.grid.nodes());
            let (mut sums, frames) = (vec![Vec2::ZERO; nodes], target.frames());
            for (step, weight) in weights(frame.fract() as f32 + 1.0).into_iter().enumerate() {
                let own = &target.velocities[(frame as usize + frames - 1 + step) % frames * nodes..];
                sums.iter_mut()
                    .zip(own)
                    .for_each(|(sum, own)| *sum += Vec2::from(*own) * (weight * envelope as f32));
            }
            sums
        };
        Self(zones.iter().map(|zone| zone.target.as_ref().map_or(Vec::new(), now)).collect())
    }

    /// A particle's velocity after a kick of this length, if it is in any zone.
    #[inline]
    pub fn relaxed(&self, zones: &[Zone], position: DVec3, velocity: DVec3, kick: f64) -> Option<DVec3> {
        zones.iter().zip(&self.0).fold(None, |relaxed, (zone, nodes)| {
            let along = (position - zone.origin).dot(zone.direction);
            if along >= zone.length {
                return relaxed;
            }
            // Water behind a paddle is drawn to rest.
            let target = zone.target.as_ref().filter(|target| along >= target.grid.first.x).map_or(
                Vec2::ZERO,
                |target| {
                    interpolated(target.grid, nodes, DVec2::new(along, (position - zone.origin).dot(zone.up)))
                },
            );
            let pull = zone.rate_at(along) * kick;
            let wanted = zone.direction * f64::from(target.x) + zone.up * f64::from(target.y);
            Some(relaxed.unwrap_or(velocity).lerp(wanted, pull / (1.0 + pull)))
        })
    }
}

fn interpolated(grid: Grid, nodes: &[Vec2], at: DVec2) -> Vec2 {
    let place = (at - grid.first) / grid.pitch;
    let ((column, along), (row, across)) = (stencil(place.x, grid.columns), stencil(place.y, grid.rows));
    let in_row = |row: usize| {
        nodes[row * grid.columns + column..]
            .iter()
            .zip(along)
            .map(|(node, weight)| *node * weight)
            .sum::<Vec2>()
    };
    (row..).zip(across).map(|(row, weight)| in_row(row) * weight).sum()
}
