//! Draws a small scene at random. Lengths are in spacings, times in sqrt(H/g) and speeds in sqrt(gH), for the pool's depth H.

use fastrand::Rng;
use glam::DVec2;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Space {
    Plane,
    Round,
    Solid,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Flow {
    Rest,
    /// A standing wave, with the top speed that it starts at.
    Wave(f64),
    /// A column of fluid collapses, or a drop falls at this speed.
    Column,
    Drop(f64),
    /// The obstacle swings to and fro.
    Shaken {
        reach: DVec2,
        frequency: f64,
    },
    /// The obstacle turns at this rate.
    Stirred(f64),
    /// The obstacle is free, with this density over the fluid's.
    Floating(f64),
    /// An inlet feeds the tank at this speed, and an outlet drains it.
    Stream(f64),
    /// A zone makes a regular wave of this height, over the depth.
    Made(f64),
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Build {
    Thick,
    Thin,
    Sharp,
    Curved,
}

/// A section in the plane of x and the height. In 3D it is drawn out along the third axis.
#[derive(Clone, Debug)]
pub struct Obstacle {
    pub centre: DVec2,
    /// Of a disc, and otherwise of the circle around the corners.
    pub radius: f64,
    /// Anticlockwise. A disc has none.
    pub corners: Vec<DVec2>,
}

#[derive(Clone, Debug)]
pub struct Plan {
    pub space: Space,
    pub flow: Flow,
    pub width: f64,
    pub depth: f64,
    pub duration: f64,
    pub obstacle: Option<Obstacle>,
    /// Where a beach begins. It rises to 1.2 times the depth at the far end.
    pub beach: Option<f64>,
    pub slips: bool,
    /// A number for the fluid's model, and its Reynolds number for sqrt(gH) and H.
    pub model: usize,
    pub reynolds: f64,
    /// The density of a second fluid over the first's. It takes the top third of the pool.
    pub layer: Option<f64>,
    /// Bond's number for H.
    pub bond: Option<f64>,
    /// Whether the fluid carries a tracer, which diffuses.
    pub is_dyed: bool,
    pub contact_angle: Option<f64>,
    /// In degrees, how far the advancing angle is over that, and the receding one under it.
    pub hysteresis: Option<f64>,
    /// The slip length of walls that do not slip freely, and the exponent if it follows a power law.
    pub slip_law: Option<(f64, Option<f64>)>,
    /// Whether a second inlet rides up and down over the pool.
    pub has_spout: bool,
    /// Whether the upper half of the pool and the obstacle are hot, and the tank and the air cold.
    pub has_heat: bool,
    /// In a round tank, the speed around the axis that the fluid starts with at the rim.
    pub swirl: f64,
    /// What all times are stretched by, and the viscosity with them. It is over one in a creeping flow.
    pub slowness: f64,
    /// That of walls which take the law of the wall, with an eddy viscosity in the fluid.
    pub roughness: Option<f64>,
    /// Whether the far end absorbs waves.
    pub absorbs: bool,
    /// Whether a light, slack line holds a free obstacle to the floor.
    pub is_moored: bool,
}

pub const MODELS: usize = 11;
/// Of a tank in 3D.
pub const BREADTH: f64 = 10.0;

fn between(random: &mut Rng, low: f64, high: f64) -> f64 {
    low + (high - low) * random.f64()
}

impl Obstacle {
    /// It lies wholly under the surface, and clear of the tank.
    fn draw(random: &mut Rng, space: Space, width: f64, depth: f64) -> Self {
        let build = [Build::Thick, Build::Thin, Build::Sharp, Build::Curved][random.usize(..4)];
        let least = if space == Space::Solid { 1.5 } else { 2.0 };
        let room = (depth / 2.0 - least).min(width / 2.0 - 3.0);
        let radius = room * between(random, if build == Build::Curved { 0.4 } else { 0.8 }, 1.0);
        let slack = DVec2::new(width / 2.0 - 3.0 - radius, room - radius);
        let centre = DVec2::new(width, depth) / 2.0
            + slack * DVec2::new(between(random, -0.5, 0.5), between(random, -1.0, 1.0));
        let turn = DVec2::from_angle(if random.bool() { 0.0 } else { between(random, 0.0, 6.3) });
        let slab = |half: f64| {
            let long = (radius * radius - half * half).sqrt();
            [(-long, -half), (long, -half), (long, half), (-long, half)].map(DVec2::from).to_vec()
        };
        let corners = match build {
            Build::Thick => slab(radius * between(random, 0.6, 0.7)),
            Build::Thin => slab(between(random, 0.25, least - 0.4)),
            Build::Sharp => {
                let tip = between(random, 20.0, 50.0).to_radians();
                [0.0, std::f64::consts::PI - tip, std::f64::consts::PI + tip]
                    .map(|angle| DVec2::from_angle(angle) * radius)
                    .to_vec()
            }
            Build::Curved => Vec::new(),
        };
        Self {
            centre,
            radius,
            corners: corners.into_iter().map(|corner| centre + turn.rotate(corner)).collect(),
        }
    }

    fn edges(&self) -> impl Iterator<Item = (DVec2, DVec2)> {
        self.corners.iter().copied().zip(self.corners.iter().copied().cycle().skip(1))
    }

    /// How far a point is inside it.
    pub fn depth_of(&self, at: DVec2) -> f64 {
        let inside = self.edges().map(|(from, to)| (to - from).normalize().perp_dot(at - from));
        inside.fold(self.radius - at.distance(self.centre), f64::min)
    }

    /// Its area, and the x of its centroid.
    pub fn section(&self) -> (f64, f64) {
        if self.corners.is_empty() {
            return (std::f64::consts::PI * self.radius.powi(2), self.centre.x);
        }
        let area: f64 = self.edges().map(|(from, to)| from.perp_dot(to) / 2.0).sum();
        (area, self.edges().map(|(from, to)| from.perp_dot(to) * (from.x + to.x) / 6.0).sum::<f64>() / area)
    }
}

impl Plan {
    pub fn draw(seed: u64) -> Self {
        let random = &mut Rng::with_seed(seed);
        let space = match random.usize(..10) {
            0 => Space::Solid,
            1..3 => Space::Round,
            _ => Space::Plane,
        };
        let is_solid = space == Space::Solid;
        let mut width = f64::from(if is_solid { random.u32(14..=16) } else { random.u32(20..=32) });
        let depth = f64::from(if is_solid { random.u32(10..=11) } else { random.u32(14..=20) });
        let swing = if space == Space::Round || random.bool() { DVec2::Y } else { DVec2::X };
        let flow = match random.usize(..16) {
            0..4 => Flow::Rest,
            4..6 => Flow::Wave(between(random, 0.03, 0.1)),
            6..8 => Flow::Column,
            8 => Flow::Drop(between(random, 0.0, 1.5)),
            9..11 => Flow::Shaken {
                reach: swing * between(random, 0.5, 1.5),
                frequency: between(random, 0.8, 2.5),
            },
            11 if space != Space::Round => Flow::Stirred(between(random, 0.3, 1.5)),
            11..14 => Flow::Floating([0.5, 0.9, 1.0, 1.5, 3.0][random.usize(..5)]),
            _ => Flow::Stream(between(random, 0.1, 0.4)),
        };
        let needs_one = matches!(flow, Flow::Shaken { .. } | Flow::Stirred(_) | Flow::Floating(_));
        let is_wave = matches!(flow, Flow::Wave(_));
        let obstacle = (needs_one || random.f64() < if is_wave { 0.2 } else { 0.6 })
            .then(|| Obstacle::draw(random, space, width, depth));
        // Quiet flows go wrong slowly, so they run long.
        let duration = match flow {
            _ if is_solid => between(random, 2.0, 4.0),
            Flow::Wave(_) => between(random, 50.0, 130.0),
            Flow::Rest => between(random, 8.0, 30.0),
            _ => between(random, 4.0, 12.0),
        };
        let is_bare = space == Space::Plane && obstacle.is_none();
        let beach = (is_bare && flow == Flow::Rest && random.bool()).then(|| between(random, 0.0, width));
        if is_bare && (is_wave || beach.is_some()) {
            width *= 2.0;
        }
        let is_water = random.f64() < if is_wave { 0.8 } else { 0.5 };
        let bond = (random.f64() < 0.15).then(|| between(random, 10.0, 100.0));
        let plan = Self {
            space,
            flow,
            width,
            depth,
            duration,
            obstacle,
            beach,
            slips: random.f64() < if is_wave { 0.8 } else { 0.4 },
            model: if is_water { random.usize(..2) } else { random.usize(1..MODELS) },
            reynolds: if is_water { 1e5 } else { 10f64.powf(between(random, 1.0, 3.0)) },
            layer: (random.f64() < 0.2 && !matches!(flow, Flow::Stream(_)))
                .then(|| between(random, 0.3, 0.95)),
            contact_angle: bond.filter(|_| random.bool()).map(|_| between(random, 40.0, 140.0)),
            bond,
            is_dyed: random.f64() < 0.2,
            hysteresis: None,
            slip_law: None,
            has_spout: false,
            has_heat: false,
            swirl: 0.0,
            slowness: 1.0,
            roughness: None,
            absorbs: false,
            is_moored: false,
        };
        // A power law takes one fluid with no yield stress.
        let has_curve = plan.layer.is_none() && ![7, 10].contains(&plan.model);
        let exponent = Some(between(random, 0.5, 3.0)).filter(|_| has_curve && random.bool());
        let plan = Self {
            hysteresis: (!plan.slips && random.bool()).then(|| between(random, 5.0, 30.0)),
            slip_law: (!plan.slips && random.f64() < 0.25)
                .then(|| (10f64.powf(between(random, -1.0, 1.0)), exponent)),
            has_spout: matches!(flow, Flow::Stream(_)) && random.f64() < 0.4,
            ..plan
        };
        let (has_heat, is_still) = (random.f64() < 0.25, flow == Flow::Rest || flow == Flow::Floating(1.0));
        let may_swirl = space == Space::Round && !is_still && !is_wave && !plan.has_power_law();
        // Inertia is added only to a fluid that walls hold back.
        let may_creep =
            plan.model > 0 && !plan.slips && !is_solid && (plan.is_driven() || flow == Flow::Column);
        let plan = if may_swirl && random.bool() {
            Self { has_heat, swirl: between(random, 0.1, 0.6), ..plan }
        } else if may_creep && random.f64() < 0.25 {
            let slowness = 10f64.powf(between(random, 2.5, 4.5));
            Self { has_heat, slowness, reynolds: 2.0, duration: duration / 3.0, ..plan }
        } else {
            Self { has_heat, ..plan }
        };
        plan.at_sea(random)
    }

    /// With some of what a wave tank has.
    fn at_sea(mut self, random: &mut Rng) -> Self {
        let is_pool = self.flow == Flow::Rest && self.space == Space::Plane && self.layer.is_none();
        if is_pool && self.beach.is_none() && random.f64() < 0.3 {
            (self.flow, self.width) = (Flow::Made(between(random, 0.05, 0.2)), 3.0 * self.width);
            self.duration /= 2.0;
        }
        let is_turbulent = self.model == 1 && self.reynolds >= 1e5 && self.swirl == 0.0;
        let may_be_rough =
            is_turbulent && !self.slips && self.slip_law.is_none() && self.contact_angle.is_none();
        let is_buoy = matches!(self.flow, Flow::Floating(density) if density != 1.0);
        Self {
            roughness: (may_be_rough && random.bool()).then(|| between(random, 0.0, 1.0)),
            absorbs: matches!(self.flow, Flow::Wave(_) | Flow::Made(_)) && random.f64() < 0.3,
            is_moored: is_buoy && self.space != Space::Round && random.bool(),
            ..self
        }
    }

    pub fn has_power_law(&self) -> bool {
        matches!(self.slip_law, Some((_, Some(_))))
    }

    /// Whether a wall, an opening or a wave maker does work on it.
    pub fn is_driven(&self) -> bool {
        matches!(self.flow, Flow::Shaken { .. } | Flow::Stirred(_) | Flow::Stream(_) | Flow::Made(_))
    }
}
