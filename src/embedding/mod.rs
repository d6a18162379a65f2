//! What the Python package needs beyond the library's interface. It may change in any release.

pub mod frames;
pub mod runs;
pub mod scenes;

pub use crate::input::{Array, Cloud};

use crate::audit;
use crate::error::{Error, Result, suggestion};
use crate::options::Options;
use crate::output::history::{self, Row};
use crate::scene::Scene;
use crate::simulation::Simulation;
use clap::ValueEnum;

/// A choice by the name that the command line has for it.
fn choice<T: ValueEnum>(what: &str, name: &str) -> Result<T> {
    T::from_str(&name.replace('_', "-"), true).map_err(|_| {
        let values: Vec<_> = T::value_variants().iter().filter_map(T::to_possible_value).collect();
        let names: Vec<_> = values.iter().map(|value| value.get_name()).collect();
        Error::input(format!("there is no {what} `{name}`; {}", suggestion(name, &names)))
    })
}

/// From the values of the command line's flags.
pub fn options(backend: &str, adapter: Option<String>, threads: Option<i64>) -> Result<Options> {
    if let Some(count) = threads.filter(|count| !(1..=1024).contains(count)) {
        return Err(Error::input(format!("`threads` must be from 1 to 1024, not {count}")));
    }
    let threads = threads.map(|count| count as usize);
    Ok(Options { backend: choice("back end", backend)?, adapter, threads, ..Options::default() })
}

/// As `Simulation::new`, but it also refuses probes whose columns would share a name.
pub fn start(scene: &Scene, options: &Options) -> Result<Simulation> {
    history::columns(&scene.definition).map_err(|problem| scene.explain(problem))?;
    Simulation::new(scene, options)
}

/// Takes about a tenth of a second of steps towards `time`, and at most `steps`. Returns whether it has got there.
pub fn take_burst(simulation: &mut Simulation, time: f64, steps: u64) -> Result<bool> {
    if !time.is_finite() {
        simulation.advance_to(time)?;
    } else if !simulation.has_reached(time) {
        simulation.advance_towards(time, steps)?;
    }
    Ok(simulation.has_reached(time))
}

/// The number of each law that the flow has broken, with its warning.
pub fn suspicions(simulation: &Simulation) -> Vec<(u8, String)> {
    simulation.audit.broken().map(|(law, reason)| (law as u8, audit::warning(reason))).collect()
}

/// What `history.csv` would hold of the present: each column's name and its value, or NaN.
pub fn measure(simulation: &mut Simulation) -> Result<Vec<(String, f64)>> {
    let (snapshot, loads) = (simulation.snapshot()?, simulation.wall_loads()?);
    let scene = &simulation.setup.scene;
    let line = Row::of(scene, &snapshot, &loads).line(scene, [true; 2]);
    let values = line.trim_end().split(',').map(|cell| cell.parse().unwrap_or(f64::NAN));
    Ok(history::columns(scene).unwrap_or_default().into_iter().zip(values).collect())
}
