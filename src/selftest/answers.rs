//! Whether a back end is right: against the f64 reference, against itself, and against outside references.

use super::agreement;
use super::agreement::EVERY_TABLE;
use super::session::{Deadline, Finding, Session};
use super::speed::Flow;
use crate::communicator::Communicator;
use crate::error::Result;
use crate::options::Options;
use crate::output::{checkpoint, folder};
use crate::run::{Console, Request, Run};
use crate::scene::Scene;
use crate::simulation::placement;
use crate::solver::gpu::{Choices, Medium};
use crate::solver::state::clock::Clock;
use crate::solver::test_scenes::variants;
use crate::validate;
use serde_json::json;
use std::cell::RefCell;
use std::path::Path;

/// Where the runs that are compared end, and where one of them is stopped and resumed.
const STEPS: u64 = 120;
const STOP: u64 = 47;

pub fn agreement(session: &Session, deadline: Deadline) {
    session.side_by_side(&variants(), 8, |(name, scene)| {
        session.attempt("agreement", name, deadline.allows(0.0), || agree(session, name, scene));
    });
}

pub fn agree(session: &Session, name: &str, scene: &Scene) -> Result<Finding> {
    let verdict = agreement::judge(name, scene, &|setup, state| {
        let mut forms = vec![("the usual form", session.options.choices)];
        if let Some(adapter) = session.adapter.as_ref().filter(|_| EVERY_TABLE.contains(&name)) {
            let usual = session.options.choices;
            forms.push((
                "textures",
                Choices { medium: Some(Medium::Textures), keeps_hits: Some(false), ..usual },
            ));
            forms.extend(Choices::splitting(&setup.model, adapter).map(|choices| ("split arrays", choices)));
        }
        let start = |(label, choices): (&str, Choices)| {
            let options = Options { choices, ..session.options.clone() };
            let started =
                placement::start(&setup.scene, &setup.model, state, Some(Clock::default()), &options)?;
            Ok((label.to_string(), started.0.solver))
        };
        forms.into_iter().map(start).collect()
    })?;
    Ok(Finding {
        figures: json!({ "worst_stage_error": verdict.worst_stage, "spacings_apart": verdict.farthest }),
        line: format!(
            "stages within {:.0e}, and {:.0e} spacings apart after 200 steps",
            verdict.worst_stage, verdict.farthest
        ),
        wrong: verdict.misses,
    })
}

/// These have particles that come and go, rings that split, moving walls and free bodies.
pub fn small_repeats(session: &Session, deadline: Deadline) {
    let mut scenes = variants();
    scenes.retain(|(name, _)| ["moving tank", "nozzle", "layers", "3D jet"].contains(name));
    session.side_by_side(&scenes, 4, |(name, scene)| {
        session.attempt("repeats", name, deadline.allows(0.0), || repeat(session, scene));
    });
}

/// Only a run with many threads can show a race between them.
pub fn large_repeats(session: &Session, flows: &[Flow], deadline: Deadline) {
    for flow in flows {
        let fits = deadline.allows(flow.seconds_for_runs(4.0, 3 * STEPS));
        session.attempt("repeats", flow.name, fits, || {
            session.in_scratch(|path| repeat(session, &flow.first_scene(path)?))
        });
    }
}

pub fn repeat(session: &Session, scene: &Scene) -> Result<Finding> {
    let mut scene = scene.clone();
    scene.set("output.frames", "0")?;
    let run = |path: &Path, stops: &[u64]| {
        for stop in stops {
            let (scene, options) = (scene.clone(), session.options.clone());
            let request = Request {
                scene,
                folder: path.into(),
                options,
                steps: Some(*stop),
                resume: true,
                overwrite: false,
                watch: None,
            };
            Run::open(&request)?.complete(&Console::new(true, true), &Default::default())?;
        }
        checkpoint::read(&path.join(folder::CHECKPOINT), &Communicator::ALONE)
            .map(|(header, state)| (header.clock, state))
    };
    let end = |stops: &[u64]| session.in_scratch(|path| run(path, stops));
    let first = end(&[STEPS])?;
    let (repeats, resumes) = (end(&[STEPS])? == first, end(&[STOP, STEPS])? == first);
    let faults = [(repeats, "a second run gives other bits"), (resumes, "a resumed run gives other bits")];
    Ok(Finding {
        figures: json!({ "particles": first.1.len(), "steps": first.0.step, "repeats": repeats, "resumes": resumes }),
        line: format!("{} particles, {} steps, three times", first.1.len(), first.0.step),
        wrong: faults.into_iter().filter(|(holds, _)| !holds).map(|(_, fault)| fault.into()).collect(),
    })
}

pub fn validation(session: &Session, cases: &[&'static str], quick: bool, deadline: Deadline) {
    let part = if quick { "quick validation" } else { "validation" };
    session.side_by_side(cases, 4, |case| {
        session.attempt(part, case, deadline.allows(0.0), || validate_one(session, case, quick, deadline));
    });
}

pub fn validate_one(session: &Session, case: &str, quick: bool, deadline: Deadline) -> Result<Finding> {
    // Each case has a folder, since two may write the same mesh.
    let (path, lines) =
        (session.folder.join(if quick { "quick" } else { "full" }).join(case), RefCell::new(Vec::new()));
    let note = |line: &str| lines.borrow_mut().push(line.split_whitespace().collect::<Vec<_>>().join(" "));
    let record = validate::run_until(case, quick, &session.options, &path, &note, deadline.0)?;
    let passed = record.passes();
    let lines = lines.into_inner().split_off(1);
    let misses: Vec<_> = lines.iter().filter(|line| line.contains("MISS")).map(String::as_str).collect();
    Ok(Finding {
        line: match record.known_misses() {
            _ if !passed => "missed".into(),
            0 => "every mark met".into(),
            count => format!("every mark met but for {count} known to be missed"),
        },
        wrong: (!passed).then(|| misses.join("; ")).into_iter().collect(),
        figures: json!({ "passed": passed, "lines": lines }),
    })
}
