//! The reference's sums over neighbours.

use super::Reference;
use super::budgets::{FirstSweepWatch, MONAGHAN, OUTSIDE, REINITIALISATION, WALLS};
use super::particle::Particle;
use crate::physics::algebra::Vector;
use crate::physics::constants::SUPPORT;
use crate::physics::kernel::Span;
use crate::physics::mls::Fit;
use crate::physics::momentum::{Applied, Momentum};
use crate::physics::reaction::{Reacting, Reaction};
use crate::physics::ring::Side;
use crate::physics::screen::{Screen, Screening};
use crate::physics::slip::along_curve;
use crate::physics::terms::pairs::{FluidPair, Loop, Neighbour, WallPair};
use crate::physics::terms::response::Response;
use crate::physics::terms::wall_flow::WallFlow;
use crate::physics::terms::wall_stress::{WallStress, WallStressSums};
use crate::physics::terms::{Moving, Stressed, Sums, Term, knots};
use crate::physics::time_step::force_rate;
use crate::physics::tuning::{TALLY_SCALE, tallied};
use crate::solver::host::step::{Extremes, Quantity, Tick};
use crate::solver::model::{Model, PlacedWall};
use glam::DVec3;

/// The index and the separation of each of a particle's neighbours of one kind.
type Neighbours<const D: usize> = Vec<(usize, Vector<f64, D>)>;

/// The points that lie within the support around `centre`.
pub fn neighbours<const D: usize>(model: &Model, centre: DVec3, points: &[DVec3]) -> Neighbours<D> {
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
    let sides = Side::all(model.constants.facts.axisymmetric);
    neighbours.iter().flat_map(move |&(j, separation)| sides.iter().map(move |side| (j, separation, *side)))
}

/// What one phase of a step leaves for later ones.
#[derive(Default)]
pub struct Workings<const D: usize> {
    /// Each fluid particle's fluid neighbours and wall neighbours, and each wall particle's fluid neighbours.
    fluid_fluid: Vec<Neighbours<D>>,
    fluid_wall: Vec<Neighbours<D>>,
    wall_fluid: Vec<Neighbours<D>>,
    screens: Vec<Screen<f64, D>>,
    moving: Vec<Moving<f64, D>>,
    stressed: Vec<Stressed<f64, D>>,
    applied: Vec<Applied<f64, D>>,
    wall_stresses: Vec<WallStress<f64, D>>,
}

impl<const D: usize> Reference<D> {
    pub(super) fn find_neighbours(&self) -> Workings<D> {
        let fluid: Vec<DVec3> = self.fluid.iter().map(|particle| particle.position).collect();
        let walls = self.wall_positions();
        let pairs = |centres: &[DVec3], points: &[DVec3]| {
            centres.iter().map(|centre| neighbours(&self.model, *centre, points)).collect()
        };
        Workings {
            fluid_fluid: pairs(&fluid, &fluid),
            fluid_wall: pairs(&fluid, &walls),
            wall_fluid: pairs(&walls, &fluid),
            screens: vec![Screen::none(0.0); fluid.len()],
            moving: self.fluid.iter().map(|particle| particle.moving(&self.model)).collect(),
            ..Workings::default()
        }
    }

    pub(super) fn fit_wall_flow(&mut self, workings: &Workings<D>) {
        let walls = self.walls.iter_mut().zip(&self.model.walls);
        for ((PlacedWall { wall, position, .. }, particle), neighbours) in walls.zip(&workings.wall_fluid) {
            let (constants, mut sums) = (&self.model.constants, WallFlow::new(0.0));
            for (j, separation, side) in with_images(&self.model, neighbours) {
                let velocity = side.vector(workings.moving[j].velocity);
                let seen = workings.screens[j].sees_wall(constants, wall, separation * -1.0);
                sums.add_fluid(
                    constants,
                    wall,
                    velocity,
                    side.separation(separation, position.x) * -1.0,
                    seen,
                );
            }
            let [speed, height] = sums.sliding(wall);
            let length = self.model.bodies[particle.body as usize].slip_length(speed, height);
            wall.slip_length = along_curve::<_, D>(length, wall.curvature);
            wall.quadratic = sums.quadratic(constants, wall);
        }
    }

    pub(super) fn find_screens(&self, Workings { fluid_wall, screens, .. }: &mut Workings<D>) {
        for (screen, walls) in screens.iter_mut().zip(&*fluid_wall) {
            let mut search = Screening::new(0.0);
            for &(j, separation) in walls.iter().filter(|(j, _)| self.walls[*j].wall.share == 0.0) {
                search.add_skin(&self.walls[j].wall, separation);
            }
            *screen = search.screen();
        }
    }

