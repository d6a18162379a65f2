//! Numerical options. The defaults are one recipe for every flow; docs/method.md gives the reasons.

use super::field::{FieldPath, Verdict};
use crate::error::suggestion;
pub use crate::physics::constants::{Knots, NeighborDistance};
use crate::physics::cycle::MOST_STAGES;
use crate::physics::terms::Term;
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Numerics {
    pub sound_speed: Option<f64>,
    /// Whether the speed of sound rises when density strays. It does unless the scene sets one.
    pub sound_follows_flow: Option<bool>,
    /// The smoothing length in spacings.
    pub smoothing_ratio: Option<f64>,
    /// A fixed step, in place of one that follows the flow.
    pub time_step: Option<f64>,
    pub courant: f64,
    /// The steps in a cycle of super-time-stepping; 1 takes equal steps.
    pub viscous_stages: Option<u32>,
    /// How many times its true inertia the fluid is given, at the same weight. Left open, it is over 1 only in a creeping flow.
    pub inertia_factor: Option<f64>,
    /// In K, that at which the flow's scales are estimated. Left open, it is the highest in the scene.
    pub working_temperature: Option<f64>,
    /// Whether walls that move drag the fluid. Left open, they do unless the boundary layer is far too thin to show.
    pub moving_walls_drag: Option<bool>,
    /// Whether fixed no-slip walls take their friction from the law of the wall, as do moving ones that do not drag. Left open,
    /// they do in streams, flumes and shallow water whose boundary layer is far too thin to show.
    pub wall_law: Option<bool>,
    /// Whether eddies that are too small to show mix momentum. Left open, they do in a turbulent stream.
    pub eddy_viscosity: Option<bool>,
    pub knots: Knots,
    pub knot_margin: f64,
    pub neighbor_distance: Option<NeighborDistance>,
    pub compression_knot: Option<f64>,
    pub average_knots: bool,
    pub gradient_correction: bool,
    pub artificial_viscosity: ArtificialViscosity,
    pub hourglass_damping: f64,
    pub density_diffusion: f64,
    pub shifting: f64,
    pub mls_interval: u32,
    /// In spacings, the most by which each particle starts off its place along an axis, at random.
    pub jitter: f64,
    /// The names of terms that an experiment turns off, each alone.
    pub without: Vec<String>,
}

impl Default for Numerics {
    fn default() -> Self {
        Self {
            sound_speed: None,
            sound_follows_flow: None,
            smoothing_ratio: None,
            time_step: None,
            courant: 0.6,
            viscous_stages: None,
            inertia_factor: None,
            working_temperature: None,
            moving_walls_drag: None,
            wall_law: None,
            eddy_viscosity: None,
            knots: Knots::StressAdaptive,
            knot_margin: 1.05,
            neighbor_distance: None,
            compression_knot: Some(0.565),
            average_knots: true,
            gradient_correction: true,
            artificial_viscosity: ArtificialViscosity::Targeted,
            hourglass_damping: 1.0,
            density_diffusion: 0.1,
            shifting: 1.0,
            mls_interval: 0,
            jitter: 0.0,
            without: Vec::new(),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub enum ArtificialViscosity {
    /// On sound, and on rough flow at a free surface. Smooth flow has none.
    Targeted,
    /// Monaghan's, on every pair that is closing.
    Constant(f64),
    /// From `min` at zero starting pressure to `max` at the greatest starting tension.
    PressureGraded { min: f64, max: f64 },
}

impl Numerics {
    /// Takes what a scene leaves open from the run that it resumes. That includes the defaults of
    /// the version that began the run, where today's differ.
    pub fn inherit(&mut self, run: &mut Self, is_first_release: bool) {
        if is_first_release {
            let now = Self::default();
            if (self.knots, run.knots) == (now.knots, Knots::AAdaptive) {
                self.knots = run.knots;
            }
            if (self.compression_knot, run.compression_knot) == (now.compression_knot, Some(0.0)) {
                self.compression_knot = run.compression_knot;
            }
            if (self.artificial_viscosity, run.artificial_viscosity)
                == (now.artificial_viscosity, ArtificialViscosity::Constant(0.02))
            {
                self.artificial_viscosity = run.artificial_viscosity;
            }
        }
        // Version 0.1.0 left these open in a run's scene.
        if run.viscous_stages.is_none() {
            run.viscous_stages = Some(1);
            run.moving_walls_drag = Some(true);
            run.sound_follows_flow = self.sound_follows_flow.or(Some(self.sound_speed.is_none()));
        }
        self.inertia_factor.get_or_insert(*run.inertia_factor.get_or_insert(1.0));
        self.wall_law.get_or_insert(*run.wall_law.get_or_insert(false));
        self.eddy_viscosity.get_or_insert(*run.eddy_viscosity.get_or_insert(false));
        self.working_temperature = self.working_temperature.or(run.working_temperature);
        self.sound_speed = self.sound_speed.or(run.sound_speed);
        self.sound_follows_flow = self.sound_follows_flow.or(run.sound_follows_flow);
        self.viscous_stages = self.viscous_stages.or(run.viscous_stages);
        self.moving_walls_drag = self.moving_walls_drag.or(run.moving_walls_drag);
        self.smoothing_ratio = self.smoothing_ratio.or(run.smoothing_ratio);
        self.neighbor_distance = self.neighbor_distance.or(run.neighbor_distance);
    }

    pub fn terms_left_out(&self) -> impl Iterator<Item = Term> {
        Term::ALL.iter().copied().filter(|term| self.without.iter().any(|name| name == term.name()))
    }

    pub(super) fn check(&self, field: &FieldPath) -> Verdict {
        field.at("sound_speed").positive(self.sound_speed.unwrap_or(1.0))?;
        field.at("smoothing_ratio").within(self.smoothing_ratio.unwrap_or(2.0), 1.1, 3.0)?;
        field.at("time_step").positive(self.time_step.unwrap_or(1.0))?;
        field.at("courant").within(self.courant, 0.001, 2.0)?;
        field.at("viscous_stages").within(
            self.viscous_stages.unwrap_or(1).into(),
            1.0,
            MOST_STAGES as f64,
        )?;
        field.at("inertia_factor").within(self.inertia_factor.unwrap_or(1.0), 1.0, 1e40)?;
        field.at("working_temperature").finite(self.working_temperature.unwrap_or(0.0))?;
        field.at("knot_margin").within(self.knot_margin, 0.1, 2.0)?;
        field.at("compression_knot").within(self.compression_knot.unwrap_or(0.0), 0.0, 1.95)?;
        field.at("density_diffusion").within(self.density_diffusion, 0.0, 1.0)?;
        field.at("hourglass_damping").within(self.hourglass_damping, 0.0, 2.0)?;
        field.at("shifting").within(self.shifting, 0.0, 4.0)?;
        field.at("jitter").within(self.jitter, 0.0, 0.1)?;
        let names: Vec<_> = Term::ALL.iter().map(|term| term.name()).collect();
        for (index, name) in self.without.iter().enumerate() {
            let advice = suggestion(name, &names);
            field.at("without").at(index).require(
                names.contains(&name.as_str()),
                format_args!("there is no term {name:?}; {advice}"),
            )?;
        }
        let viscosity = field.at("artificial_viscosity");
        match self.artificial_viscosity {
            ArtificialViscosity::Targeted => Ok(()),
            ArtificialViscosity::Constant(value) => viscosity.within(value, 0.0, 5.0),
            ArtificialViscosity::PressureGraded { min, max } => {
                viscosity.at("min").within(min, 0.0, 5.0)?;
                viscosity.at("max").within(max, min, 5.0)
            }
        }
    }
}
