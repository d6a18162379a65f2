//! Heat: conduction, by Brookshaw's (1985) form of the Laplacian, and what walls, the air and viscosity give or take.
//!
//! ```text
//! C dT_i/dt = V sum 2 k_ij (T_i - T_j) W'/r + T : k - A_i (T_i - T_air)/(1/H + y/k)
//! ```
//!
//! C is the heat capacity of a unit volume, and k_ij the harmonic mean of two conductivities. Temperatures are in K,
//! above the scene's working temperature.

use super::pairs::{FluidPair, Loop, Sum, WallPair};
use super::response::Response;
use super::walls::LEAST_MIRRORED;
use crate::physics::algebra::{Real, Vector};
use crate::physics::constants::Constants;
use crate::physics::declare::parameters;
use crate::physics::nearness::BEYOND;

parameters! {}

#[derive(Clone, Copy)]
pub struct HeatFlux<R, const D: usize> {
    /// sum k_ij (T_i - T_j) W'/r, over fluid and over walls.
    fluid: R,
    walls: R,
    /// The greatest size of one wall particle's part, and the number of its wall.
    strongest: R,
    wall: R,
    /// sum x_ij W'/r, which points into the fluid at a free surface.
    inward: Vector<R, D>,
}

/// The flux between two rings passes at their mean radius.
#[inline(always)]
fn swept<R: Real, const D: usize>(
    constants: &Constants,
    factor: R,
    separation: Vector<R, D>,
    radius: R,
) -> R {
    if constants.has_rings::<D>() { factor * (separation.0[0] / radius * -0.5 + 1.0) } else { factor }
}

impl<R: Real, const D: usize> Sum<R, D> for HeatFlux<R, D> {
    const FLUID: Loop = Loop::Second;
    const WALLS: bool = true;

    #[inline(always)]
    fn new(like: R) -> Self {
        let zero = like.constant(0.0);
        Self { fluid: zero, walls: zero, strongest: zero, wall: zero, inward: Vector::zero(like) }
    }

    #[inline(always)]
    fn is_on(constants: &Constants) -> bool {
        constants.facts.has_heat
    }

    #[inline(always)]
    fn add_fluid(&mut self, pair: &FluidPair<R, D>) {
        let (constants, separation) = (pair.constants, pair.span.separation);
        let (own, other) = (constants.material.conductivity, pair.material.conductivity);
        let conductivity = if pair.is_foreign() { 2.0 * own * other / (own + other) } else { own };
        let factor = swept(constants, pair.factor * conductivity, separation, pair.i.ring.radius);
        self.fluid = (pair.i.temperature - pair.j.temperature).times_plus(factor, self.fluid);
        if constants.facts.air_resistance.is_some() {
            self.inward = self.inward.plus_scaled(separation, pair.factor);
        }
    }

    /// The wall particle has the temperature of a straight line through the fluid particle's, which meets the wall's own as
    /// far below the surface as its resistance is worth in fluid.
    #[inline(always)]
    fn add_wall(&mut self, pair: &WallPair<R, D>) {
        let (constants, separation) = (pair.constants, pair.span.separation);
        if constants.facts.air_resistance.is_some() {
            self.inward = self.inward.plus_scaled(separation, pair.factor);
        }
        let Some(thermal) = pair.surface.thermal else { return };
        let conductivity = constants.material.conductivity;
        let height = pair.wall.height(separation).at_least(LEAST_MIRRORED * constants.facts.spacing);
        let lever = (height + pair.wall.depth).at_least(0.0) / (height + conductivity * thermal.resistance);
        let factor = swept(constants, pair.factor * lever * conductivity, separation, pair.i.ring.radius);
        let part = (pair.i.temperature - thermal.temperature) * factor;
        self.walls = self.walls + part;
        if constants.facts.measures_heat {
            let size = part.max(-part);
            self.wall = self.strongest.if_below(size, size.constant(thermal.wall), self.wall);
            self.strongest = self.strongest.max(size);
        }
    }
}

#[inline(always)]
pub fn conduct<R: Real, const D: usize>(response: &mut Response<R, D>, sums: &HeatFlux<R, D>) {
    let Constants { material, facts, .. } = response.constants;
    if !facts.has_heat {
        return;
    }
    let mut gain = (sums.fluid + sums.walls) * (2.0 * facts.volume);
    if let Some(resistance) = facts.air_resistance {
        // Across a surface, the fullness falls from one to a half. Nearness leaves out the first part of that.
        let area = sums.inward.length()
            * response.near_surface
            * (2.0 * facts.volume / (1.0 - BEYOND[0] - BEYOND[1]));
        let conductance = (resistance + 0.5 * facts.spacing / material.conductivity).recip();
        gain = gain
            - area * response.freedom() * (response.own.temperature - facts.air_temperature) * conductance;
    }
    response.next.temperature =
        response.next.temperature + gain * response.dt * material.heat_capacity.recip();
    response.next.wall_heat = sums.walls * response.freedom() * (-2.0 * facts.volume);
    response.next.heated_wall = sums.wall;
}

/// All the work of the solvent's and the polymer's stress turns to heat, since a polymer's elasticity is one of entropy.
#[inline(always)]
pub fn dissipate<R: Real, const D: usize>(response: &mut Response<R, D>) {
    if response.constants.facts.has_heat {
        let power = response.extra.tensor.contract(response.own_gradient)
            + response.extra.hoop * response.hoop_rate
            + response.extra.twist.dot(response.swirl_shear);
        response.next.temperature =
            response.next.temperature + power * response.dt * response.constants.material.heating;
    }
}

/// Boussinesq's approximation: heat changes the fluid's weight, and not its volume.
#[inline(always)]
pub fn expand<R: Real, const D: usize>(response: &mut Response<R, D>) {
    let Constants { material, facts, .. } = response.constants;
    if facts.is_buoyant {
        response.stressed.lightness =
            (response.next.temperature - material.neutral_temperature) * material.expansion;
    }
}
