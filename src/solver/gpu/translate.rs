//! Translates a stage for each API with the options that wgpu-hal uses. naga's own defaults would hide
//! faults that users meet.

use super::pipeline::{CHECKS, ZERO_WORKGROUP_MEMORY};
use naga::back::{hlsl, msl, pipeline_constants, spv};
use naga::proc::{BoundsCheckPolicies, BoundsCheckPolicy};
use naga::valid::{Capabilities, ModuleInfo, ValidationFlags, Validator};
use naga::{AddressSpace, Module, ResourceBinding, ShaderStage, StorageAccess, TypeInner};

type Outcome<T> = Result<T, Box<dyn std::error::Error>>;

const RESTRICTED: BoundsCheckPolicies = BoundsCheckPolicies {
    index: BoundsCheckPolicy::Restrict,
    buffer: BoundsCheckPolicy::Restrict,
    image_load: BoundsCheckPolicy::Restrict,
    binding_array: BoundsCheckPolicy::Unchecked,
};

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Uniform,
    Read,
    Written,
    Texture,
}

struct Shader<'a> {
    module: &'a Module,
    info: &'a ModuleInfo,
    entry: &'a str,
    /// All that the stage binds, used or not, since each takes a register.
    bindings: Vec<(ResourceBinding, Kind)>,
}

/// Each translation, with its file's extension.
pub fn translate(source: &str, entry: &str) -> Outcome<[(&'static str, Vec<u8>); 3]> {
    let module = naga::front::wgsl::parse_str(source).map_err(|error| error.emit_to_string(source))?;
    let info = Validator::new(ValidationFlags::all(), Capabilities::empty())
        .validate(&module)
        .map_err(|error| error.emit_to_string(source))?;
    let bindings = bindings(&module);
    // This also drops all that the entry point does not use.
    let (module, info) = pipeline_constants::process_overrides(
        &module,
        &info,
        Some((ShaderStage::Compute, entry)),
        &Default::default(),
    )?;
    let shader = Shader { module: &module, info: &info, entry, bindings };
    Ok([("spv", shader.spirv()?), ("hlsl", shader.hlsl()?.into()), ("metal", shader.msl()?.into())])
}

fn bindings(module: &Module) -> Vec<(ResourceBinding, Kind)> {
    let bound = |variable: &naga::GlobalVariable| {
        let kind = match variable.space {
            _ if matches!(module.types[variable.ty].inner, TypeInner::Image { .. }) => Kind::Texture,
            AddressSpace::Storage { access } if access.contains(StorageAccess::STORE) => Kind::Written,
            AddressSpace::Storage { .. } => Kind::Read,
            _ => Kind::Uniform,
        };
        Some((variable.binding?, kind))
    };
    module.global_variables.iter().filter_map(|(_, variable)| bound(variable)).collect()
}

/// Hands out the registers of one class in turn.
fn take<T: Copy + std::ops::AddAssign + From<u8>>(next: &mut T) -> T {
    let register = *next;
    *next += T::from(1);
    register
}

impl Shader<'_> {
    /// For Vulkan 1.3 with robust access, as every desktop driver has.
    fn spirv(&self) -> Outcome<Vec<u8>> {
        let options = spv::Options {
            lang_version: (1, 6),
            flags: spv::WriterFlags::LABEL_VARYINGS | spv::WriterFlags::FORCE_POINT_SIZE,
            bounds_check_policies: BoundsCheckPolicies {
                index: BoundsCheckPolicy::Restrict,
                ..BoundsCheckPolicies::default()
            },
            zero_initialize_workgroup_memory: if ZERO_WORKGROUP_MEMORY {
                spv::ZeroInitializeWorkgroupMemoryMode::Native
            } else {
                spv::ZeroInitializeWorkgroupMemoryMode::None
            },
            force_loop_bounding: CHECKS.force_loop_bounding,
            emit_int_div_checks: CHECKS.int_div_checks,
            // Vulkan's bindings keep their numbers.
            fake_missing_bindings: true,
            ..Default::default()
        };
        let pipeline =
            spv::PipelineOptions { shader_stage: ShaderStage::Compute, entry_point: self.entry.into() };
        Ok(bytemuck::cast_slice(&spv::write_vec(self.module, self.info, &options, Some(&pipeline))?).into())
    }

    /// For shader model 5.1, which both FXC and DXC take.
    fn hlsl(&self) -> Outcome<String> {
        let (mut constants, mut read, mut written) = (0, 0, 0);
        let target = |next: &mut u32| hlsl::BindTarget { register: take(next), ..Default::default() };
        let binding_map = self.bindings.iter().map(|(binding, kind)| match kind {
            Kind::Uniform => (*binding, target(&mut constants)),
            Kind::Read => (*binding, target(&mut read)),
            Kind::Written | Kind::Texture => (*binding, target(&mut written)),
        });
        let options = hlsl::Options {
            shader_model: hlsl::ShaderModel::V5_1,
            binding_map: binding_map.collect(),
            fake_missing_bindings: false,
            special_constants_binding: Some(target(&mut constants)),
            zero_initialize_workgroup_memory: ZERO_WORKGROUP_MEMORY,
            restrict_indexing: CHECKS.bounds_checks,
            force_loop_bounding: CHECKS.force_loop_bounding,
            ..Default::default()
        };
        let pipeline = hlsl::PipelineOptions {
            entry_point: Some((ShaderStage::Compute, self.entry.into())),
            multisampled: false,
        };
        let mut text = String::new();
        let found = hlsl::Writer::new(&mut text, &options, &pipeline).write(self.module, self.info, None)?;
        found.entry_point_names.into_iter().try_for_each(|name| name.map(drop))?;
        Ok(text)
    }

    /// For the language of macOS 12.
    fn msl(&self) -> Outcome<String> {
        let (mut buffers, mut textures) = (0, 0);
        let resources = self.bindings.iter().map(|(binding, kind)| {
            let target = msl::BindTarget {
                buffer: (*kind != Kind::Texture).then(|| take(&mut buffers)),
                texture: (*kind == Kind::Texture).then(|| take(&mut textures)),
                mutable: matches!(kind, Kind::Written | Kind::Texture),
                ..Default::default()
            };
            (*binding, target)
        });
        let resources = msl::EntryPointResources {
            resources: resources.collect(),
            immediates_buffer: None,
            sizes_buffer: Some(buffers),
        };
        let options = msl::Options {
            lang_version: (2, 4),
            per_entry_point_map: [(self.entry.into(), resources)].into(),
            fake_missing_bindings: false,
            bounds_check_policies: RESTRICTED,
            zero_initialize_workgroup_memory: ZERO_WORKGROUP_MEMORY,
            force_loop_bounding: CHECKS.force_loop_bounding,
            emit_int_div_checks: CHECKS.int_div_checks,
            ..Default::default()
        };
        let pipeline = msl::PipelineOptions {
            entry_point: Some((ShaderStage::Compute, self.entry.into())),
            vertex_pulling_transform: true,
            ..Default::default()
        };
        let (text, found) = msl::write_string(self.module, self.info, &options, &pipeline)?;
        found.entry_point_names.into_iter().try_for_each(|name| name.map(drop))?;
        Ok(text)
    }
}