    pub(super) fn reinitialise(&mut self, Workings { fluid_fluid, moving, screens, .. }: &Workings<D>) {
        for ((particle, neighbours), screen) in self.fluid.iter_mut().zip(fluid_fluid).zip(screens) {
            let mut fit = Fit::new(0.0);
            for &(j, separation) in neighbours {
                let (volume, seen) =
                    (1.0 + moving[j].dilation, screen.sees(&self.model.constants, &screens[j], separation));
                fit.add(separation, volume * seen, -moving[j].dilation / volume);
            }
            let before = std::mem::replace(&mut particle.memory.excess, fit.solve().0);
            particle.account(&self.model, &mut self.budgets).add_density(
                REINITIALISATION,
                before,
                particle.memory.excess,
            );
        }
    }

    fn first_sums(&self, i: usize, workings: &Workings<D>, half_dt: f64) -> Sums<f64, D> {
        let (model, own, fluid) = (&*self.model, &workings.moving[i], self.fluid[i].fluid());
        let (constants, mut sums) = (&model.fluids[fluid], Sums::new(0.0));
        for (j, separation, side) in with_images(model, &workings.fluid_fluid[i]) {
            let (record, other) = (workings.moving[j].on(side), self.fluid[j].fluid());
            let span = Span::midway(
                side.separation(separation, own.ring.radius),
                record.velocity - own.velocity,
                half_dt,
            );
            let neighbour = Neighbour {
                record,
                coupling: &model.couplings[fluid][other],
                material: &model.fluids[other].material,
                seen: workings.screens[i].sees(constants, &workings.screens[j], separation),
            };
            let factor = FluidPair::factor(constants, own, &record, span, half_dt);
            let pair = FluidPair::new(constants, own, &neighbour, span, factor);
            Loop::ALL.into_iter().for_each(|which| sums.add_fluid(which, &pair));
        }
        for (j, separation, side) in with_images(model, &workings.fluid_wall[i]) {
            let wall = workings.screens[i].view(constants, self.walls[j].wall, separation).on(side);
            let surface = model.bodies[model.walls[j].body as usize].surface;
            sums.add_wall(&WallPair::new(
                constants,
                own,
                &wall,
                surface,
                side.separation(separation, own.ring.radius),
                half_dt,
            ));
        }
        sums
    }

    pub(super) fn first_sweep(&mut self, tick: Tick, workings: &mut Workings<D>, extremes: &mut Extremes) {
        for i in 0..self.fluid.len() {
            let (sums, model, particle) =
                (self.first_sums(i, workings, tick.dt / 2.0), &*self.model, &mut self.fluid[i]);
            let constants = &model.fluids[particle.fluid()];
            let tuning = tick.tuning.of_fluid(constants);
            let mut response = Response::new(
                constants,
                &tuning,
                workings.moving[i],
                particle.buffered(model),
                particle.memory,
                tick.dt,
            );
            let mut watch =
                FirstSweepWatch::new(particle.account(model, &mut self.budgets), sums.moments, &response);
            sums.respond(&mut response, &mut particle.polymers, &mut watch);
            watch.finish(&response);
            knots::adapt(&mut response);
            let (rate, excess) = (response.finish(particle.stored.viscosity.into()), response.memory.excess);
            extremes.note_kinematics(
                constants,
                particle.stored.id,
                [particle.velocity.length(), excess, rate],
                tuning.sound,
            );
            extremes.tally += (tallied(constants, excess, tick.tuning.sound) * TALLY_SCALE) as i64;
            particle.keep(&response);
            let forcing = Vector::from_3d(model.body_force(particle.position, tick.time));
            workings.applied.push(Applied { forcing, carried: response.carried, drive: response.drive });
            workings.stressed.push(response.stressed);
        }
    }

    pub(super) fn extrapolate_stress(&self, tick: Tick, workings: &mut Workings<D>) {
        let extrapolate = |(id, (placed, neighbours)): (usize, (&PlacedWall<D>, &Neighbours<D>))| {
            let (constants, mut sums) = (&self.model.constants, WallStressSums::new(0.0));
            for (j, separation, side) in with_images(&self.model, neighbours) {
                let density = self.model.fluids[self.fluid[j].fluid()].material.relative_density;
                sums.add_fluid(
                    constants,
                    &placed.wall,
                    &workings.stressed[j].on(side),
                    density,
                    side.separation(separation, placed.position.x),
                    (
                        workings.screens[j].0,
                        workings.screens[j].sees_wall(constants, &placed.wall, separation * -1.0),
                    ),
                );
            }
            let (sliding, height) = sums.sliding(constants, &placed.wall);
            let drag = self.model.bodies[self.model.walls[id].body as usize].drag(sliding.length(), height);
            sums.extrapolate(constants, &placed.wall, self.model.wall_load(placed, tick.time), drag)
        };
        workings.wall_stresses =
            self.walls.iter().zip(&workings.wall_fluid).enumerate().map(extrapolate).collect();
    }

