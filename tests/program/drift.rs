//! Over a long run, quiet water makes no energy and a stirred fluid keeps its volume.

use crate::support::{WATER, assert_within, history, last, most};
use std::f64::consts::TAU;

/// Airy's standing wave, under one spacing high. Its kinetic energy falls to nothing twice a period, and never passes its first peak.
fn standing_wave(depth: f64, length: f64, spacing: f64, periods: f64) {
    let number = TAU / length;
    let frequency = (9.81 * number * (number * depth).tanh()).sqrt();
    let (period, scale) = (TAU / frequency, 0.4 * spacing * frequency / (number * depth).sinh());
    let (rising, falling) = (format!("exp({number} * y)"), format!("exp(-{number} * y)"));
    let (history, text) = history(&format!(
        "spacing: {spacing}, end_time: {}, gravity: (0, -9.81), periodic: (x: (0, {length})), {WATER},
        fill: [(shape: Box(min: (0, 0), max: ({length}, {depth})), velocity: (
            \"{scale} * ({rising} + {falling}) * sin({number} * x)\",
            \"-{scale} * ({rising} - {falling}) * cos({number} * x)\",
        ))],
        walls: [(shape: Box(min: (0, -0.3), max: ({length}, 0)), condition: FreeSlip)],
        output: (history_rows: {})",
        periods * period,
        100.0 * periods
    ));
    let energy = &history["kinetic_energy"];
    let (first, late) = (most(&energy[..100]), &energy[energy.len() - 100..]);
    assert!(most(&energy[100..]) < 1.01 * first, "{} against {first}", most(&energy[100..]));
    assert!(late.iter().any(|energy| *energy < 0.02 * first) && most(late) > 0.5 * first, "{late:?}");
    assert!(!text.contains("warning"), "{text}");
}

#[test]
fn a_long_wave_grows_no_eddies() {
    standing_wave(0.4, 3.0, 0.025, 20.0);
}

#[test]
fn a_short_wave_grows_no_eddies() {
    standing_wave(0.5, 1.0, 0.025, 30.0);
}

/// The run lasts 500 sqrt(H/g). At first, particles settle on the slope.
#[test]
fn water_on_a_free_slip_beach_comes_to_rest() {
    let (history, _) = history(&format!(
        "spacing: 0.025, end_time: 87, gravity: (0, -9.81), {WATER}, fill: [(shape: Box(min: (0, 0), max: (2, 0.3)))],
        walls: [
            (shape: Tank(min: (0, 0), max: (2.2, 0.45)), condition: FreeSlip),
            (shape: Polygon(points: [(0.4, 0), (2.2, 0), (2.2, 0.36)]), condition: FreeSlip),
        ],
        output: (history_rows: 100)"
    ));
    let speed = most(&history["max_speed"][90..]);
    assert!(speed < 0.01 * (9.81f64 * 0.3).sqrt(), "{speed}");
}

#[test]
fn a_stirred_elastic_pool_keeps_its_volume() {
    for (model, spin) in [
        ("OldroydB(solvent_viscosity: 5, polymer_viscosity: 5, relaxation_time: 0.05)", 8),
        ("Giesekus(solvent_viscosity: 2, polymer_viscosity: 6, relaxation_time: 0.1, mobility: 0.2)", -12),
    ] {
        let (history, _) = history(&format!(
            "spacing: 0.0015, end_time: 3, gravity: (0, -9.81), fluid: (density: 890, model: {model}),
            fill: [(shape: Box(min: (-0.021, -0.021), max: (0.021, 0.021)))],
            walls: [
                (shape: Tank(min: (-0.021, -0.021), max: (0.021, 0.042))),
                (shape: Disc(center: (0, 0), radius: 0.0075), rotation: (center: (0, 0), radians: \"{spin} * t\")),
            ]"
        ));
        let swelling = last(&history["volume"]) / history["volume"][0] - 1.0;
        assert!(swelling.abs() < 0.01, "{model}: {swelling}");
    }
}

/// The interface meets the block a spacing or two under its corners.
#[test]
fn layers_rest_against_a_block() {
    for (density, top, condition) in [(372, 0.1454, "FreeSlip"), (650, 0.14, "NoSlip")] {
        let (history, text) = history(&format!(
            "spacing: 0.01, end_time: 5, gravity: (0, -9.81), {WATER}, fluids: [(name: \"top\", density: {density})],
            fill: [(shape: Box(min: (0, 0), max: (0.25, 0.13))), (shape: Box(min: (0, 0.13), max: (0.25, 0.2)), fluid: \"top\")],
            walls: [
                (shape: Tank(min: (0, 0), max: (0.25, 0.3)), condition: {condition}),
                (shape: Box(min: (0.07, 0.05), max: (0.1885, {top})), condition: {condition}),
            ]"
        ));
        let speed = most(&history["max_speed"]);
        assert!(speed < 0.03 * (9.81f64 * 0.2).sqrt() && !text.contains("warning"), "{speed}\n{text}");
    }
}

/// The drop splashes in a tank of its own, at fifty times the speed of the wave.
#[test]
fn a_wave_does_not_feel_a_fast_drop_far_away() {
    let swing = |drop: &str| {
        let (history, _) = history(&format!(
            "spacing: 0.025, end_time: 4, gravity: (0, -9.81), {WATER}, numerics: (sound_speed: 60),
            fill: [(shape: Box(min: (0, 0), max: (1, 0.5)), velocity: (\"0.05 * sin(pi * x)\", \"-0.05 * pi * y * cos(pi * x)\")), {drop}],
            walls: [(shape: Tank(min: (0, 0), max: (1, 0.7)), condition: FreeSlip), (shape: Tank(min: (2, 0), max: (3, 1)), condition: FreeSlip)],
            probes: [(name: \"middle\", measure: Velocity(at: (0.5, 0.4)))], output: (history_rows: 400)"
        ));
        most(&history["middle_x"][280..])
    };
    assert_within(2.0, swing("(shape: Disc(center: (2.3, 0.6), radius: 0.15), velocity: (2, 0))"), swing(""));
}

/// The velocity has no divergence, and is near that of the slowest round wave.
#[test]
fn a_round_wave_grows_no_eddy_on_the_axis() {
    for (radius, depth, condition) in [(0.28, 0.14, "NoSlip"), (0.22, 0.18, "FreeSlip")] {
        let (history, text) = history(&format!(
            "axisymmetric: true, spacing: 0.01, end_time: 12, gravity: (0, -9.81), {WATER},
            fill: [(shape: Box(min: (0, 0), max: ({radius}, {depth})), velocity: (
                \"0.4 * x * (1 - (x / {radius})^2)\", \"-0.8 * y * (1 - 2 * (x / {radius})^2)\",
            ))],
            walls: [(shape: Tank(min: (0, 0), max: ({radius}, 0.4)), condition: {condition})], output: (history_rows: 1200)"
        ));
        let energy = &history["kinetic_energy"];
        assert!(most(&energy[900..]) < 0.6 * energy[0] && !text.contains("warning"), "{energy:?}\n{text}");
    }
}
