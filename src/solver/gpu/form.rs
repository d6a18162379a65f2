//! The ways in which a scene can be laid out on a device. None changes a result by more than rounding.

/// The threads in a workgroup, unless a stage has a thread for each particle and `Choices` says otherwise.
pub const WORKGROUP: usize = 64;

/// The stack of one thread in 3D; see shaders/neighbours.wgsl.
const STACK_BYTES: u32 = 80;

/// What holds the tables that pair loops read.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Medium {
    /// What hardware reads best.
    Buffers,
    /// Free of the limit on a buffer's size, and faster on a software adapter.
    Textures,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Form {
    pub medium: Medium,
    /// Whether the second sweep reads the first one's hits, or searches again.
    pub keeps_hits: bool,
    /// The threads in a workgroup of a stage that has a thread for each particle.
    pub workgroup: usize,
    /// In bytes. A longer array is split among several bindings.
    pub largest_binding: u64,
}

impl Form {
    /// As on hardware with room to spare.
    pub const USUAL: Self =
        Self { medium: Medium::Buffers, keeps_hits: true, workgroup: WORKGROUP, largest_binding: 1 << 48 };
}

/// What a device allows a run.
#[derive(Clone, Default)]
pub struct Allowance {
    pub limits: wgpu::Limits,
    /// In bytes, where the device has memory of its own and its driver says how much.
    pub memory: Option<u64>,
    /// Whether no array may be split among bindings.
    pub needs_whole_arrays: bool,
}

/// What a user or the selftest insists on. The device's limits decide the rest.
#[derive(Clone, Copy, Debug, Default)]
pub struct Choices {
    pub medium: Option<Medium>,
    pub keeps_hits: Option<bool>,
    pub workgroup: Option<usize>,
    /// In bytes. It stands in for the device's limit, to take a small run down the path of a large one.
    pub largest_binding: Option<u64>,
}

impl Choices {
    pub fn of_medium(medium: Medium) -> Self {
        Self { medium: Some(medium), ..Self::default() }
    }

    /// The forms that they leave open, best first.
    pub fn forms(&self, limits: &wgpu::Limits) -> Vec<Form> {
        let largest_binding = largest_buffer(limits).min(self.largest_binding.unwrap_or(u64::MAX));
        let workgroup = self.workgroup.unwrap_or(WORKGROUP);
        let forms = [Medium::Buffers, Medium::Textures].into_iter().flat_map(|medium| {
            [true, false].map(|keeps_hits| Form { medium, keeps_hits, workgroup, largest_binding })
        });
        forms
            .filter(|form| self.medium.is_none_or(|medium| medium == form.medium))
            .filter(|form| self.keeps_hits.is_none_or(|keeps| keeps == form.keeps_hits))
            .collect()
    }
}

/// The sizes of workgroup, other than the usual, that a device can give the searches their stacks in.
pub fn other_workgroups(limits: &wgpu::Limits) -> impl Iterator<Item = usize> {
    let most = limits
        .max_compute_invocations_per_workgroup
        .min(limits.max_compute_workgroup_storage_size / STACK_BYTES);
    [32, 64, 128, 256].into_iter().filter(move |threads| *threads != WORKGROUP && *threads <= most as usize)
}

pub fn largest_buffer(limits: &wgpu::Limits) -> u64 {
    limits.max_storage_buffer_binding_size.min(limits.max_buffer_size)
}
