//! The tracer's diffusion, against exact solutions.

use crate::support::{Grid, Sandbox};

/// A stripe of dye, half a period wide, drifts and diffuses. It is so long that its two edges do not meet.
pub fn stripe(dimensions: usize) -> String {
    let (period, depth) = if dimensions == 3 { (", z: (0, 0.2)", [", 0", ", 0.2"]) } else { ("", [""; 2]) };
    format!(
        "Scene(version: 1, spacing: 0.02, end_time: 0.5, periodic: (x: (0, 1.6), y: (0, 0.24){period}), output: (frames: 1),
        fluid: (density: 1000, tracer_diffusivity: 0.008),
        fill: [(shape: Box(min: (0, 0{low}), max: (1.6, 0.24{high})), velocity: (0.2, 0{low}), tracer: \"step(x - 0.3) - step(x - 1.1)\")])",
        low = depth[0],
        high = depth[1]
    )
}

fn erf(x: f64) -> f64 {
    (0..400).map(|step| (-(x * (f64::from(step) + 0.5) / 400.0).powi(2)).exp()).sum::<f64>() * x / 400.0
        * std::f64::consts::FRAC_2_SQRT_PI
}

/// Asserts that the pieces of a stripe's last frame are within 1% of the error function, and hold all its dye.
#[track_caller]
pub fn assert_stripe_has_spread(pieces: &[Grid]) {
    let width = (4.0f64 * 0.008 * 0.5).sqrt();
    let particles: Vec<_> =
        pieces.iter().flat_map(|piece| piece.points.iter().zip(&piece.arrays["tracer"])).collect();
    for &(point, found) in &particles {
        let exact = (erf((point.x - 0.4) / width) - erf((point.x - 1.2) / width)) / 2.0;
        assert!((found - exact).abs() < 0.01, "{found} against {exact} at {point}");
    }
    assert!(
        (particles.iter().map(|(_, tracer)| *tracer).sum::<f64>() / particles.len() as f64 - 0.5).abs()
            < 1e-5
    );
}

fn last_frame(scene: &str, backend: &str) -> Grid {
    let sandbox = Sandbox::with_scene(scene);
    sandbox.ok(&format!("s.ron --out run --backend {backend}"));
    Grid::read(&sandbox.path("run/frame_00001.vtu"))
}

#[test]
fn a_stripe_spreads_as_the_error_function() {
    for (dimensions, backend) in [(2, "reference"), (2, "cpu"), (2, "gpu"), (3, "cpu"), (3, "gpu")] {
        assert_stripe_has_spread(&[last_frame(&stripe(dimensions), backend)]);
    }
}

#[test]
fn a_ball_of_dye_spreads_from_the_axis_in_three_dimensions() {
    let scene = "Scene(version: 1, axisymmetric: true, spacing: 0.02, end_time: 1, output: (frames: 1),
        fluid: (density: 1000, tracer_diffusivity: 0.005), numerics: (sound_speed: 2),
        fill: [(shape: Disc(center: (0, 0), radius: 0.7), tracer: \"exp(-(x^2 + y^2) / 0.04)\")])";
    for backend in ["reference", "cpu", "gpu"] {
        let frame = last_frame(scene, backend);
        assert!(frame.points.len() > 1000);
        for (point, found) in frame.points.iter().zip(&frame.arrays["tracer"]) {
            let exact = (0.04f64 / 0.06).powf(1.5) * (-point.length_squared() / 0.06).exp();
            assert!((found - exact).abs() < 0.01, "{backend}: {found} against {exact} at {point}");
        }
    }
}

/// Two half spaces that meet take the value sqrt(D1) / (sqrt(D1) + sqrt(D2)) between them at once, and keep it.
#[test]
fn the_flux_is_continuous_between_two_fluids() {
    let scene = "Scene(version: 1, spacing: 0.02, end_time: 1, periodic: (x: (0, 2), y: (0, 0.24)), output: (frames: 1),
        fluid: (density: 1000, tracer_diffusivity: 0.012), fluids: [(name: \"slow\", density: 1000, tracer_diffusivity: 0.003)],
        fill: [(shape: Box(min: (0, 0), max: (1.2, 0.24)), tracer: 1), (shape: Box(min: (1.2, 0), max: (2, 0.24)), fluid: \"slow\")],
        numerics: (sound_speed: 2, shifting: 0))";
    let frame = last_frame(scene, "cpu");
    let near: Vec<_> = frame
        .points
        .iter()
        .zip(&frame.arrays["tracer"])
        .filter(|(point, _)| (point.x - 1.2).abs() < 0.25)
        .collect();
    assert!(near.len() > 200);
    for (point, found) in near {
        let (side, diffusivity) = if point.x < 1.2 { (1.0 / 3.0, 0.012f64) } else { (2.0 / 3.0, 0.003) };
        let exact = 2.0 / 3.0 - side * erf((point.x - 1.2) / (4.0 * diffusivity).sqrt());
        assert!((found - exact).abs() < 0.02, "{found} against {exact} at {point}");
    }
}
