//! Free bodies, in scenes that the validation cases do not have.

use crate::support::{BACK_ENDS, Grid, Sandbox, WATER, assert_within, history, last, most};
use std::f64::consts::PI;

/// A scene needs some fluid. This lies well away from the bodies.
const PUDDLE: &str = "fluid: (density: 1000), fill: [(shape: Box(min: (2, 0), max: (2.06, 0.04)))]";

#[test]
fn a_pendulum_and_a_damped_spring_keep_their_periods() {
    let sandbox = Sandbox::with_scene(&format!(
        r#"Scene(version: 1, spacing: 0.02, end_time: 0.8, gravity: (0, -9.81), {PUDDLE}, output: (frames: 0),
        walls: [
            (shape: Tank(min: (2, 0), max: (2.06, 0.1))),
            (name: "rod", shape: Box(min: (-0.045, 0), max: (0.045, 0.5)), body: (density: 700, hinge: (center: (0, 0.5)), angular_velocity: 0.2)),
            (name: "bob", shape: Disc(center: (1, 0.3), radius: 0.1), body: (mass: 2, springs: [(stiffness: 200, damping: 4)])),
        ])"#
    ));
    for backend in BACK_ENDS {
        sandbox.ok(&format!("s.ron --out {backend} --backend {backend}"));
        let table = sandbox.table(&format!("{backend}/history.csv"));
        let swing = (9.81 * 0.25 / (0.25 / 3.0 + 0.0081 / 12.0f64)).sqrt();
        let ring = 99f64.sqrt();
        for (row, time) in table["time"].iter().enumerate() {
            let sag = 0.0981 * (1.0 - (-time).exp() * ((ring * time).cos() + (ring * time).sin() / ring));
            assert!(
                (table["rod_rotation_z"][row] - 0.2 / swing * (swing * time).sin()).abs() < 2e-4,
                "{backend} at {time}"
            );
            assert!((table["bob_position_y"][row] - 0.3 + sag).abs() < 5e-4, "{backend} at {time}");
            let pull = 200.0 * sag - 4.0 * table["bob_velocity_y"][row];
            assert!((table["bob_spring_force_y"][row] - pull).abs() < 0.2, "{backend} at {time}");
            // The rod of 31.5 kg/m has its centre 0.25 m under the hinge.
            let sideways = -31.5 * 0.25 * swing * 0.2 * (swing * time).sin();
            assert!((table["rod_hinge_force_x"][row] - sideways).abs() < 0.1, "{backend} at {time}");
            assert_within(0.5, table["rod_hinge_force_y"][row], 31.5 * 9.81);
        }
    }
}

#[test]
fn the_floor_bears_what_of_a_sunken_block_the_water_does_not() {
    let sandbox = Sandbox::with_scene(&format!(
        r#"Scene(version: 1, spacing: 0.02, end_time: 0.3, gravity: (0, -9.81), {WATER}, fill: [(shape: Box(min: (0, 0), max: (0.4, 0.2)))],
        walls: [(shape: Tank(min: (0, 0), max: (0.4, 0.3))), (name: "block", shape: Box(min: (0.14, 0), max: (0.26, 0.1)), body: (density: 3000))],
        output: (frames: 0))"#
    ));
    for backend in BACK_ENDS {
        sandbox.ok(&format!("s.ron --out {backend} --backend {backend}"));
        let table = sandbox.table(&format!("{backend}/history.csv"));
        assert_within(
            2.0,
            last(&table["block_contact_force_y"]) + last(&table["block_force_y"]),
            36.0 * 9.81,
        );
    }
}

#[test]
fn a_brick_that_spins_about_its_middle_axis_flips_and_keeps_its_energy() {
    let (table, _) = history(
        r#"spacing: 0.05, end_time: 1.5, fluid: (density: 1), fill: [(shape: Box(min: (2, 0, 0), max: (2.1, 0.1, 0.1)))],
        walls: [(name: "b", shape: Box(min: (0, 0, 0), max: (0.2, 0.4, 0.6)), body: (density: 1, angular_velocity: (0.5, 8, 0)))]"#,
    );
    // Twice the energy is the spin times the angular momentum, which stays as it starts.
    let momentum = [0.52 * 0.5, 0.4 * 8.0];
    let energy = |row: usize| {
        table["b_angular_velocity_x"][row] * momentum[0] + table["b_angular_velocity_y"][row] * momentum[1]
    };
    (0..table["time"].len()).for_each(|row| assert_within(0.3, energy(row), energy(0)));
    assert!(most(&table["b_angular_velocity_z"].iter().map(|spin| spin.abs()).collect::<Vec<_>>()) > 1.5);
}

