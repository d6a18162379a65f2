//! `gpusph selftest`: all that can be learnt of a device in a set time. docs/gpus.md describes its report.

pub mod agreement;
mod answers;
pub mod bench;
mod rows;
mod session;
mod speed;

#[cfg(test)]
mod tests;

use crate::error::{Error, Result};
use crate::options::Options;
use crate::output::folder;
use crate::simulation::Simulation;
use crate::simulation::placement;
use crate::solver::gpu;
use crate::solver::test_scenes::variants;
use crate::validate;
use serde_json::json;
use session::Session;
use std::path::Path;
use std::time::Duration;

/// A day.
const MOST_MINUTES: f64 = 1440.0;

/// Fails if an answer is wrong, or a part could not be done. Each result goes to `print` as it comes.
pub fn run(minutes: f64, options: &Options, path: &Path, print: &(dyn Fn(&str) + Sync)) -> Result<()> {
    if !(minutes > 0.0 && minutes <= MOST_MINUTES) {
        return Err(Error::input(format!(
            "--minutes must be above 0 and at most {MOST_MINUTES}, not {minutes}"
        )));
    }
    let adapters = placement::candidates(options)?.adapters;
    folder::create(path)?;
    let mut session = Session::begin(Duration::from_secs_f64(60.0 * minutes), options, path, print);
    // Whatever the options choose for one small scene is then held to for all.
    let first = Simulation::new(&variants()[0].1, options);
    let mut machine = json!({ "adapters": adapters.iter().map(describe).collect::<Vec<_>>() });
    if let Ok(Simulation { placement, .. }) = &first {
        session.adapter = adapters.into_iter().find(|adapter| gpu::adapter_name(adapter) == placement.device);
        session.options = placement.repeated(options);
        machine["backend"] = placement.backend.into();
        machine["device"] = placement.device.clone().into();
        machine["warnings"] = placement.passed_over.clone().into();
        print(&format!(
            "Testing the back end {} on {}, for up to {minutes} minutes.",
            placement.backend, placement.device
        ));
        placement.passed_over.iter().for_each(|warning| print(&format!("warning: {warning}")));
    }
    session.note_machine(machine)?;
    match first.map(drop) {
        Ok(()) => take_parts(&session),
        Err(error) => drop(session.attempt("start", "a small scene", true, || Err(error))),
    }
    session.finish()
}

/// Each part may go on until a share of the time has passed, so what one leaves goes to the next.
fn take_parts(session: &Session) {
    let ceilings = speed::ceilings(session, session.until(0.1));
    answers::agreement(session, session.until(0.3));
    rows::check(session, session.until(0.35));
    answers::small_repeats(session, session.until(0.4));

    let mut flows = speed::flows();
    speed::first_sizes(session, &mut flows, ceilings, session.until(0.5));
    answers::large_repeats(session, &flows, session.until(0.55));
    let (deadline, mut cases) = (session.until(0.8), validate::judged_names());
    // The main job goes first, if the device is fast enough for it.
    if deadline.allows(flows[0].seconds_to_validate()) {
        answers::validation(session, &[cases.remove(0)], false, deadline);
    }
    speed::whole_runs(session, &flows, session.share_of_rest(0.2));
    speed::alternatives(session, &flows, session.share_of_rest(0.25));
    speed::larger_sizes(session, &mut flows, ceilings, session.share_of_rest(0.5));
    answers::validation(session, &validate::judged_names(), true, session.until(0.98));
    answers::validation(session, &cases, false, session.until(0.98));
}

fn describe(adapter: &wgpu::Adapter) -> serde_json::Value {
    let (info, gpu::Allowance { limits, memory, .. }) = (adapter.get_info(), gpu::allowance(adapter));
    json!({
        "name": gpu::adapter_name(adapter),
        "kind": format!("{:?}", info.device_type),
        "driver": format!("{} {}", info.driver, info.driver_info),
        "usable_memory_bytes": memory,
        "largest_binding_bytes": limits.max_storage_buffer_binding_size,
        "storage_bindings": limits.max_storage_buffers_per_shader_stage,
        "workgroup_bytes": limits.max_compute_workgroup_storage_size,
    })
}
