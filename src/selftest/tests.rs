//! Each part at a small size, and what becomes of a wrong answer. tests/program runs the whole command.

use super::session::{Finding, REPORT, Session};
use super::*;
use crate::error::ErrorKind;
use crate::options::Backend;
use serde_json::Value;

/// Gives the verdict and the report of a session on a GPU that has all the time that it needs.
fn outcome(work: impl FnOnce(&Session)) -> (Result<()>, Value) {
    let (folder, options) =
        (tempfile::tempdir().unwrap(), Options { backend: Backend::Gpu, ..Options::default() });
    let mut session = Session::begin(Duration::from_secs(86_400), &options, folder.path(), &|_| ());
    session.adapter = Some(gpu::tests::adapter());
    session.note_machine(json!({})).unwrap();
    work(&session);
    let verdict = session.finish();
    assert!(
        std::fs::read_dir(&folder).unwrap().all(|entry| !entry
            .unwrap()
            .file_name()
            .display()
            .to_string()
            .contains("scratch"))
    );
    (verdict, serde_json::from_slice(&std::fs::read(folder.path().join(REPORT)).unwrap()).unwrap())
}

#[test]
fn it_goes_on_past_a_part_that_fails_and_does_not_pass_with_a_wrong_answer() {
    let finding = |wrong: &[&str]| Finding {
        figures: json!({}),
        wrong: wrong.iter().map(|text| text.to_string()).collect(),
        ..Finding::default()
    };
    let (verdict, report) = outcome(|session| {
        session.attempt("part", "crash", true, || panic!("planted"));
        session.attempt("part", "late", false, || unreachable!());
        session.attempt("part", "cut", true, || Err(Error::new(ErrorKind::Interrupted, "")));
        session.attempt("part", "miss", true, || Ok(finding(&["planted"])));
        session.attempt("part", "good", true, || {
            let so_far = std::fs::read_to_string(session.folder.join(REPORT)).unwrap();
            assert!(
                so_far.contains("\"running\"") && so_far.contains("part, good") && so_far.contains("planted")
            );
            Ok(finding(&[]))
        });
    });
    assert!(verdict.is_err_and(|error| error.kind() == ErrorKind::Failed && error.to_string().contains("part, miss")));
    assert_eq!((&report["status"], &report["wrong"]), (&json!("wrong"), &json!(["part, miss: planted"])));
    assert_eq!(report["left_out"]["part"], json!(["late: no time", "cut: time ran out"]));
    assert!(
        report["failed"].as_array().unwrap().len() == 1 && report["results"]["part"][1]["name"] == "good"
    );
}

#[test]
fn each_part_gives_its_figures() {
    let (verdict, report) = outcome(|session| {
        let (ample, [mut patch, _]) = (session.until(1.0), speed::flows());
        let ceilings = speed::ceilings(session, ample);
        speed::measure(session, &mut patch, 900.0, ceilings, ample);
        speed::compare_forms(session, &patch, 400.0, ample);
        session.attempt("whole runs", "patch", true, || speed::whole_run(session, &patch, 400.0, u64::MAX));
        let (name, scene) = variants().into_iter().find(|(name, _)| *name == "nozzle").unwrap();
        session.attempt("repeats", name, true, || answers::repeat(session, &scene));
        session.attempt("agreement", name, true, || answers::agree(session, name, &scene));
        answers::validation(session, &["rheometer"], true, ample);
        session.attempt("validation", "patch", true, || {
            answers::validate_one(session, "patch", false, session.until(0.0))
        });
    });
    assert!(verdict.is_ok() && report["status"] == "passed", "{report:#}");
    let (results, is_positive) =
        (&report["results"], |figure: &Value| figure.as_f64().is_some_and(|value| value > 0.0));
    let speed = &results["speed"][0];
    assert!(speed["particles"] == 900 && is_positive(&speed["stage_milliseconds"]["momentum"]));
    assert!(is_positive(&speed["share_of_multiply_adds"]) && is_positive(&speed["share_of_bandwidth"]));
    let forms: std::collections::HashSet<_> = results["alternatives"]
        .as_array()
        .unwrap()
        .iter()
        .map(|item| item["gpu"]["form"].as_str().unwrap())
        .collect();
    assert_eq!(forms.len(), 7, "{forms:?}");
    let run = &results["whole runs"][0];
    assert!(
        run["reached_the_end"] == true
            && run["frames"] == 41
            && is_positive(&run["gpu"]["compiling_seconds"])
    );
    assert!(
        ["setup", "starting", "stepping", "output"]
            .iter()
            .all(|part| is_positive(&run["wall_seconds"][part]))
    );
    assert!(is_positive(&results["agreement"][0]["spacings_apart"]), "{results:#}");
    assert!(results["repeats"][0]["resumes"] == true && results["quick validation"][0]["passed"] == true);
    assert_eq!(report["left_out"]["validation"], json!(["patch: time ran out"]));
}

#[test]
fn a_gpus_rows_match_those_of_a_snapshot_in_f64() {
    let (options, mut wet, mut dry) = (Options { backend: Backend::Gpu, ..Options::default() }, 0, 0);
    for name in rows::PROBED {
        let [mut found, expected] = rows::both_rows(name, &options).unwrap();
        assert_eq!(rows::misses(&found, &expected), [""; 0], "{name}");
        assert_eq!(found.totals.removed > 0, name == "gate");
        expected.probes.iter().for_each(|probe| *if probe.is_some() { &mut wet } else { &mut dry } += 1);
        found.totals.max_speed *= 1.0001;
        assert_eq!(rows::misses(&found, &expected).len(), 1);
    }
    assert_eq!((wet, dry), (42, 2));
}
