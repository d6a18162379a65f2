//! A scene's fluids by name and by number, and the tension between them. `fluid` is number 0.

use super::definition::{Definition, Measure};
use super::field::{FieldPath, Verdict};
use super::fluid::Fluid;
use super::numerics::ArtificialViscosity;
use crate::error::{rounded, suggestion};
use crate::physics::terms::mixture::MOST_FLUIDS;

/// The greatest ratio of densities. The step shortens as its square root.
const DENSITY_RATIO: f64 = 2000.0;

impl Definition {
    pub fn all_fluids(&self) -> impl Iterator<Item = &Fluid> + Clone {
        [&self.fluid].into_iter().chain(&self.fluids)
    }

    pub fn is_mixed(&self) -> bool {
        !self.fluids.is_empty()
    }

    /// For a name that has passed the check.
    pub fn fluid_number(&self, name: &Option<String>) -> usize {
        self.all_fluids().position(|fluid| fluid.name == *name).unwrap_or(0)
    }

    pub fn fluid_named(&self, name: &Option<String>) -> &Fluid {
        self.fluid_at(self.fluid_number(name))
    }

    pub fn fluid_at(&self, number: usize) -> &Fluid {
        self.all_fluids().nth(number).unwrap_or(&self.fluid)
    }

    pub fn greatest_density(&self) -> f64 {
        self.all_fluids().map(|fluid| fluid.density).fold(0.0, f64::max)
    }

    /// As `interfaces` gives it, or else the difference of their surface tensions (Antonoff's rule).
    pub fn tension_between(&self, a: &Fluid, b: &Fluid) -> f64 {
        let holds =
            |names: &[String; 2], fluid: &Fluid| fluid.name.as_ref().is_some_and(|name| names.contains(name));
        let stated = self
            .interfaces
            .iter()
            .find(|one| a.name != b.name && holds(&one.between, a) && holds(&one.between, b));
        stated.map_or((a.surface_tension - b.surface_tension).abs(), |one| one.tension)
    }
}

pub fn check(scene: &Definition, root: &FieldPath) -> Verdict {
    root.at("fluids").require(
        scene.fluids.len() < MOST_FLUIDS,
        format_args!("a scene may have {MOST_FLUIDS} fluids, with `fluid`; use fewer"),
    )?;
    let mut names = Vec::new();
    for (number, fluid) in scene.all_fluids().enumerate() {
        let field = if number == 0 { root.at("fluid") } else { root.at("fluids").at(number - 1) };
        field.require(
            number == 0 || fluid.name.is_some(),
            "it needs a `name`, by which fills and inlets choose it",
        )?;
        fluid.name.iter().try_for_each(|name| field.at("name").name(name, &mut names))?;
        fluid.check(&field)?;
        let least = scene.greatest_density() / DENSITY_RATIO;
        field.at("density").require(
            fluid.density >= least,
            format_args!("the densest fluid is over {DENSITY_RATIO} times as dense. Raise it to {}, or leave this fluid out, as a void", rounded(least)),
        )?;
    }
    let known = |field: FieldPath, name: &String| {
        let mend = match names.is_empty() {
            true => "add it to `fluids`".into(),
            false => {
                suggestion(name, &names)
                    + if scene.fluid.name.is_none() { " (`fluid` has no `name` yet)" } else { "" }
            }
        };
        field.require(names.contains(&name.as_str()), format_args!("no fluid is named {name:?}; {mend}"))
    };
    let fills = scene.fill.iter().enumerate().map(|(index, fill)| (format!("fill.{index}"), &fill.fluid));
    let inlets =
        scene.inlets.iter().enumerate().map(|(index, inlet)| (format!("inlets.{index}"), &inlet.fluid));
    let probes = scene.probes.iter().enumerate().filter_map(|(index, probe)| match &probe.measure {
        Measure::Depth { fluid, .. } => Some((format!("probes.{index}.measure"), fluid)),
        _ => None,
    });
    for (path, name) in fills.chain(inlets).chain(probes) {
        name.iter().try_for_each(|name| known(root.at(&path).at("fluid"), name))?;
    }
    for (index, interface) in scene.interfaces.iter().enumerate() {
        let (field, [a, b]) = (root.at("interfaces").at(index), &interface.between);
        known(field.at("between"), a).and(known(field.at("between"), b))?;
        field.at("between").require(a != b, "must name two different fluids")?;
        let is_repeated = scene.interfaces[..index]
            .iter()
            .any(|other| other.between.contains(a) && other.between.contains(b));
        field.at("between").require(!is_repeated, "this pair has a tension already; remove one")?;
        field.at("tension").not_negative(interface.tension)?;
    }
    root.at("numerics.artificial_viscosity").require(
        !scene.is_mixed() || scene.numerics.artificial_viscosity == ArtificialViscosity::Targeted,
        "with several fluids it must be Targeted; remove it",
    )
}
