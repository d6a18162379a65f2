//! The reference back end: f64, and plain loops over all pairs. The others are tested against it.

mod particle;

use super::Solver;
use super::boundaries::openings::{Feed, Foot, Passage};
use super::host::bodies::{FreeBodies, Load};
use super::host::buffers::{Exchange, Nearby, note_passage, read_column, reading_point};
use super::host::step;
use super::host::step::{Extremes, Fault, Quantity, Tick};
use super::model::{Model, PlacedWall};
use super::space::FARTHEST;
use super::state::clock::Clock;
use super::state::fields::State;
use super::state::traffic::mechanical_energy;
use crate::error::Result;
use crate::physics::algebra::Vector;
use crate::physics::constants::SUPPORT;
use crate::physics::guard::{Contact, guard, guard_work, is_pinched};
use crate::physics::kernel::Span;
use crate::physics::kinematics::{Kinematics, Moving};
use crate::physics::material::rheology::sound_speed;
use crate::physics::mls::Fit;
use crate::physics::momentum::{Momentum, Stressed};
use crate::physics::reaction::{Reacting, Reaction};
use crate::physics::screen::{Screen, Screening};
use crate::physics::terms::axisymmetry::{Side, off_axis};
use crate::physics::terms::walls::{WallFlow, WallStress, WallStressSums};
use crate::physics::time_step::force_rate;
use crate::physics::tuning::{TALLY_SCALE, tallied};
use glam::DVec3;
use particle::Particle;
use std::sync::Arc;

pub struct Reference<const D: usize> {
    model: Arc<Model>,
    fluid: Vec<Particle<D>>,
    feeds: Vec<Feed>,
    bodies: FreeBodies,
    walls: Vec<PlacedWall<D>>,
    screens: Vec<Screen<f64, D>>,
    reactions: Vec<Reaction>,
}

/// The index and separation of each of `points` within the support around `centre`.
fn neighbours<const D: usize>(
    model: &Model,
    centre: DVec3,
    points: &[DVec3],
) -> Vec<(usize, Vector<f64, D>)> {
    let separations = points.iter().map(|point| model.space.shortest(centre - *point)).enumerate();
    separations
        .filter(|(_, x)| x.length_squared() < SUPPORT * SUPPORT)
        .map(|(j, x)| (j, Vector::from_3d(x)))
        .collect()
}

/// Each neighbour, and in an axisymmetric scene its image too.
fn with_images<'a, const D: usize>(
    model: &Model,
    neighbours: &'a [(usize, Vector<f64, D>)],
) -> impl Iterator<Item = (usize, Vector<f64, D>, Side)> + use<'a, D> {
    let sides = Side::all(model.constants.axisymmetric);
    neighbours.iter().flat_map(move |&(j, separation)| sides.iter().map(move |side| (j, separation, *side)))
}

