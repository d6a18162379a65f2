//! A buffer or a table on the device, and how a stage binds it.

use super::device::Device;
use super::layout::{Buffer, Layout};
use wgpu::{BindingType, BufferBindingType, BufferUsages as Usage, StorageTextureAccess as Access};

const FORMAT: wgpu::TextureFormat = wgpu::TextureFormat::Rgba32Uint;

pub enum Resource {
    /// The pieces of each of its arrays. There is one, unless it is too large for a binding.
    Buffers(Vec<wgpu::Buffer>),
    Texture(wgpu::TextureView),
}

impl Resource {
    pub fn new(device: &Device, layout: &Layout, buffer: Buffer) -> Self {
        let label = buffer.declaration().0;
        let Some(extent) = layout.texture(buffer) else {
            let mut usage = Usage::STORAGE | Usage::COPY_SRC | Usage::COPY_DST;
            usage.set(Usage::UNIFORM, buffer.is_uniform());
            let pieces = layout.arrays(buffer).into_iter().flat_map(|array| array.pieces());
            return Self::Buffers(pieces.map(|bytes| device.buffer(label, bytes, usage)).collect());
        };
        let [width, height] = extent.map(|side| side as u32);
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

    pub fn bindings(&self, written: bool) -> Vec<Binding<'_>> {
        match self {
            Self::Buffers(pieces) => pieces.iter().map(|piece| buffer_binding(piece, written)).collect(),
            Self::Texture(view) => vec![(
                BindingType::StorageTexture {
                    access: if written { Access::WriteOnly } else { Access::ReadOnly },
                    format: FORMAT,
                    view_dimension: wgpu::TextureViewDimension::D2,
                },
                wgpu::BindingResource::TextureView(view),
            )],
        }
    }
}

pub type Binding<'a> = (BindingType, wgpu::BindingResource<'a>);

pub fn buffer_binding(buffer: &wgpu::Buffer, written: bool) -> Binding<'_> {
    let ty = if !written && buffer.usage().contains(Usage::UNIFORM) {
        BufferBindingType::Uniform
    } else {
        BufferBindingType::Storage { read_only: !written }
    };
    (
        BindingType::Buffer { ty, has_dynamic_offset: false, min_binding_size: None },
        buffer.as_entire_binding(),
    )
}
