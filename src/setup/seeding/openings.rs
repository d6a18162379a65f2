//! Inlets and outlets as set-up sees them: their faces, columns and formulas. Units are SI.

use super::columns::{Mosaic, Place};
use super::part::Part;
use crate::error::point;
use crate::formula::Expression;
use crate::geometry::{PointTree, Section, point_tree};
use crate::physics::opening::Prescribed;
use crate::scene::{Definition, Inlet, Outlet, Problem, Profile, Shape, expressions};
use crate::setup::stress::shear_viscosity;
use crate::setup::times::sample_times;
use crate::solver::boundaries::openings::Supply;
use glam::{DVec2, DVec3};
use std::sync::Arc;

pub struct OpeningSeed {
    /// The path of its entry in the scene.
    pub path: String,
    /// Its normal points into the fluid.
    pub section: Arc<Section>,
    pub role: Role,
    pub supply: Supply,
    /// The number of the moving wall on which it rides.
    pub carrier: Option<usize>,
    pub columns: Vec<Column>,
    /// A tree of the columns' feet.
    pub tree: PointTree,
    /// The area of the part that walls leave open. In 2D it is a length.
    pub area: f64,
    pub width: f64,
    /// If it is an inlet that follows the level.
    pub level: Option<Level>,
}

#[derive(Clone, Copy)]
pub struct Level {
    /// The share of the columns that are wet at the start, and the profile that they would have if all were.
    pub share: f64,
    pub whole_profile: f64,
    /// In seconds; see `opening::Condition`.
    pub settling_time: f64,
}

#[derive(Clone)]
pub enum Role {
    Inlet(Box<Inlet>),
    Outlet(Box<Outlet>),
}

pub struct Column {
    pub foot: DVec3,
    /// The factor on the supply's velocity, and its gradient.
    pub profile: f64,
    pub profile_slope: DVec3,
}

/// The pressure of still water under a level.
pub fn hydrostatic(scene: &Definition, level: Expression) -> Expression {
    (level - Expression::along(scene.up())).max(0.0) * (scene.fluid.density * scene.gravity().length())
}

/// The inlets, and then the outlets, each with no columns yet.
pub fn of(scene: &Definition) -> Vec<OpeningSeed> {
    let inlets = scene.inlets.iter().enumerate().map(|(index, inlet)| {
        let section = Section::new(scene, &inlet.face, inlet.direction.vector());
        let along = |a: usize| {
            let rate = inlet.flow_rate.as_ref()?;
            Some(rate.expression.clone() * section.normal()[a])
        };
        let stated = expressions(&inlet.velocity);
        let velocity = [0, 1, 2].map(|a| along(a).unwrap_or_else(|| stated[a].clone()));
        let tracer =
            inlet.tracer.as_ref().map_or(Expression::number(0.0), |formula| formula.expression.clone());
        let tracer = scene.has_tracer().then_some(tracer);
        (
            format!("inlets.{index}"),
            section,
            Role::Inlet(Box::new(inlet.clone())),
            velocity,
            inlet.any_pressure(),
            tracer,
        )
    });
    let outlets = scene.outlets.iter().enumerate().map(|(index, outlet)| {
        let section = Section::new(scene, &outlet.face, -outlet.direction.vector());
        let role = Role::Outlet(outlet.clone().into());
        (format!("outlets.{index}"), section, role, expressions(&None), outlet.pressure.as_ref(), None)
    });
    let openings = inlets.chain(outlets).map(|(path, section, role, velocity, pressure, tracer)| {
        let pressure = match &role {
            Role::Outlet(outlet) if let Some(level) = &outlet.level => {
                hydrostatic(scene, level.expression.clone())
            }
            _ => pressure.map_or(Expression::number(0.0), |formula| formula.expression.clone()),
        };
        let (temperature, spin) = match &role {
            Role::Inlet(inlet) => (
                scene.temperature_of(&inlet.temperature, &inlet.fluid),
                scene.has_swirl().then(|| {
                    inlet.spin.as_ref().map_or(Expression::number(0.0), |spin| spin.expression.clone())
                }),
            ),
            Role::Outlet(_) => (None, None),
        };
        let supply = Supply { velocity, pressure, tracer, temperature, spin };
        OpeningSeed {
            path,
            section: section.into(),
            role,
            supply,
            carrier: None,
            columns: Vec::new(),
            tree: PointTree::new(),
            area: 0.0,
            width: 0.0,
            level: None,
        }
    });
    openings.collect()
}

