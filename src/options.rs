//! Choices that do not change the physics.

use crate::communicator::Communicator;
use crate::solver::gpu;

/// Where a simulation runs.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
#[non_exhaustive]
pub enum Backend {
    /// The best hardware GPU that starts, and otherwise the CPU.
    #[default]
    Auto,
    /// Any adapter that wgpu finds, even a software one.
    Gpu,
    /// Native code with SIMD and threads.
    Cpu,
    /// Double precision over all pairs: slow, and meant for checking.
    Reference,
}

/// Choices that do not change the physics. Start from `Options::default()`.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// Where to run.
    pub backend: Backend,
    /// Part of a GPU's name, or its index in `gpusph devices`.
    pub adapter: Option<String>,
    /// Threads for the CPU back end, and for writing results. The default is one for each core.
    pub threads: Option<usize>,
    pub(crate) choices: gpu::Choices,
    pub(crate) comm: Communicator,
}
