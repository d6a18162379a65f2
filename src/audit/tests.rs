//! Faults that are planted in a sound run, and the budget against exact answers.

use super::*;
use crate::options::{Backend, Options};
use crate::scene::Scene;
use crate::simulation::Simulation;
use std::borrow::Cow;
use std::f64::consts::{PI, TAU};

fn options() -> Options {
    Options { backend: Backend::Cpu, threads: Some(1), ..Options::default() }
}

fn start(fields: &str) -> Simulation {
    Simulation::new(&Scene::parse(&format!("Scene(version: 1, {fields})")).unwrap(), &options()).unwrap()
}

/// The energy, the work supplied and the volume, in SI units.
fn budget(simulation: &mut Simulation) -> [f64; 3] {
    let snapshot = simulation.snapshot().unwrap();
    Budget::of(&snapshot.model, &snapshot.state, &snapshot.clock)
        .in_si(&snapshot.model)
        .map(|value| value.unwrap_or(f64::NAN))
}

#[track_caller]
fn assert_within(percent: f64, found: f64, exact: f64) {
    assert!((found / exact - 1.0).abs() <= percent / 100.0, "{found} is not within {percent}% of {exact}");
}

/// Runs a standing wave for some periods. Eight times in each, its velocities are scaled up so as to feed in this
/// share of its energy a period.
fn fed_wave(share: f64, periods: u32) -> Simulation {
    let mut scene = crate::builtin::load("standing_wave", "".as_ref()).unwrap();
    scene.set("spacing", "0.025").unwrap();
    let (mut simulation, period) = (Simulation::new(&scene, &options()).unwrap(), scene.end_time() / 10.0);
    for eighth in 1..=8 * periods {
        simulation.advance_to(period * f64::from(eighth) / 8.0).unwrap();
        let mut snapshot = simulation.snapshot().unwrap();
        // On average half of the energy is kinetic.
        let factor = (1.0 + 2.0 * share / 8.0).sqrt() as f32;
        snapshot.state.velocity.iter_mut().flatten().for_each(|part| *part *= factor);
        let (setup, past) = (simulation.setup.clone(), Some((snapshot.clock, None)));
        let fed = Simulation::start(setup, Cow::Owned(snapshot.state), past, &options()).unwrap();
        simulation.audit = std::mem::replace(&mut simulation, fed).audit;
    }
    simulation
}

#[test]
fn a_wave_that_is_fed_one_percent_a_period_is_suspect() {
    // At this spacing the scheme takes about half of that away again.
    assert_eq!(fed_wave(0.0, 13).reasons().unwrap(), [""; 0]);
    let mut fed = fed_wave(0.01, 13);
    assert!(
        fed.verdict().unwrap() == Verdict::Suspect && fed.audit.has_broken(Law::Motion),
        "{:?}",
        fed.audit
    );
}

#[test]
fn surface_energy_is_tension_times_area() {
    // Particles lie under the surface, where a drop is smaller. So the sum is low, by an error of first order.
    let drop = |kind: &str, shape: &str| {
        let fill = format!("fill: [(shape: {shape})]");
        budget(&mut start(&format!(
            "{kind} end_time: 1, fluid: (density: 1000, surface_tension: 0.07), {fill}"
        )))
    };
    let [energy, _, area] = drop("spacing: 0.0001,", "Disc(center: (0, 0), radius: 0.002)");
    assert_within(8.0, energy, 0.07 * TAU * 0.002);
    assert_within(1.0, area, PI * 0.002f64.powi(2));
    for (kind, shape) in [
        ("spacing: 0.0001, axisymmetric: true,", "Disc(center: (0, 0), radius: 0.002)"),
        ("spacing: 0.00015,", "Sphere(center: (0, 0, 0), radius: 0.002)"),
    ] {
        let [energy, _, volume] = drop(kind, shape);
        assert_within(13.0, energy, 0.07 * 4.0 * PI * 0.002f64.powi(2));
        assert_within(1.0, volume, 4.0 / 3.0 * PI * 0.002f64.powi(3));
    }
}

