//! The history's rows, measured on the device between steps and read back in batches with its clock.
//!
//! The host cannot know which step will land on a row's time, so it encodes a few more than it expects and
//! then the row's stages. Spare steps do nothing. If there were too few, it is the row's stages that do
//! nothing, and the steps encoded for the next leg finish this one. No result depends on the guess.

use super::Gpu;
use super::burst::Burst;
use super::device::dropped;
use super::layout::{Buffer, LOG_ROWS, Layout, ROW_HEAD, Tally};
use crate::error::Result;
use crate::solver::STEPS_AHEAD;
use crate::solver::host::step::Fault;
use crate::solver::measure::instruments::{DEPTH_STEP, Logged, Logger};
use crate::solver::measure::stock::{Peak, Stock};
use crate::solver::state::clock::Clock;
use crate::solver::state::traffic::wide_value;
use bytemuck::{cast, cast_slice};
use glam::{DVec4, Vec4, Vec4Swizzles};

/// The value logged for a point outside the fluid.
pub const DRY: f32 = 3e38;
/// What a point on a depth probe's line adds to the log, if it is wholly wet.
pub const WHOLLY_WET: f64 = 4096.0;
/// How much faster than at the start of a burst the steps may come to be.
const SPARE_RATE: f64 = 1.02;

impl Gpu {
    /// `before` is a step no later than the row's.
    fn decode(&self, row: &[u32], before: u64) -> Logged {
        let Layout { wall_gauges, line_gauges, point_gauges, .. } = *self.layout();
        let (row, bodies) =
            row.split_at(row.len() - self.layout().free_states * self.layout().stride(Buffer::Bodies));
        let (head, gauges) = row.split_at(ROW_HEAD + size_of::<Tally>() / 4);
        let widen = |values: [f32; 4]| Vec4::from(values).as_dvec4();
        let tally: Tally = cast_slice(&head[ROW_HEAD..])[0];
        let [linear, angular, high, low, worst, buffered, stored, account, fastest, uneven] =
            cast::<Tally, [[f32; 4]; 10]>(tally).map(widen);
        let peak = |found: DVec4| Peak { value: found.w, place: found.xyz() };
        let stock = Stock {
            present: head[2] as usize - buffered.x as usize,
            mass: buffered.y,
            kinetic: linear.w,
            potential: stored.x,
            elastic: stored.y,
            compression: stored.z,
            surface: stored.w,
            supplied: account.x,
            total: angular.w,
            volume: account.y,
            bulk: account.z,
            swelling: account.w,
            strays: low.w as usize,
            speed: peak(fastest),
            density_error: peak(worst),
            unevenness: peak(uneven),
        };
        let (walls, rest) = gauges.as_chunks::<4>().0.split_at(wall_gauges);
        let (lines, rest) = rest.split_at(line_gauges);
        let (points, fluxes) = rest.split_at(point_gauges);
        let values = |words: &[u32; 4]| widen(cast(*words));
        let length = DEPTH_STEP * self.model.constants.facts.spacing / WHOLLY_WET;
        let point = |found: DVec4| (found.w != f64::from(DRY)).then_some((found.w, found.xyz()));
        Logged {
            step: before + u64::from(head[0].wrapping_sub(before as u32)),
            dt: f32::from_bits(head[1]).into(),
            stock,
            momentum: linear.xyz(),
            angular_momentum: angular.xyz(),
            bounds: [low.xyz(), high.xyz()],
            traffic: cast_slice(&head[3..ROW_HEAD])[0],
            fluxes: fluxes
                .iter()
                .map(|words| [wide_value([words[0], words[1]]), wide_value([words[2], words[3]])])
                .collect(),
            bodies: cast_slice(bodies).into(),
            loads: walls.iter().map(|words| values(words).xyz()).collect(),
            depths: lines.iter().map(|words| f64::from(words[0]) * length).collect(),
            points: points.iter().map(values).map(point).collect(),
        }
    }
}

impl Logger for Gpu {
    fn advance_through(
        &mut self,
        clock: &mut Clock,
        steps: u32,
        stops: &[f64],
    ) -> Result<(Vec<Logged>, Option<Fault>)> {
        let (rate, first) = (self.model.constants.step_rate(clock.rate) * SPARE_RATE, clock.step);
        let later =
            stops.windows(2).map(|pair| pair[1] - pair[0]).take_while(|span| span * rate < STEPS_AHEAD);
        let spans = [clock.remaining].into_iter().chain(later);
        let (mut shares, mut left) = (Vec::new(), steps);
        for span in spans.take(LOG_ROWS) {
            // With no particles left, the rate is zero.
            shares.push(left.min(((span * rate).ceil() as u32).max(u32::from(span > 0.0))));
            left -= shares[shares.len() - 1];
            if left == 0 {
                break;
            }
        }
        let (row, sorting) = (self.blueprint.plan.row.clone(), self.blueprint.plan.sorting);
        let mut burst = Burst::begin(self, clock, sorting, &stops[..shares.len()]);
        for share in shares {
            burst.steps(share)?;
            burst.run(&row);
        }
        let (log, fault) = burst.end(clock)?;
        Ok((log.chunks(self.layout().row_words()).map(|row| self.decode(row, first)).collect(), fault))
    }

    fn measure(&mut self, clock: &Clock) -> Result<Logged> {
        let mut now = Clock { target: clock.time(), remaining: 0.0, ..*clock };
        self.advance_through(&mut now, 0, &[clock.time()])?.0.pop().ok_or_else(dropped)
    }
}
