//! A polymer that is stretched far along a wall gives a steady flow, and not noise.

use crate::support::{assert_within, history, most};

/// Fattal and Kupferman's cavity at Wi 1 (J. Non-Newtonian Fluid Mech. 126, 2005). Its kinetic energy peaks at 0.0178 J/m, and
/// settles at 0.0116.
fn cavity(model: &str, spacing: f64) {
    let (history, text) = history(&format!(
        "spacing: {spacing}, end_time: 8, fluid: (density: 1, model: {model}), fill: [(shape: Box(min: (0, 0), max: (1, 1)))],
        walls: [
            (shape: Tank(min: (0, 0), max: (1, 1))),
            (shape: Box(min: (-0.2, 1), max: (1.2, 1.2)), slide: (\"8 * (1 + tanh(8 * (t - 0.5))) * x^2 * (1 - x)^2\", 0)),
        ],
        output: (history_rows: 160)"
    ));
    let energy = &history["kinetic_energy"];
    assert_within(8.0, most(energy), 0.0178);
    energy[100..].iter().for_each(|late| assert_within(8.0, *late, 0.0116));
    assert!(!text.contains("warning"), "{text}");
}

#[test]
fn an_elastic_cavity_settles() {
    cavity("OldroydB(solvent_viscosity: 0.5, polymer_viscosity: 0.5, relaxation_time: 1)", 0.025);
}

/// The same fluid, as two modes.
#[test]
fn a_coarser_cavity_of_two_modes_settles() {
    let modes = "OldroydB(polymer_viscosity: 0.3, relaxation_time: 1), OldroydB(polymer_viscosity: 0.2, relaxation_time: 1)";
    cavity(&format!("Multimode(solvent_viscosity: 0.5, modes: [{modes}])"), 1.0 / 32.0);
}

/// By the shore the fluid is too thin for a wall to fit a profile to it.
#[test]
fn an_elastic_fluid_rests_on_a_beach() {
    for (toe, relaxation_time) in [(0.196, 0.124), (0.05, 0.5)] {
        let (history, _) = history(&format!(
            "spacing: 0.01, end_time: 5, gravity: (0, -9.81), fill: [(shape: Box(min: (0, 0), max: (0.64, 0.15)))],
            fluid: (density: 1000, model: OldroydB(solvent_viscosity: 0.1, polymer_viscosity: 0.15, relaxation_time: {relaxation_time})),
            walls: [(shape: Tank(min: (0, 0), max: (0.64, 0.3))), (shape: Polygon(points: [({toe}, 0), (0.64, 0), (0.64, 0.18)]))],
            output: (history_rows: 100)"
        ));
        let speed = most(&history["max_speed"][75..]);
        assert!(speed < 0.01 * (9.81f64 * 0.15).sqrt(), "{speed}");
    }
}