impl OpeningSeed {
    pub fn inlet(&self) -> Option<&Inlet> {
        match &self.role {
            Role::Inlet(inlet) => Some(inlet),
            Role::Outlet(_) => None,
        }
    }

    pub fn wall_name(&self) -> Option<&str> {
        match &self.role {
            Role::Inlet(inlet) => inlet.wall.as_deref(),
            Role::Outlet(outlet) => outlet.wall.as_deref(),
        }
    }

    pub fn holds_pressure(&self) -> bool {
        self.inlet().is_none_or(|inlet| inlet.any_pressure().is_some())
    }

    pub fn is_free(&self) -> bool {
        matches!(&self.role, Role::Outlet(outlet) if outlet.pressure.is_none() && outlet.level.is_none())
    }

    /// Whether a point lies behind the face, by no more than `depth`.
    pub fn hides(&self, at: DVec3, depth: f64, spacing: f64) -> bool {
        (0.0..depth).contains(&self.section.depth(at)) && self.section.beside(at) < 0.5 * spacing
    }

    pub fn nearest_column(&self, at: DVec3) -> Option<&Column> {
        self.tree.nearest_neighbor(&at.to_array()).map(|nearest| &self.columns[nearest.data])
    }

    /// Whether fluid lies in front of any of it.
    pub fn is_wet(&self, is_fluid: impl Fn(DVec3) -> bool, spacing: f64) -> bool {
        self.columns.iter().any(|column| is_fluid(column.foot + self.section.normal() * spacing))
    }

    pub fn at(&self, column: &Column, time: f64) -> Prescribed {
        let prescribed = self.supply.at(column.foot, time);
        Prescribed { velocity: prescribed.velocity * column.profile, ..prescribed }
    }

    /// The times of a run at which to examine the formulas: as many as the columns allow.
    pub fn times(&self, scene: &Definition) -> impl Iterator<Item = f64> + use<> {
        let (count, end) = ((200_000 / self.columns.len().max(1)).clamp(16, 1000), scene.end_time);
        sample_times(count as u32).map(move |share| share * end)
    }

    /// The mean over the face of the speed into the fluid.
    pub fn mean_speed(&self, time: f64) -> f64 {
        let speeds =
            self.columns.iter().map(|column| self.at(column, time).velocity.dot(self.section.normal()));
        speeds.sum::<f64>() / self.columns.len() as f64
    }

