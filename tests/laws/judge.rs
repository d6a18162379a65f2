//! Judges one run by laws that need no reference. It goes by the particles and the probes alone, and not by the audit's sums.

use crate::plan::{BREADTH, Flow, Plan, Space};
use crate::text::{COLD, DENSITY, GRAVITY, HOT, View, Writer};
use glam::DVec3;
use gpusph::{Backend, ErrorKind, Options, Particle, Scene, Simulation, Snapshot, embedding};
use std::collections::HashMap;
use std::f64::consts::{PI, TAU};

/// The times at which a run is looked at. They are enough to follow a splash, and each swing of a wave's kinetic energy.
const LOOKS: usize = 240;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Law {
    Rest,
    Energy,
    Budget,
    Volume,
    Mass,
    Tracer,
    Heat,
    Spin,
    Walls,
    Impulse,
    Buoyancy,
    Scaled,
    Moved,
    Mirrored,
    Turned,
    Resumed,
    BackEnd,
    IdleAngle,
    IdleFluid,
}

/// A breach of a law, against two marks. Between them, neither an alarm nor silence is a fault.
#[derive(Clone, Copy, Debug)]
pub struct Figure {
    pub law: Law,
    pub value: f64,
    pub kept_under: f64,
    pub broken_over: f64,
}

impl Figure {
    pub fn new(law: Law, value: f64, [kept_under, broken_over]: [f64; 2]) -> Self {
        Self { law, value, kept_under, broken_over }
    }

    pub fn is_kept(&self) -> bool {
        self.value <= self.kept_under
    }

    pub fn is_broken(&self) -> bool {
        self.value > self.broken_over || self.value.is_nan()
    }
}

pub struct Trial {
    pub figures: Vec<Figure>,
    /// Why the run was stopped or called suspect.
    pub alarms: Vec<String>,
}

/// A run at one time.
struct Look {
    kinetic: f64,
    /// Of the fluid's weight and the bodies'.
    potential: f64,
    /// What compression and a polymer's stretch could give back.
    stored: f64,
    top_speed: f64,
    /// In spacings, how far the deepest particle is inside a wall.
    intrusion: f64,
    crowding: Option<f64>,
    row: HashMap<String, f64>,
}

pub fn start(text: &str, backend: Backend) -> gpusph::Result<Simulation> {
    let mut options = Options::default();
    (options.backend, options.threads) = (backend, Some(1));
    Simulation::new(&Scene::parse(text)?, &options)
}

fn row(simulation: &mut Simulation) -> gpusph::Result<HashMap<String, f64>> {
    Ok(embedding::measure(simulation)?.into_iter().collect())
}

fn rest_density(plan: &Plan, particle: &Particle) -> f64 {
    DENSITY * if particle.fluid == 0 { 1.0 } else { plan.layer.unwrap_or(1.0) }
}

/// The median of a kernel's sum, over particles whose neighbours lie evenly around them. On a lattice it is one.
fn crowding(plan: &Plan, particles: &[Particle]) -> Option<f64> {
    let (reach, spacing): (f64, _) =
        (if plan.space == Space::Solid { 2.5 } else { 3.0 }, View::USUAL.spacing);
    let cells = |particle: &Particle| {
        let volume = particle.mass / rest_density(plan, particle);
        match plan.space {
            Space::Plane => volume / spacing.powi(2),
            Space::Round => volume / (TAU * particle.position.x * spacing.powi(2)),
            Space::Solid => volume / spacing.powi(3),
        }
    };
    let all: Vec<_> =
        particles.iter().map(|particle| (particle.position / (spacing * reach), cells(particle))).collect();
    // The integral of (1 - q^2)^3 over a disc or a ball.
    let whole =
        if plan.space == Space::Solid { 64.0 * PI / 315.0 * reach.powi(3) } else { PI / 4.0 * reach.powi(2) };
    let even = |(centre, _): &(DVec3, f64)| {
        let (sum, lean) = all.iter().fold((0.0, DVec3::ZERO), |(sum, lean), (other, cells)| {
            let weight = (1.0 - centre.distance_squared(*other)).max(0.0).powi(3) * cells / whole;
            (sum + weight, lean + (other - centre) * weight)
        });
        (lean.length() < 0.01 && sum > 0.85).then_some(sum)
    };
    let mut sums: Vec<f64> = all.iter().filter_map(even).collect();
    sums.sort_by(f64::total_cmp);
    (4 * sums.len() > all.len()).then(|| sums[sums.len() / 2])
}

