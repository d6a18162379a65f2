//! A shader compiled for a device. It outlives the buffers that are bound to it.

use super::layout::ROW_THREADS;
use super::resource::Binding;

pub const CHECKS: wgpu::ShaderRuntimeChecks =
    wgpu::ShaderRuntimeChecks { force_loop_bounding: false, ..wgpu::ShaderRuntimeChecks::checked() };
/// Every stage writes workgroup memory before it reads it, and clearing the searches' stacks would be slow.
pub const ZERO_WORKGROUP_MEMORY: bool = false;

pub struct Pipeline {
    pub source: String,
    pipeline: wgpu::ComputePipeline,
    layout: wgpu::BindGroupLayout,
}

impl Pipeline {
    /// `bindings` are in order of number. Only their types matter here.
    pub fn new(device: &wgpu::Device, entry: &str, source: String, bindings: &[Binding]) -> Self {
        let label = Some(entry);
        let descriptor =
            wgpu::ShaderModuleDescriptor { label, source: wgpu::ShaderSource::Wgsl((&source).into()) };
        // SAFETY: only loop bounding is off, and every loop ends: each counts to a bound that was set
        // before it began, or clears a bit of a mask. Users' formulas hold no loops.
        let module = unsafe { device.create_shader_module_trusted(descriptor, CHECKS) };
        let slot = |(binding, (ty, _)): (u32, &Binding)| wgpu::BindGroupLayoutEntry {
            binding,
            visibility: wgpu::ShaderStages::COMPUTE,
            ty: *ty,
            count: None,
        };
        let entries: Vec<_> = (0..).zip(bindings).map(slot).collect();
        let layout =
            device.create_bind_group_layout(&wgpu::BindGroupLayoutDescriptor { label, entries: &entries });
        let groups = device.create_pipeline_layout(&wgpu::PipelineLayoutDescriptor {
            label,
            bind_group_layouts: &[Some(&layout)],
            immediate_size: 0,
        });
        let pipeline = device.create_compute_pipeline(&wgpu::ComputePipelineDescriptor {
            label,
            layout: Some(&groups),
            module: &module,
            entry_point: label,
            compilation_options: wgpu::PipelineCompilationOptions {
                zero_initialize_workgroup_memory: ZERO_WORKGROUP_MEMORY,
                ..Default::default()
            },
            cache: None,
        });
        Self { source, pipeline, layout }
    }

    pub fn bind(&self, device: &wgpu::Device, bindings: Vec<Binding>) -> wgpu::BindGroup {
        let entries: Vec<_> = (0..)
            .zip(bindings)
            .map(|(binding, (_, resource))| wgpu::BindGroupEntry { binding, resource })
            .collect();
        device.create_bind_group(&wgpu::BindGroupDescriptor {
            label: None,
            layout: &self.layout,
            entries: &entries,
        })
    }

    /// Returns the number of rows, each of which will sign the clock.
    pub fn dispatch(
        &self,
        pass: &mut wgpu::ComputePass,
        bound: &wgpu::BindGroup,
        threads: usize,
        workgroup: usize,
    ) -> u32 {
        let rows = threads.div_ceil(ROW_THREADS) as u32;
        pass.set_pipeline(&self.pipeline);
        pass.set_bind_group(0, bound, &[]);
        pass.dispatch_workgroups(threads.min(ROW_THREADS).div_ceil(workgroup) as u32, rows, 1);
        rows
    }
}
