//! Why a Linux machine that plainly has a GPU offers no adapter for it.

use std::path::Path;

const NVIDIA: &str = "0x10de";
const AMD: &str = "0x1002";
const INTEL: &str = "0x8086";
/// PCI classes: display controllers, those among them that drive no display, and accelerators.
const DISPLAY: &str = "0x03";
const HEADLESS: &str = "0x0380";
const ACCELERATOR: &str = "0x12";
const LIBRARY_FOLDERS: [&str; 4] =
    ["usr/lib/x86_64-linux-gnu", "usr/lib/aarch64-linux-gnu", "usr/lib64", "usr/lib"];

/// The likeliest cause and its mend, in whole sentences. `None` if the machine shows no GPU.
pub fn why_no_gpu() -> Option<String> {
    cause_under(Path::new("/")).map(String::from)
}

fn cause_under(root: &Path) -> Option<&'static str> {
    let entries = |folder: &Path| {
        std::fs::read_dir(root.join(folder)).into_iter().flatten().flatten().map(|entry| entry.path())
    };
    let has = |path: &str| root.join(path).exists();
    let cards: Vec<[String; 2]> = entries("sys/bus/pci/devices".as_ref())
        .map(|card| {
            ["vendor", "class"].map(|file| std::fs::read_to_string(card.join(file)).unwrap_or_default())
        })
        .collect();
    let has_card = |maker: &str, kind: &str| {
        cards.iter().any(|[vendor, class]| vendor.trim() == maker && class.starts_with(kind))
    };

    let has_nvidia = has("dev/nvidiactl") || has_card(NVIDIA, DISPLAY);
    let has_instinct = has_card(AMD, ACCELERATOR) || has_card(AMD, HEADLESS) && has("dev/kfd");
    let is_partitioned = entries("proc/driver/nvidia/capabilities".as_ref())
        .any(|card| entries(&card.join("mig")).any(|part| part.is_dir()));
    let has_loader = LIBRARY_FOLDERS.iter().any(|folder| has(&format!("{folder}/libvulkan.so.1")));
    Some(if is_partitioned {
        "This machine's NVIDIA GPU is divided by MIG, under which it offers no Vulkan. Ask for a whole GPU."
    } else if has_instinct && !has_nvidia {
        "This machine seems to have an AMD Instinct, which has no Vulkan driver."
    } else if !has_nvidia && !has_card(AMD, DISPLAY) && !has_card(INTEL, DISPLAY) {
        return None;
    } else if !has_loader {
        "This machine has a GPU, but seems to lack the Vulkan loader. Install libvulkan1, or vulkan-loader."
    } else if has("dev/nvidiactl") {
        "NVIDIA's driver is running, but its Vulkan library did not load. A container needs `graphics` in NVIDIA_DRIVER_CAPABILITIES, and libxext6 and libegl1. Elsewhere, install the driver's OpenGL package, or set VK_DRIVER_FILES to its nvidia_icd.json."
    } else if has_nvidia {
        "This machine has an NVIDIA GPU, but there is no /dev/nvidiactl. Install its driver, or give the container or the job the GPU."
    } else {
        "This machine has a GPU that no Vulkan driver offers. Install mesa-vulkan-drivers, and make sure that you may open /dev/dri/render*."
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn cause(card: [&str; 2], others: &[&str]) -> &'static str {
        let root = tempfile::tempdir().unwrap();
        let card = [("sys/bus/pci/devices/0/vendor", card[0]), ("sys/bus/pci/devices/0/class", card[1])];
        for (path, text) in card.into_iter().chain(others.iter().map(|path| (*path, ""))) {
            std::fs::create_dir_all(root.path().join(path).parent().unwrap()).unwrap();
            std::fs::write(root.path().join(path), format!("{text}\n")).unwrap();
        }
        cause_under(root.path()).unwrap_or("none")
    }

    #[test]
    fn each_kind_of_machine_gets_its_own_cause() {
        let (loader, control, h100) = ("usr/lib64/libvulkan.so.1", "dev/nvidiactl", [NVIDIA, "0x030200"]);
        let mig = "proc/driver/nvidia/capabilities/gpu0/mig/gi1/access";
        for (found, expected) in [
            (cause([INTEL, "0x060000"], &[]), "none"),
            (cause(["0x1234", "0x030000"], &[loader]), "none"),
            (cause(h100, &[control]), "Vulkan loader"),
            (cause(h100, &[loader]), "no /dev/nvidiactl"),
            (cause(h100, &[loader, control, "proc/driver/nvidia/capabilities/mig/config"]), "`graphics`"),
            (cause(h100, &[loader, control, mig]), "MIG"),
            (cause([AMD, "0x120000"], &[loader]), "Instinct"),
            (cause([AMD, "0x030000"], &[loader, "dev/kfd"]), "mesa-vulkan-drivers"),
        ] {
            assert!(found.contains(expected), "{found}");
        }
    }
}
