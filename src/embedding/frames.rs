//! Particles and samples as arrays, and pictures of them.

use super::choice;
use crate::error::{Error, Result, rounded};
use crate::input::{Array, Cloud, vtk};
use crate::output::sampler::Sampler;
use crate::output::{frames, pieces, samples};
use crate::scene::Scene;
use crate::simulation::Simulation;
use crate::snapshot::{Particle, Snapshot};
use crate::view::picture::Camera;
use crate::view::results::Results;
use crate::view::scenery::{self, Colouring};
use crate::view::solids;
use glam::DVec3;
use std::path::Path;

/// Particles with the arrays of a frame's file, and the places of the wall particles that pictures show.
pub type Frame = (Cloud, Vec<DVec3>);

fn array<const N: usize>(snapshot: &Snapshot, name: &str, values: impl Fn(Particle) -> [f64; N]) -> Array {
    Array { name: name.into(), components: N, values: snapshot.particles().flat_map(values).collect() }
}

/// In full precision.
pub fn present(simulation: &mut Simulation) -> Result<Frame> {
    let snapshot = &simulation.snapshot()?;
    let arrays = vec![
        array(snapshot, "id", |one| [one.id as f64]),
        array(snapshot, "velocity", |one| one.velocity.to_array()),
        array(snapshot, "pressure", |one| [one.pressure]),
        array(snapshot, "density", |one| [one.density]),
        array(snapshot, "mass", |one| [one.mass]),
        array(snapshot, "knot_a", |one| [one.knot_a]),
        array(snapshot, "knot_b", |one| [one.knot_b]),
        array(snapshot, "polymer_stress", |one| one.polymer_stress),
        array(snapshot, "tracer", |one| [one.tracer]),
        array(snapshot, "temperature", |one| [one.temperature]),
        array(snapshot, "fluid", |one| [one.fluid as f64]),
    ];
    let points = snapshot.particles().map(|one| one.position).collect();
    Ok((Cloud { points, arrays, ..Cloud::default() }, solids::all_specks(&simulation.setup.scene, snapshot)))
}

/// The times of a run's frames.
pub fn times(folder: &Path) -> Result<Vec<f64>> {
    Ok(Results::open(folder)?.times)
}

/// Several processes' pieces are joined, in no order.
pub fn stored(folder: &Path, number: usize) -> Result<Frame> {
    let results = Results::open(folder)?;
    let cloud = vtk::read(&pieces::written(&folder.join(frames::fluid_file(number))), &|_| true)?;
    let walls =
        [(0, false), (number, true)].map(|(frame, moving)| results.walls(frame, moving).unwrap_or_default());
    Ok((cloud, walls.concat()))
}

/// The fields that a sample has, with NaN outside the fluid.
pub fn sampled(snapshot: &Snapshot, points: &[DVec3]) -> Vec<Array> {
    let sampler = Sampler::new(snapshot);
    let readings: Vec<_> = points.iter().map(|point| sampler.read(*point)).collect();
    let array = |field: &samples::SampledField| Array {
        name: field.name.into(),
        components: field.parts.len(),
        values: readings.iter().flat_map(|reading| field.row(reading)).collect(),
    };
    samples::FIELDS.iter().map(array).collect()
}

/// A PNG, as `gpusph render` draws one.
pub fn picture(scene: &Scene, (cloud, walls): &Frame, time: f64, field: &str, width: i64) -> Result<Vec<u8>> {
    let field: Colouring = choice("field", field)?;
    if !(400..=8000).contains(&width) {
        return Err(Error::input(format!("`width` must be from 400 to 8000 pixels, not {width}")));
    }
    let is_whole =
        cloud.arrays.iter().all(|array| array.values.len() == cloud.points.len() * array.components);
    let dots = is_whole.then(|| scenery::dots_in(cloud, &scene.definition, usize::MAX)).flatten();
    let dots =
        dots.ok_or_else(|| Error::input("the frame's arrays must each have a row for every particle"))?;
    let caption = format!("{}, t = {} s", scene.name(), rounded(time));
    let (camera, mut png) = (Camera::new(&scene.definition, &dots, field, width as usize), Vec::new());
    let encoded = camera.draw(&dots, walls, &caption).encode_png(&mut png);
    encoded.map(|()| png).map_err(|cause| Error::failed(format!("cannot encode the picture: {cause}")))
}
