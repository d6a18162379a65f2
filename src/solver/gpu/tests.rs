use super::stages::Threads;
use super::*;
use crate::scene::builtin;
use crate::solver::model::WallParticle;
use crate::solver::state::Material;
use crate::solver::tests::neighbours::{brute_force, clouds};
use crate::solver::tests::{jittered, on_gpu, variants};
use naga::back::{hlsl, msl, spv};
use naga::valid::{Capabilities, ValidationFlags, Validator};
use std::mem::offset_of;

fn parse(source: &str) -> naga::Module {
    naga::front::wgsl::parse_str(source).unwrap_or_else(|error| panic!("{}", error.emit_to_string(source)))
}

#[test]
fn every_shader_validates_and_translates_without_a_device() {
    for (_, scene) in variants() {
        let (model, _) = jittered(&scene);
        for (stage, medium) in
            Plan::new(&model).stages().into_iter().flat_map(|stage| MEDIA.map(|medium| (stage, medium)))
        {
            assert!(
                stage.bindings().count()
                    <= wgpu::Limits::default().max_storage_buffers_per_shader_stage as usize
            );
            let source = shader::source(&model, medium, stage);
            let module = parse(&source);
            let info = Validator::new(ValidationFlags::all(), Capabilities::empty())
                .validate(&module)
                .unwrap_or_else(|error| panic!("{}", error.emit_to_string(&source)));
            assert!(!spv::write_vec(&module, &info, &Default::default(), None).unwrap().is_empty());
            let (_, metal) = msl::write_string(
                &module,
                &info,
                &msl::Options { lang_version: (2, 0), ..Default::default() },
                &Default::default(),
            )
            .unwrap();
            assert!(metal.entry_point_names.iter().all(Result::is_ok), "{}", stage.name);
            let direct3d = hlsl::Writer::new(String::new(), &Default::default(), &Default::default())
                .write(&module, &info, None)
                .unwrap();
            assert!(direct3d.entry_point_names.iter().all(Result::is_ok), "{}", stage.name);
        }
    }
}

macro_rules! offsets {
    ($record:ty: $($field:ident),*) => { vec![$((stringify!($field), offset_of!($record, $field))),*] };
}

#[test]
fn rust_and_wgsl_lay_records_out_alike() {
    for (_, scene) in variants() {
        let (model, state) = jittered(&scene);
        let layout = Layout::of(&model);
        let everything = Stage {
            name: "",
            sources: &[],
            reads: &[],
            writes: &Buffer::ALL,
            counts: false,
            threads: Threads::One,
        };
        let module = parse(&shader::source(&model, Medium::Buffers, &everything));
        for (buffer, (_, variable)) in Buffer::ALL.into_iter().zip(module.global_variables.iter()) {
            let bytes = match &module.types[variable.ty].inner {
                naga::TypeInner::Array { stride, .. } => *stride,
                record => record.size(module.to_ctx()),
            };
            assert_eq!(bytes as usize, 4 * layout.stride(buffer), "{buffer:?}");
        }
        let vector = 4 * layout.vector();
        let polymer = layout.has_polymer.then_some(("polymer", size_of::<Material>()));
        for (name, expected) in [
            (
                "Tick",
                offsets!(Tick: dt, kick, time, shifting_speed, running, reinitialises, sorted_particles, sorted_cells),
            ),
            ("Clock", offsets!(DeviceClock: tick, step, goal, remaining, dt, rate, top_speed, faults)),
            ("WallParticle", offsets!(WallParticle: position, body, normal, depth, guard_radius)),
            (
                "Material",
                offsets!(Material: excess, knot, viscosity, work).into_iter().chain(polymer).collect(),
            ),
            ("Motion", vec![("position", 0), ("carry", vector), ("velocity", 2 * vector)]),
            ("Push", vec![("acceleration", 0), ("shift", vector)]),
        ] {
            let (_, record) =
                module.types.iter().find(|(_, record)| record.name.as_deref() == Some(name)).unwrap();
            let naga::TypeInner::Struct { members, .. } = &record.inner else {
                panic!("{name} is no struct")
            };
            let found: Vec<_> = members
                .iter()
                .map(|member| (member.name.as_deref().unwrap(), member.offset as usize))
                .collect();
            assert_eq!(found, expected, "{name}");
        }
        let mut unpacked = State::default();
        Buffer::STATE
            .into_iter()
            .for_each(|buffer| layout.unpack(buffer, &layout.pack(buffer, &state), &mut unpacked));
        assert!(
            unpacked.motion == state.motion
                && unpacked.material == state.material
                && unpacked.polymer == state.polymer
        );
    }
}

