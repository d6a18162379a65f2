//! The equations of docs/method.md as pure functions, generic over the number type.
//!
//! The f64 reference and the SIMD back end both call them. `shaders/physics` states them a second
//! time, with the same file and function names. `terms` has a file for each term of the equations, and `material` the
//! laws of a fluid.
//!
//! Everything is in solver units: lengths in h, speeds in c0 and densities in rho0. A separation
//! always points from the neighbour to the particle: `x_i - x_j`.
//!
//! Functions are `#[inline(always)]` and hold no closures, because only code inlined into the
//! dispatch function is compiled with the SIMD instructions found at run time.

pub mod algebra;
pub mod catenary;
pub mod constants;
pub mod contact;
pub mod cycle;
pub mod declare;
pub mod guard;
pub mod kernel;
pub mod material;
pub mod mls;
pub mod momentum;
pub mod nearness;
pub mod opening;
pub mod reaction;
pub mod rigid;
pub mod ring;
pub mod screen;
pub mod slip;
pub mod terms;
pub mod time_step;
pub mod tuning;
pub mod wall_law;

/// Every fixed number of the physics, for the shaders.
pub fn parameters() -> declare::Literals {
    let each = [
        catenary::parameters,
        contact::parameters,
        guard::parameters,
        kernel::parameters,
        material::mode::parameters,
        material::shift::parameters,
        nearness::parameters,
        opening::parameters,
        reaction::parameters,
        rigid::parameters,
        ring::parameters,
        screen::parameters,
        terms::parameters,
        time_step::parameters,
        tuning::parameters,
        wall_law::parameters,
    ];
    each.into_iter().flat_map(|own| own()).collect()
}

#[cfg(test)]
mod tests;
