//! A stage compiled for a device, with its buffers bound.

use super::layout::ROW_GROUPS;
use super::resource::Resource;
use super::stages::Stage;

pub const CHECKS: wgpu::ShaderRuntimeChecks =
    wgpu::ShaderRuntimeChecks { force_loop_bounding: false, ..wgpu::ShaderRuntimeChecks::checked() };
/// Every stage writes workgroup memory before it reads it, and clearing the searches' stacks would be slow.
pub const ZERO_WORKGROUP_MEMORY: bool = false;

pub struct Pipeline {
    pipeline: wgpu::ComputePipeline,
    bindings: wgpu::BindGroup,
}

impl Pipeline {
    /// `resources` are in the order of `Buffer::ALL`.
    pub fn new(device: &wgpu::Device, resources: &[Resource], stage: &Stage, source: &str) -> Self {
        let label = Some(stage.name);
        let source = wgpu::ShaderSource::Wgsl(source.into());
        // SAFETY: only loop bounding is off, and every loop ends: each counts to a bound that was set
        // before it began, or clears a bit of a mask. Users' formulas hold no loops.
        let module = unsafe {
            device.create_shader_module_trusted(wgpu::ShaderModuleDescriptor { label, source }, CHECKS)
        };
        let (slots, entries): (Vec<_>, Vec<_>) = (0..)
            .zip(stage.bindings())
            .map(|(binding, (buffer, written))| resources[buffer as usize].bind(binding, written))
            .unzip();
        let group =
            device.create_bind_group_layout(&wgpu::BindGroupLayoutDescriptor { label, entries: &slots });
        let layout = device.create_pipeline_layout(&wgpu::PipelineLayoutDescriptor {
            label,
            bind_group_layouts: &[Some(&group)],
            immediate_size: 0,
        });
        let pipeline = device.create_compute_pipeline(&wgpu::ComputePipelineDescriptor {
            label,
            layout: Some(&layout),
            module: &module,
            entry_point: label,
            compilation_options: wgpu::PipelineCompilationOptions {
                zero_initialize_workgroup_memory: ZERO_WORKGROUP_MEMORY,
                ..Default::default()
            },
            cache: None,
        });
        let bindings =
            device.create_bind_group(&wgpu::BindGroupDescriptor { label, layout: &group, entries: &entries });
        Self { pipeline, bindings }
    }

    /// Returns the number of rows, each of which will sign the clock.
    pub fn dispatch(&self, pass: &mut wgpu::ComputePass, groups: usize) -> u32 {
        let rows = groups.div_ceil(ROW_GROUPS) as u32;
        pass.set_pipeline(&self.pipeline);
        pass.set_bind_group(0, &self.bindings, &[]);
        pass.dispatch_workgroups(groups.min(ROW_GROUPS) as u32, rows, 1);
        rows
    }
}
