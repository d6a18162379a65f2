//! Experiments on the terms of the scheme: what each does, and turning one off.

use crate::support::{Sandbox, assert_within, last};

/// Vortices that lose their energy to viscosity alone, as exp(-16 pi^2 nu t).
const VORTICES: &str = r#"Scene(
    version: 1, spacing: 0.04, end_time: 0.2, periodic: (x: (0, 1), y: (0, 1)),
    fluid: (density: 3, model: Newtonian(viscosity: 0.03)),
    fill: [(shape: Box(min: (0, 0), max: (1, 1)), velocity: ("-cos(2*pi*x) * sin(2*pi*y)", "sin(2*pi*x) * cos(2*pi*y)"))],
)"#;

/// An elastic drop falls on a floor.
const SPLASH: &str = "Scene(
    version: 1, spacing: 0.004, end_time: 0.05, gravity: (0, -9.81),
    fluid: (density: 1000, surface_tension: 0.5, model: OldroydB(solvent_viscosity: 0.5, polymer_viscosity: 2, relaxation_time: 0.02)),
    fill: [(shape: Disc(center: (0, 0.035), radius: 0.03), velocity: (0, -0.6))],
    walls: [(shape: Box(min: (-0.1, -0.02), max: (0.1, 0)))],
)";

#[test]
fn viscosity_takes_what_the_vortices_lose_and_nothing_does_without_it() {
    let sandbox = Sandbox::with_scene(VORTICES);
    let text = sandbox.ok("terms s.ron");
    assert!(text.contains("energy (J/m)") && text.contains("\nviscosity "), "{text}");
    let lost = 3.0 / 4.0 * (1.0 - (-16.0 * std::f64::consts::PI.powi(2) * 0.01 * 0.2).exp());
    // Hourglass damping makes up what the kernel's smoothing hides from the viscous stress.
    let terms = sandbox.table("out/terms/terms.csv");
    assert_within(5.0, -last(&terms["viscosity_energy"]) - last(&terms["hourglass_energy"]), lost);

    sandbox
        .ok(r#"s.ron --out run --backend cpu --frames 0 --set numerics.without=["viscosity","hourglass"]"#);
    let energy = &sandbox.table("run/history.csv")["kinetic_energy"];
    assert!(energy[0] - last(energy) < 0.05 * lost, "{energy:?}");
    sandbox
        .run(r#"check s.ron --set numerics.without=["viscosty"]"#)
        .expect(2, &["did you mean `viscosity`?"]);
}

#[test]
fn the_terms_add_up_to_the_change_of_energy_and_of_volume() {
    let sandbox = Sandbox::with_scene(SPLASH);
    sandbox.ok("terms s.ron");
    let terms = sandbox.table("out/terms/terms.csv");
    let total = |kind: &str| {
        terms.iter().filter(|(name, _)| name.ends_with(kind)).map(|(_, sums)| last(sums)).sum::<f64>()
    };
    for name in ["pressure", "viscosity", "polymer", "capillarity", "hourglass", "shifting", "walls"] {
        assert!(last(&terms[&format!("{name}_energy")]) != 0.0, "{name}");
    }

    let scene = gpusph::Scene::parse(SPLASH).unwrap();
    let mut simulation = crate::support::simulate(&scene, gpusph::Backend::Reference).unwrap();
    let [before, after] = [0.0, 0.05].map(|time| {
        simulation.advance_to(time).unwrap();
        simulation.snapshot().unwrap().particles().fold([0.0; 2], |[energy, volume], one| {
            [
                energy + one.mass * (one.velocity.length_squared() / 2.0 + 9.81 * one.position.y),
                volume + one.mass / one.density,
            ]
        })
    });
    assert_within(1.0, total("_energy"), after[0] - before[0]);
    assert!((total("_volume") - (after[1] - before[1])).abs() < 1e-4 * before[1], "{}", total("_volume"));
    assert!(last(&terms["continuity_volume"]).abs() > 1e-3 * before[1]);
}

#[test]
fn a_term_that_is_left_out_does_nothing_and_the_rest_go_on() {
    let sandbox = Sandbox::with_scene(SPLASH);
    let effects = [
        "shifting_energy",
        "hourglass_energy",
        "density_diffusion_volume",
        "polymer_energy",
        "bulk_viscosity_energy",
    ];
    for effect in effects {
        let term = effect.rsplit_once('_').unwrap().0;
        sandbox.ok(&format!(r#"terms s.ron --end-time 0.015 --set numerics.without=["{term}"]"#));
        let terms = sandbox.table("out/terms/terms.csv");
        effects.iter().for_each(|other| {
            assert_eq!(last(&terms[*other]) == 0.0, *other == effect, "{other} without {term}")
        });
    }
}
