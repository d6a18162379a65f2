//! From the start, the default speed of sound covers viscous pressure, the frequency of a forcing and the jets of an impact.

use crate::support::{WATER, assert_within, history, most};
use std::f64::consts::PI;

/// Stefan's force is 3 eta V^2 U / (2 pi h^5), for a volume V in a gap h. The rim adds about 5%.
#[test]
fn a_squeezed_film_bears_stefans_force() {
    for (viscosity, speed, end_time) in [(10.0, 1e-3, 0.05), (100.0, 1e-4, 0.1)] {
        let (history, text) = history(&format!(
            "axisymmetric: true, spacing: 0.00025, end_time: {end_time}, fluid: (density: 1420, model: Newtonian(viscosity: {viscosity})),
            fill: [(shape: Box(min: (0, 0), max: (0.012, 0.002)))],
            walls: [
                (shape: Box(min: (0, -0.001), max: (0.016, 0))),
                (name: \"top\", shape: Box(min: (0, 0.002), max: (0.016, 0.003)), translation: (0, \"-{speed} * t\")),
            ],
            probes: [(name: \"force\", measure: Force(wall: \"top\"))], output: (history_rows: 50)"
        ));
        let volume = PI * 0.012f64.powi(2) * 0.002;
        for (time, force) in history["time"].iter().zip(&history["force_y"]).skip(5) {
            let exact =
                3.0 * viscosity * volume * volume * speed / (2.0 * PI * (0.002 - speed * time).powi(5));
            assert!((0.95..1.1).contains(&(force / exact)), "{force} against {exact} at {time}");
        }
        assert!(!text.contains("warning"), "{text}");
    }
}

/// A disc of radius a in a drum of radius R has an added mass of (R^2 + a^2)/(R^2 - a^2) times the fluid that it displaces.
#[test]
fn a_disc_that_vibrates_a_little_feels_its_added_mass() {
    let mass = 1000.0 * PI * 0.06f64.powi(2) * (1.0 + (0.04 + 0.0036) / (0.04 - 0.0036));
    for (offset, period) in [(0.003, 1.0), (0.001, 0.2)] {
        let stiffness = mass * (2.0 * PI / period).powi(2);
        let (history, text) = history(&format!(
            "spacing: 0.01, end_time: {}, {WATER}, fill: [(shape: Disc(center: (0, 0), radius: 0.2))],
            walls: [
                (shape: Container(Disc(center: (0, 0), radius: 0.2)), condition: FreeSlip),
                (
                    name: \"disc\", shape: Disc(center: ({offset}, 0), radius: 0.06), condition: FreeSlip,
                    body: (density: 1000, locked: [Y, RotationZ], springs: [(stiffness: {stiffness}, anchor: (-1, 0), length: 1)]),
                ),
            ],
            output: (history_rows: 4)",
            2.0 * period
        ));
        for (half_periods, place) in (0..).zip(&history["disc_position_x"]) {
            assert_within(20.0, *place, offset * (-1f64).powi(half_periods));
        }
        assert!(!text.contains("warning"), "{text}");
    }
}

/// At a deadrise of 30 degrees, the similarity solution's force is 14.14 rho V^3 t (Zhao and Faltinsen, J. Fluid Mech. 246, 1993).
#[test]
fn a_wedge_that_enters_water_feels_its_slamming_force() {
    let (history, _) = history(
        "spacing: 0.005, end_time: 0.028, fluid: (density: 1000), fill: [(shape: Box(min: (-0.8, -0.6), max: (0.8, 0)))],
        walls: [
            (shape: Tank(min: (-0.8, -0.6), max: (0.8, 0.3)), condition: FreeSlip),
            (name: \"wedge\", shape: Polygon(points: [(0, 0), (0.3, 0.17321), (-0.3, 0.17321)]), condition: FreeSlip, translation: (0, \"-2 * t\")),
        ],
        probes: [(name: \"f\", measure: Force(wall: \"wedge\"))], output: (history_rows: 200)",
    );
    let rows = history["time"].iter().zip(&history["f_y"]).filter(|(time, _)| **time > 0.009);
    let (moment, square) =
        rows.fold((0.0, 0.0), |sums, (time, force)| (sums.0 + force * time, sums.1 + time * time));
    assert_within(5.0, moment / square, 14.14 * 1000.0 * 8.0);
}

/// The fluid is stiffened as the pressure builds up. The jet's core is about one and a half times as fast as its mean, which the piston sets.
#[test]
fn a_piston_that_starts_at_once_does_not_ring() {
    for (viscosity, speed, slit) in [(1.0, 0.05, 0.015), (0.1, 0.2, 0.025)] {
        let (history, text) = history(&format!(
            "spacing: 0.005, end_time: {}, fluid: (density: 1000, model: Newtonian(viscosity: {viscosity})),
            fill: [(shape: Box(min: (0, -0.1), max: (0.2, 0.1)))],
            walls: [
                (shape: Union([Box(min: (-0.03, 0.1), max: (0.23, 0.13)), Box(min: (0.2, {slit}), max: (0.23, 0.1))])),
                (shape: Union([Box(min: (-0.03, -0.13), max: (0.23, -0.1)), Box(min: (0.2, -0.1), max: (0.23, -{slit}))])),
                (shape: Box(min: (-0.03, -0.1), max: (0, 0.1)), translation: (\"{speed} * t\", 0)),
            ]",
            0.04 / speed
        ));
        let fastest = most(&history["max_speed"]) / (speed * 0.1 / slit);
        assert!(fastest < 2.5 && !text.contains("warning"), "{fastest}\n{text}");
    }
}
