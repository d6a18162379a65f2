//! Formulas on the device, late in a long run, against f64.

use super::*;
use crate::solver::reference::Reference;
use crate::solver::tests::{jittered, on_gpu, scene};
use glam::{DMat3, Vec3};

/// Each wall has turned, shaken or slid through ten thousand periods or more by t = 2000.
const WALLS: &str = r#"periodic: (x: (0, 0.6)), fill: [(shape: Box(min: (0, 0), max: (0.6, 0.3)))],
    body_force: ("sin(2 * pi * (x / 0.6 - 5 * t))", "0.5 * cos(31.4 * t + y)"),
    walls: [
        (shape: Disc(center: (0.3, 2), radius: 0.1), translation: (0, "0.01 * sin(2 * pi * 5 * t)")),
        (shape: Disc(center: (0.3, 3), radius: 0.1), translation: ("3.1 * t", "0.01 * cos(0.02 * t^2)")),
        (shape: Disc(center: (0.3, 4), radius: 0.1), translation: (0, "0.01 * tanh(t) * sin(40 * max(0, t - 7) + 1)")),
        (shape: Disc(center: (0.3, 5), radius: 0.1), translation: (0, "0.01 * sin(t * (1 - exp(-t)) / 0.03)")),
        (shape: Disc(center: (0.3, 6), radius: 0.1), translation: (0, "0.01 * sin(30 * abs(t - 3)) + min(1, max(0, t - 2000))")),
        (shape: Disc(center: (0.3, 7), radius: 0.1), rotation: (center: (0.3, 7), radians: "-37 * t")),
    ]"#;

#[test]
fn walls_and_forces_are_in_phase_after_ten_thousand_periods() {
    let (model, start) = jittered(&scene(WALLS, "Inviscid", ""));
    let mut gpu = on_gpu(&model, &start);
    for seconds in [0.3, 2000.0123, 2000.71, 20_000.37] {
        let time = seconds / model.units.time();
        gpu.load(&start, &Clock { target: time, ..Clock::default() }).unwrap();
        // In the middle of a leg of several hundred steps.
        let mut clock = Clock { target: time + 200.0, remaining: 200.0, ..Clock::default() };
        gpu.prime(&mut clock).unwrap();
        let words = gpu.read(Buffer::Poses, 0..model.bodies.len()).unwrap();
        for (wall, (found, expected)) in
            cast_slice::<_, [[f32; 4]; 9]>(&words).iter().zip(model.poses(time, 0.0, &[])).enumerate()
        {
            let [x, y, z, offset, _, velocity, ..] = found.map(|words| Vec3::from_slice(&words).as_dvec3());
            let misses = [
                model.space.shortest(offset - expected.offset).length() * model.units.length / 0.01,
                (velocity - expected.velocity).length()
                    / expected.velocity.length().max(0.3 / model.units.speed),
                (DMat3::from_cols(x, y, z) - expected.rotation).x_axis.length(),
            ];
            assert!(misses.iter().all(|miss| *miss < 3e-4), "wall {wall} at t = {seconds}: {misses:?}");
        }
        let mut reference =
            Reference::<2>::new(model.clone(), &start, &Clock { target: time, ..Clock::default() });
        reference.prime(&mut Clock { target: time, ..Clock::default() }).unwrap();
        for (found, expected) in
            gpu.state().unwrap().acceleration.iter().zip(reference.state().unwrap().acceleration)
        {
            let miss = Vec3::from(*found).distance(expected.into());
            assert!(f64::from(miss) * model.units.acceleration() < 1e-3, "t = {seconds}: {miss}");
        }
    }
}