/// Writes each particle's count of neighbours and a hash of their ids over the unordered ids.
const CENSUS: Stage = Stage {
    name: "census",
    sources: &[
        include_str!("../../../shaders/neighbours.wgsl"),
        "@compute @workgroup_size(WORKGROUP) fn census(thread: Thread) {
            let own = thread_index(thread);
            if own >= FLUID { return; }
            var hash = 0u;
            var fluid = search_around(load_sorted(own).position, SUPPORT, 0u);
            while next_batch(&fluid) {
                while has_more(fluid) {
                    let slot = next_slot(&fluid);
                    let id = index[ORDER + slot];
                    hash += 1u + (id * id * 7919u + id) * 1024u;
                }
            }
            index[UNORDERED + index[ORDER + own]] = hash;
        }",
    ],
    reads: &[Buffer::Sorted],
    writes: &[Buffer::Index],
    counts: false,
    threads: Threads::Fluid,
};

#[test]
fn the_device_grid_finds_exactly_the_neighbours() {
    for (model, clouds) in clouds() {
        let mut gpu = on_gpu(&model, &clouds[0], &MEDIA);
        gpu.pipelines.insert(CENSUS.name, gpu.compile(&CENSUS));
        let (layout, everything) = (gpu.layout, Sorting::new(&gpu.layout, true));
        for state in &clouds {
            gpu.upload(Buffer::Motion, bytemuck::cast_slice(&layout.pack(Buffer::Motion, state))).unwrap();
            gpu.submit(&[&gpu.plan.start[..], &[&CENSUS]].concat(), everything, 1).unwrap();
            let first = layout.all_cells() + layout.particles();
            for (id, found) in
                gpu.read(Buffer::Index, first..first + layout.fluid).unwrap().into_iter().enumerate()
            {
                let hash = |sum: u32, j: u32| sum.wrapping_add(1 + (j * j * 7919 + j).wrapping_mul(1024));
                assert!(
                    brute_force(&model, state, id)
                        .is_none_or(|expected| found == expected.into_iter().fold(0, hash))
                );
            }
        }
    }
}

#[test]
fn memory_and_dispatches_stay_within_budget() {
    let model = |name| crate::setup::prepare(&builtin::load(name, "".as_ref()).unwrap()).unwrap().0.model;
    for (name, bytes) in [("patch", 160), ("paper/patch", 160), ("drop_3d", 280)] {
        let model = model(name);
        assert!(device_bytes(&model) <= bytes * Layout::of(&model).particles() as u64, "{name}");
        assert!(dispatches_per_step(&model) <= 12, "{name}");
    }
}

#[test]
fn a_lost_device_or_a_small_one_is_an_error() {
    let (model, state) = jittered(&variants()[0].1);
    let (mut gpu, mut clock) = (on_gpu(&model, &state, &MEDIA), Clock::default());
    gpu.prime(&mut clock).unwrap();
    gpu.device.device.destroy();
    (clock.target, clock.remaining) = (5.0, 5.0);
    assert!(gpu.advance(&mut clock, 3).unwrap_err().to_string().contains("the GPU failed"));
    assert!(gpu.state().is_err());

    let limits = wgpu::Limits { max_storage_buffer_binding_size: 1024, ..Default::default() };
    let error = Gpu::new(&choose_adapter(None).unwrap(), limits, &MEDIA, model, &state, 0.0).err().unwrap();
    assert!(error.to_string().contains("larger spacing"));
}

#[test]
fn tables_move_to_textures_when_they_outgrow_a_binding() {
    let (model, _) = jittered(&variants()[0].1);
    let (adapter, bytes) = (choose_adapter(None).unwrap(), Layout::of(&model).bytes(Buffer::Sorted));
    let chosen = |max_storage_buffer_binding_size, max_texture_dimension_2d| {
        let limits =
            wgpu::Limits { max_storage_buffer_binding_size, max_texture_dimension_2d, ..Default::default() };
        resource::first_that_fits(&MEDIA, &adapter, &limits, &model).ok()
    };
    assert_eq!(chosen(bytes, 8192), Some(Medium::Buffers));
    assert_eq!(chosen(bytes - 1, 8192), Some(Medium::Textures));
    assert_eq!(chosen(bytes - 1, 8), None);
}

#[test]
fn profiling_by_either_clock_takes_ordinary_steps() {
    let (model, start) = jittered(&variants()[0].1);
    let run = |trusts_timestamps: Option<bool>| {
        let (mut gpu, mut clock) = (on_gpu(&model, &start, &MEDIA), Clock::default());
        gpu.prime(&mut clock).unwrap();
        (clock.target, clock.remaining) = (5.0, 5.0);
        if let Some(trusts) = trusts_timestamps {
            gpu.trusts_timestamps =
                trusts && gpu.device.device.features().contains(wgpu::Features::TIMESTAMP_QUERY);
            let stages = gpu.profile(&mut clock, 3).unwrap();
            assert_eq!(stages.len(), dispatches_per_step(&model));
            assert!(stages.iter().any(|(_, seconds)| *seconds > 0.0), "{stages:?}");
        } else {
            gpu.advance(&mut clock, 3).unwrap();
        }
        (clock, gpu.state().unwrap())
    };
    let expected = run(None);
    assert!(expected.0.step == 3 && run(Some(true)) == expected && run(Some(false)) == expected);
}