#[test]
fn bodies_rest_on_each_other_and_on_a_sheet_and_friction_stops_them() {
    let sandbox = Sandbox::with_scene(&format!(
        r#"Scene(version: 1, output: (frames: 0), spacing: 0.02, end_time: 1, gravity: (0, -9.81), {PUDDLE},
        walls: [
            (shape: Tank(min: (2, 0), max: (2.06, 0.1))), (shape: Box(min: (-0.2, -0.1), max: (1.2, 0))), (shape: Box(min: (1.4, -0.002), max: (1.8, 0))),
            (name: "low", shape: Box(min: (0, 0.03), max: (0.21, 0.16)), body: (density: 500)),
            (name: "high", shape: Box(min: (0.04, 0.22), max: (0.17, 0.32)), body: (density: 8000)),
            (name: "sled", shape: Box(min: (0.4, 0), max: (0.7, 0.1)), body: (density: 900, velocity: (1, 0), friction: 0.2)),
            (name: "ball", shape: Disc(center: (1.6, 0.4), radius: 0.08), body: (density: 2000)),
        ])"#
    ));
    for backend in BACK_ENDS {
        sandbox.ok(&format!("s.ron --out {backend} --backend {backend} --threads 1"));
        let table = sandbox.table(&format!("{backend}/history.csv"));
        for (name, height) in [("low", 0.065), ("high", 0.18), ("sled", 0.05), ("ball", 0.08)] {
            let found = last(&table[&format!("{name}_position_y")]);
            assert!(
                (found - height).abs() < 0.01 && last(&table[&format!("{name}_velocity_y")]).abs() < 0.01,
                "{name} is at {found}"
            );
        }
        assert_within(3.0, last(&table["sled_position_x"]) - 0.55, 1.0 / (2.0 * 0.2 * 9.81));
    }
}

#[test]
fn a_cylinder_a_hundredth_as_dense_as_water_rises_with_its_added_mass() {
    let (table, _) = history(&format!(
        r#"spacing: 0.025, end_time: 0.1, gravity: (0, -9.81), {WATER}, fill: [(shape: Box(min: (0, 0), max: (1.4, 1.2)))],
        walls: [(shape: Tank(min: (0, 0), max: (1.4, 1.4)), condition: FreeSlip), (name: "b", shape: Disc(center: (0.7, 0.55), radius: 0.125), body: (density: 10))]"#
    ));
    // Alone it would rise at 0.98 g. The tank adds a few percent to the mass that it carries along.
    assert_within(12.0, last(&table["b_position_y"]) - 0.55, 0.98 * 9.81 * 0.01 / 2.0);
}

#[test]
fn a_round_buoy_floats_in_two_layers() {
    let (table, _) = history(
        r#"axisymmetric: true, spacing: 0.02, end_time: 2, gravity: (0, -9.81),
        fluid: (density: 1000, model: Newtonian(viscosity: 30)), fluids: [(name: "oil", density: 600, model: Newtonian(viscosity: 20))],
        fill: [(shape: Box(min: (0, 0), max: (0.36, 0.24))), (shape: Box(min: (0, 0.24), max: (0.36, 0.5)), fluid: "oil")],
        walls: [(shape: Tank(min: (0, 0), max: (0.36, 0.6))), (name: "b", shape: Disc(center: (0, 0.25), radius: 0.12), body: (density: 800))],
        probes: [(name: "level", measure: Depth(at: (0.26, 0), fluid: "oil"))]"#,
    );
    assert_within(2.0, last(&table["b_force_y"]), 800.0 * 9.81 * 4.0 / 3.0 * PI * 0.12f64.powi(3));
    assert!((last(&table["b_position_y"]) - 0.24).abs() < 0.01);
    assert_within(3.0, last(&table["level"]), 0.26);
}

