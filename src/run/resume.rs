//! Decides whether a scene may continue from a checkpoint.

use crate::communicator::Communicator;
use crate::error::{Error, Result};
use crate::input::short_name;
use crate::output::checkpoint::{self, Header};
use crate::scene::{Definition, FluidModel, Problem, Scene};
use crate::setup::{self, Setup};
use crate::solver::model::WallParticle;
use crate::solver::state::fields::{FIELDS, State};
use serde_json::Value;
use std::path::Path;

/// Fields that do not bear on the flow or on the files' layout. Files may move, too: their
/// checksums vouch for their contents.
const FREE: [&str; 5] = ["end_time", "max_particles", "stop_on_runaway", "checkpoint_seconds", "file"];

/// A checksum of the particles as they were seeded.
pub fn fingerprint(setup: &Setup, start: &State) -> u32 {
    // Coarse, so that another machine's rounding gives the same answer.
    let coarse = |quanta: &[i32; 3]| quanta.map(|count| (count + 777) >> 11);
    // The shares of a particle under a wall's edge count as one.
    let are_shares = |a: &WallParticle, b: &WallParticle| {
        (a.position, a.body) == (b.position, b.body) && (0.1..1.0).contains(&a.share) && a.thickness == 0.0
    };
    let (model, mut first) = (&setup.model, 0);
    // Each with the ids that it stands for. Those of walls follow the fluid's.
    let fluid = start.id.iter().zip(&start.position).map(|(id, position)| (u64::from(*id), 1, position));
    let walls = model.walls.chunk_by(are_shares).map(|shares| {
        let id = model.wall_ids.get(first).map_or(first as u64, |id| u64::from(*id));
        first += shares.len();
        ((1 << 32) + id, shares.len() as u64, &shares[0].position)
    });
    let (mut runs, mut next) = (Vec::new(), u64::MAX);
    for (id, count, position) in fluid.chain(walls) {
        runs.extend((id != next).then(|| (id, crc32fast::Hasher::new(), 0)));
        if let Some((_, checksum, bytes)) = runs.last_mut() {
            checksum.update(bytemuck::bytes_of(&coarse(position)));
            *bytes += size_of_val(position) as u64;
        }
        next = id + count;
    }
    model
        .comm
        .checksum(runs.into_iter().map(|(id, checksum, bytes)| (id, checksum.finalize(), bytes)).collect())
}

/// Sets the scene up as the checkpoint's was, or names what has changed.
pub fn prepare(
    scene: &Scene,
    header: &Header,
    checkpoint: &Path,
    comm: &Communicator,
) -> Result<(Setup, State)> {
    let mut stored = Scene::parse_as(&header.scene, checkpoint)?.definition;
    let mut scene = scene.clone();
    scene.definition.first_release_walls = header.files.is_none();
    inherit_defaults(&mut scene.definition, &mut stored);
    let as_value = |definition: &Definition| serde_json::to_value(definition).unwrap_or_default();
    if let Some((path, was, is)) = difference(&as_value(&stored), &as_value(&scene.definition)) {
        let message = format!(
            "the run being resumed has {was} here, not {is}. Change it back, or start a new run with --overwrite or another --out"
        );
        return Err(scene.explain(Problem::new(path.join("."), message)));
    }
    scene.definition.resumed_bytes = checkpoint.metadata().map_or(0, |file| file.len());
    // A run that took no step starts anew, and needs each particle's.
    scene.definition.resumed_pressure = header.pressure.filter(|_| header.clock.step > 0);
    let (setup, start) = setup::prepare_among(&scene, comm)?;
    let checksums = setup.files.iter().zip(header.files.iter().flatten());
    if let Some(((file, _), _)) = checksums.into_iter().find(|((_, is), was)| is != *was) {
        return Err(Error::in_file(
            file,
            "this `file` has changed since the run began. Restore it, or start a new run with --overwrite or another --out",
        ));
    }
    // Such walls once had other particles. None is stored, and the files' checksums vouch for the rest.
    let is_reseeded = !header.has_sided_walls
        && (setup.model.constants.facts.thin_walls
            || setup.model.openings.all.iter().any(|opening| opening.carrier.is_some()));
    if !is_reseeded && fingerprint(&setup, &start) != header.fingerprint
        || !flowing(&checkpoint::field_names(&setup.model.constants)).eq(flowing(&header.fields))
        || start.feeds.len() != header.columns
        || start.bodies.len() != header.bodies
    {
        let names: Vec<_> = setup.files.iter().map(|(file, _)| short_name(file)).collect();
        let cause = format!(
            "the scene gives other particles than this run began with: a `file` of [{}] has changed, or an earlier gpusph misread it. Restore it, or start a new run with --overwrite",
            names.join(", ")
        );
        return Err(Error::in_file(checkpoint, cause));
    }
    Ok((setup, start))
}

/// The names of those fields that bear on the flow.
fn flowing(names: &[String]) -> impl Iterator<Item = &String> {
    names.iter().filter(|name| !FIELDS.iter().any(|field| field.is_optional && field.name == *name))
}

/// What the scene leaves open keeps the run's value, even if a later end time would suggest another.
fn inherit_defaults(scene: &mut Definition, stored: &mut Definition) {
    scene.dimensions = Some(scene.dimensions());
    scene.output.history_rows = scene.output.history_rows.or(stored.output.history_rows);
    // A run from before there were domains has none.
    let domain = stored.domain.get_or_insert_default();
    scene.domain.get_or_insert_with(|| domain.clone());
    for (outlet, was) in scene.outlets.iter_mut().zip(&stored.outlets) {
        outlet.absorbing_length = outlet.absorbing_length.or(was.absorbing_length);
    }
    scene.numerics.inherit(&mut stored.numerics, scene.first_release_walls);
    if let (
        FluidModel::HerschelBulkley { critical_shear_rate: rate, .. },
        FluidModel::HerschelBulkley { critical_shear_rate, .. },
    ) = (&mut scene.fluid.model, &stored.fluid.model)
    {
        *rate = rate.or(*critical_shear_rate);
    }
}

/// The path to the first field that differs, and its two values.
fn difference(was: &Value, is: &Value) -> Option<(Vec<String>, Value, Value)> {
    let within = |name: String, was, is| {
        let (mut path, was, is) = difference(was, is)?;
        // JSON nests a variant's fields under its name; a scene's paths do not.
        if !name.starts_with(char::is_uppercase) {
            path.insert(0, name);
        }
        Some((path, was, is))
    };
    match (was, is) {
        (Value::Object(a), Value::Object(b)) if a.keys().eq(b.keys()) => a
            .iter()
            .filter(|(name, _)| !FREE.contains(&name.as_str()))
            .find_map(|(name, value)| within(name.clone(), value, &b[name])),
        (Value::Array(a), Value::Array(b)) if a.len() == b.len() => {
            a.iter().zip(b).enumerate().find_map(|(index, (a, b))| within(index.to_string(), a, b))
        }
        _ => (was != is).then(|| (Vec::new(), was.clone(), is.clone())),
    }
}