fn intrusion(plan: &Plan, snapshot: &Snapshot, time: f64) -> f64 {
    let inside = |particle: Particle| {
        let at = View::USUAL.in_plan(particle.position);
        let sides = if plan.space == Space::Solid { (-at.z).max(at.z - BREADTH) } else { f64::MIN };
        let tank =
            (-at.x).max(at.x - plan.width).max(-at.y).max(at.y - (2.2 * plan.depth).round()).max(sides);
        let slope = |toe: f64| glam::DVec2::new(plan.width - toe, 1.2 * plan.depth).normalize();
        let tank = plan
            .beach
            .map_or(tank, |toe| tank.max((at.truncate() - glam::DVec2::X * toe).perp_dot(slope(toe))));
        let Some(obstacle) = &plan.obstacle else { return tank };
        let (mut offset, mut angle) = (glam::DVec2::ZERO, 0.0);
        match plan.flow {
            Flow::Shaken { reach, frequency } => {
                offset = reach * (frequency * time).sin() * (frequency * time).tanh()
            }
            Flow::Stirred(rate) => angle = rate * (time - time.tanh()),
            Flow::Floating(_) => return tank,
            _ => {}
        }
        let at_start = obstacle.centre
            + glam::DVec2::from_angle(-angle).rotate(at.truncate() - offset - obstacle.centre);
        let across = (at.z - BREADTH / 2.0).abs();
        tank.max(match plan.space {
            Space::Solid if obstacle.corners.is_empty() => {
                obstacle.radius - at_start.distance(obstacle.centre).hypot(across)
            }
            Space::Solid => obstacle.depth_of(at_start).min(BREADTH / 2.0 - 3.0 - across),
            _ => obstacle.depth_of(at_start),
        })
    };
    snapshot.particles().map(inside).fold(0.0, f64::max)
}

fn look(writer: &Writer, simulation: &mut Simulation, counts_neighbours: bool) -> gpusph::Result<Look> {
    let (snapshot, row) = (simulation.snapshot()?, row(simulation)?);
    let particles: Vec<_> = snapshot.particles().collect();
    let masses = particles.iter().map(|one| (one.mass, one.position, one.velocity));
    let masses =
        masses.chain(snapshot.bodies().into_iter().map(|body| (body.mass, body.position, body.velocity)));
    let stored = |one: &Particle| {
        let squeeze = one.pressure * (one.density / rest_density(writer.plan, one) - 1.0);
        let stretch: f64 = one.polymer_stress[..3].iter().sum();
        one.mass / one.density * (squeeze.abs() + stretch.abs()) / 2.0
    };
    Ok(Look {
        kinetic: masses.clone().map(|(mass, _, velocity)| mass * velocity.length_squared() / 2.0).sum(),
        potential: masses.map(|(mass, position, _)| mass * GRAVITY * position.y).sum(),
        stored: particles.iter().map(stored).sum(),
        top_speed: particles.iter().map(|one| one.velocity.length()).fold(0.0, f64::max) / writer.speed(),
        intrusion: intrusion(writer.plan, &snapshot, snapshot.time() / writer.time()),
        crowding: counts_neighbours.then(|| crowding(writer.plan, &particles)).flatten(),
        row,
    })
}

/// It is NaN if any value is.
fn most(values: impl IntoIterator<Item = f64>) -> f64 {
    values.into_iter().fold(0.0, |most, value| if value.is_nan() || value > most { value } else { most })
}

/// The height, in spacings, to which the energy that an undriven flow has gained would lift all its fluid.
fn energy_gain(plan: &Plan, looks: &[Look], mass: f64) -> Figure {
    let height = |energy: f64| energy / (mass * GRAVITY * View::USUAL.spacing);
    let energy = |look: &Look| look.kinetic + look.potential;
    let gains = looks.iter().scan(f64::MAX, |least, look| {
        *least = least.min(energy(look) + look.stored);
        // A burst may take back only what was lost before it. The level wanders a little as particles leave their lattice.
        Some(height(energy(look) - energy(&looks[0])).max(height(energy(look) - *least) - 0.2))
    });
    // Tension may give up a side of the tank.
    let slack = plan.bond.map_or(0.0, |bond| plan.depth / bond);
    Figure::new(Law::Energy, most(gains.map(|gain| gain - slack)), [0.05, 1.0])
}

