//! Holds the rows of the history that a GPU measures to those that the host takes from its particles in f64.

use super::session::{Deadline, Finding, Session};
use crate::error::{Error, Result};
use crate::options::Options;
use crate::output::history::Row;
use crate::output::logged;
use crate::simulation::Simulation;
use crate::solver::test_scenes::variants;
use serde_json::json;

/// Variants that between them have every kind of probe.
pub const PROBED: [&str; 9] =
    ["moving tank", "channel", "3D drop", "gate", "duct", "layers", "hot duct", "hot swirl", "basin"];

pub fn check(session: &Session, deadline: Deadline) {
    session.side_by_side(&PROBED, PROBED.len(), |name| match session.adapter {
        None => session.leave_out("rows", name, "only a GPU measures its own"),
        Some(_) => drop(session.attempt("rows", name, deadline.allows(0.0), || {
            let [found, expected] = both_rows(name, &session.options)?;
            let columns = groups(&found).concat().len();
            let line = format!("{columns} values compared");
            Ok(Finding { figures: json!({ "values": columns }), line, wrong: misses(&found, &expected) })
        })),
    });
}

/// The device's and the host's, some way into a variant.
pub fn both_rows(name: &str, options: &Options) -> Result<[Row; 2]> {
    let lacking = || Error::failed(format!("the scene {name} has no row from the device"));
    let (_, mut scene) = variants().into_iter().find(|variant| variant.0 == name).ok_or_else(lacking)?;
    // So soft that density strays.
    scene.set("numerics.sound_speed", "4")?;
    let mut simulation = Simulation::new(&scene, options)?;
    simulation.advance_to(if name == "gate" { 0.4 } else { 0.15 })?;
    let (setup, measured) = (simulation.setup.clone(), simulation.measure()?.ok_or_else(lacking)?);
    Ok([
        logged::row(&setup.scene, &setup.model, simulation.time(), &measured),
        Row::of(&setup.scene, &simulation.snapshot()?, &simulation.wall_loads()?),
    ])
}

pub fn misses(found: &Row, expected: &Row) -> Vec<String> {
    let miss = |(index, (found, expected)): (usize, (Vec<f64>, Vec<f64>))| {
        let scale = expected.iter().fold(0.0, |most: f64, value| most.max(value.abs()));
        // Probes leave out the part of a position that is under a quantum.
        let tolerance = scale * if index < 10 { 2e-6 } else { 2e-4 };
        let agrees = found.len() == expected.len()
            && found.iter().zip(&expected).all(|(a, b)| (a - b).abs() <= tolerance);
        (!agrees).then(|| format!("group {index} of the row is {found:?}, for {expected:?}"))
    };
    groups(found).into_iter().zip(groups(expected)).enumerate().filter_map(miss).collect()
}

/// Columns that share a scale, such as a vector's.
fn groups(row: &Row) -> Vec<Vec<f64>> {
    let totals = &row.totals;
    let whole = [
        vec![row.time],
        vec![row.step as f64],
        vec![row.dt],
        vec![totals.kinetic_energy, totals.total_energy],
        [totals.momentum.to_array(), totals.angular_momentum.to_array()].concat(),
        vec![totals.width, totals.height],
        vec![totals.max_speed],
        vec![totals.max_density_error],
        vec![totals.removed as f64, totals.present as f64],
        totals.masses.into(),
        totals.audited[..2].iter().flatten().copied().collect(),
        totals.audited[2].into_iter().collect(),
    ];
    let bodies = row
        .bodies
        .iter()
        .flat_map(|body| [body.position, body.rotation, body.velocity, body.force])
        .map(|vector| vector.to_array().into());
    whole
        .into_iter()
        .chain(bodies)
        .chain(row.probes.iter().map(|probe| probe.clone().unwrap_or_default()))
        .collect()
}
