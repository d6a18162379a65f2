//! The fluid's force on wall particles, which only probes and free bodies need.

use super::extras::Extras;
use super::grid::Cells;
use super::lanes::PACK;
use super::momentum::Stresses;
use super::pack::{MotionPack, lane_of, locate};
use super::screens::ScreenPack;
use super::walls::Walls;
use crate::parallel;
use crate::physics::algebra::Vector;
use crate::physics::constants::SUPPORT;
use crate::physics::contact::is_surface;
use crate::physics::reaction::{Reacting, Reaction};
use crate::physics::ring::Ring;
use crate::physics::screen::Screen;
use crate::physics::terms::walls::Wall;
use crate::solver::host::bodies::FreeBodies;
use crate::solver::host::step::Tick;
use crate::solver::model::Model;
use rayon::prelude::*;

/// The walls and the fluid, as the last step left them.
pub struct Wetted<'a, const D: usize> {
    pub model: &'a Model,
    pub walls: &'a Walls<D>,
    pub cells: &'a Cells,
    pub motion: &'a [MotionPack<D>],
    pub stresses: Stresses<'a, D>,
    pub extras: &'a Extras<D>,
    pub screens: &'a [ScreenPack<D>],
}

impl<const D: usize> Wetted<'_, D> {
    fn wall(&self, slot: usize) -> (Wall<f64, D>, [i32; 3]) {
        let (pack, lane) = locate(&self.walls.packs, slot);
        (pack.widen(lane), lane_of(&pack.position, lane))
    }

    /// The reaction to all that a wall particle did to the fluid.
    fn react(&self, slot: usize) -> Reacting<D> {
        let (space, (wall, position), wall_stress) =
            (&self.model.space, self.wall(slot), self.stresses.wall_stresses.widen(slot));
        let mut sums = Reacting::new();
        for other in self.cells.candidates(&space.around_point(position, SUPPORT)) {
            let (motion, lane) = locate(self.motion, other);
            let separation: Vector<f64, D> =
                space.separation(&lane_of::<_, D, 3>(&motion.position, lane), &position);
            if separation.dot(separation) >= SUPPORT * SUPPORT {
                continue;
            }
            let screen = self.screens.get(other / PACK).map_or(Screen::none(0.0), |pack| pack.widen(lane));
            let constants = &self.model.fluids[self.extras.fluid(other)];
            let mut stressed = self.stresses.widen(constants, self.motion, other);
            if let Some(areas) = self.extras.areas.get(other / PACK) {
                let radius = f64::from(motion.position[0].0[lane]) * space.quantum.x;
                stressed.ring = Ring { radius, area: areas.0[lane].into() };
            }
            sums.add_fluid(constants, &stressed, &screen, &wall, &wall_stress, separation);
        }
        sums
    }

    /// The particles of other walls around one, each with its wall's number and its separation.
    fn others(&self, slot: usize) -> impl Iterator<Item = (usize, Wall<f64, D>, Vector<f64, D>)> {
        let (space, position, own) =
            (&self.model.space, self.wall(slot).1, self.walls.body(self.model, slot));
        let runs = space.around_point(position, SUPPORT);
        let slots =
            (0..runs.ranges().len()).flat_map(move |run| self.walls.grid.cells.slots(&runs.ranges()[run]));
        let others =
            slots.filter(move |other| self.walls.body(self.model, *other) != own).map(move |other| {
                let (wall, at) = self.wall(other);
                (self.walls.body(self.model, other), wall, space.separation(&position, &at))
            });
        others.filter(|(_, _, separation)| separation.length() < SUPPORT)
    }

    /// In order of id.
    pub fn reactions(&self) -> Vec<Reaction> {
        let react = |slot| {
            let (mut sums, wall) = (self.react(slot), self.wall(slot).0);
            if sums.is_wet() {
                self.others(slot).for_each(|(body, other, separation)| {
                    sums.add_wall(&self.model.constants, &wall, body as u32, &other, separation)
                });
            }
            sums.reaction(self.walls.body(self.model, slot) as u32)
        };
        let order = &self.walls.grid.order;
        let by_slot = parallel::tabulate(order.len(), 64, react);
        let mut by_id = by_slot.clone();
        order.iter().zip(by_slot).for_each(|(id, reaction)| by_id[*id as usize] = reaction);
        by_id
    }

    /// Adds what the fluid and other walls do to free bodies.
    pub fn load(&self, bodies: &FreeBodies, tick: &Tick) {
        (0..self.walls.grid.order.len()).into_par_iter().with_min_len(64).for_each(|slot| {
            let body = self.walls.body(self.model, slot);
            if self.model.bodies[body].rigid.is_some() && self.model.owns(self.wall(slot).1) {
                let (sums, point) = (self.react(slot), self.walls.point(slot));
                let wall = self.wall(slot).0;
                let is_exposed = sums.is_wet() || is_surface(&self.model.constants, &wall);
                let others = if is_exposed { self.others(slot).collect() } else { Vec::new() };
                bodies.add_fluid(self.model, body, (&wall, point), &sums, others.iter().copied());
                bodies.add_contact(self.model, tick, body, &wall, point, others.into_iter());
            }
        });
    }
}