/// The growth of a wave's kinetic energy, over that at the start. Currents of 1.5% of sqrt(gH) do not count.
fn wave_growth(writer: &Writer, looks: &[Look], mass: f64) -> Figure {
    let (plan, start) = (writer.plan, looks[0].kinetic);
    let faint = mass * (0.015 * writer.speed()).powi(2) / 2.0;
    let [early, middle, late] = [0, 1, 2].map(|third| {
        looks[third * LOOKS / 3..][..LOOKS / 3].iter().map(|look| look.kinetic).sum::<f64>()
            / (LOOKS / 3) as f64
    });
    // A third of a run in 3D is under a period, so its mean would tell only of the phase.
    let growth = if plan.space == Space::Solid { 0.0 } else { 2.0 * (late - early.min(middle)) };
    // The pool starts level, so it never has more kinetic energy than then, unless particles settle on an obstacle.
    let peak =
        if plan.obstacle.is_some() { 0.0 } else { most(looks.iter().map(|look| look.kinetic)) - start };
    Figure::new(Law::Energy, peak.max(growth) / (start + faint), [0.03, 0.5])
}

/// Rest, or else energy in the form that suits the flow.
fn motion(writer: &Writer, looks: &[Look], mass: f64) -> Figure {
    let (plan, top_speed) = (writer.plan, most(looks.iter().map(|look| look.top_speed)));
    let is_neutral = plan.flow == Flow::Floating(1.0) && plan.layer.is_none();
    match plan.flow {
        // Tension raises a meniscus on a beach, and may where an interface meets the obstacle.
        Flow::Rest if plan.bond.is_none() || plan.layer.is_none() && plan.beach.is_none() => {
            Figure::new(Law::Rest, top_speed, [0.03, 0.1])
        }
        _ if is_neutral => Figure::new(Law::Rest, top_speed, [0.03, 0.1]),
        Flow::Wave(_) if plan.layer.is_none() && plan.bond.is_none() => {
            let (wave, whole) = (wave_growth(writer, looks, mass), energy_gain(plan, looks, mass));
            if whole.is_broken() || wave.is_kept() && plan.obstacle.is_some() { whole } else { wave }
        }
        // Nothing in these moves at more than 0.6 sqrt(gH), and a fall from the surface gives 1.4.
        _ if plan.is_driven() => Figure::new(Law::Energy, top_speed, [1.5, 5.0]),
        _ => energy_gain(plan, looks, mass),
    }
}

/// The error of the mean lift on a fixed obstacle in still water, over Archimedes' force.
fn buoyancy(plan: &Plan, looks: &[Look], mass: f64) -> Option<Figure> {
    let obstacle = plan.obstacle.as_ref().filter(|_| plan.flow == Flow::Rest && plan.layer.is_none())?;
    let (area, centroid) = obstacle.section();
    let volume = match plan.space {
        Space::Plane => area / View::USUAL.spacing,
        Space::Round => area * TAU * centroid,
        Space::Solid if obstacle.corners.is_empty() => area * obstacle.radius * 4.0 / 3.0,
        Space::Solid => area * (BREADTH - 6.0),
    };
    let lift = looks.iter().map(|look| look.row["obstacle_load_y"]).sum::<f64>() / looks.len() as f64;
    // A face along the lattice moves to the nearest side of a cell, so the obstacle may displace that much more or less.
    let pool = plan.width
        * plan.depth
        * match plan.space {
            Space::Plane => View::USUAL.spacing.recip(),
            Space::Round => PI * plan.width,
            Space::Solid => BREADTH,
        };
    let cell = DENSITY * View::USUAL.spacing.powi(3);
    let [drawn, seeded] =
        [volume, pool - mass / cell].map(|volume| (lift / (GRAVITY * cell * volume) - 1.0).abs());
    Some(Figure::new(Law::Buoyancy, drawn.min(seeded), [0.05, 0.1]))
}

/// The error of the probes' upward impulse through a splash, over the fluid's weight for that time and its first momentum.
fn impulse(writer: &Writer, text: &str, mass: f64) -> gpusph::Result<Figure> {
    let (mut simulation, end) = (start(text, Backend::Cpu)?, 2.5 * writer.time());
    let load = |row: &HashMap<String, f64>| row["tank_load_y"] + row.get("obstacle_load_y").unwrap_or(&0.0);
    let first = row(&mut simulation)?;
    let (mut last, mut sum) = (first.clone(), 0.0);
    while !embedding::take_burst(&mut simulation, end, 1)? {
        let now = row(&mut simulation)?;
        sum += (load(&last) + load(&now)) / 2.0 * (now["time"] - last["time"]);
        last = now;
    }
    let weight = mass * GRAVITY * last["time"];
    let lost = first["momentum_y"] - last["momentum_y"] - weight;
    Ok(Figure::new(Law::Impulse, (sum - lost).abs() / (weight + first["momentum_y"].abs()), [0.02, 0.05]))
}

