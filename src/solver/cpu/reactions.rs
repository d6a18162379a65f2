//! The fluid's force on each wall particle, which only probes need.

use super::grid::Cells;
use super::lanes::{Column, PACK};
use super::pack::{MotionPack, StressPack, lane_of, locate, widen_matrix, widen_vector};
use super::screens::ScreenPack;
use super::walls::{BackingPack, Walls};
use crate::physics::constants::SUPPORT;
use crate::physics::reaction::{Reacting, Reaction};
use crate::physics::ring::Ring;
use crate::physics::screen::Screen;
use crate::physics::wall::Backing;
use crate::solver::model::Model;
use rayon::prelude::*;

impl<const D: usize> Walls<D> {
    /// The reaction to all that each wall particle did to the fluid in the last step.
    pub fn reactions(
        &self,
        model: &Model,
        (cells, motion, stresses): (&Cells, &[MotionPack<D>], &[StressPack<D>]),
        (hoops, areas): (&[Column], &[Column]),
        (screens, backings): (&[ScreenPack<D>], &[BackingPack<D>]),
        hourglass_viscosity: f64,
    ) -> Vec<Reaction> {
        let Model { space, constants, .. } = model;
        let body = |slot: usize| model.walls[self.grid.order[slot] as usize].body;
        let react = |slot| {
            let ((pack, lane), backing) = (locate(&self.packs, slot), locate(backings, slot).0);
            let (position, wall) = (lane_of(&pack.position, lane), pack.widen(lane));
            let backing = Backing {
                stress: widen_matrix(&backing.stress, lane),
                load: widen_vector(&backing.load, lane),
            };
            let (runs, mut sums) = (space.around_point(position, SUPPORT), Reacting::new());
            for other in cells.candidates(&runs) {
                let (motion, lane) = locate(motion, other);
                let separation = space.separation(&lane_of::<_, D, 3>(&motion.position, lane), &position);
                let screen = screens.get(other / PACK).map_or(Screen::none(0.0), |pack| pack.widen(lane));
                let mut stressed = locate(stresses, other).0.widen(motion, lane);
                if let Some(areas) = areas.get(other / PACK) {
                    let radius = f64::from(motion.position[0].0[lane]) * space.quantum.x;
                    stressed.ring = Ring { radius, area: areas.0[lane].into() };
                    stressed.hoop = hoops[other / PACK].0[lane].into();
                }
                sums.add_fluid(
                    (constants, hourglass_viscosity),
                    (&stressed, &screen),
                    (&wall, &backing),
                    separation,
                );
            }
            if sums.is_wet() {
                for other in self.grid.cells.candidates(&runs).filter(|other| body(*other) != body(slot)) {
                    let (pack, lane) = locate(&self.packs, other);
                    let separation = space.separation(&position, &lane_of::<_, D, 3>(&pack.position, lane));
                    sums.add_wall(&wall, (body(other), &pack.widen(lane)), separation);
                }
            }
            sums.reaction(body(slot))
        };
        let by_slot: Vec<_> = (0..self.grid.order.len()).into_par_iter().map(react).collect();
        let mut by_id = by_slot.clone();
        self.grid.order.iter().zip(by_slot).for_each(|(id, reaction)| by_id[*id as usize] = reaction);
        by_id
    }
}
