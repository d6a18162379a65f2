//! The time that each stage of a step takes on the 90,000-particle patch: `cargo bench`.

use criterion::{Criterion, criterion_group, criterion_main};
use gpusph::{Backend, Options, Scene, Simulation};
use std::time::Duration;

fn stages(criterion: &mut Criterion) {
    let scene = Scene::parse(include_str!("../scenes/patch.ron")).expect("the shipped scene is valid");
    for (name, backend) in [("cpu", Backend::Cpu), ("gpu", Backend::Gpu)] {
        let mut options = Options::default();
        options.backend = backend;
        let mut simulation = match Simulation::new(&scene, &options) {
            Ok(simulation) => simulation,
            Err(error) => {
                eprintln!("skipping {name}: {error}");
                continue;
            }
        };
        println!("{name}: {}", simulation.device());
        let mut profile = |steps| simulation.profile(steps).expect("the patch is stable");
        let mut group = criterion.benchmark_group(name);
        group
            .sample_size(10)
            .warm_up_time(Duration::from_millis(300))
            .measurement_time(Duration::from_secs(2));
        // A stage needs the ones before it, so whole steps are run and one stage's time is counted.
        for (index, (stage, _)) in profile(1).into_iter().enumerate() {
            group.bench_function(stage, |bencher| {
                // Criterion rejects a time of zero, which an idle stage can have.
                bencher.iter_custom(|steps| {
                    Duration::from_secs_f64(profile(steps as u32)[index].1.max(1e-9) * steps as f64)
                });
            });
        }
    }
}

criterion_group!(benches, stages);
criterion_main!(benches);
