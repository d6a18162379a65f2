//! Runs a case's scenes and keeps its score.

use crate::audit::Law;
use crate::builtin;
use crate::error::{Error, ErrorKind, Result, rounded};
use crate::options::Options;
use crate::output::folder;
use crate::output::history::{self, Totals};
use crate::output::sampler::Sampler;
use crate::scene::Scene;
use crate::setup::Setup;
use crate::simulation::Simulation;
use crate::snapshot::{Particle, Snapshot};
use crate::view::chart::{self, Chart};
use crate::view::picture::Camera;
use crate::view::scenery::{self, Field};
use glam::DVec3;
use std::path::Path;
use std::time::Instant;

pub type Curve = Vec<(f64, f64)>;

/// Linear interpolation in a curve whose first coordinate ascends.
pub fn interpolate(curve: &[(f64, f64)], x: f64) -> f64 {
    let after = curve.partition_point(|point| point.0 < x).clamp(1, curve.len() - 1);
    let ((x0, y0), (x1, y1)) = (curve[after - 1], curve[after]);
    y0 + (y1 - y0) * (x - x0) / (x1 - x0)
}

pub fn between(curve: &[(f64, f64)], from: f64, to: f64) -> impl Iterator<Item = (f64, f64)> + Clone {
    curve.iter().copied().filter(move |point| (from - 1e-9..=to + 1e-9).contains(&point.0))
}

pub fn mean(values: impl Iterator<Item = f64> + Clone) -> f64 {
    values.clone().sum::<f64>() / values.count() as f64
}

/// Of the line that fits the points best.
pub fn slope(points: impl Iterator<Item = (f64, f64)> + Clone) -> f64 {
    let centre = mean(points.clone().map(|point| point.0));
    mean(points.clone().map(|(x, y)| (x - centre) * y)) / mean(points.map(|(x, _)| (x - centre).powi(2)))
}

/// The value largest in size. A value that is missing, as NaN, wins.
pub fn worst(values: impl IntoIterator<Item = f64>) -> f64 {
    values.into_iter().max_by(|a, b| a.abs().total_cmp(&b.abs())).unwrap_or(f64::NAN)
}

/// In percent of the exact field's norm. `field` gives a particle's value and the exact one.
pub fn l2_error(snapshot: &Snapshot, field: impl Fn(&Particle) -> [DVec3; 2]) -> f64 {
    let (errors, sizes): (Vec<f64>, Vec<f64>) = snapshot
        .particles()
        .map(|particle| field(&particle))
        .map(|[found, exact]| (found.distance_squared(exact), exact.length_squared()))
        .unzip();
    100.0 * (errors.iter().sum::<f64>() / sizes.iter().sum::<f64>()).sqrt()
}

/// The first two columns of a CSV text with a header.
pub fn curve(csv: &str) -> Curve {
    let point = |line: &str| {
        let mut cells = line.split(',').map(|cell| cell.trim().parse().ok());
        Some((cells.next()??, cells.next()??))
    };
    csv.lines().filter_map(point).collect()
}

/// A run at one of the times that a case looks at it.
pub struct Moment<'a> {
    pub time: f64,
    pub setup: &'a Setup,
    pub snapshot: &'a Snapshot,
    wall_loads: &'a [DVec3],
}

impl Moment<'_> {
    pub fn totals(&self) -> Totals {
        Totals::of(&self.setup.scene, self.snapshot)
    }

    pub fn positions(&self) -> impl ExactSizeIterator<Item = DVec3> {
        self.snapshot.particles().map(|particle| particle.position)
    }

    /// One component of a probe of the scene, or NaN if it is dry.
    pub fn probe(&self, name: &str, component: usize) -> f64 {
        let scene = &self.setup.scene;
        let probe = scene.probes.iter().position(|probe| probe.name == name);
        let values = probe
            .and_then(|probe| history::measure(scene, probe, &Sampler::new(self.snapshot), self.wall_loads));
        values.map_or(f64::NAN, |values| values[component])
    }

    /// Particles inside a wall's exact shape.
    pub fn behind_walls(&self) -> usize {
        let (model, poses) = (&self.setup.model, self.snapshot.poses());
        let inside = |position: &DVec3| {
            self.setup.wall_solids.iter().zip(&model.bodies).zip(&poses).any(|((solid, body), pose)| {
                let at_start = body.pivot
                    + pose.rotation.transpose()
                        * (model.units.to_solver(*position) - body.pivot - pose.offset);
                solid.distance(model.units.to_metres(at_start)) < 0.0
            })
        };
        self.positions().filter(inside).count()
    }
}

