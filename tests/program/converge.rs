//! `gpusph converge`, against an exact solution.

use crate::support::{Sandbox, last, tank};

/// Taylor and Green's vortices, whose kinetic energy is exp(-16 pi^2 nu t)/4.
const VORTICES: &str = r#"Scene(version: 1, spacing: 0.025, end_time: 0.5, periodic: (x: (0, 1), y: (0, 1)),
    fluid: (density: 1, model: Newtonian(viscosity: 0.01)), output: (frames: 2),
    fill: [(shape: Box(min: (0, 0), max: (1, 1)), velocity: ("-cos(2 * pi * x) * sin(2 * pi * y)", "sin(2 * pi * x) * cos(2 * pi * y)"))])"#;

#[test]
fn the_exact_energy_lies_in_a_narrow_band_and_a_study_resumes() {
    let sandbox = Sandbox::with_scene(VORTICES);
    let study = "converge s.ron --backend cpu --tolerance 0.05% --of kinetic_energy";
    sandbox
        .run(&format!("{study} --out whole"))
        .expect(0, &["Run 5 of 5", "observed order", "needs a spacing of"]);
    let table = sandbox.table("whole/converge.csv");
    let [low, own, high] = ["_low", "", "_high"].map(|end| last(&table[&format!("kinetic_energy{end}")]));
    let exact = (-0.08 * std::f64::consts::PI.powi(2)).exp() / 4.0;
    assert!(low < exact && exact < high && high - own < 6.0 * (own - exact).abs(), "{low} {own} {high}");
    let history = sandbox.table("whole/history.csv");
    assert!(table.len() == 3 * history.len() - 2 && own == last(&history["kinetic_energy"]));
    assert!(sandbox.text("whole/report.html").contains("shaded bands"));

    sandbox.ok("s.ron --backend cpu --out parts");
    sandbox.run(&format!("{study} --out parts")).expect(2, &["--resume"]);
    sandbox.ok(&format!("{study} --out parts --resume"));
    std::fs::remove_dir_all(sandbox.path("parts/converge/stiff")).unwrap();
    sandbox.ok(&format!("{study} --out parts --resume"));
    sandbox.assert_same_results("whole", "parts");
    // A plain run leaves no bands of another's, and a new study does not take up the old runs.
    sandbox.ok("s.ron --backend cpu --out parts --overwrite --steps 1");
    assert!(!sandbox.path("parts/converge.csv").exists());
    sandbox.ok(&format!("{study} --out parts --overwrite --end-time 0.05 --set fluid.density=2"));
}

#[test]
fn slow_sound_is_named_as_the_source() {
    let sandbox =
        Sandbox::with_scene(&tank("numerics: (sound_speed: 4)").replace("(0.2, 0.2)", "(0.4, 0.24)"));
    sandbox.ok("converge s.ron --backend cpu --out run --spacing 0.01");
    let findings: serde_json::Value = serde_json::from_str(&sandbox.text("run/converge.json")).unwrap();
    let energy =
        findings["columns"].as_array().unwrap().iter().find(|own| own["name"] == "mechanical_energy");
    assert_eq!(energy.unwrap()["largest"], "compressibility", "{findings:#}");
}

#[test]
fn what_cannot_be_studied_is_refused_before_anything_runs() {
    let sandbox = Sandbox::with_scene(VORTICES);
    for (flags, message) in [
        ("--tolerance 2% --of kinetic_enrgy", "did you mean `kinetic_energy`"),
        ("--tolerance 2 --of width", "under 100%"),
        ("--spacing 0.08", "smaller --spacing"),
        ("--set probes=[(name:\"width_low\",measure:Pressure(at:(0,0)))]", "rename it"),
    ] {
        sandbox.run(&format!("converge s.ron --out run {flags}")).expect(2, &[message]);
        assert!(!sandbox.path("run").exists());
    }
}