/// Around the axis of a round scene.
fn angular_momentum(snapshot: &Snapshot) -> f64 {
    snapshot.particles().map(|one| -one.mass * one.position.x * one.velocity.z).sum()
}

pub fn try_out(plan: &Plan) -> gpusph::Result<Trial> {
    let writer = Writer { plan, view: View::USUAL };
    let text = writer.scene();
    let mut simulation = start(&text, Backend::Cpu)?;
    let mass: f64 = simulation.snapshot()?.particles().map(|particle| particle.mass).sum();
    let first_spin = angular_momentum(&simulation.snapshot()?);
    let (mut looks, mut alarms) = (Vec::new(), Vec::new());
    for number in 0..=LOOKS {
        match simulation.advance_to(plan.duration * writer.time() * number as f64 / LOOKS as f64) {
            Ok(()) => looks.push(look(&writer, &mut simulation, number % 4 == 0)?),
            Err(error) if error.kind() == ErrorKind::BlowUp => {
                // It has broken the law of energy, whatever was seen of it.
                let figures = vec![Figure::new(
                    if plan.flow == Flow::Rest { Law::Rest } else { Law::Energy },
                    f64::INFINITY,
                    [0.0; 2],
                )];
                return Ok(Trial { figures, alarms: vec![error.to_string()] });
            }
            Err(error) => return Err(error),
        }
    }
    alarms.extend(simulation.reasons()?);

    let last = &looks[LOOKS].row;
    let held: f64 = simulation.snapshot()?.particles().map(|particle| particle.mass).sum();
    let brought = last.get("mass_in").map_or(0.0, |entered| entered - last["mass_out"]);
    let mut figures = vec![
        motion(&writer, &looks, mass),
        // Positions have a quantum of under 1e-4 spacings, by which a particle may lag the face of its inlet.
        Figure::new(Law::Walls, most(looks.iter().map(|look| look.intrusion)), [1e-4, 1e-4]),
    ];
    // Fluid that a body pinches against the floor is taken out, and the history says so.
    let may_pinch = matches!(plan.flow, Flow::Floating(_) | Flow::Shaken { .. } | Flow::Stirred(_));
    if !may_pinch || last.get("particles_removed").is_none_or(|count| *count == 0.0) {
        figures.push(Figure::new(Law::Mass, ((held - brought) / mass - 1.0).abs(), [1e-5, 1e-5]));
    }
    // `total_energy` counts all the work of the scheme's forces, so a gain in it came from none of them.
    let drift = most(looks.iter().map(|look| look.row["total_energy"] - looks[0].row["total_energy"]));
    let in_play = most(looks.iter().map(|look| look.kinetic)) + mass * GRAVITY * View::USUAL.spacing;
    figures.push(Figure::new(Law::Budget, drift / in_play, [0.1, 1.0]));
    let crowdings: Vec<f64> = looks[1..].iter().filter_map(|look| look.crowding).collect();
    figures.extend((!crowdings.is_empty()).then(|| {
        Figure::new(Law::Volume, most(crowdings.iter().map(|sum| (sum.recip() - 1.0).abs())), [0.015, 0.05])
    }));
    if plan.is_dyed {
        let overshoot = most(simulation.snapshot()?.particles().map(|one| (one.tracer - 0.5).abs() - 0.5));
        figures.push(Figure::new(Law::Tracer, overshoot, [1e-4, 1e-4]));
    }
    if plan.has_heat {
        // Viscous heating adds about a hundredth of a degree at the most, which is 2e-4 of the range.
        let share = |one: Particle| (one.temperature - COLD) / (HOT - COLD);
        let overshoot = most(simulation.snapshot()?.particles().map(|one| (share(one) - 0.5).abs() - 0.5));
        figures.push(Figure::new(Law::Heat, overshoot, [1e-3, 1e-3]));
    }
    if plan.swirl > 0.0 && !matches!(plan.flow, Flow::Stream(_)) {
        // Walls that slip freely bear no torque, and others can only take angular momentum away.
        let gain = angular_momentum(&simulation.snapshot()?) / first_spin - 1.0;
        figures.push(Figure::new(Law::Spin, if plan.slips { gain.abs() } else { gain }, [0.01, 0.03]));
    }
    figures.extend(buoyancy(plan, &looks, mass));
    // A creeping flow's momentum is that of the inertia which was added to it.
    if matches!(plan.flow, Flow::Drop(_) | Flow::Column) && plan.space != Space::Solid && plan.slowness == 1.0
    {
        figures.extend(impulse(&writer, &text, mass).ok());
    }
    Ok(Trial { figures, alarms })
}
