//! Smoothed particle hydrodynamics for weakly compressible free-surface fluids, viscoelastic ones
//! included, on any GPU that wgpu drives or on the CPU.
//!
//! Load a [`Scene`], make a [`Simulation`], advance it, and read a [`Snapshot`] of its particles.
//! All quantities are in SI units.
//!
//! ```
//! use gpusph::{Options, Scene, Simulation};
//!
//! let scene = Scene::parse(
//!     "Scene(
//!         version: 1, spacing: 0.002, end_time: 0.1, gravity: (0, -9.81), fluid: (density: 1000),
//!         fill: [(shape: Disc(center: (0, 0), radius: 0.02))],
//!     )",
//! )?;
//! let mut simulation = Simulation::new(&scene, &Options::default())?;
//! simulation.advance_to(0.01)?;
//! for particle in simulation.snapshot()?.particles() {
//!     assert!((particle.velocity.y + 0.0981).abs() < 0.005);
//! }
//! # Ok::<(), gpusph::Error>(())
//! ```

#![warn(missing_docs)]

mod audit;
mod builtin;
mod communicator;
mod converge;
mod error;
mod formula;
mod geometry;
mod input;
mod limits;
mod options;
mod output;
mod parallel;
mod physics;
mod rheometer;
mod run;
mod scene;
mod selftest;
mod setup;
mod simulation;
mod snapshot;
mod solver;
mod validate;
mod view;
mod waves;

/// For the `gpusph` binary alone; it is no part of the library's interface.
#[doc(hidden)]
pub mod cli;

/// For the Python package alone; it is no part of the library's interface.
#[doc(hidden)]
pub mod embedding;

pub use audit::Verdict;
pub use error::{Error, ErrorKind, Result};
pub use glam::DVec3;
pub use options::{Backend, Options};
pub use scene::Scene;
pub use simulation::Simulation;
pub use snapshot::{Body, Particle, Snapshot};