pub struct Trial<'a> {
    pub name: &'static str,
    quick: bool,
    options: &'a Options,
    folder: &'a Path,
    pub print: &'a dyn Fn(&str),
    pub deadline: Option<Instant>,
    charts: Vec<Chart>,
    /// The most particles seen inside walls at once, if there are walls.
    behind_walls: Option<usize>,
    /// Those that the audit has called so, if any run has been made.
    suspect_runs: Option<usize>,
    passed: bool,
}

impl<'a> Trial<'a> {
    pub fn new(
        name: &'static str,
        quick: bool,
        options: &'a Options,
        folder: &'a Path,
        print: &'a dyn Fn(&str),
    ) -> Self {
        print(&format!("\n{name}{}", if quick { " (quick)" } else { "" }));
        Self {
            name,
            quick,
            options,
            folder,
            print,
            deadline: None,
            charts: Vec::new(),
            behind_walls: None,
            suspect_runs: None,
            passed: true,
        }
    }

    /// The first value in a full run, and the second in a quick one.
    pub fn or_quick<T>(&self, full: T, quick: T) -> T {
        if self.quick { quick } else { full }
    }

    /// A shipped scene, with a coarser spacing if the run is quick.
    pub fn shipped(&self, name: &str, quick_spacing: f64) -> Result<Scene> {
        // The leader writes any mesh that the scene needs.
        let mut scene = if self.options.crew.leads() {
            builtin::load(name, self.folder)?
        } else {
            builtin::parse(name, self.folder)?
        };
        self.options.crew.meet();
        scene.definition.spacing = self.or_quick(scene.definition.spacing, quick_spacing);
        Ok(scene)
    }

    /// The scene that has the case's name.
    pub fn scene(&self, quick_spacing: f64) -> Result<Scene> {
        self.shipped(self.name, quick_spacing)
    }

    /// Runs a scene to its end, and looks at it at the start and after each of `intervals`.
    pub fn watch(
        &mut self,
        scene: &Scene,
        intervals: usize,
        mut look: impl FnMut(&Self, &Moment) -> Result<()>,
    ) -> Result<Snapshot> {
        let (mut simulation, started) = (Simulation::new(scene, self.options)?, Instant::now());
        let setup = simulation.setup.clone();
        for interval in 0..=intervals {
            let time = scene.end_time() * interval as f64 / intervals as f64;
            while !simulation.has_reached(time) {
                if self.deadline.is_some_and(|deadline| Instant::now() > deadline) {
                    return Err(Error::new(ErrorKind::Interrupted, "time ran out"));
                }
                simulation.advance_towards(time, u64::MAX)?;
            }
            let wall_loads = simulation.wall_loads()?;
            let moment = Moment {
                time,
                setup: &setup,
                snapshot: &simulation.whole_snapshot()?,
                wall_loads: &wall_loads,
            };
            if !setup.wall_solids.is_empty() {
                self.behind_walls = self.behind_walls.max(Some(moment.behind_walls()));
            }
            look(self, &moment)?;
        }
        (self.print)(&format!(
            "  {} particles, {} steps, {:.0} s on {}",
            setup.model.fluid_count.max(simulation.clock.traffic.present(setup.model.fluid_count)),
            simulation.steps(),
            started.elapsed().as_secs_f64(),
            simulation.device()
        ));
        let audit = simulation.audit_now()?;
        audit.broken().for_each(|(_, reason)| (self.print)(&format!("  suspect: {reason}")));
        // A coarse twin is too thin to keep its volume through an impact.
        let is_suspect = audit.broken().any(|(law, _)| law != Law::Volume || !self.quick);
        self.suspect_runs = Some(self.suspect_runs.unwrap_or(0) + usize::from(is_suspect));
        simulation.whole_snapshot()
    }

    /// Saves a picture if the moment is at `time`.
    pub fn picture_at(&self, moment: &Moment, time: f64, field: Field, label: &str) -> Result<()> {
        if (moment.time / time - 1.0).abs() > 1e-6 || !self.options.crew.leads() {
            return Ok(());
        }
        let dots = scenery::dots(moment.snapshot, usize::MAX);
        let caption =
            format!("{}, t = {} s", if label.is_empty() { self.name } else { label }, rounded(time));
        let picture = Camera::new(&moment.setup.scene, &dots, field, 720).draw(
            &dots,
            &scenery::wall_dots(moment.snapshot, None),
            &caption,
        );
        let words: Vec<_> =
            self.name.split('_').chain(label.split([' ', ',']).filter(|word| !word.is_empty())).collect();
        picture.write_png(&self.folder.join(words.join("_") + ".png"))
    }

