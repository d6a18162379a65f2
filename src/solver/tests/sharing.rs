//! Several processes, here threads, against one.

use super::variants;
use crate::communicator::Communicator;
use crate::communicator::tests::on_threads;
use crate::error::Result;
use crate::options::{Backend, Options};
use crate::scene::Scene;
use crate::simulation::Simulation;
use crate::snapshot::Snapshot;
use crate::solver::gpu::{Choices, Medium};
use crate::solver::state::clock::Clock;
use std::borrow::Cow;

/// All the particles after so many steps.
fn stepped(scene: &Scene, options: &Options, comm: &Communicator, steps: u64) -> Result<Snapshot> {
    let mut simulation = Simulation::new(scene, &Options { comm: comm.clone(), ..options.clone() })?;
    while simulation.steps() < steps {
        simulation.advance_towards(1e3, steps - simulation.steps())?;
    }
    simulation.whole_snapshot()
}

fn on_several(size: usize, scene: &Scene, options: &Options, steps: u64) -> Snapshot {
    on_threads(size, |comm| stepped(scene, options, comm, steps)).remove(0).unwrap()
}

/// In spacings.
fn farthest(a: &Snapshot, b: &Snapshot) -> f64 {
    assert_eq!(a.state.id, b.state.id);
    let (space, point) = (&a.model.space, |of: &Snapshot, index: usize| {
        a.model.space.point(of.state.position[index], of.state.carry[index])
    });
    let gaps = (0..a.state.len()).map(|index| space.shortest(point(a, index) - point(b, index)).length());
    gaps.fold(0.0, f64::max) / a.model.constants.facts.spacing
}

#[test]
fn cpus_give_the_same_bits_however_many_share_a_scene() {
    let (options, mut unlike) =
        (Options { backend: Backend::Cpu, threads: Some(1), ..Options::default() }, Vec::new());
    for ((name, scene), size) in variants().into_iter().zip([2, 3, 4].into_iter().cycle()) {
        let (one, several) = (
            stepped(&scene, &options, &Communicator::ALONE, 200).unwrap(),
            on_several(size, &scene, &options, 200),
        );
        assert_eq!(
            bytemuck::cast_slice::<_, u32>(&one.model.walls),
            bytemuck::cast_slice::<_, u32>(&several.model.walls),
            "{name}"
        );
        if one.state != several.state || one.clock != (Clock { load: one.clock.load, ..several.clock }) {
            unlike.push((name, size, farthest(&one, &several)));
        }
    }
    assert!(unlike.is_empty(), "{unlike:?}");
}

fn assert_gpus_agree(name: &str, scene: &Scene, size: usize) {
    let choices = Choices::of_medium([Medium::Buffers, Medium::Textures][size % 2]);
    let options = Options { backend: Backend::Gpu, choices, ..Options::default() };
    let (one, several) = (
        stepped(scene, &options, &Communicator::ALONE, 200).unwrap(),
        on_several(size, scene, &options, 200),
    );
    assert!(farthest(&one, &several) < 1e-3, "{name}: {} spacings", farthest(&one, &several));
    assert_eq!(one.clock.traffic.present(0), several.clock.traffic.present(0), "{name}");
}

/// tests/program/cluster.rs has a 2D scene with walls of every kind.
#[test]
fn two_gpus_agree_with_one_in_a_periodic_3d_scene() {
    let (name, scene) = variants().into_iter().find(|(name, _)| *name == "3D slab").unwrap();
    assert_gpus_agree(name, &scene, 2);
}

/// The block slides far enough for space to be divided again, and only some of its second layer is beside a wall.
#[test]
fn gpus_divide_again_with_no_new_shader_and_resume_to_the_same_bits() {
    let block = r#"gravity: (0, -1), fill: [(shape: Box(min: (0.5, 0), max: (2.9, 1.2)), velocity: (3, 0))],
        walls: [(shape: Tank(min: (0, 0), max: (9, 3)))]"#;
    let scene = super::scene(block, "Inviscid", "");
    let outcomes = on_threads(2, |comm| {
        let choices = Choices::of_medium(Medium::Textures);
        let options = Options { backend: Backend::Gpu, choices, comm: comm.clone(), ..Options::default() };
        let end = |simulation: &mut Simulation, steps: u64| {
            while simulation.steps() < steps {
                simulation.advance_towards(1e3, steps - simulation.steps())?;
            }
            simulation.whole_snapshot()
        };
        let mut unbroken = Simulation::new(&scene, &options)?;
        end(&mut unbroken, 21)?;
        let stop = unbroken.snapshot()?;
        let past = (stop.clock, stop.model.share.as_ref().map(|share| share.division.clone()));
        let mut resumed =
            Simulation::start(unbroken.setup.clone(), Cow::Owned(stop.state), Some(past), &options)?;
        let is_same = end(&mut unbroken, 120)?.state == end(&mut resumed, 120)?.state;
        Ok((is_same, unbroken.meter.redivisions, unbroken.device_costs()))
    });
    for outcome in outcomes {
        let (is_same, redivisions, costs) = outcome.unwrap();
        assert!(is_same && redivisions > 0, "{is_same}, {redivisions}");
        assert_eq!(costs.unwrap().pipelines_compiled_again, 0);
    }
}

#[test]
#[ignore = "takes four minutes on a software adapter"]
fn gpus_agree_however_many_share_a_scene() {
    for ((name, scene), size) in variants().into_iter().zip([2, 3, 4].into_iter().cycle()) {
        assert_gpus_agree(name, &scene, size);
    }
}
