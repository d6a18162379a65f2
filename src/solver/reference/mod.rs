//! The reference back end: f64, and plain loops over all pairs. The others are tested against it.

pub mod budgets;
mod particle;
mod sweeps;

use super::Solver;
use super::boundaries::openings::{Feed, Foot, Passage};
use super::boundaries::zones::Targets;
use super::host::bodies::{FreeBodies, Load};
use super::host::buffers::{Exchange, Nearby, note_passage, read_column, reading_point};
use super::host::step::{self, Extremes, Fault, Quantity, Tick};
use super::model::{Model, PlacedWall};
use super::phases::{Phase, phases};
use super::space::FARTHEST;
use super::state::clock::Clock;
use super::state::fields::State;
use super::state::traffic::mechanical_energy;
use crate::error::Result;
use crate::physics::algebra::Vector;
use crate::physics::guard::{Contact, guard, guard_force, guard_work, is_pinched};
use crate::physics::reaction::Reaction;
use crate::physics::ring::off_axis;
use budgets::{GUARD, OUTSIDE, TermBudgets};
use glam::DVec3;
use particle::Particle;
use std::sync::Arc;
use sweeps::{Workings, neighbours};

pub struct Reference<const D: usize> {
    model: Arc<Model>,
    fluid: Vec<Particle<D>>,
    feeds: Vec<Feed>,
    bodies: FreeBodies,
    walls: Vec<PlacedWall<D>>,
    budgets: TermBudgets,
    reactions: Vec<Reaction>,
}

pub fn start(model: &Arc<Model>, state: &State, clock: &Clock) -> Box<dyn Solver> {
    match model.dimensions() {
        2 => Box::new(Reference::<2>::new(model.clone(), state, clock)),
        _ => Box::new(Reference::<3>::new(model.clone(), state, clock)),
    }
}

impl<const D: usize> Reference<D> {
    pub fn new(model: Arc<Model>, state: &State, clock: &Clock) -> Self {
        let fluid = (0..state.len()).map(|index| Particle::widen(&model.space, state.get(index))).collect();
        let mut solver = Self {
            model,
            fluid,
            feeds: state.feeds.clone(),
            bodies: FreeBodies::new(&state.bodies),
            walls: Vec::new(),
            budgets: TermBudgets::default(),
            reactions: Vec::new(),
        };
        solver.place_walls(clock.time(), clock.dt);
        solver
    }

    fn step(&mut self, tick: Tick) -> Extremes {
        let (mut extremes, mut workings) = (Extremes::default(), Workings::default());
        // New particles copy those in front of them before these move.
        let mut newcomers = Vec::new();
        for phase in phases(&self.model) {
            match phase {
                Phase::HoldBuffers => {
                    let exchange = self.hold_buffers(&tick);
                    newcomers = exchange
                        .newcomers(&self.model, &tick, |index| self.fluid[index].narrow(&self.model.space));
                }
                Phase::Relax => self.relax(tick),
                Phase::Drift => self.drift(tick, &mut extremes),
                Phase::Admit => {
                    extremes.traffic.admitted = newcomers.len() as u32;
                    self.fluid
                        .extend(newcomers.drain(..).map(|stored| Particle::widen(&self.model.space, stored)));
                }
                Phase::MoveWalls => {
                    self.bodies.advance(&self.model, &tick);
                    self.place_walls(tick.time, tick.dt);
                }
                Phase::Sort => workings = self.find_neighbours(),
                Phase::FitWallFlow => self.fit_wall_flow(&workings),
                Phase::FindScreens => self.find_screens(&mut workings),
                Phase::Reinitialise if tick.reinitialises => self.reinitialise(&workings),
                Phase::Reinitialise => {}
                Phase::FirstSweep => self.first_sweep(tick, &mut workings, &mut extremes),
                Phase::WallStress => self.extrapolate_stress(tick, &mut workings),
                Phase::SecondSweep => {
                    self.second_sweep(tick, &workings, &mut extremes);
                    self.reactions = self.react(tick, &workings);
                }
                Phase::LoadBodies => self.bodies.accelerate(&self.model, &tick, &mut extremes),
            }
        }
        extremes.count = self.fluid.len();
        extremes
    }