#[test]
fn a_run_with_bodies_and_two_fluids_resumes_to_the_same_bytes_and_shows_them() {
    let sandbox = Sandbox::with_scene(
        r#"Scene(version: 1, spacing: 0.02, end_time: 0.2, gravity: (0, -9.81), output: (frames: 2, surface: true),
        fluid: (density: 1000, surface_tension: 2), fluids: [(name: "oil", density: 700, model: OldroydB(solvent_viscosity: 1, polymer_viscosity: 2, relaxation_time: 0.1))],
        fill: [(shape: Box(min: (0, 0), max: (0.3, 0.1))), (shape: Box(min: (0, 0.1), max: (0.3, 0.2)), fluid: "oil")],
        walls: [(shape: Tank(min: (0, 0), max: (0.4, 0.4))), (name: "<b>", shape: Disc(center: (0.15, 0.1), radius: 0.06), body: (density: 3000, angular_velocity: 40))])"#,
    );
    for backend in BACK_ENDS {
        let run = |folder: &str, rest: &str| {
            sandbox.ok(&format!("s.ron --backend {backend} --out {backend}_{folder} {rest}"))
        };
        run("whole", "");
        run("parts", "--set end_time=0.2 --steps 77");
        run("parts", "--resume");
        let [whole, parts] =
            ["whole", "parts"].map(|folder| sandbox.table(&format!("{backend}_{folder}/history.csv")));
        assert!(whole.iter().all(|(name, column)| last(column).to_bits() == last(&parts[name]).to_bits()));
        assert!(
            sandbox.bytes(&format!("{backend}_whole/frame_00002.vtu"))
                == sandbox.bytes(&format!("{backend}_parts/frame_00003.vtu"))
        );
        assert!(last(&whole["<b>_rotation_z"]) > PI);
    }
    let read = |name: &str| Grid::read(&sandbox.path(&format!("cpu_whole/{name}.vtu")));
    let lowest = |name: &str| read(name).points.iter().map(|point| point.y).fold(f64::MAX, f64::min);
    assert!(lowest("wall_1_00002") < lowest("wall_1_00000") - 0.02);
    let first = read("frame_00000");
    for (index, point) in first.points.iter().enumerate().filter(|(_, point)| point.x > 0.27) {
        let is_oil = point.y > 0.1;
        assert_eq!(first.arrays["fluid"][index], f64::from(is_oil));
        assert_within(0.01, first.arrays["mass"][index], if is_oil { 0.28 } else { 0.4 });
    }
    assert_eq!(most(&read("surface_00002").arrays["fluid"]), 1.0);
    let report = sandbox.text("cpu_whole/report.html");
    assert!(
        report.contains(r#""fields":[{"label":"fluid""#)
            && report.contains(r"\u003cb>: velocity")
            && !report.contains("<b>")
    );
}

#[test]
fn impossible_bodies_are_refused() {
    let disc = "shape: Disc(center: (0.2, 0.3), radius: 0.05)";
    for (wall, phrase) in [
        (format!("{disc}, body: ()"), "walls.1.body: the body has no mass"),
        (format!("{disc}, body: (density: 0)"), "walls.1.body.density: must be above zero"),
        (format!("{disc}, body: (density: 1, mass: 1)"), "not both"),
        (format!("{disc}, body: (mass: 1e20)"), "to hold it still, use `locked`"),
        (format!("{disc}, body: (mass: 1, inertia: (1, 1, 1))"), "one number in 2D"),
        (format!("{disc}, body: (mass: 1, inertia: -1)"), "above zero about every axis"),
        (format!("{disc}, body: (mass: 1, locked: [X], velocity: (1, 0))"), "not free to move that way"),
        (format!("{disc}, body: (mass: 1, springs: [()])"), "springs.0: it does nothing"),
        (format!("{disc}, body: (mass: 1), translation: (\"t\", 0)"), "it takes no `translation`"),
        (
            "shape: Disc(center: (0.2, 0.03), radius: 0.05), body: (mass: 1)".into(),
            "starts inside walls.0, at (0.",
        ),
        ("shape: Disc(center: (0.2, -0.06), radius: 0.03), body: (mass: 1)".into(), "starts inside walls.0"),
    ] {
        let sandbox = Sandbox::with_scene(&format!(
            "Scene(version: 1, spacing: 0.02, end_time: 1, {WATER}, fill: [(shape: Box(min: (0, 0), max: (0.4, 0.2)))],
            walls: [(shape: Tank(min: (0, 0), max: (0.4, 0.4))), ({wall})])"
        ));
        sandbox.run("check s.ron").expect(2, &[phrase]);
    }
}
