//! `gpusph terms`: what each term of the scheme does to a flow's energy and its volume.

use crate::audit;
use crate::error::{Result, rounded};
use crate::options::{Backend, Options};
use crate::output::folder;
use crate::scene::Scene;
use crate::simulation::Simulation;
use crate::solver::reference::budgets::TermBudget;
use std::path::Path;

/// What was found before any error is still written and shown, since a run that blows up needs it most.
pub fn run(scene: &Scene, out: &Path, print: &dyn Fn(&str)) -> Result<()> {
    let mut simulation =
        Simulation::new(scene, &Options { backend: Backend::Reference, ..Options::default() })?;
    folder::create(out)?;
    let (intervals, start) =
        (simulation.setup.scene.output.history_rows.unwrap_or(1).max(1), simulation.term_budgets());
    let header = start.iter().map(|TermBudget { name, .. }| format!(",{name}_energy,{name}_volume"));
    let (mut table, mut last) = (format!("time{}\n", header.collect::<String>()), start);
    let outcome = (0..=intervals).try_for_each(|interval| {
        simulation.advance_to(scene.end_time() * f64::from(interval) / f64::from(intervals))?;
        last = simulation.term_budgets();
        let cells = last.iter().map(|TermBudget { energy, volume, .. }| format!(",{energy:e},{volume:e}"));
        table += &format!("{:e}{}\n", simulation.time(), cells.collect::<String>());
        Ok(())
    });
    let path = out.join("terms.csv");
    folder::write_bytes(&path, table)?;

    let (energy, volume) = if simulation.setup.scene.is_planar() { ("J/m", "m^2") } else { ("J", "m^3") };
    print(&format!("{:<22}{:>16}{:>16}", "term", format!("energy ({energy})"), format!("volume ({volume})")));
    for TermBudget { name, energy, volume } in
        last.iter().filter(|own| own.energy != 0.0 || own.volume != 0.0)
    {
        print(&format!("{name:<22}{:>16}{:>16}", rounded(*energy), rounded(*volume)));
    }
    print(&format!("Wrote {}", path.display()));
    outcome?;
    simulation.reasons()?.iter().for_each(|reason| print(&format!("warning: {}", audit::warning(reason))));
    Ok(())
}
