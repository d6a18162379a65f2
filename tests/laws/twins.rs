//! Two scenes that are the same flow must give it. They are compared early, before chaos can part them.

use crate::judge::{Figure, Law, start};
use crate::plan::{Flow, Plan, Space};
use crate::text::{View, Writer};
use glam::{DVec2, DVec3};
use gpusph::Backend;
use std::process::Command;

/// In sqrt(H/g), which is about 200 steps.
const DURATION: f64 = 0.5;

/// Each particle's place and velocity, in the plan's units.
fn flow(plan: &Plan, view: View, backend: Backend, duration: f64) -> gpusph::Result<Vec<[DVec3; 2]>> {
    let writer = Writer { plan, view };
    let mut simulation = start(&writer.scene(), backend)?;
    simulation.advance_to(duration * writer.time())?;
    let snapshot = simulation.snapshot()?;
    let flat = if plan.space == Space::Solid { DVec3::ONE } else { DVec3::ONE.with_z(0.0) };
    Ok(snapshot
        .particles()
        .map(|one| [view.in_plan(one.position) * flat, view.turn_back(one.velocity) / writer.speed()])
        .collect())
}

/// The root mean square difference of velocity, between each particle and the nearest of the other flow.
fn difference(one: &[[DVec3; 2]], other: &[[DVec3; 2]]) -> f64 {
    let square = |[place, velocity]: &[DVec3; 2]| {
        let nearest = other
            .iter()
            .min_by(|a, b| a[0].distance_squared(*place).total_cmp(&b[0].distance_squared(*place)));
        nearest.map_or(f64::NAN, |nearest| nearest[1].distance_squared(*velocity))
    };
    (one.iter().map(square).sum::<f64>() / one.len() as f64).sqrt()
}

/// Whether a run that is stopped and resumed ends as an unbroken one does, with the same audit.
fn resumes(text: &str) -> bool {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("s.ron"), text).unwrap();
    let run = |out: &str, steps: &str| {
        let arguments = [
            "s.ron",
            "--backend",
            "cpu",
            "--threads",
            "1",
            "--frames",
            "0",
            "--resume",
            "--out",
            out,
            "--steps",
            steps,
        ];
        let output =
            Command::new(env!("CARGO_BIN_EXE_gpusph")).current_dir(&folder).args(arguments).output().unwrap();
        assert_ne!(output.status.code(), Some(2), "{}\n{text}", String::from_utf8_lossy(&output.stderr));
        let read = |name: &str| std::fs::read_to_string(folder.path().join(out).join(name)).unwrap();
        let summary: serde_json::Value = serde_json::from_str(&read("summary.json")).unwrap();
        (read("history.csv").lines().last().unwrap().to_string(), summary["audit"].clone())
    };
    run("parts", "45");
    run("parts", "150") == run("whole", "150")
}

/// One twin of a plan, chosen by the seed among those that it has.
pub fn compare(plan: &Plan, seed: u64) -> gpusph::Result<Figure> {
    let (usual, is_round) = (View::USUAL, plan.space == Space::Round);
    let is_sunk =
        plan.flow == Flow::Rest && plan.layer.is_none() && plan.obstacle.is_some() && plan.bond.is_some();
    let may_layer = plan.layer.is_none()
        && !plan.has_power_law()
        && !matches!(plan.flow, Flow::Stream(_) | Flow::Made(_));
    let laws = [
        (Law::Scaled, true),
        (Law::Moved, true),
        (Law::Mirrored, true),
        (Law::Turned, !is_round),
        (Law::Resumed, true),
        (Law::BackEnd, true),
        (Law::IdleFluid, may_layer),
    ];
    let laws: Vec<Law> = laws.into_iter().filter_map(|(law, applies)| applies.then_some(law)).collect();
    let law =
        if is_sunk { Law::IdleAngle } else { laws[fastrand::Rng::with_seed(!seed).usize(..laws.len())] };
    let (mut twin, mut view, mut backend, mut duration) = (plan.clone(), usual, Backend::Cpu, DURATION);
    match law {
        Law::Scaled => view.spacing *= 37.0,
        Law::Moved => view.origin = DVec3::new(if is_round { 0.0 } else { -12.345 }, 67.891, 2.5),
        Law::Mirrored if is_round => view.axes[1] = DVec2::NEG_Y,
        Law::Mirrored => view.axes[0] = DVec2::NEG_X,
        Law::Turned => view.axes = [DVec2::Y, DVec2::NEG_X],
        Law::BackEnd => {
            (backend, duration) =
                (if plan.space == Space::Solid { Backend::Gpu } else { Backend::Reference }, 0.1)
        }
        Law::IdleFluid => twin.layer = Some(1.0),
        Law::IdleAngle => twin.contact_angle = plan.contact_angle.xor(Some(40.0)),
        _ => return Ok(Figure::new(law, f64::from(!resumes(&Writer { plan, view }.scene())), [0.0; 2])),
    }
    let gap = difference(&flow(plan, usual, Backend::Cpu, duration)?, &flow(&twin, view, backend, duration)?);
    // A mirror or a turn changes which cut cells get a particle, so those twins agree only as far as the flow is resolved.
    Ok(Figure::new(
        law,
        gap,
        if matches!(law, Law::Mirrored | Law::Turned) { [0.02, 0.1] } else { [0.003, 0.01] },
    ))
}