    fn wall_positions(&self) -> Vec<DVec3> {
        self.walls.iter().map(|placed| placed.position).collect()
    }

    fn place_walls(&mut self, time: f64, dt: f64) {
        let poses = self.bodies.poses(&self.model, time, dt);
        self.walls = self
            .model
            .walls
            .iter()
            .map(|particle| self.model.place(particle, &poses).after_step(dt))
            .collect();
    }

    fn hold_buffers(&mut self, tick: &Tick) -> Exchange {
        let (model, points): (_, Vec<_>) =
            (&*self.model, self.fluid.iter().map(|particle| particle.position).collect());
        let nearby = |(index, separation): (usize, Vector<f64, D>)| {
            let Particle { velocity, acceleration, memory, stored, .. } = &self.fluid[index];
            let values = velocity.plus_scaled(*acceleration, tick.kick).to_3d().extend(memory.excess);
            Nearby { index, offset: -separation.to_3d(), values: (stored.opening == 0.0).then_some(values) }
        };
        let wall_points = self.wall_positions();
        let read = |foot: &Foot| {
            let centre = reading_point(model, tick, foot);
            let around = neighbours::<D>(model, centre, &wall_points).into_iter();
            let moving = around.filter(|(j, _)| model.bodies[model.walls[*j].body as usize].changes_place());
            let walls = moving.map(|(j, separation)| (self.walls[j].wall, separation.length()));
            read_column::<D>(
                model,
                tick,
                foot,
                neighbours(model, centre, &points).into_iter().map(nearby),
                walls,
            )
        };
        let exchange =
            Exchange::new(model, tick, model.openings.feet.iter().map(read).collect(), &mut self.feeds);
        for particle in &mut self.fluid {
            let mut account = particle.account(model, &mut self.budgets);
            let Particle { position, velocity, shift, memory, polymers, stored, .. } = particle;
            if let Some(held) = exchange.hold(
                model,
                tick,
                stored.opening,
                [*position, velocity.to_3d(), shift.to_3d()],
                [stored.laplace_pressure, stored.spin].map(f64::from),
            ) {
                account.add_energy(OUTSIDE, -held.work);
                account.add_density(OUTSIDE, memory.excess, held.excess);
                (*velocity, *shift) = (Vector::from_3d(held.velocity), Vector::from_3d(held.shift));
                (memory.excess, memory.work) = (held.excess, memory.work + held.work);
                stored.supplied -= held.work as f32;
                stored.tracer = held.tracer.unwrap_or(stored.tracer);
                stored.spin = held.spin.unwrap_or(stored.spin);
                stored.temperature = held.temperature.unwrap_or(stored.temperature);
                *polymers = polymers.map(|state| state * f64::from(!held.relaxes_polymer));
            }
        }
        exchange
    }

    fn relax(&mut self, tick: Tick) {
        let (model, targets) = (&*self.model, Targets::at(&self.model.zones, tick.time));
        for particle in self.fluid.iter_mut().filter(|particle| particle.stored.opening == 0.0) {
            let before = particle.velocity.to_3d();
            let Some(after) = targets.relaxed(&model.zones, particle.position, before, tick.kick) else {
                continue;
            };
            let given = (after - before).dot(after + before) / 2.0;
            particle.account(model, &mut self.budgets).add_energy(OUTSIDE, given);
            particle.supply(&model.constants, given);
            (particle.velocity, particle.memory.work) =
                (Vector::from_3d(after), particle.memory.work - given);
        }
    }