    /// Shares what the walls, which it has opened, leave of the face among columns.
    pub fn lay_columns(&mut self, scene: &Definition, walls: &[Part]) -> Result<(), Problem> {
        let (section, spacing) = (self.section.clone(), scene.spacing);
        let company = (0..walls.len()).filter(|wall| self.stays_with(scene, *wall));
        let company: Vec<_> = company.map(|wall| (&walls[wall], &scene.walls[wall])).collect();
        let by_walls = |at: DVec3| {
            let behind = at - section.normal() * 0.5 * spacing;
            match company.iter().find(|(part, _)| part.covers(behind, scene)) {
                _ if scene.axisymmetric && at.x <= 0.0 => Place::Image,
                Some((_, wall)) if wall.condition.grips() => Place::NoSlip,
                Some(_) => Place::FreeSlip,
                None if section.beside(at) < 0.0 => Place::Open,
                None => Place::Nothing,
            }
        };
        // A face that is drawn wider than a Container must not let fluid in around it.
        let is_in = |part: &Part, at: DVec3| {
            part.solid.distance_from_interior(at + section.normal() * 0.5 * spacing) < 0.5 * spacing
        };
        let open = std::cell::LazyCell::new(|| {
            Mosaic::of(&section, spacing, by_walls).map_or(Vec::new(), |mosaic| mosaic.columns())
        });
        let containers = company.iter().copied().filter(|(part, wall)| {
            matches!(wall.shape.unmoved(), Shape::Container(_))
                && open.iter().any(|point| is_in(part, section.point(*point)))
        });
        let containers: Vec<&Part> = containers.map(|(part, _)| part).collect();
        let place = |at: DVec3| match by_walls(at) {
            Place::Open if !containers.is_empty() && !containers.iter().any(|part| is_in(part, at)) => {
                Place::Nothing
            }
            other => other,
        };
        let refuse = |message: &str| Problem::new(format!("{}.face", self.path), message);
        let mosaic = Mosaic::of(&section, spacing, place).ok_or_else(|| {
            refuse("a wall covers all of it. Put it on the wall's wetted side, and check that `direction` is the way that the fluid goes")
        })?;
        if mosaic.width() < 0.75 * spacing {
            return Err(refuse(
                "its open part is narrower than a spacing. Widen it, or use a smaller spacing",
            ));
        }
        let points = mosaic.columns();
        (self.area, self.width) = (mosaic.area(), mosaic.width());
        let mut profile = vec![(1.0, DVec2::ZERO); points.len()];
        if let Some((inlet, rate)) = self.inlet().and_then(|inlet| Some((inlet, inlet.flow_rate.as_ref()?))) {
            let sweep = |at: DVec2| {
                if scene.axisymmetric { std::f64::consts::TAU * section.point(at).x } else { 1.0 }
            };
            let flow = |profile: &[(f64, DVec2)]| {
                let each = profile.iter().zip(&points).map(|((speed, _), at)| speed * sweep(*at));
                each.sum::<f64>() * mosaic.area() / points.len() as f64
            };
            let peak =
                self.times(scene).map(|time| rate.expression.at_time(time).abs()).fold(1e-30, f64::max)
                    / flow(&profile);
            let temperature =
                self.supply.temperature.as_ref().map(|formula| formula.evaluate(section.centre, 0.0));
            let viscosity =
                shear_viscosity(&scene.fluid_named(&inlet.fluid).model_at(temperature), peak / self.width);
            if inlet.profile == Profile::Developed
                && !inlet.follows_level
                && viscosity(1.0 / self.width) > 0.0
            {
                profile = mosaic.developed(
                    &points,
                    |at| place(section.point(at)),
                    |slope| viscosity(slope * peak),
                    sweep,
                );
            }
            // The columns themselves then carry the whole rate.
            let total = flow(&profile);
            profile.iter_mut().for_each(|(speed, slope)| (*speed, *slope) = (*speed / total, *slope / total));
        }
        let column = |(point, (profile, slope)): (DVec2, (f64, DVec2))| Column {
            foot: section.point(point),
            profile,
            profile_slope: section.axes * slope.extend(0.0),
        };
        self.columns = points.into_iter().zip(profile).map(column).collect();
        self.tree = point_tree(self.columns.iter().map(|column| column.foot));
        self.check_formulas(scene)
    }

    fn check_formulas(&self, scene: &Definition) -> Result<(), Problem> {
        for (time, column) in
            self.times(scene).flat_map(|time| self.columns.iter().map(move |column| (time, column)))
        {
            let Prescribed { velocity, pressure, tracer, temperature, spin } = self.at(column, time);
            if !(velocity.length() + pressure + spin + f64::from(tracer as f32 + temperature as f32))
                .is_finite()
            {
                let place = point(column.foot, scene.dimensions());
                return Err(Problem::new(
                    &self.path,
                    format!("a formula is not finite at {place} and t = {time}; correct it"),
                ));
            }
        }
        Ok(())
    }
}
