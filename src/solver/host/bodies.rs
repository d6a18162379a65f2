//! What free bodies do in one step, for the back ends that run on the host. The stages in shaders/bodies do the same.

use super::step::{Extremes, Tick};
use crate::physics::algebra::Vector;
use crate::physics::contact::{Touch, is_surface};
use crate::physics::reaction::Reacting;
use crate::physics::rigid::{FreeState, Padded, Rigid};
use crate::physics::terms::walls::Wall;
use crate::solver::boundaries::walls::Pose;
use crate::solver::model::Model;
use crate::solver::state::traffic::WIDE_SCALE;
use glam::DVec3;
use std::sync::atomic::{AtomicI64, Ordering::Relaxed};

/// What acts on a body in a step. Each of the first three is a vector and its moment about the pivot.
#[derive(Clone, Copy)]
pub enum Load {
    Impulse,
    Fluid,
    Contact,
    /// The counts of contacts, as in `FreeState::gives`, and that of the particles in a buffer which holds a pressure.
    Touches,
}

pub const LOADS: usize = 4;

/// The sums of two lists of whole numbers, place by place.
pub fn wide_sums(a: Vec<i64>, b: Vec<i64>) -> Vec<i64> {
    a.into_iter().zip(b).map(|(a, b)| a.wrapping_add(b)).collect()
}

/// The state of every wall, or of none if no wall is free.
pub struct FreeBodies {
    pub states: Vec<FreeState>,
    /// In whole numbers, so that their order does not matter.
    sums: Vec<[[AtomicI64; 6]; LOADS]>,
}

impl FreeBodies {
    pub fn new(states: &[FreeState]) -> Self {
        Self { states: states.into(), sums: states.iter().map(|_| Default::default()).collect() }
    }

    /// Adds a vector that acts at a point, and a couple. A wall that is not free takes nothing.
    pub fn add(&self, model: &Model, body: usize, load: Load, at: DVec3, [vector, couple]: [DVec3; 2]) {
        if model.bodies[body].rigid.is_some() {
            let arm =
                model.space.shortest(at - model.bodies[body].pivot - self.states[body].moved(&model.space));
            let values = [vector, arm.cross(vector) + couple].map(|part| part.to_array());
            for (sum, value) in self.sums[body][load as usize].iter().zip(values.as_flattened()) {
                sum.fetch_add((value * WIDE_SCALE) as i64, Relaxed);
            }
        }
    }

    /// Adds up what all processes have added.
    fn pool(&self, model: &Model) {
        if model.share.is_some() && !self.sums.is_empty() {
            let sums = || self.sums.as_flattened().as_flattened().iter();
            let all = model.comm.reduce(sums().map(|sum| sum.load(Relaxed)).collect(), wide_sums);
            sums().zip(all).for_each(|(sum, whole)| sum.store(whole, Relaxed));
        }
    }

    fn take(&self, body: usize, load: Load) -> [DVec3; 2] {
        let values =
            self.sums[body][load as usize].each_ref().map(|sum| sum.swap(0, Relaxed) as f64 / WIDE_SCALE);
        [0, 3].map(|first| DVec3::from_slice(&values[first..]))
    }

    pub fn poses(&self, model: &Model, time: f64, dt: f64) -> Vec<Pose> {
        model.poses(time, dt, &self.states)
    }

    /// Kicks and drifts them, after the fluid.
    pub fn advance(&mut self, model: &Model, tick: &Tick) {
        self.pool(model);
        for (body, rigid) in model.free_bodies() {
            let (impulse, space) = (self.take(body, Load::Impulse), &model.space);
            let state = &mut self.states[body];
            if model.has_lost(body, state) {
                *state = state.halted();
                continue;
            }
            rigid.advance(state, impulse, tick.kick, tick.dt);
            let (offset, carry) = space.quantise(state.moved(space) + state.velocity.get() * tick.dt);
            (state.offset, state.carry) = (offset, Padded::of(glam::Vec3::from(carry).as_dvec3()));
        }
    }

    /// Adds the fluid's load on a particle of a free body, with what passes to it from `others` across a gap. Two free bodies
    /// take the mean of what each finds, so that they keep their momentum.
    pub fn add_fluid<const D: usize>(
        &self,
        model: &Model,
        body: usize,
        (own, position): (&Wall<f64, D>, DVec3),
        sums: &Reacting<D>,
        others: impl Iterator<Item = (usize, Wall<f64, D>, Vector<f64, D>)>,
    ) {
        if !sums.is_wet() {
            return;
        }
        let [mut force, couple] = sums.load();
        for (other, wall, separation) in others {
            let mut push = sums.across_gap(&model.constants, own, &wall, separation).to_3d();
            if model.bodies[other].rigid.is_some() {
                push /= 2.0;
                self.add(model, other, Load::Fluid, position, [-push, DVec3::ZERO]);
            }
            force += push;
        }
        self.add(model, body, Load::Fluid, position, [force, couple]);
    }

    /// Takes a particle of a free body, and those of other walls around it, each with its separation from that.
    pub fn add_contact<const D: usize>(
        &self,
        model: &Model,
        tick: &Tick,
        body: usize,
        own: &Wall<f64, D>,
        position: DVec3,
        others: impl Iterator<Item = (usize, Wall<f64, D>, Vector<f64, D>)>,
    ) {
        let (constants, rigid) = (&model.constants, model.bodies[body].rigid.as_ref());
        let Some(Rigid { friction, .. }) = rigid.filter(|_| is_surface(constants, own)) else { return };
        if model.openings.is_held(&model.space, &model.bodies, tick.time, position) {
            self.add(model, body, Load::Touches, position, [DVec3::Z, DVec3::ZERO]);
        }
        let touches = others
            .filter_map(|(other, wall, separation)| Touch::of(constants, own, other, &wall, separation));
        let Some(touch) = touches.reduce(Touch::nearer) else { return };
        let kind = if model.bodies[touch.body].rigid.is_some() { DVec3::Y } else { DVec3::X };
        let give = (self.states[body].gives.get() + self.states[touch.body].gives.get()).dot(kind);
        let (force, count) =
            touch.force(constants, give, *friction, constants.options.courant / tick.tuning.sound);
        let point = position + (own.normal * own.depth).to_3d();

        for (body, sign) in [(body, 1.0), (touch.body, -1.0)] {
            self.add(model, body, Load::Contact, point, [force.to_3d() * sign, DVec3::ZERO]);
            self.add(model, body, Load::Touches, point, [kind * count, DVec3::ZERO]);
        }
    }

    /// Ends a step, once all loads have been added.
    pub fn accelerate(&mut self, model: &Model, tick: &Tick, extremes: &mut Extremes) {
        self.pool(model);
        let Model { space, constants, .. } = model;
        for (body, rigid) in model.free_bodies() {
            let [fluid, contact, touches] =
                [Load::Fluid, Load::Contact, Load::Touches].map(|load| self.take(body, load));
            let state = &mut self.states[body];
            let offset = space.shortest(state.moved(space));
            let centre = space.wrap_point(model.bodies[body].pivot + offset + state.rotation() * rigid.lever);
            let field = DVec3::from(constants.facts.gravity) + model.body_force(centre, tick.time);
            rigid.accelerate(state, [fluid, contact], touches[0], field, offset);
            if model.has_lost(body, state) {
                *state = state.halted();
            }
            // Contacts and springs need this step even when no fluid is left.
            extremes.note_peaks(
                0.0,
                0.0,
                tick.tuning.sound * constants.options.cycle.wave_margin / constants.options.courant,
            );
        }
    }
}