    fn drift(&mut self, tick: Tick, extremes: &mut Extremes) {
        let (model, walls) = (&*self.model, self.wall_positions());
        self.fluid.retain_mut(|particle| {
            particle.velocity = particle.velocity + particle.acceleration * tick.kick;
            particle.position += ((particle.velocity + particle.shift) * tick.dt).to_3d();
            let contacts: Vec<_> = neighbours(model, particle.position, &walls)
                .into_iter()
                .map(|(j, separation)| Contact {
                    separation,
                    wall: self.walls[j].wall,
                    radius: self.walls[j].guard_radius,
                    body: model.walls[j].body as usize,
                    recoil: model.bodies[model.walls[j].body as usize].mobility() * particle.mass(model),
                })
                .collect();
            let (unguarded, mass, at) = (particle.velocity, particle.mass(model), particle.position);
            let mut stopper = 0;
            let kicked = |body, kick: Vector<f64, D>| {
                stopper = body;
                self.bodies.add(model, body, Load::Impulse, at, [kick.to_3d() * -mass, DVec3::ZERO])
            };
            let (pushed, supplied) =
                guard(&model.constants, &contacts, &mut particle.velocity, tick.dt, kicked);
            particle.supply(&model.constants, supplied);
            particle.stored.guard_force = guard_force([unguarded, particle.velocity], tick.kick).narrow();
            particle.stored.guard_wall = stopper as f32;
            let taken = guard_work(&model.constants, [unguarded, particle.velocity], pushed);
            particle.memory.work += taken;
            particle.account(model, &mut self.budgets).add_energy(GUARD, -taken);
            particle.position = model.space.wrap_point(particle.position + pushed.to_3d());
            if model.constants.facts.axisymmetric {
                let (push, speed) =
                    off_axis(model.constants.facts.spacing, particle.position.x, particle.velocity.0[0]);
                (particle.position.x, particle.velocity.0[0]) = (particle.position.x + push, speed);
            }
            let is_pinched = model.pinches() && is_pinched(&model.constants, &contacts, tick.dt);
            let position = model.space.quantise(particle.position).0;
            let passage = model.openings.passage(
                &model.space,
                &model.bodies,
                tick.time,
                particle.stored.opening,
                particle.position,
            );
            note_passage(model, passage, &mut particle.stored.opening, mass, &mut extremes.traffic);
            let is_removed = particle.stored.opening == 0.0
                && model.domain.is_some_and(|domain| is_pinched || !domain.holds(position));
            if is_removed || passage == Passage::Drained {
                let energy = mechanical_energy(
                    &model.constants,
                    particle.position,
                    particle.velocity,
                    particle.stored.spin.into(),
                );
                extremes.traffic.part_with(
                    mass,
                    energy,
                    particle.memory.work,
                    particle.stored.supplied.into(),
                );
                extremes.traffic.removed += u32::from(is_removed);
                return false;
            }
            let quanta = (particle.position / model.space.quantum).abs().max_element();
            extremes.require(quanta < FARTHEST.into(), particle.stored.id, Quantity::Position);
            true
        });
    }
}

impl<const D: usize> Solver for Reference<D> {
    fn prime(&mut self, clock: &mut Clock) -> Result<Option<Fault>> {
        Ok(step::prime(&self.model.clone(), clock, |tick| self.step(tick)))
    }

    fn advance(&mut self, clock: &mut Clock, steps: u32) -> Result<Option<Fault>> {
        Ok(step::advance(&self.model.clone(), clock, steps, |tick| self.step(tick)))
    }

    fn replace(&mut self, state: &State, clock: &Clock) -> Result<()> {
        *self = Self {
            budgets: std::mem::take(&mut self.budgets),
            ..Self::new(self.model.clone(), state, clock)
        };
        Ok(())
    }

    fn state(&mut self) -> Result<State> {
        let particles = self.fluid.iter().map(|particle| particle.narrow(&self.model.space));
        Ok(State {
            feeds: self.feeds.clone(),
            bodies: self.bodies.states.clone(),
            ..State::of(&self.model.constants, particles)
        })
    }

    fn term_budgets(&self) -> Option<&TermBudgets> {
        Some(&self.budgets)
    }

    fn reactions(&mut self) -> Result<Vec<Reaction>> {
        Ok(self.reactions.clone())
    }
}