    pub fn plot(&mut self, chart: Chart) {
        self.charts.push(chart);
    }

    fn report(&mut self, figure: &str, measured: f64, reference: f64, tolerance: &str, passed: bool) {
        let verdict = if passed { "ok" } else { "MISS" };
        (self.print)(&format!(
            "  {figure:<62} measured {:<10} reference {:<8} tolerance {tolerance:<7} {verdict}",
            rounded(measured),
            rounded(reference)
        ));
        self.passed &= passed;
    }

    pub fn check(&mut self, figure: &str, measured: f64, reference: f64, tolerance: f64) {
        self.report(
            figure,
            measured,
            reference,
            &rounded(tolerance),
            (measured - reference).abs() <= tolerance,
        );
    }

    pub fn check_at_least(&mut self, figure: &str, measured: f64, least: f64) {
        self.report(figure, measured, least, &format!(">= {least}"), measured >= least);
    }

    pub fn check_percent(&mut self, figure: &str, measured: f64, reference: f64, percent: f64) {
        self.report(
            figure,
            measured,
            reference,
            &format!("{percent}%"),
            (measured / reference - 1.0).abs() <= percent / 100.0,
        );
    }

    /// Checks the point of `reference` from which `measured` is relatively farthest.
    pub fn check_curve(
        &mut self,
        figure: &str,
        measured: &[(f64, f64)],
        reference: impl Iterator<Item = (f64, f64)>,
        percent: f64,
    ) {
        let error = |(x, wanted): &(f64, f64)| (interpolate(measured, *x) / wanted - 1.0).abs();
        let (x, wanted) =
            reference.max_by(|a, b| error(a).total_cmp(&error(b))).unwrap_or((f64::NAN, f64::NAN));
        self.check_percent(
            &format!("{figure}, worst at {}", rounded(x)),
            interpolate(measured, x),
            wanted,
            percent,
        );
    }

    pub fn check_hole(&mut self, radius: f64) {
        self.check_hole_within(radius, 1.5);
    }

    pub fn check_hole_within(&mut self, radius: f64, limit: f64) {
        self.report(
            "largest hole (spacings)",
            radius,
            0.5f64.sqrt(),
            &format!("<= {limit}"),
            radius <= limit,
        );
    }

    /// Judges the runs so far by the audit. The mark is that none is suspect, and `known` of them are known to miss it.
    pub fn check_audit(&mut self, known: usize) {
        let figure = "runs that the audit calls suspect";
        match self.suspect_runs.take() {
            Some(count) if (1..=known).contains(&count) => (self.print)(&format!(
                "  {figure:<62} measured {count:<10} reference {:<8} tolerance {0:<7} known miss",
                0
            )),
            Some(count) => self.check(figure, count as f64, 0.0, 0.0),
            None => {}
        }
    }

    /// A figure with no pass mark.
    pub fn note(&self, figure: &str, measured: f64) {
        (self.print)(&format!("  {figure:<62} measured {}", rounded(measured)));
    }

    pub fn fail(&mut self, error: &Error) {
        (self.print)(&format!("  MISS: {error}"));
        self.passed = false;
    }

    /// Whether every figure was within its tolerance.
    pub fn finish(mut self) -> Result<bool> {
        if let Some(count) = self.behind_walls {
            self.check("particles inside a wall", count as f64, 0.0, 0.0);
        }
        self.check_audit(0);
        if !self.charts.is_empty() && self.options.crew.leads() {
            folder::write_bytes(
                &self.folder.join(self.name).with_extension("svg"),
                chart::to_svg(&self.charts, 2),
            )?;
        }
        Ok(self.passed)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_figure_out_of_tolerance_or_missing_fails_its_case() {
        let options = Options::default();
        for (measured, passes) in
            [(1.019, true), (1.021, false), (0.979, false), (worst([1.0, f64::NAN]), false)]
        {
            let mut trial = Trial::new("case", true, &options, Path::new(""), &|_| ());
            trial.check_percent("figure", measured, 1.0, 2.0);
            trial.check("another", 0.0, 0.0, 0.0);
            assert_eq!(trial.finish().unwrap(), passes);
        }
    }
}
