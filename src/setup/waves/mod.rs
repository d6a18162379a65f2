//! Lays out a scene's wave makers and absorbers, and gives each paddle its motion. Units are SI.

mod flume;
mod sea;
mod stroke;

use super::seeding::Seeds;
use crate::error::rounded;
use crate::formula::{Expression, TIME};
use crate::input::Findings;
use crate::limits;
use crate::scene::{Components, Definition, Maker, Measure, Problem, Wave, WaveMaker};
use crate::solver::boundaries::zones::{Target, Zone};
use crate::waves::theory::{Grid, Growth, Paddle};
use crate::waves::water::Water;
use flume::Flume;
use glam::{DVec2, DVec3};
use sea::{Sea, Site};
use std::f64::consts::TAU;
use stroke::Stroke;

/// A wave that goes in to the closed end of a zone and back falls by this power of e. A faster fall would itself reflect more.
const ATTENUATION: f64 = 5.5;
/// A zone that is shorter than this many wavelengths reflects over 5%.
const SHORT_ZONE: f64 = 0.75;
/// The share of a zone with no paddle over which its wave grows.
const GROWTH: f64 = 2.0 / 3.0;
/// Rows of the history in a wave's period.
const ROWS_IN_PERIOD: f64 = 32.0;

/// Marks each paddle as a wall that moves, which seeding must know. Its motion depends on the water that is then seeded.
pub fn mark_paddles(scene: &mut Definition) {
    for wall in 0..scene.walls.len() {
        if scene.is_paddle(wall) {
            scene.walls[wall].translation = Some(Components(vec![Expression::variable(TIME).into()]));
        }
    }
}

/// The zones. It fills in the rows of the history too.
pub fn lay_out(scene: &mut Definition, seeds: &mut Seeds) -> Result<Vec<Zone>, Problem> {
    let (mut findings, mut zones, mut periods) =
        (std::mem::take(&mut seeds.findings), Vec::new(), Vec::new());
    for (index, maker) in scene.waves.clone().iter().enumerate() {
        let (path, flume) = (format!("waves.{index}"), Flume::new(scene, seeds, &maker.direction));
        let made = make(&path, maker, &flume, &mut findings)?;
        periods.push(made.period);
        zones.extend(made.zone);
        if let Some(Stroke { wall, translation, rotation }) = made.stroke {
            (scene.walls[wall].translation, scene.walls[wall].rotation) = (translation, rotation);
        }
    }
    let longest = periods.iter().copied().reduce(f64::max);
    for (index, absorber) in scene.absorbers.iter().enumerate() {
        let towards = Flume::new(scene, seeds, &absorber.direction);
        let flume = Flume { direction: -towards.direction, ..towards };
        zones.push(absorb(&format!("absorbers.{index}"), absorber.length, longest, &flume, &mut findings)?);
    }
    if let Some(shortest) = periods.into_iter().reduce(f64::min) {
        let rows = (ROWS_IN_PERIOD * scene.end_time / shortest).clamp(500.0, limits::HISTORY_ROWS.into());
        scene.output.history_rows.get_or_insert(rows as u32);
    }
    seeds.findings = findings;
    Ok(zones)
}

fn dry(path: &str) -> Problem {
    Problem::new(
        path,
        "there is no water for it at the start; add a `fill` that reaches it, or turn its `direction`",
    )
}

/// With no target yet. It runs from a place on the bed, and suits a wavelength.
fn zone(flume: &Flume, [place, bed]: [f64; 2], length: f64, water: Water, wavelength: f64) -> Zone {
    // A wave's height falls at half the rate, whose mean over the zone is a third of its greatest.
    let rate = 3.0 * ATTENUATION * water.group_speed(TAU / wavelength) / length;
    Zone {
        origin: flume.point(place, bed),
        direction: flume.direction,
        up: flume.scene.up(),
        length,
        rate,
        target: None,
    }
}

/// `flume` leads away from the end that absorbs.
fn absorb(
    path: &str,
    length: Option<f64>,
    period: Option<f64>,
    flume: &Flume,
    findings: &mut Findings,
) -> Result<Zone, Problem> {
    let [first, last] = flume.ends().ok_or_else(|| dry(path))?;
    let room = length.unwrap_or((last - first) / if period.is_some() { 3.0 } else { 4.0 });
    let (bed, water) =
        flume.water([first, first + room.max(flume.scene.spacing)]).ok_or_else(|| dry(path))?;
    let wavelength = period.map_or(room / 1.5, |period| water.wavelength(period));
    let zone = zone(flume, [first, bed], length.unwrap_or(room.min(1.5 * wavelength)), water, wavelength);
    review(path, "it stills the water", &zone, wavelength, flume, findings);
    Ok(zone)
}

struct Made {
    period: f64,
    zone: Option<Zone>,
    stroke: Option<Stroke>,
}

