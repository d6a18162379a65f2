//! From a particle's strain to its knots (Bhattacharya et al. 2023, sections 5.2 and 5.3).

use super::Term;
use super::response::Response;
use super::shifting::holding_speed;
use crate::physics::algebra::{Matrix, Real, Vector};
use crate::physics::constants::{Constants, Knots, NeighborDistance};
use crate::physics::declare::parameters;
use crate::physics::kernel::{CUT_KNOT_RATIO, LARGEST_UNCUT_KNOT};

parameters! {
    /// The strain stops growing at this squared norm, long after the knots have saturated.
    pub const LARGEST_STRAIN: f64 = 100.0;
    /// How fast a knot follows the sign of the stress: slowly enough to ignore sound.
    pub const KNOT_RATE: f64 = 0.05;
    /// A knot that is this close to the standard cubic's, for each share of the way that it goes in a step, takes that
    /// value. Rounding would otherwise hold it just short for good, and the CPU is quicker with the standard cubic.
    pub const SETTLED_KNOT: f64 = 1e-3;
    /// The stress, over rho times the square of the shifting speed, at which knots begin and finish
    /// taking over from shifting.
    pub const OVERLOAD: [f64; 2] = [1.0, 3.0];
}

/// Advances the strain and the knot. It comes after all other steps, so that a GPU need not hold the strain until then.
#[inline(always)]
pub fn adapt<R: Real, const D: usize>(response: &mut Response<R, D>) {
    let Response { constants, velocity_gradient, shear_rate, dt, .. } = *response;
    if Term::Knots.acts(constants) {
        response.memory.strain =
            advance_strain(constants, response.memory.strain, velocity_gradient, shear_rate, dt);
        response.memory.knot = next_knot(response);
    }
}

/// Advances the matrix whose columns are the deformed edges of a unit lattice cell.
#[inline(always)]
fn advance_strain<R: Real, const D: usize>(
    constants: &Constants,
    mut strain: Matrix<R, D>,
    velocity_gradient: Matrix<R, D>,
    shear_rate: R,
    dt: R,
) -> Matrix<R, D> {
    let step = velocity_gradient * dt;
    match constants.options.neighbor_distance {
        NeighborDistance::Diagonal | NeighborDistance::Edge => {
            // dF/dt = k F, to second order so that rotation does not stretch.
            let change = step.times(strain);
            strain = strain + change + step.times(change) * dt.constant(0.5);
        }
        NeighborDistance::PaperRhombus | NeighborDistance::PaperRectangle => {
            let (stretching, before) = (step.plus_transpose(), strain);
            for a in 0..D {
                for b in 0..D {
                    strain.0[a][b] = before.0[a][b] + stretching.0[a][b] * before.0[b][b] * 0.5;
                }
            }
        }
    }
    if constants.shifts() {
        // Shifting restores the particles' order as fast as shear upsets it, so F relaxes to its
        // own rotation (a Newton-Schulz step).
        let stretch = strain.times(strain.transposed()).plus_diagonal(dt.constant(-1.0));
        let forgotten = (shear_rate * dt).min(strain.contract(strain).inverse() * 0.25);
        strain = strain - stretch.times(strain) * forgotten;
    }
    strain * (dt.constant(LARGEST_STRAIN) / strain.contract(strain)).at_most(1.0).sqrt()
}

/// r_i, the distance to the farthest immediate neighbour.
#[inline(always)]
pub fn neighbor_distance<R: Real, const D: usize>(constants: &Constants, strain: Matrix<R, D>) -> R {
    let like = strain.0[0][0];
    let mut longest = like.constant(0.0);
    match constants.options.neighbor_distance {
        NeighborDistance::Diagonal | NeighborDistance::PaperRhombus => {
            for corner in 0..1 << (D - 1) {
                let signs = [1.0, [1.0, -1.0][corner & 1], [1.0, -1.0][corner >> 1]];
                let diagonal = strain.apply(Vector::constant(like, signs));
                longest = longest.max(diagonal.dot(diagonal));
            }
        }
        NeighborDistance::Edge => {
            for a in 0..D {
                let edge = Vector(strain.transposed().0[a]);
                longest = longest.max(edge.dot(edge));
            }
        }
        NeighborDistance::PaperRectangle => {
            for a in 0..D {
                longest = longest + strain.0[a][a] * strain.0[a][a];
            }
        }
    }
    longest.sqrt() * constants.facts.spacing
}

/// The knot a that puts the gradient's extremum at `reach` = A r_i / h.
#[inline(always)]
pub fn knot_for_reach<R: Real>(knots: Knots, reach: R) -> R {
    // a = 2s/(2 - s) has a pole at s = 2, so the branch is on s.
    let last_uncut = 2.0 * LARGEST_UNCUT_KNOT / (2.0 + LARGEST_UNCUT_KNOT);
    let s = reach.at_most(last_uncut);
    let uncut = s * 2.0 / (-s + 2.0);
    match knots {
        Knots::Fixed => reach.constant(1.0),
        Knots::Hyperbolic => reach.constant(0.0),
        Knots::AAdaptive | Knots::StressAdaptive => uncut,
        // Beyond s = 2 the extremum would leave the support.
        Knots::AbAdaptive => uncut.max(
            reach.at_most(2.0)
                * (2.05 * CUT_KNOT_RATIO)
                * reach.if_below(s.constant(last_uncut), s.constant(0.0), s.constant(1.0)),
        ),
    }
}

#[inline(always)]
fn next_knot<R: Real, const D: usize>(response: &Response<R, D>) -> R {
    let Response { constants, tuning, pressure, dt, .. } = *response;
    let (knot, strain, extra) = (response.memory.knot, response.memory.strain, response.extra.tensor);
    let reach = neighbor_distance(constants, strain) * constants.options.knot_margin;
    let stretched = knot_for_reach(constants.options.knots, reach);
    let share = (dt * (KNOT_RATE * tuning.sound)).at_most(1.0);
    if constants.options.knots == Knots::StressAdaptive {
        // The standard cubic is the most accurate kernel, so it stays wherever shifting can hold it.
        let tension = extra.trace() - pressure * D as f64;
        let holding = holding_speed(response, tension);
        let load = tension / holding.times_plus(holding, dt.constant(1e-9));
        // A sealed space cannot tear, and rings are split as they stretch, so there stretched knots would only add noise.
        let pulled = load.ramp(OVERLOAD[0], OVERLOAD[1])
            * f64::from(!constants.facts.sealed && !constants.facts.axisymmetric);
        let pressed = (load * (-1.0 / D as f64)).ramp(OVERLOAD[0], OVERLOAD[1]);
        let target =
            (stretched - 1.0) * pulled + pressed * (constants.options.compression_knot.unwrap_or(1.0) - 1.0);
        let next = knot + (target + 1.0 - knot) * share;
        return (next - 1.0).max(-next + 1.0).if_below(share * SETTLED_KNOT, dt.constant(1.0), next);
    }
    let Some(compressed) = constants.options.compression_knot else {
        return stretched;
    };
    // Large knots pair particles under compression. The starting step, of no length, jumps to the target.
    let tension = extra.contract(extra).sqrt() - pressure;
    let target = dt.constant(0.0).if_below(tension, stretched, dt.constant(compressed));
    knot + (target - knot) * dt.if_below(dt.constant(1e-30), dt.constant(1.0), share)
}