/// For each particle, its neighbours of one kind.
type Pairs<const D: usize> = Vec<Vec<(usize, Vector<f64, D>)>>;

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
            screens: Vec::new(),
            reactions: Vec::new(),
        };
        solver.place_walls(clock.time(), clock.dt);
        solver
    }

    fn step(&mut self, tick: Tick) -> Extremes {
        let mut extremes = Extremes::default();
        let exchange = self.hold_buffers(&tick);
        let newcomers =
            exchange.newcomers(&self.model, &tick, |index| self.fluid[index].narrow(&self.model.space));
        self.drift(tick, &mut extremes);
        extremes.traffic.admitted = newcomers.len() as u32;
        self.fluid.extend(newcomers.into_iter().map(|stored| Particle::widen(&self.model.space, stored)));
        extremes.count = self.fluid.len();
        self.bodies.advance(&self.model, &tick);
        self.place_walls(tick.time, tick.dt);

        let fluid: Vec<DVec3> = self.fluid.iter().map(|particle| particle.position).collect();
        let walls = self.wall_positions();
        let pairs = |centres: &[DVec3], points: &[DVec3]| -> Pairs<D> {
            centres.iter().map(|centre| neighbours(&self.model, *centre, points)).collect()
        };
        let (mut fluid_fluid, fluid_wall, wall_fluid) =
            (pairs(&fluid, &fluid), pairs(&fluid, &walls), pairs(&walls, &fluid));
        self.screens = fluid_wall.iter().map(|neighbours| self.screen(neighbours)).collect();
        for (neighbours, screen) in fluid_fluid.iter_mut().zip(&self.screens) {
            neighbours.retain(|&(j, separation)| screen.hides(&self.screens[j], separation) == 0.0);
        }

        let moving = |particle: &Particle<D>| Moving {
            velocity: particle.velocity,
            dilation: -particle.memory.excess / (1.0 + particle.memory.excess),
            knot: particle.memory.knot,
            ring: particle.ring(&self.model),
            outward: Vector::widen(&particle.stored.outward),
            joint_outward: Vector::widen(&particle.stored.joint_outward),
        };
        let moving: Vec<_> = self.fluid.iter().map(moving).collect();
        for (PlacedWall { wall, position, .. }, neighbours) in self.walls.iter_mut().zip(&wall_fluid) {
            let (constants, mut sums) = (&self.model.constants, WallFlow::new(0.0));
            for (j, separation, side) in with_images(&self.model, neighbours) {
                sums.add_fluid(
                    constants,
                    wall,
                    side.vector(moving[j].velocity),
                    side.separation(separation, position.x) * -1.0,
                );
            }
            wall.quadratic = sums.quadratic(constants, wall);
        }
        if tick.reinitialises {
            self.reinitialise(&moving, &fluid_fluid);
        }
        let stressed = self.kinematics(tick, &moving, [&fluid_fluid, &fluid_wall], &mut extremes);
        let wall_stresses = self.wall_stresses(tick, &stressed, &wall_fluid);
        self.momentum(tick, &stressed, &wall_stresses, [&fluid_fluid, &fluid_wall], &mut extremes);
        self.reactions = self.react(tick, &stressed, &wall_stresses, &wall_fluid);
        self.bodies.accelerate(&self.model, &tick, &mut extremes);
        extremes
    }

    fn screen(&self, walls: &[(usize, Vector<f64, D>)]) -> Screen<f64, D> {
        let mut search = Screening::new(0.0);
        for &(j, separation) in walls.iter().filter(|(j, _)| self.walls[*j].wall.share == 0.0) {
            search.add_skin(&self.walls[j].wall, separation);
        }
        search.screen
    }

    fn fluid_numbers(&self) -> Vec<usize> {
        self.fluid.iter().map(Particle::fluid).collect()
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
        let read = |foot: &Foot| {
            read_column::<D>(
                model,
                tick,
                foot,
                neighbours(model, reading_point(model, foot), &points).into_iter().map(nearby),
            )
        };
        let exchange =
            Exchange::new(model, tick, model.openings.feet.iter().map(read).collect(), &mut self.feeds);
        for Particle { position, velocity, shift, memory, polymers, stored, .. } in &mut self.fluid {
            if let Some(held) =
                exchange.hold(model, tick, stored.opening, [*position, velocity.to_3d(), shift.to_3d()])
            {
                (*velocity, *shift) = (Vector::from_3d(held.velocity), Vector::from_3d(held.shift));
                (memory.excess, memory.work) = (held.excess, memory.work + held.work);
                stored.supplied -= held.work as f32;
                stored.tracer = held.tracer.unwrap_or(stored.tracer);
                *polymers = polymers.map(|state| state * f64::from(!held.relaxes_polymer));
            }
        }
        exchange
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
                })
                .collect();
            let (unguarded, mass, at) = (particle.velocity, particle.mass(model), particle.position);
            let kicked = |body, kick: Vector<f64, D>| {
                self.bodies.add(model, (body, Load::Impulse), at, [kick.to_3d() * -mass, DVec3::ZERO])
            };
            let (pushed, supplied) =
                guard(&model.constants, &contacts, &mut particle.velocity, tick.dt, kicked);
            particle.supply(&model.constants, supplied);
            particle.memory.work += guard_work(&model.constants, [unguarded, particle.velocity], pushed);
            particle.position = model.space.wrap_point(particle.position + pushed.to_3d());
            if model.constants.axisymmetric {
                let (push, speed) =
                    off_axis(model.constants.spacing, particle.position.x, particle.velocity.0[0]);
                (particle.position.x, particle.velocity.0[0]) = (particle.position.x + push, speed);
            }
            let is_pinched = model.pinches() && is_pinched(&model.constants, &contacts, tick.dt);
            let position = model.space.quantise(particle.position).0;
            let passage = model.openings.passage(&model.space, particle.stored.opening, particle.position);
            note_passage(model, passage, (&mut particle.stored.opening, mass), &mut extremes.traffic);
            let is_removed = particle.stored.opening == 0.0
                && model.domain.is_some_and(|domain| is_pinched || !domain.holds(position));
            if is_removed || passage == Passage::Drained {
                let energy = mechanical_energy(&model.constants, particle.position, particle.velocity);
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

    fn reinitialise(&mut self, moving: &[Moving<f64, D>], pairs: &Pairs<D>) {
        for (particle, neighbours) in self.fluid.iter_mut().zip(pairs) {
            let mut fit = Fit::new(0.0);
            for &(j, separation) in neighbours {
                let volume = 1.0 + moving[j].dilation;
                fit.add(separation, volume, -moving[j].dilation / volume);
            }
            particle.memory.excess = fit.solve().0;
        }
    }

    /// Leaves each particle's crowding gradient in its `shift`, and `Response::carried` in its
    /// `acceleration`, for `momentum` to finish.
    fn kinematics(
        &mut self,
        tick: Tick,
        moving: &[Moving<f64, D>],
        [fluid, walls]: [&Pairs<D>; 2],
        extremes: &mut Extremes,
    ) -> Vec<Stressed<f64, D>> {
        let (fluids, mut stressed) = (self.fluid_numbers(), Vec::new());
        for (i, particle) in self.fluid.iter_mut().enumerate() {
            let (constants, couplings) = (&self.model.fluids[fluids[i]], &self.model.couplings[fluids[i]]);
            let tuning = tick.tuning.of_fluid(constants);
            let mut sums = Kinematics::new(0.0);
            let radius = moving[i].ring.radius;
            for (j, separation, side) in with_images(&self.model, &fluid[i]) {
                let (own, other, half_dt) = (&moving[i], moving[j].on(side), tick.dt / 2.0);
                let span =
                    Span::midway(side.separation(separation, radius), other.velocity - own.velocity, half_dt);
                let other = (&other, &couplings[fluids[j]]);
                let factor = sums.weigh_fluid(constants, own, other, span, half_dt);
                sums.add_fluid(constants, own, other, span, factor);
            }
            for (j, separation, side) in with_images(&self.model, &walls[i]) {
                let wall = self.screens[i].view(self.walls[j].wall, separation).on(side);
                let wetting = self.model.bodies[self.model.walls[j].body as usize].wetting;
                sums.add_wall(
                    constants,
                    &moving[i],
                    (&wall, wetting),
                    side.separation(separation, radius),
                    tick.dt / 2.0,
                );
            }
            let buffered = particle.buffered(&self.model);
            let past = (&mut particle.memory, &mut particle.polymers);
            let response = sums.respond(constants, &tuning, (&moving[i], &buffered), past, tick.dt);
            let (excess, sound) = (particle.memory.excess, tuning.sound);
            extremes.note_kinematics(
                constants,
                particle.stored.id,
                [particle.velocity.length(), excess, response.rate],
                sound,
            );
            extremes.tally += (tallied(constants, excess, tick.tuning.sound) * TALLY_SCALE) as i64;
            (particle.shift, particle.acceleration) =
                (sums.crowding.drive(constants, response.free_outward(constants)), response.carried);
            particle.stored.outward = response.outward.narrow();
            particle.stored.joint_outward = response.joint_outward.narrow();
            particle.stored.surface_energy = response.surface_energy as f32;
            particle.stored.occupancy = sums.crowding.occupancy(moving[i].dilation) as f32;
            stressed.push(Stressed {
                velocity: particle.velocity,
                stress: response.stress,
                excess,
                slope: response.slope,
                half_sound_speed: 0.5 * sound * sound_speed(1.0 + excess),
                knot: particle.memory.knot,
                viscosity: if constants.mixed { response.damping } else { particle.stored.viscosity.into() },
                inward: buffered.along_face(constants, sums.crowding.inward(constants)),
                hoop: response.hoop,
                ring: moving[i].ring,
            });
        }
        stressed
    }

    fn wall_stresses(
        &self,
        tick: Tick,
        stressed: &[Stressed<f64, D>],
        pairs: &Pairs<D>,
    ) -> Vec<WallStress<f64, D>> {
        let extrapolate = |(placed, neighbours): (&PlacedWall<D>, &Vec<(usize, Vector<f64, D>)>)| {
            let (constants, mut sums) = (&self.model.constants, WallStressSums::new(0.0));
            for (j, separation, side) in with_images(&self.model, neighbours) {
                let Stressed { stress, velocity, .. } = stressed[j].on(side);
                sums.add_fluid(
                    constants,
                    &placed.wall,
                    (stress, velocity, self.model.fluids[self.fluid[j].fluid()].relative_density),
                    side.separation(separation, placed.position.x),
                );
            }
            sums.extrapolate(constants, &placed.wall, self.model.wall_load(placed, tick.time))
        };
        self.walls.iter().zip(pairs).map(extrapolate).collect()
    }

    fn momentum(
        &mut self,
        tick: Tick,
        stressed: &[Stressed<f64, D>],
        wall_stresses: &[WallStress<f64, D>],
        [fluid, walls]: [&Pairs<D>; 2],
        extremes: &mut Extremes,
    ) {
        let fluids = self.fluid_numbers();
        for (i, particle) in self.fluid.iter_mut().enumerate() {
            let (constants, couplings) = (&self.model.fluids[fluids[i]], &self.model.couplings[fluids[i]]);
            let tuning = tick.tuning.of_fluid(constants);
            let mut sums = Momentum::new(if constants.mixed {
                stressed[i].viscosity
            } else {
                tuning.hourglass_viscosity
            });
            let radius = stressed[i].ring.radius;
            for (j, separation, side) in with_images(&self.model, &fluid[i]) {
                let (other, span) = (stressed[j].on(side), Span::new(side.separation(separation, radius)));
                sums.add_fluid(constants, &stressed[i], (&other, &couplings[fluids[j]]), span);
                if constants.shifts() {
                    sums.add_surface(other.inward, span.separation);
                }
            }
            for (j, separation, side) in with_images(&self.model, &walls[i]) {
                let wall = self.screens[i].view(self.walls[j].wall, separation);
                let wall_stress =
                    wall_stresses[j].for_fluid(constants, &wall, stressed[i].stress, separation);
                let stress = self.screens[i].felt(&wall, &wall_stress, stressed[i].stress, separation);
                sums.add_wall(
                    constants,
                    &stressed[i],
                    &wall.on(side),
                    side.tensor(stress),
                    side.separation(separation, radius),
                );
            }
            let force = self.model.body_force(particle.position, tick.time);
            let pending = [Vector::from_3d(force), particle.acceleration, particle.shift];
            let outcome = sums.conclude(
                constants,
                &tuning,
                (&stressed[i], &particle.buffered(&self.model)),
                pending,
                tick.dt,
            );
            (particle.acceleration, particle.shift) = (outcome.acceleration, outcome.shift);
            particle.memory.excess = outcome.excess;
            particle.memory.work += outcome.work;
            particle.supply(constants, outcome.supplied);
            extremes.note_rate(
                constants,
                particle.stored.id,
                force_rate(particle.acceleration.length()),
                Quantity::Acceleration,
            );
        }
    }

    /// It adds the loads on free bodies too.
    fn react(
        &self,
        tick: Tick,
        stressed: &[Stressed<f64, D>],
        wall_stresses: &[WallStress<f64, D>],
        pairs: &Pairs<D>,
    ) -> Vec<Reaction> {
        let (model, positions) = (&*self.model, self.wall_positions());
        let react = |own: usize| {
            let (wall, mut sums) = (&self.walls[own].wall, Reacting::new());
            for &(i, separation) in &pairs[own] {
                let damping = (&model.fluids[self.fluid[i].fluid()], tick.tuning.hourglass_viscosity);
                sums.add_fluid(
                    damping,
                    (&stressed[i], &self.screens[i]),
                    (wall, &wall_stresses[own]),
                    separation * -1.0,
                );
            }
            let body = model.walls[own].body as usize;
            let others = || {
                let around = neighbours(model, positions[own], &positions).into_iter();
                around
                    .map(|(j, separation)| (model.walls[j].body as usize, self.walls[j].wall, separation))
                    .filter(|other| other.0 != body)
            };
            if model.bodies[body].rigid.is_some() {
                self.bodies.add(model, (body, Load::Fluid), positions[own], sums.load());
                self.bodies.add_contact((model, tick.tuning.sound), (body, wall, positions[own]), others());
            }
            if sums.is_wet() && model.bodies.len() > 1 {
                others().for_each(|(body, other, separation)| {
                    sums.add_wall(wall, (body as u32, &other), separation)
                });
            }
            sums.reaction(model.walls[own].body)
        };
        (0..self.walls.len()).map(react).collect()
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
        *self = Self::new(self.model.clone(), state, clock);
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

    fn reactions(&mut self) -> Result<Vec<Reaction>> {
        Ok(self.reactions.clone())
    }
}
