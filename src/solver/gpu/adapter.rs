//! Finding and choosing among the GPUs that wgpu can drive.

use crate::error::{Error, Result};
use wgpu::{Adapter, DeviceType};

/// Every adapter, best first.
pub fn adapters() -> Vec<Adapter> {
    // Without this, debug builds would ask for validation layers, which slow every dispatch.
    let descriptor = wgpu::InstanceDescriptor {
        flags: wgpu::InstanceFlags::empty(),
        ..wgpu::InstanceDescriptor::new_without_display_handle()
    }
    .with_env();
    let backends = descriptor.backends;
    let mut adapters = pollster::block_on(wgpu::Instance::new(descriptor).enumerate_adapters(backends));
    let ranking = [
        DeviceType::DiscreteGpu,
        DeviceType::IntegratedGpu,
        DeviceType::VirtualGpu,
        DeviceType::Other,
        DeviceType::Cpu,
    ];
    adapters.sort_by_key(|adapter| ranking.iter().position(|kind| *kind == adapter.get_info().device_type));
    adapters
}

pub fn is_hardware(adapter: &Adapter) -> bool {
    adapter.get_info().device_type != DeviceType::Cpu
}

pub fn hardware_adapter() -> Option<Adapter> {
    adapters().into_iter().find(is_hardware)
}

pub fn adapter_name(adapter: &Adapter) -> String {
    let info = adapter.get_info();
    format!("{}, {:?}{}", info.name, info.backend, if is_hardware(adapter) { "" } else { ", software" })
}

/// The best adapter, or the one with this index or with this in its name.
pub fn choose_adapter(wanted: Option<&str>) -> Result<Adapter> {
    let mut adapters = adapters();
    if adapters.is_empty() {
        return Err(Error::failed(
            "no GPU adapter was found. Install your GPU's Vulkan, Metal or DirectX 12 driver, or use --backend cpu",
        ));
    }
    let names: Vec<String> = adapters.iter().map(adapter_name).collect();
    let by_index = |wanted: &str| wanted.parse().ok().filter(|index| *index < names.len());
    // A lone digit is an index, though it may occur in a name too.
    let by_name = |wanted: &str| {
        names.iter().position(|name| wanted.len() > 1 && name.to_lowercase().contains(&wanted.to_lowercase()))
    };
    let wanted = wanted.unwrap_or("0");
    let index = by_index(wanted).or_else(|| by_name(wanted)).ok_or_else(|| {
        let list: Vec<_> = names.iter().enumerate().map(|(index, name)| format!("{index}: {name}")).collect();
        Error::input(format!("no adapter matches {wanted:?}; choose from\n  {}", list.join("\n  ")))
    })?;
    Ok(adapters.swap_remove(index))
}
