//! Follows a viscoelastic drop's width through its impact, without writing any files.

use gpusph::{Options, Scene, Simulation};

fn main() -> gpusph::Result<()> {
    let mut scene = Scene::parse(include_str!("../scenes/drop_oldroyd_b.ron"))?;
    scene.set("spacing", "0.0008")?;
    let mut simulation = Simulation::new(&scene, &Options::default())?;
    println!("Running on {}", simulation.device());
    for tenth in 0..=10 {
        simulation.advance_to(scene.end_time() * f64::from(tenth) / 10.0)?;
        let snapshot = simulation.snapshot()?;
        let reach = snapshot.particles().map(|particle| particle.position.x.abs()).fold(0.0, f64::max);
        println!("t = {:.2} s: {:.1} mm wide", snapshot.time(), 2000.0 * reach);
    }
    Ok(())
}
