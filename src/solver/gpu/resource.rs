//! A buffer or a table on the device, and how a stage binds it.

use super::adapter::adapter_name;
use super::device::Device;
use super::layout::{Buffer, Layout};
use super::table::{Medium, Table};
use crate::error::{Error, Result};
use crate::solver::model::Model;
use wgpu::{BindingType, BufferUsages as Usage, StorageTextureAccess as Access};

const FORMAT: wgpu::TextureFormat = wgpu::TextureFormat::Rgba32Uint;

pub enum Resource {
    Buffer(wgpu::Buffer),
    Texture(wgpu::TextureView),
}

/// The first of `media` with which the model is within the limits.
pub fn first_that_fits(
    media: &[Medium],
    adapter: &wgpu::Adapter,
    limits: &wgpu::Limits,
    model: &Model,
) -> Result<Medium> {
    let (layout, allowed) =
        (Layout::of(model), limits.max_storage_buffer_binding_size.min(limits.max_buffer_size));
    let fits = |medium: Medium, buffer: Buffer| match (medium, Table::of(buffer, model)) {
        (Medium::Textures, Some(table)) => {
            table.extent().iter().all(|side| *side <= limits.max_texture_dimension_2d as usize)
        }
        _ => layout.bytes(buffer) <= allowed,
    };
    media.iter().copied().find(|medium| Buffer::ALL.iter().all(|buffer| fits(*medium, *buffer))).ok_or_else(|| {
        Error::failed(format!(
            "{} particles need a buffer of {} MiB, and {} allows {} MiB. Use a larger spacing, another adapter, or --backend cpu",
            layout.particles(),
            Buffer::ALL.map(|buffer| layout.bytes(buffer)).into_iter().fold(0, u64::max).div_ceil(1 << 20),
            adapter_name(adapter),
            allowed >> 20
        ))
    })
}

impl Resource {
    pub fn new(device: &Device, model: &Model, medium: Medium, buffer: Buffer) -> Self {
        let label = buffer.declaration().0;
        let (Medium::Textures, Some(table)) = (medium, Table::of(buffer, model)) else {
            let usage = Usage::STORAGE | Usage::COPY_SRC | Usage::COPY_DST;
            return Self::Buffer(device.buffer(label, Layout::of(model).bytes(buffer), usage));
        };
        let [width, height] = table.extent().map(|side| side as u32);
        let texture = device.device.create_texture(&wgpu::TextureDescriptor {
            label: Some(label),
            size: wgpu::Extent3d { width, height, depth_or_array_layers: 1 },
            mip_level_count: 1,
            sample_count: 1,
            dimension: wgpu::TextureDimension::D2,
            format: FORMAT,
            usage: wgpu::TextureUsages::STORAGE_BINDING,
            view_formats: &[],
            texture_binding_view_dimension: None,
        });
        Self::Texture(texture.create_view(&Default::default()))
    }

    pub fn bind(
        &self,
        binding: u32,
        written: bool,
    ) -> (wgpu::BindGroupLayoutEntry, wgpu::BindGroupEntry<'_>) {
        let (ty, resource) = match self {
            Self::Buffer(buffer) => (
                BindingType::Buffer {
                    ty: wgpu::BufferBindingType::Storage { read_only: !written },
                    has_dynamic_offset: false,
                    min_binding_size: None,
                },
                buffer.as_entire_binding(),
            ),
            Self::Texture(view) => (
                BindingType::StorageTexture {
                    access: if written { Access::WriteOnly } else { Access::ReadOnly },
                    format: FORMAT,
                    view_dimension: wgpu::TextureViewDimension::D2,
                },
                wgpu::BindingResource::TextureView(view),
            ),
        };
        (
            wgpu::BindGroupLayoutEntry { binding, visibility: wgpu::ShaderStages::COMPUTE, ty, count: None },
            wgpu::BindGroupEntry { binding, resource },
        )
    }
}
