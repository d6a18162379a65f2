//! Runs a case's scenes and keeps its score.

use super::curves::{interpolate, worst};
use super::figure::{Figure, Requirement, Test};
use super::marks::{self, Mark};
use super::tables::Record;
use crate::builtin;
use crate::converge::variation::{self, Variation};
use crate::error::{Error, ErrorKind, Result, rounded};
use crate::options::Options;
use crate::output::folder;
use crate::output::history::{self, Totals};
use crate::output::sampler::Sampler;
use crate::scene::Scene;
use crate::setup::Setup;
use crate::simulation::Simulation;
use crate::snapshot::Snapshot;
use crate::view::chart::{self, Chart};
use crate::view::picture::Camera;
use crate::view::scenery::{self, Colouring};
use crate::view::solids;
use glam::DVec3;
use std::path::Path;
use std::time::Instant;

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
    options: &'a Options,
    folder: &'a Path,
    pub print: &'a dyn Fn(&str),
    pub deadline: Option<Instant>,
    /// How every scene is changed before it runs.
    pub variation: Variation,
    /// The coarser spacings of the last scene that was changed, and those of each figure.
    latest_ratios: [f64; 2],
    pub ratios: Vec<[f64; 2]>,
    charts: Vec<Chart>,
    /// What the names of figures begin with.
    prefix: String,
    record: Record,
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
        let record = Record { case: name.into(), quick, device: None, particles: 0, figures: Vec::new() };
        Self {
            name,
            options,
            folder,
            print,
            deadline: None,
            variation: Variation::Own,
            latest_ratios: [1.0; 2],
            ratios: Vec::new(),
            charts: Vec::new(),
            prefix: String::new(),
            record,
        }
    }

    /// Names the runs and figures that follow, in a case that has several runs.
    pub fn variant(&mut self, label: &str) {
        self.prefix = if label.is_empty() { String::new() } else { format!("{label}: ") };
    }

    /// The first value in a full run, and the second in a quick one.
    pub fn or_quick<T>(&self, full: T, quick: T) -> T {
        if self.record.quick { quick } else { full }
    }

    /// A shipped scene, with a coarser spacing if the run is quick.
    pub fn shipped(&self, name: &str, quick_spacing: f64) -> Result<Scene> {
        // The leader writes any mesh that the scene needs.
        let mut scene = if self.options.comm.leads() {
            builtin::load(name, self.folder)?
        } else {
            builtin::parse(name, self.folder)?
        };
        self.options.comm.meet();
        scene.definition.spacing = self.or_quick(scene.definition.spacing, quick_spacing);
        Ok(scene)
    }

    /// Writes a file that a scene is to name.
    pub fn write(&self, name: &str, text: &str) -> Result<()> {
        if self.options.comm.leads() {
            folder::write_bytes(&self.folder.join(name), text)?;
        }
        self.options.comm.meet();
        Ok(())
    }

    /// The scene that has the case's name.
    pub fn scene(&self, quick_spacing: f64) -> Result<Scene> {
        self.shipped(self.name, quick_spacing)
    }

    /// Runs a scene to its end, and looks at it at the start and after each of `intervals`. A particle inside a wall,
    /// or a law that the audit finds broken, becomes a figure that misses its mark.
    pub fn watch(
        &mut self,
        scene: &Scene,
        intervals: usize,
        mut look: impl FnMut(&Self, &Moment) -> Result<()>,
    ) -> Result<Snapshot> {
        if self.variation == Variation::Own {
            return self.follow(scene, intervals, &mut look);
        }
        self.latest_ratios = variation::ratios(scene)?;
        let settled = crate::setup::prepare(scene)?.0.scene;
        self.follow(
            &variation::varied(scene, &settled, self.latest_ratios, self.variation),
            intervals,
            &mut look,
        )
    }

    /// The body of `watch`, which is compiled once for all the cases.
    fn follow(
        &mut self,
        scene: &Scene,
        intervals: usize,
        look: &mut dyn FnMut(&Self, &Moment) -> Result<()>,
    ) -> Result<Snapshot> {
        let (mut simulation, started) = (Simulation::new(scene, self.options)?, Instant::now());
        let (setup, mut behind_walls) = (simulation.setup.clone(), 0);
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
            behind_walls = behind_walls.max(moment.behind_walls());
            look(self, &moment)?;
        }
        let particles =
            setup.model.fluid_count.max(simulation.clock.traffic.present(setup.model.fluid_count));
        self.record.particles = self.record.particles.max(particles);
        self.record.device = Some(simulation.device().into());
        let audit = simulation.audit_now()?;
        (self.print)(&format!(
            "  {}{particles} particles, {} steps, {:.0} s on {}; the audit reached {:.2} of a limit",
            self.prefix,
            simulation.steps(),
            started.elapsed().as_secs_f64(),
            simulation.device(),
            worst(audit.shares().into_values())
        ));
        for (law, reason) in audit.broken() {
            (self.print)(&format!("  suspect: {reason}"));
            self.check_at_most(&format!("audit of {}", law.name()), audit.shares()[&law], marks::AUDIT);
        }
        if behind_walls > 0 {
            self.check_at_most("particles inside a wall", behind_walls as f64, marks::STRAYS);
        }
        simulation.whole_snapshot()
    }

    /// Saves a picture if the moment is at `time`.
    pub fn picture_at(&self, moment: &Moment, time: f64, field: Colouring, label: &str) -> Result<()> {
        if (moment.time / time - 1.0).abs() > 1e-6 || !self.options.comm.leads() {
            return Ok(());
        }
        let dots = scenery::dots(moment.snapshot, usize::MAX);
        let caption =
            format!("{}, t = {} s", if label.is_empty() { self.name } else { label }, rounded(time));
        let picture = Camera::new(&moment.setup.scene, &dots, field, 720).draw(
            &dots,
            &solids::all_specks(&moment.setup.scene, moment.snapshot),
            &caption,
        );
        let words: Vec<_> =
            self.name.split('_').chain(label.split([' ', ',']).filter(|word| !word.is_empty())).collect();
        picture.write_png(&self.folder.join(words.join("_") + ".png"))
    }

    pub fn plot(&mut self, chart: Chart) {
        self.charts.push(chart);
    }

    fn add(&mut self, name: &str, measured: f64, requirement: Option<Requirement>) {
        let name = format!("{}{name}", self.prefix);
        let figure = Figure { name, measured: measured.is_finite().then_some(measured), requirement };
        let [measured, mark, verdict] = figure.cells(figure.standing(self.name, self.record.quick));
        (self.print)(format!("  {:<68} {measured:<20} {mark:<32} {verdict}", figure.name).trim_end());
        self.record.figures.push(figure);
        self.ratios.push(self.latest_ratios);
    }

    fn judge(&mut self, figure: &str, measured: f64, test: Test, mark: Mark) {
        let tolerance = self.or_quick(mark.tolerance, mark.quick_tolerance);
        self.add(figure, measured, Some(Requirement { mark: mark.name.into(), test, tolerance }));
    }

    pub fn check(&mut self, figure: &str, measured: f64, reference: f64, mark: Mark) {
        self.judge(figure, measured, Test::Near(reference), mark);
    }

    pub fn check_percent(&mut self, figure: &str, measured: f64, reference: f64, mark: Mark) {
        self.judge(figure, measured, Test::PercentOf(reference), mark);
    }

    pub fn check_at_least(&mut self, figure: &str, measured: f64, mark: Mark) {
        self.judge(figure, measured, Test::AtLeast, mark);
    }

    pub fn check_at_most(&mut self, figure: &str, measured: f64, mark: Mark) {
        self.judge(figure, measured, Test::AtMost, mark);
    }

    /// Checks the greatest relative error of `measured` at the points of `reference`.
    pub fn check_curve(
        &mut self,
        figure: &str,
        measured: &[(f64, f64)],
        reference: impl Iterator<Item = (f64, f64)>,
        mark: Mark,
    ) {
        let error = worst(reference.map(|(x, wanted)| 100.0 * (interpolate(measured, x) / wanted - 1.0)));
        self.check(&format!("{figure}, worst error (%)"), error, 0.0, mark);
    }

    pub fn check_holes(&mut self, radii: impl IntoIterator<Item = f64>, mark: Mark) {
        self.check_at_most("largest hole (spacings)", worst(radii), mark);
    }

    /// A figure with no pass mark.
    pub fn note(&mut self, figure: &str, measured: f64) {
        self.add(figure, measured, None);
    }

    /// Records a run that did not reach its end.
    pub fn fail(&mut self, error: &Error) {
        (self.print)(&format!("  {error}"));
        self.check_at_most("the run failed", f64::NAN, marks::AUDIT);
    }

    pub fn figures(&self) -> &[Figure] {
        &self.record.figures
    }

    /// Saves the plots and the figures.
    pub fn finish(self) -> Result<Record> {
        if self.options.comm.leads() {
            self.record.save(self.folder)?;
            if !self.charts.is_empty() {
                let path = self.folder.join(self.name).with_extension("svg");
                folder::write_bytes(&path, chart::to_svg(&self.charts, 2))?;
            }
        }
        Ok(self.record)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn record(case: impl FnOnce(&mut Trial)) -> Record {
        let (options, folder) =
            (Options { backend: crate::Backend::Cpu, ..Options::default() }, tempfile::tempdir().unwrap());
        let mut trial = Trial::new("case", true, &options, folder.path(), &|_| ());
        case(&mut trial);
        trial.finish().unwrap()
    }

    #[test]
    fn a_figure_out_of_tolerance_or_missing_fails_its_case() {
        for (measured, passes) in [
            (1.019, true),
            (1.021, false),
            (0.979, false),
            (worst([1.0, f64::NAN]), false),
            (worst([]), false),
        ] {
            let record = record(|trial| {
                trial.check_percent("figure", measured, 1.0, marks::LOAD);
                trial.check("another", 0.0, 0.0, marks::STRAYS);
            });
            assert_eq!(record.passes(), passes);
        }
    }

    #[test]
    fn a_suspect_run_fails_its_case() {
        let record = record(|trial| {
            let mut scene = trial.shipped("taylor_green", 0.05).unwrap();
            scene.set_all([("numerics.sound_speed", "2.5"), ("end_time", "0.1")]).unwrap();
            trial.variant("slow sound");
            trial.watch(&scene, 1, |_, _| Ok(())).unwrap();
        });
        assert!(
            !record.passes()
                && record.figures.iter().any(|figure| figure.name == "slow sound: audit of mach")
        );
    }
}
