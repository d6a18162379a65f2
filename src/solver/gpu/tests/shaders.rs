//! The shaders, without a device. tests/drivers puts them through the compilers behind naga.

use super::super::form::Form;
use super::super::layout::{DeviceClock, Tally, Tick};
use super::super::stages::{Threads, View};
use super::*;
use crate::physics::rigid::FreeState;
use crate::solver::measure::instruments::Gauge;
use crate::solver::model::WallParticle;
use crate::solver::state::traffic::Traffic;
use crate::solver::test_scenes::SHARED;
use crate::solver::tests::{jittered, variants};
use std::collections::HashSet;
use std::mem::offset_of;

fn parse(source: &str) -> naga::Module {
    naga::front::wgsl::parse_str(source).unwrap_or_else(|error| panic!("{}", error.emit_to_string(source)))
}

#[test]
fn every_shader_translates_and_avoids_what_naga_gets_wrong() {
    let mut covered = HashSet::new();
    for (name, scene) in variants() {
        let (setup, _) = crate::setup::prepare(&scene).unwrap();
        let instruments = Instruments::of(&setup.scene, &setup.model);
        let shared = (name == SHARED).then(|| setup.model.as_shared());
        let models = [&*setup.model].into_iter().chain(&shared);
        let blueprints: Vec<_> =
            models.map(|model| Blueprint::new(model, &instruments, Form::USUAL, model.seeded())).collect();
        for (blueprint, stage) in
            blueprints.iter().flat_map(|one| one.plan.stages().into_iter().map(move |stage| (one, stage)))
        {
            let most = wgpu::Limits::default().max_storage_buffers_per_shader_stage;
            assert!(stage.storage_bindings(&blueprint.layout) <= most as usize);
            let source = blueprint.source(stage);
            // DirectX's count of workgroups is wrong outside an entry point, and Metal loses some in structs.
            let mut builtins = source.split("@builtin(").skip(1);
            assert!(builtins.all(|rest| rest.starts_with("global_invocation_id) thread: vec3u)")));
            let [_, (_, hlsl), _] = translate::translate(&source, stage.name).unwrap();
            let hlsl = String::from_utf8(hlsl).unwrap();
            let mut defined = HashSet::new();
            for line in hlsl.lines().filter(|line| line.ends_with(") {") && !line.starts_with(' ')) {
                assert!(defined.insert(line), "{name}, {}: {line} twice", stage.name);
            }
            covered.insert(stage.name);
        }
    }
    // So `gpusph shaders` with no scene leaves out no stage.
    for folder in ["stages", "rows", "openings", "bodies", "ghosts", "rings"] {
        for file in
            std::fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("shaders").join(folder)).unwrap()
        {
            for rest in std::fs::read_to_string(file.unwrap().path()).unwrap().split("@compute").skip(1) {
                let entry = rest.split_once("fn ").unwrap().1.split('(').next().unwrap();
                assert!(covered.contains(entry), "no variant has {entry}");
            }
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
        let blueprint = Blueprint::usual(&model);
        let layout = &blueprint.layout;
        let everything = Stage {
            name: "",
            sources: &[include_str!("../../../../shaders/parcel/put.wgsl")],
            reads: &[],
            writes: &Buffer::ALL[3..],
            view: View::Atomic(Buffer::Parcel),
            threads: Threads::One,
        };
        let module = parse(&blueprint.source(&everything));
        for (_, variable) in module.global_variables.iter().filter(|(_, variable)| variable.binding.is_some())
        {
            let buffer = Buffer::ALL[variable.binding.unwrap().binding as usize];
            let bytes = match &module.types[variable.ty].inner {
                naga::TypeInner::Array { stride, .. } => *stride,
                record => record.size(module.to_ctx()),
            };
            // The size of the clock counts one word of its log.
            let words =
                if buffer == Buffer::Clock { layout.clock_words(0) + 1 } else { layout.stride(buffer) };
            assert_eq!(bytes as usize, 4 * words, "{buffer:?}");
        }
        let followed = |offsets: Vec<_>, name, offset| [offsets, vec![(name, offset)]].concat();
        let declared = |record: usize| {
            layout.shapes[record].members.iter().map(|(field, first)| (field.name, 4 * first)).collect()
        };
        for (name, expected) in [
            (
                "Tick",
                followed(
                    offsets!(Tick: tuning, dt, kick, lag, running, reinitialises, sorted_particles, sorted_cells, leg, row_is_due, first_home, first_id, sweep_pass),
                    "anchors",
                    size_of::<Tick>(),
                ),
            ),
            (
                "Clock",
                followed(
                    [
                        offsets!(DeviceClock: step, remaining, dt, rate, top_speed, top_excess, excess_sum, mean_excess, sound, leg, legs, rows, signatures, faults, count, homes, ghosts),
                        offsets!(Traffic: admitted, entered, left, removed, parted, regraded, masses, exported).into_iter().map(|(name, at)| (name, at + offset_of!(DeviceClock, traffic))).collect(),
offsets!(DeviceClock: face_sums),
                    ].concat(),
                    "log",
                    size_of::<DeviceClock>(),
                ),
            ),
            ("Tally", offsets!(Tally: linear, angular, high, low, worst, buffered, stored, account, fastest, uneven)),
            ("Gauge", offsets!(Gauge: position, choice, carrier, fluid)),
            ("FreeState", offsets!(FreeState: offset, spare, carry, gives, orientation, velocity, momentum, spin, turned, acceleration, torque, felt_acceleration, felt_spin_rate, fluid_force, fluid_torque)),
            (
                "WallParticle",
                offsets!(WallParticle: position, body, normal, depth, guard_radius, share, thickness, curvature, screen),
            ),
            ("Motion", declared(0)),
            ("Push", declared(1)),
            ("Material", declared(2)),
            ("Strain", declared(3)),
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
        let mut unpacked = State {
            feeds: state.feeds.clone(),
            bodies: state.bodies.clone(),
            ..State::fresh(&model.constants, state.id.clone())
        };
        for shape in &layout.shapes {
            let mut words = vec![0; state.len() * shape.stride];
            shape.pack(&state, &mut words, shape.stride, 0);
            shape.unpack(|index| &words[index * shape.stride..], &mut unpacked);
        }
        assert!(unpacked == state);
    }
}
