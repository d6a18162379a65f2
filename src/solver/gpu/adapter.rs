//! Finding and choosing among the GPUs that wgpu can drive.

use super::absence::why_no_gpu;
use super::form::Allowance;
use crate::error::{Error, Result, contain_panic};
use std::sync::{Mutex, MutexGuard, PoisonError};
use wgpu::{Adapter, AdapterInfo, DeviceType};

/// The adapters of the one instance, with the process that made it. A forked child must make its own.
type Listed = Option<(u32, &'static [Adapter])>;

/// The share of a card's memory that a run may take. The driver needs some too.
const USABLE_MEMORY: f64 = 0.96;

/// Held while an instance or a device is made or dropped. NVIDIA's driver crashes if two threads do that at once
/// (gfx-rs/wgpu#5930).
pub fn driver_lock() -> MutexGuard<'static, Listed> {
    static LISTED: Mutex<Listed> = Mutex::new(None);
    LISTED.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Every adapter, best first. They last as long as the process.
pub fn adapters() -> Vec<Adapter> {
    let (mut listed, process) = (driver_lock(), std::process::id());
    listed.take_if(|(maker, _)| *maker != process);
    listed.get_or_insert_with(|| (process, list_adapters().leak())).1.to_vec()
}

fn list_adapters() -> Vec<Adapter> {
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

pub fn allowance(adapter: &Adapter) -> Allowance {
    // An integrated GPU goes on into the host's memory.
    let memory = own_memory(adapter).filter(|_| adapter.get_info().device_type == DeviceType::DiscreteGpu);
    Allowance {
        limits: adapter.limits(),
        memory: memory.map(|bytes| (bytes as f64 * USABLE_MEMORY) as u64),
        // FXC can take minutes over a shader that chooses among pieces.
        needs_whole_arrays: adapter.get_info().backend == wgpu::Backend::Dx12,
    }
}

/// In bytes, the largest heap on the device. wgpu does not tell it, so Vulkan is asked.
#[cfg(not(target_vendor = "apple"))]
fn own_memory(adapter: &Adapter) -> Option<u64> {
    const DEVICE_LOCAL: u32 = 1;
    // SAFETY: the handles are those of a live adapter, and they are only queried.
    let properties = unsafe {
        let raw = adapter.as_hal::<wgpu::hal::api::Vulkan>()?;
        raw.shared_instance().raw_instance().get_physical_device_memory_properties(raw.raw_physical_device())
    };
    let heaps = properties.memory_heaps_as_slice().iter();
    heaps.filter(|heap| heap.flags.as_raw() & DEVICE_LOCAL != 0).map(|heap| heap.size).max()
}

#[cfg(target_vendor = "apple")]
fn own_memory(_: &Adapter) -> Option<u64> {
    None
}

fn found_adapters() -> Result<Vec<Adapter>> {
    Some(adapters()).filter(|found| !found.is_empty()).ok_or_else(|| {
        let mend = why_no_gpu().unwrap_or("Install your GPU's Vulkan, Metal or DirectX 12 driver.".into());
        Error::failed(format!("no GPU adapter was found. {mend} Without one, use --backend cpu"))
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
    let infos: Vec<_> = adapters.iter().map(Adapter::get_info).collect();
    dealt(&infos, place).map(|index| adapters.swap_remove(index))
}

fn dealt(infos: &[AdapterInfo], place: usize) -> Option<usize> {
    let kind = |info: &AdapterInfo| (info.device_type, info.backend);
    // Each of two drivers, or of two manifests for one, lists the same card.
    let is_repeat = |index: usize| {
        let (own, address) = (&infos[index], &infos[index].device_pci_bus_id);
        !address.is_empty()
            && infos[..index]
                .iter()
                .any(|other| kind(other) == kind(own) && other.device_pci_bus_id == *address)
    };
    let first = kind(infos.first()?);
    let cards: Vec<_> =
        (0..infos.len()).filter(|index| kind(&infos[*index]) == first && !is_repeat(*index)).collect();
    Some(cards[place % cards.len()])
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_card_that_is_listed_twice_is_dealt_once() {
        let dealt_among = |addresses: &[&str]| {
            let known = super::super::tests::adapter().get_info();
            let info =
                |address: &&str| AdapterInfo { device_pci_bus_id: address.to_string(), ..known.clone() };
            let infos: Vec<_> = addresses.iter().map(info).collect();
            [0, 1, 2].map(|place| dealt(&infos, place).unwrap())
        };
        assert_eq!(dealt_among(&["0000:01:00.0", "0000:01:00.0", "0000:02:00.0", "0000:02:00.0"]), [0, 2, 0]);
        assert_eq!(dealt_among(&["", "", ""]), [0, 1, 2]);
    }

    #[test]
    fn threads_share_one_instance_and_vulkan_tells_its_memory() {
        let first = std::thread::spawn(adapters).join().unwrap();
        assert!(!first.is_empty() && first == adapters());
        let vulkan = first.iter().filter(|adapter| adapter.get_info().backend == wgpu::Backend::Vulkan);
        vulkan.for_each(|adapter| assert!(own_memory(adapter).unwrap() >= 1 << 28));
    }
}
