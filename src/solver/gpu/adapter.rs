//! Finding and choosing among the GPUs that wgpu can drive.

use crate::error::{Error, Result, contain_panic};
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
    let listed =
        contain_panic(|| pollster::block_on(wgpu::Instance::new(descriptor).enumerate_adapters(backends)));
    let mut adapters = listed.unwrap_or_default();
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

pub fn adapter_name(adapter: &Adapter) -> String {
    let info = adapter.get_info();
    format!("{}, {:?}{}", info.name, info.backend, if is_hardware(adapter) { "" } else { ", software" })
}

fn found_adapters() -> Result<Vec<Adapter>> {
    Some(adapters()).filter(|found| !found.is_empty()).ok_or_else(|| {
        Error::failed(
            "no GPU adapter was found. Install your GPU's Vulkan, Metal or DirectX 12 driver, or use --backend cpu",
        )
    })
}

/// The hardware adapters, or else the software ones. There is at least one.
pub fn best_adapters() -> Result<Vec<Adapter>> {
    let (hardware, software): (Vec<_>, Vec<_>) = found_adapters()?.into_iter().partition(is_hardware);
    Ok(if hardware.is_empty() { software } else { hardware })
}

/// Of the adapters that are of a kind with the first, the one for the process at this place among those on its machine.
/// Processes share only if there are too few.
pub fn dealt_adapter(mut adapters: Vec<Adapter>, place: usize) -> Option<Adapter> {
    let first = adapters.first()?.get_info();
    adapters.retain(|other| {
        (other.get_info().device_type, other.get_info().backend) == (first.device_type, first.backend)
    });
    Some(adapters.swap_remove(place % adapters.len()))
}

/// The adapter with this index, or with this in its name.
pub fn choose_adapter(wanted: &str) -> Result<Adapter> {
    let mut adapters = found_adapters()?;
    let names: Vec<String> = adapters.iter().map(adapter_name).collect();
    let by_index = |wanted: &str| wanted.parse().ok().filter(|index| *index < names.len());
    // A lone digit is an index, though it may occur in a name too.
    let by_name = |wanted: &str| {
        names.iter().position(|name| wanted.len() > 1 && name.to_lowercase().contains(&wanted.to_lowercase()))
    };
    let index = by_index(wanted).or_else(|| by_name(wanted)).ok_or_else(|| {
        let list: Vec<_> = names.iter().enumerate().map(|(index, name)| format!("{index}: {name}")).collect();
        Error::input(format!("no adapter matches {wanted:?}; choose from\n  {}", list.join("\n  ")))
    })?;
    Ok(adapters.swap_remove(index))
}