fn make(path: &str, maker: &WaveMaker, flume: &Flume, findings: &mut Findings) -> Result<Made, Problem> {
    let (scene, [first, last]) = (flume.scene, flume.ends().ok_or_else(|| dry(path))?);
    let paddle = maker.maker.paddle().map(|name| scene.wall_number(name));
    let faceless = || {
        Problem::new(
            format!("{path}.maker.wall"),
            "this wall has no upright face that looks along `direction`; use a Box",
        )
    };
    let face = paddle.map(|wall| flume.face(wall).ok_or_else(faceless)).transpose()?;
    let start = face.map_or(first, |face| face.dot(flume.direction));
    let (bed, water) = flume.water_at(start).ok_or_else(|| dry(path))?;
    let site = Site { path, water, spacing: scene.spacing, beyond: &|at| at.dot(flume.direction) - start };
    let sea = site.sea(&maker.wave, findings)?;
    sea.describe(path, scene.spacing, matches!(maker.wave, Wave::Solitary { .. }), findings)?;
    let kind = if matches!(maker.maker, Maker::Flap { .. }) { Paddle::Flap } else { Paddle::Piston };
    let foot = |face: DVec3| face + scene.up() * (bed - face.dot(scene.up()));
    let stroke = paddle
        .zip(face)
        .map(|(wall, face)| Stroke::new(path, &sea, (kind, wall), foot(face), flume, findings))
        .transpose()?;
    let length = maker.length.unwrap_or((sea.zone_lengths * sea.wavelength()).min((last - start) / 3.0));
    if length == 0.0 {
        return Ok(Made { period: sea.period, zone: None, stroke });
    }
    let mut zone = zone(flume, [start, bed], length, water, sea.wavelength());
    zone.target = Some(target(path, &sea, &zone, stroke.is_some(), scene.spacing)?);
    review(path, "it holds the water to the wave", &zone, sea.wavelength(), flume, findings);
    // The last of a zone pulls too weakly to matter.
    let far = flume.water_at(start + 0.8 * length).map_or(0.0, |(_, far)| far.depth);
    if (far - water.depth).abs() > 0.05 * water.depth + scene.spacing {
        findings.warnings.push(format!("{path}: the depth changes within its zone, so the wave will be wrong. Keep the bed level there, or give it a shorter `length`."));
    }
    Ok(Made { period: sea.period, zone: Some(zone), stroke })
}

fn target(path: &str, sea: &Sea, zone: &Zone, has_paddle: bool, spacing: f64) -> Result<Target, Problem> {
    let (theory, wavelength, depth) = (&sea.theory, sea.wavelength(), sea.water.depth);
    let pitch = (theory.shortest() / 4.0)
        .clamp(wavelength / 48.0, wavelength / 24.0)
        .min(zone.length / 24.0)
        .max(spacing / 2.0);
    // A paddle draws back by less than this. A wavelength under the surface, the water is as good as still.
    let behind = f64::from(has_paddle) * sea.greatest * (1.0 + wavelength / (TAU * depth));
    let first = DVec2::new(-behind, (depth - wavelength).max(0.0));
    let size = DVec2::new(zone.length, depth + sea.greatest) - first;
    let counts = (size / pitch).ceil().max(DVec2::new(3.0, 8.0));
    let grid =
        Grid { first, pitch: size / counts, columns: counts.x as usize + 1, rows: counts.y as usize + 1 };
    // Its spectrum at each node is held beside the table, in complex numbers.
    if 24.0 * (counts + 1.0).element_product() * theory.frames() as f64 > limits::free_memory() as f64 / 2.0 {
        return Err(Problem::new(
            path,
            "its wave does not fit in memory; shorten its `repeat`, its record or its `length`",
        ));
    }
    let growth = Growth { length: GROWTH * zone.length, rate: &|x| zone.rate_at(x) };
    let [frame, envelope] = theory.timing();
    Ok(Target {
        grid,
        velocities: theory.velocities(grid, (!has_paddle).then_some(&growth)).into(),
        frame,
        envelope,
    })
}

/// Says where a zone lies, and warns of what is in it.
fn review(path: &str, action: &str, zone: &Zone, wavelength: f64, flume: &Flume, findings: &mut Findings) {
    let (scene, start) = (flume.scene, zone.origin.dot(zone.direction));
    let end = flume.name(start + zone.length);
    findings.notes.push(format!("{path}: {action} from {} to {end}.", flume.name(start)));
    if zone.length < SHORT_ZONE * wavelength {
        findings.warnings.push(format!(
            "{path}: its zone is {} wavelengths long, so it will reflect some of each wave. Give it a `length` of {} m, in a tank with room for that.",
            rounded(zone.length / wavelength),
            rounded(1.5 * wavelength)
        ));
    }
    let gauges = scene.probes.iter().enumerate().filter_map(|(index, probe)| match &probe.measure {
        Measure::Depth { at, .. } | Measure::Pressure { at } | Measure::Velocity { at } => {
            Some((format!("probes.{index}"), at.vector()))
        }
        _ => None,
    });
    let bodies = (0..scene.walls.len()).filter(|wall| scene.walls[*wall].body.is_some());
    let bodies =
        bodies.map(|wall| (format!("walls.{wall}"), flume.seeds.wall_solids[wall].bounds().center()));
    for (name, _) in gauges.chain(bodies).filter(|(_, at)| at.dot(zone.direction) < start + 0.9 * zone.length)
    {
        findings.warnings.push(format!(
            "{name} is in the zone of {path}, where forces act on the water. Move it past {end}."
        ));
    }
}