    fn second_sums(&self, i: usize, workings: &Workings<D>) -> Momentum<f64, D> {
        let (model, own, fluid) = (&*self.model, &workings.stressed[i], self.fluid[i].fluid());
        let (constants, screen, mut sums) = (&model.fluids[fluid], &workings.screens[i], Momentum::new(0.0));
        for (j, separation, side) in with_images(model, &workings.fluid_fluid[i]) {
            let (other, span) =
                (workings.stressed[j].on(side), Span::new(side.separation(separation, own.ring.radius)));
            let seen = screen.sees(constants, &workings.screens[j], separation);
            sums.add_fluid(
                constants,
                own,
                &other,
                &model.couplings[fluid][self.fluid[j].fluid()],
                span,
                seen,
            );
            if constants.shifts() {
                sums.add_surface(other.inward * seen, span.separation);
            }
        }
        for (j, separation, side) in with_images(model, &workings.fluid_wall[i]) {
            let wall = screen.view(constants, self.walls[j].wall, separation);
            let wall_stress = workings.wall_stresses[j];
            let felt = wall_stress.felt(constants, &wall, own.stress, screen.0, separation);
            let stress = side.tensor(wall_stress.parted(constants, &wall, [felt, own.stress], separation));
            sums.add_wall(
                constants,
                own,
                &wall.on(side),
                stress,
                side.separation(separation, own.ring.radius),
            );
        }
        sums
    }

    pub(super) fn second_sweep(&mut self, tick: Tick, workings: &Workings<D>, extremes: &mut Extremes) {
        for i in 0..self.fluid.len() {
            let (sums, model, particle) = (self.second_sums(i, workings), &*self.model, &mut self.fluid[i]);
            let (constants, own, applied) =
                (&model.fluids[particle.fluid()], &workings.stressed[i], workings.applied[i]);
            let outcome = sums.conclude(
                constants,
                &tick.tuning.of_fluid(constants),
                own,
                &particle.buffered(model),
                applied,
                tick.dt,
            );

            let travel = own.velocity.plus_scaled(outcome.acceleration, tick.dt / 2.0) * tick.dt;
            let lifted =
                -outcome.shift.dot(Vector::constant(0.0, constants.facts.potential_gravity)) * tick.dt;
            let known = [
                (WALLS, sums.wall_acceleration(constants).dot(travel)),
                (Term::Shifting.name(), applied.carried.dot(travel) + lifted),
                (MONAGHAN, -sums.dissipation * constants.facts.volume * tick.dt / 2.0),
            ];
            let mut account = particle.account(model, &mut self.budgets);
            known.iter().for_each(|(name, energy)| account.add_energy(name, *energy));
            account.add_energy(OUTSIDE, -outcome.work - known.iter().map(|(_, energy)| energy).sum::<f64>());
            account.add_density(Term::DensityDiffusion.name(), own.excess, outcome.excess);

            (particle.acceleration, particle.shift) = (outcome.acceleration, outcome.shift);
            particle.memory.excess = outcome.excess;
            particle.stored.spin = outcome.spin as f32;
            particle.memory.work += outcome.work;
            particle.supply(constants, outcome.supplied);
            let rate = force_rate(particle.acceleration.length());
            extremes.note_rate(constants, particle.stored.id, rate, Quantity::Acceleration);
        }
    }

    /// The fluid's force on each wall particle. It adds the loads on free bodies too.
    pub(super) fn react(&self, tick: Tick, workings: &Workings<D>) -> Vec<Reaction> {
        let (model, positions) = (&*self.model, self.wall_positions());
        let react = |own: usize| {
            let (wall, mut sums) = (&self.walls[own].wall, Reacting::new());
            for &(i, separation) in &workings.wall_fluid[own] {
                let constants = &model.fluids[Particle::fluid(&self.fluid[i])];
                let (stressed, screen) = (&workings.stressed[i], &workings.screens[i]);
                sums.add_fluid(
                    constants,
                    stressed,
                    screen,
                    wall,
                    &workings.wall_stresses[own],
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
                self.bodies.add_fluid(model, body, (wall, positions[own]), &sums, others());
                self.bodies.add_contact(model, &tick, body, wall, positions[own], others());
            }
            if sums.is_wet() && model.bodies.len() > 1 {
                others().for_each(|(body, other, separation)| {
                    sums.add_wall(&model.constants, wall, body as u32, &other, separation)
                });
            }
            sums.reaction(model.walls[own].body)
        };
        (0..self.walls.len()).map(react).collect()
    }
}