#[test]
fn a_wetted_wall_lowers_the_energy_as_young_says() {
    let film = |degrees: f64| {
        budget(&mut start(&format!(
            "spacing: 0.0001, end_time: 1, periodic: (x: (0, 0.002)), fluid: (density: 1000, surface_tension: 0.07),
            fill: [(shape: Box(min: (0, 0), max: (0.002, 0.002)))],
            walls: [(shape: Box(min: (0, -0.001), max: (0.002, 0)), contact_angle: {degrees})]"
        )))[0]
    };
    assert_within(5.0, film(90.0), 0.07 * 0.002);
    assert_within(5.0, film(60.0) - film(90.0), -0.07 * 0.5 * 0.002);
}

#[test]
fn a_sheared_polymer_holds_its_free_energy_and_the_wall_supplies_the_rest() {
    // In steady shear at Wi 1, tr A - 3 = 2 and det A = 2. The wall's power is eta rate^2 for each unit of volume.
    let mut simulation = start(
        "spacing: 0.05, end_time: 1, periodic: (x: (0, 0.6)),
        fluid: (density: 1, model: OldroydB(solvent_viscosity: 1, polymer_viscosity: 1, relaxation_time: 1)),
        fill: [(shape: Box(min: (0, 0), max: (0.6, 1)), velocity: (\"y\", 0), polymer_stress: (2, 0, 0, 1, 0, 0))],
        walls: [(shape: Box(min: (0, -1), max: (0.6, 0))), (shape: Box(min: (0, 1), max: (0.6, 2)), slide: (1, 0))]",
    );
    simulation.advance_to(0.5).unwrap();
    let [energy, supplied, _] = budget(&mut simulation);
    assert_within(1.0, energy, 0.6 * (1.0 / 6.0 + (2.0 - 2f64.ln()) / 2.0));
    assert_within(1.0, supplied, 0.6 * 2.0 * 0.5);
}

#[test]
fn what_forces_and_inlets_supply_is_what_the_flow_gains() {
    let blob = "spacing: 0.02, end_time: 0.5, fluid: (density: 1000)";
    for fields in [
        "body_force: (\"2 * t\", 1), fill: [(shape: Disc(center: (3, 5), radius: 0.2))]",
        "gravity: (0, -1), inlets: [(face: Line(from: (2, 3), to: (2.3, 3)), direction: (0, -1), velocity: (0, -1))]",
        "gravity: (1, 0), periodic: (x: (0, 0.4)), fill: [(shape: Box(min: (0, 0), max: (0.4, 0.2)))]",
    ] {
        let mut simulation = start(&format!("{blob}, {fields}"));
        let before = budget(&mut simulation);
        simulation.advance_to(0.5).unwrap();
        let after = budget(&mut simulation);
        let kinetic: f64 = simulation
            .snapshot()
            .unwrap()
            .particles()
            .map(|one| one.mass * one.velocity.length_squared() / 2.0)
            .sum();
        let unexplained = after[0] - before[0] - (after[1] - before[1]);
        assert!(unexplained.abs() < 0.02 * kinetic, "{fields}: {unexplained} of {kinetic}");
    }
}

#[test]
fn a_body_on_a_spring_keeps_its_energy() {
    let mut simulation = start(
        "spacing: 0.02, end_time: 1, gravity: (0, -9.81), fluid: (density: 1), fill: [(shape: Box(min: (2, 0), max: (2.2, 0.1)))],
        walls: [
            (shape: Tank(min: (2, 0), max: (2.2, 0.2))),
            (shape: Box(min: (0, 1), max: (0.2, 1.1)), body: (mass: 2, angular_velocity: 3, springs: [(stiffness: 200, at: (0, 1.1), anchor: (0.1, 1.5))])),
        ]",
    );
    let (before, height) =
        (budget(&mut simulation)[0], simulation.snapshot().unwrap().bodies()[0].position.y);
    simulation.advance_to(0.3).unwrap();
    let fallen = 2.0 * 9.81 * (height - simulation.snapshot().unwrap().bodies()[0].position.y);
    assert!(fallen > 1.0 && (budget(&mut simulation)[0] - before).abs() < 0.002 * fallen);
}
