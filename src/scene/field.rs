//! A place in a scene, and the tests that a value there can be put to.

use super::values::{Components, Formula, Point};
use crate::error::{rounded, suggestion};
use crate::formula::TIME;
use std::fmt::Display;

/// Magnitudes beyond this, or below its inverse, would overflow once multiplied together.
const LARGEST: f64 = 1e30;

/// A fault in the field at a dotted path, such as `fill.0.shape.radius`.
#[derive(Debug)]
pub struct Problem {
    pub path: String,
    pub message: String,
}

impl Problem {
    pub fn new(path: impl Into<String>, message: impl Display) -> Self {
        Self { path: path.into(), message: message.to_string() }
    }
}

pub type Verdict = Result<(), Problem>;

pub struct FieldPath {
    pub path: String,
    pub dimensions: usize,
}

/// The variables that a formula may use.
#[derive(Clone, Copy, PartialEq)]
pub enum Variables {
    Position,
    Time,
    /// Time alone, for a flow rate.
    Rate,
    /// Time alone, for the height of a surface.
    Level,
    Both,
}

impl FieldPath {
    pub fn at(&self, part: impl Display) -> Self {
        let dot = if self.path.is_empty() { "" } else { "." };
        Self { path: format!("{}{dot}{part}", self.path), dimensions: self.dimensions }
    }

    pub fn require(&self, holds: bool, message: impl Display) -> Verdict {
        if holds { Ok(()) } else { Err(Problem::new(&self.path, message)) }
    }

    pub fn finite(&self, value: f64) -> Verdict {
        self.require(
            value.abs() <= LARGEST,
            format_args!("must be a finite number under {LARGEST:e}, not {value:e}"),
        )
    }

    pub fn positive(&self, value: f64) -> Verdict {
        self.finite(value)?;
        self.require(value >= 1.0 / LARGEST, format_args!("must be above zero, not {}", rounded(value)))
    }

    pub fn not_negative(&self, value: f64) -> Verdict {
        self.finite(value)?;
        self.require(value >= 0.0, format_args!("must be zero or more, not {}", rounded(value)))
    }

    pub fn within(&self, value: f64, low: f64, high: f64) -> Verdict {
        self.require(
            (low..=high).contains(&value),
            format_args!("must be from {low} to {high}, not {}", rounded(value)),
        )
    }

    pub fn length(&self, found: usize) -> Verdict {
        let wanted = self.dimensions;
        let hint = if found > wanted { " (decimals take a point, not a comma)" } else { "" };
        self.require(found == wanted, format_args!("has {found} components where {wanted} are needed{hint}"))
    }

    pub fn point(&self, point: &Point) -> Verdict {
        self.length(point.0.len())?;
        point.0.iter().try_for_each(|value| self.finite(*value))
    }

    pub fn range(&self, range: &Point) -> Verdict {
        self.require(range.0.len() == 2 && range.0[0] < range.0[1], "must be a range, as (low, high)")?;
        range.0.iter().try_for_each(|value| self.finite(*value))
    }

    pub fn pivot(&self, center: &Point, axis: &Option<Point>) -> Verdict {
        self.at("center").point(center)?;
        self.require(
            axis.is_some() == (self.dimensions == 3),
            "a rotation takes an `axis` in a 3D scene, and not in a 2D one",
        )?;
        axis.iter().try_for_each(|axis| {
            self.at("axis").point(axis)?;
            self.at("axis").require(axis.vector().length() > 0.0, "must not be zero")
        })
    }

    pub fn formula(&self, formula: &Formula, allowed: Variables) -> Verdict {
        let uses = |variable| formula.expression.uses(variable);
        self.require(
            allowed != Variables::Position || !uses(TIME),
            "is a starting value, so it cannot depend on t",
        )?;
        self.require(
            allowed != Variables::Time || !(0..TIME).any(uses),
            "moves the whole wall, so it can depend only on t",
        )?;
        self.require(
            allowed != Variables::Rate || !(0..TIME).any(uses),
            "is for the whole face, so it can depend only on t; use `velocity` for a profile of your own",
        )?;
        self.require(
            allowed != Variables::Level || !(0..TIME).any(uses),
            "is one height, so it can depend only on t",
        )?;
        if let Some(table) = &formula.table {
            self.at("start").finite(table.start)?;
            self.at("scale").finite(table.scale.unwrap_or(1.0))?;
            self.at("smoothing").positive(table.smoothing.unwrap_or(1.0))?;
        }
        self.require(self.dimensions == 3 || !uses(2), "uses z, but the scene is 2D")?;
        if (0..=TIME).any(uses) { Ok(()) } else { self.finite(formula.expression.at_time(0.0)) }
    }

    pub fn formulas(&self, formulas: &Option<Components<Formula>>, allowed: Variables) -> Verdict {
        formulas.iter().try_for_each(|formulas| {
            self.length(formulas.0.len())?;
            formulas.0.iter().try_for_each(|formula| self.formula(formula, allowed))
        })
    }

    /// It must be one of the walls' `names`.
    pub fn wall(&self, name: &str, names: &[&str]) -> Verdict {
        let mend = if names.is_empty() { "give the wall a `name`".into() } else { suggestion(name, names) };
        self.require(names.contains(&name), format_args!("no wall is named {name:?}; {mend}"))
    }

    pub fn name<'a>(&self, name: &'a str, taken: &mut Vec<&'a str>) -> Verdict {
        let printable = !name.trim().is_empty() && name.len() <= 200 && !name.contains(char::is_control);
        self.require(printable, "must be 1 to 200 printable characters")?;
        self.require(!taken.contains(&name), format_args!("{name:?} is used twice; rename one"))?;
        taken.push(name);
        Ok(())
    }
}
