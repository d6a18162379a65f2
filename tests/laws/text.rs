//! Writes a plan as a scene, at some size, place and bearing.

use crate::plan::{BREADTH, Flow, Obstacle, Plan, Space};
use glam::{DVec2, DVec3};
use std::f64::consts::PI;

pub const GRAVITY: f64 = 9.81;
pub const DENSITY: f64 = 1000.0;
/// The lowest and the highest temperature of a scene that has heat, in K.
pub const COLD: f64 = 300.0;
pub const HOT: f64 = 350.0;

/// From a plan's lengths to the scene's. The plan's y is the height, and its z is the third axis.
#[derive(Clone, Copy)]
pub struct View {
    /// In m.
    pub spacing: f64,
    pub origin: DVec3,
    /// Where the plan's x and y point, in the scene's first two axes.
    pub axes: [DVec2; 2],
}

impl View {
    pub const USUAL: Self = Self { spacing: 0.01, origin: DVec3::ZERO, axes: [DVec2::X, DVec2::Y] };

    pub fn turn(&self, vector: DVec3) -> DVec3 {
        (self.axes[0] * vector.x + self.axes[1] * vector.y).extend(vector.z)
    }

    pub fn turn_back(&self, vector: DVec3) -> DVec3 {
        DVec3::new(self.axes[0].dot(vector.truncate()), self.axes[1].dot(vector.truncate()), vector.z)
    }

    /// A point of the scene, in the plan.
    pub fn in_plan(&self, point: DVec3) -> DVec3 {
        self.turn_back(point - self.origin) / self.spacing
    }
}

pub struct Writer<'a> {
    pub plan: &'a Plan,
    pub view: View,
}

impl Writer<'_> {
    /// These four are the plan's units, in SI.
    pub fn length(&self) -> f64 {
        self.plan.depth * self.view.spacing
    }

    pub fn speed(&self) -> f64 {
        (GRAVITY * self.length()).sqrt() / self.plan.slowness
    }

    pub fn time(&self) -> f64 {
        self.length() / self.speed()
    }

    pub fn stress(&self) -> f64 {
        DENSITY * GRAVITY * self.length()
    }

    pub fn tension(&self) -> f64 {
        self.plan.bond.map_or(0.0, |bond| self.stress() * self.length() / bond)
    }

    fn list(&self, parts: [String; 3]) -> String {
        format!("({})", parts[..if self.plan.space == Space::Solid { 3 } else { 2 }].join(", "))
    }

    fn vector(&self, vector: DVec3) -> String {
        self.list((vector + 0.0).to_array().map(|part| part.to_string()))
    }

    fn place(&self, at: DVec3) -> DVec3 {
        self.view.origin + self.view.turn(at) * self.view.spacing
    }

    fn point(&self, at: DVec2) -> String {
        self.vector(self.place(at.extend(BREADTH / 2.0)))
    }

    /// The two ends of a range that spans the tank's breadth.
    fn range(&self, low: (f64, f64), high: (f64, f64)) -> (String, String) {
        let [a, b] = [DVec2::from(low).extend(0.0), DVec2::from(high).extend(BREADTH)]
            .map(|corner| self.place(corner));
        (self.vector(a.min(b)), self.vector(a.max(b)))
    }

    fn block(&self, low: (f64, f64), high: (f64, f64)) -> String {
        let (min, max) = self.range(low, high);
        format!("Box(min: {min}, max: {max})")
    }

    fn face(&self, low: (f64, f64), high: (f64, f64)) -> String {
        let (min, max) = self.range(low, high);
        match self.plan.space {
            Space::Solid => format!("Rectangle(min: {min}, max: {max})"),
            _ => format!("Line(from: {min}, to: {max})"),
        }
    }

    /// A formula for one of the plan's coordinates.
    fn coordinate(&self, axis: usize) -> String {
        let (along, View { origin, spacing, .. }) = (self.view.axes[axis], self.view);
        format!("((({}) * x + ({}) * y - ({})) / {spacing})", along.x, along.y, along.dot(origin.truncate()))
    }

    /// Formulas for a vector, from those for its parts along the plan's x and y.
    fn formulas(&self, [x, y]: [String; 2]) -> String {
        // Each of the scene's axes lies along one of the plan's.
        let part = |axis: usize| {
            let (sign, formula) = if self.view.axes[0][axis] != 0.0 {
                (self.view.axes[0][axis], &x)
            } else {
                (self.view.axes[1][axis], &y)
            };
            if formula == "0" {
                formula.clone()
            } else {
                format!("\"{}({formula})\"", if sign < 0.0 { "-" } else { "" })
            }
        };
        self.list([part(0), part(1), "0".into()])
    }

    fn model(&self) -> String {
        let (viscosity, time) = (self.stress() * self.time() / self.plan.reynolds, self.time());
        let mode = |share: f64, time: f64| {
            format!("polymer_viscosity: {}, relaxation_time: {time}", share * viscosity)
        };
        let (solvent, yield_stress) =
            (format!("solvent_viscosity: {}", 0.4 * viscosity), 0.01 * self.stress());
        let polymer = format!("{solvent}, {}", mode(0.6, time));
        match self.plan.model {
            0 => "Inviscid".into(),
            1 => format!("Newtonian(viscosity: {viscosity})"),
            2 => format!("OldroydB({polymer})"),
            3 => format!("FeneP({polymer}, extensibility: 50)"),
            4 => format!("FeneCr({polymer}, extensibility: 50)"),
            5 => format!("Giesekus({polymer}, mobility: 0.2)"),
            6 => format!("ExponentialPtt({polymer}, epsilon: 0.1)"),
            7 => format!("Saramito({polymer}, yield_stress: {yield_stress})"),
            8 => format!(
                "Multimode({solvent}, modes: [OldroydB({}), LinearPtt({}, epsilon: 0.2)])",
                mode(0.3, 0.2 * time),
                mode(0.3, 2.0 * time)
            ),
            9 => format!(
                "CarreauYasuda(zero_shear_viscosity: {viscosity}, infinite_shear_viscosity: {}, time_constant: {time}, flow_index: 0.5)",
                0.1 * viscosity
            ),
            _ => format!(
                "HerschelBulkley(yield_stress: {yield_stress}, consistency: {}, flow_index: 0.8)",
                viscosity * time.powf(-0.2)
            ),
        }
    }

    fn if_heated(&self, text: String) -> String {
        if self.plan.has_heat { text } else { String::new() }
    }

    /// It gives a Peclet number of 20 for a spacing.
    fn conductivity(&self) -> f64 {
        DENSITY * 1000.0 * 0.05 * self.view.spacing * self.speed()
    }

    fn fluids(&self) -> String {
        let (model, tension) = (self.model(), self.tension());
        let diffusivity = 0.02 * self.view.spacing * self.speed() * f64::from(self.plan.is_dyed);
        // Buoyancy does work that the judge of an undriven flow would not know of.
        let heat = self.if_heated(format!(
            ", specific_heat: 1000, conductivity: {}, reference_temperature: {HOT}, \
             temperature_shift: Exponential(coefficient: 0.02), thermal_expansion: {}",
            self.conductivity(),
            0.001 * f64::from(self.plan.is_driven())
        ));
        let rest =
            format!("model: {model}, surface_tension: {tension}, tracer_diffusivity: {diffusivity}{heat}");
        let light =
            self.plan.layer.map(|ratio| format!("(name: \"top\", density: {}, {rest})", ratio * DENSITY));
        format!("fluid: (density: {DENSITY}, {rest}),\n    fluids: [{}]", light.unwrap_or_default())
    }

    fn fills(&self) -> String {
        let Plan { width, depth, space, .. } = *self.plan;
        let (mut low, mut high, mut velocity) = ((0.0, 0.0), (width, depth), ["0".to_string(), "0".into()]);
        match self.plan.flow {
            Flow::Column => high = ((0.4 * width).round(), depth),
            Flow::Drop(speed) => {
                (low, high) = ((0.0, depth - 1.0), ((0.5 * width).round(), (1.6 * depth).round()));
                velocity[1] = (-speed * self.speed()).to_string();
            }
            Flow::Wave(speed) => {
                // Airy's wave. In a round tank these cosines stand for Bessel's functions, and the start makes up the rest.
                let (number, [x, y]) = (PI / width, [0, 1].map(|axis| self.coordinate(axis)));
                let size = speed * self.speed() / (2.0 * (number * depth).cosh());
                let (rising, falling) = (format!("exp({number} * {y})"), format!("exp(-{number} * {y})"));
                let spread = if space == Space::Round {
                    format!(" + sin({number} * {x}) / ({number} * {x} + 1e-9)")
                } else {
                    String::new()
                };
                velocity = [
                    format!("{size} * ({rising} + {falling}) * sin({number} * {x})"),
                    format!("-{size} * ({rising} - {falling}) * (cos({number} * {x}){spread})"),
                ];
            }
            _ => {}
        }
        // It is 1 in the upper half of the pool, and 0 in the lower.
        let upper = format!("step({} - {})", self.coordinate(1), (depth / 2.0).round());
        let dye = format!(", tracer: \"{upper}\"");
        let spin = format!(", spin: {}", self.plan.swirl * self.speed() / (width * self.view.spacing));
        let velocity = self.formulas(velocity)
            + if self.plan.is_dyed { &dye } else { "" }
            + if self.plan.swirl > 0.0 { &spin } else { "" }
            + &self.if_heated(format!(", temperature: \"{COLD} + {} * {upper}\"", HOT - COLD));
        let level =
            if self.plan.layer.is_some() { (high.1 - (high.1 - low.1) / 3.0).round() } else { high.1 };
        let mut fills = format!("(shape: {}, velocity: {velocity})", self.block(low, (high.0, level)));
        if level < high.1 {
            fills += &format!(
                ",\n        (shape: {}, velocity: {velocity}, fluid: \"top\")",
                self.block((low.0, level), high)
            );
        }
        fills
    }

    fn shape(&self, obstacle: &Obstacle) -> String {
        let (radius, is_solid) = (obstacle.radius * self.view.spacing, self.plan.space == Space::Solid);
        if obstacle.corners.is_empty() {
            return format!(
                "{}(center: {}, radius: {radius})",
                if is_solid { "Sphere" } else { "Disc" },
                self.point(obstacle.centre)
            );
        }
        let corners = obstacle
            .corners
            .iter()
            .map(|corner| self.place(corner.extend(0.0)))
            .map(|at| format!("({}, {})", at.x, at.y));
        let [near, far] = [3.0, BREADTH - 3.0].map(|z| self.place(DVec3::Z * z).z);
        let ends = if is_solid { format!(", z: ({near}, {far})") } else { String::new() };
        format!("Polygon(points: [{}]{ends})", corners.collect::<Vec<_>>().join(", "))
    }

    fn condition(&self) -> String {
        if let Some(roughness) = self.plan.roughness {
            return format!("WallLaw(roughness: {})", roughness * self.view.spacing);
        }
        match self.plan.slip_law {
            _ if self.plan.slips => "FreeSlip".into(),
            None => "NoSlip".into(),
            Some((length, None)) => format!("NavierSlip(length: {})", length * self.view.spacing),
            Some((length, Some(exponent))) => {
                // It has that length at a shear rate of one over the plan's time.
                let (speed, stress) =
                    (length * self.view.spacing / self.time(), self.stress() / self.plan.reynolds);
                format!("PowerLawSlip(coefficient: {}, exponent: {exponent})", speed / stress.powf(exponent))
            }
        }
    }

    /// The whole line weighs as much as half a particle.
    fn mooring(&self, obstacle: &Obstacle) -> String {
        let (anchor, spacing) = (DVec2::X * 2.0, self.view.spacing);
        let length = 1.15 * obstacle.centre.distance(anchor) * spacing;
        let particle = DENSITY * GRAVITY * spacing.powi(if self.plan.space == Space::Solid { 3 } else { 2 });
        let line = format!(
            "(anchor: {}, length: {length}, weight: {})",
            self.point(anchor),
            0.5 * particle / length
        );
        if self.plan.is_moored { line } else { String::new() }
    }

    /// A maker's wave is about one and a half depths long.
    fn zones(&self) -> String {
        let along = self.vector(self.view.turn(DVec3::X));
        let mut zones = String::new();
        if let Flow::Made(height) = self.plan.flow {
            let wave =
                format!("Regular(height: {}, period: {})", 0.7 * height * self.length(), 3.0 * self.time());
            zones += &format!("\n    waves: [(wave: {wave}, direction: {along})],");
        }
        if self.plan.absorbs {
            zones += &format!("\n    absorbers: [(direction: {along})],");
        }
        zones
    }

    fn walls(&self) -> String {
        let plan = self.plan;
        let condition = self.condition();
        let tank = self.block((0.0, 0.0), (plan.width, (2.2 * plan.depth).round()));
        let [cold, hot] = [COLD, HOT].map(|own| self.if_heated(format!(", temperature: {own}")));
        let mut walls = format!("(name: \"tank\", shape: Container({tank}), condition: {condition}{cold})");
        if let Some(toe) = plan.beach {
            let corners = [(toe, 0.0), (plan.width, 0.0), (plan.width, 1.2 * plan.depth)]
                .map(|corner| self.point(corner.into()));
            walls += &format!(
                ",\n        (shape: Polygon(points: [{}]), condition: {condition})",
                corners.join(", ")
            );
        }
        if plan.has_spout {
            let (middle, high) = ((plan.width / 2.0).round(), 2.0 * plan.depth);
            let swing = format!("{} * sin(t / {})", self.view.spacing, self.time());
            walls += &format!(
                ",\n        (name: \"carriage\", shape: {}, translation: {})",
                self.block((middle - 2.0, high), (middle + 2.0, high + 4.0)),
                self.formulas(["0".into(), swing])
            );
        }
        let Some(obstacle) = &plan.obstacle else { return walls };
        let motion = match plan.flow {
            Flow::Shaken { reach, frequency } => {
                let rate = frequency / self.time();
                let swing = |reach: f64| {
                    if reach == 0.0 {
                        "0".into()
                    } else {
                        format!("{} * sin({rate} * t) * tanh({rate} * t)", reach * self.view.spacing)
                    }
                };
                format!(", translation: {}", self.formulas(reach.to_array().map(swing)))
            }
            Flow::Stirred(rate) => {
                let rate = rate / self.time() * self.view.axes[0].perp_dot(self.view.axes[1]);
                let axis = if plan.space == Space::Solid { "axis: (0, 0, 1), " } else { "" };
                let ramp = self.time();
                format!(
                    ", rotation: (center: {}, {axis}radians: \"{rate} * (t - {ramp} * tanh(t / {ramp}))\")",
                    self.point(obstacle.centre)
                )
            }
            Flow::Floating(density) => {
                format!(", body: (density: {}, moorings: [{}])", density * DENSITY, self.mooring(obstacle))
            }
            _ => String::new(),
        };
        let angle = match (plan.contact_angle, plan.hysteresis) {
            (None, _) => String::new(),
            (Some(degrees), None) => format!(", contact_angle: {degrees}"),
            (Some(degrees), Some(gap)) => {
                format!(", advancing_angle: {}, receding_angle: {}", degrees + gap, degrees - gap)
            }
        };
        walls += &format!(
            ",\n        (name: \"obstacle\", shape: {}, condition: {condition}{angle}{motion}{hot})",
            self.shape(obstacle)
        );
        walls
    }

    /// Fluid rises through the floor, and spills out of the far side.
    fn openings(&self) -> String {
        let Plan { flow: Flow::Stream(speed), width, depth, .. } = *self.plan else { return String::new() };
        let [along, up] = [DVec3::X, DVec3::Y].map(|axis| self.vector(self.view.turn(axis)));
        let velocity =
            self.formulas(["0".into(), format!("{} * tanh(t / {})", speed * self.speed(), self.time())]);
        let spout = self.plan.has_spout.then(|| {
            let (middle, high) = ((width / 2.0).round(), depth + 4.0);
            let velocity = self.formulas(["0".into(), (-0.4 * self.speed()).to_string()]);
            let (face, down) = (
                self.face((middle - 2.0, high), (middle + 2.0, high)),
                self.vector(self.view.turn(DVec3::NEG_Y)),
            );
            format!(", (face: {face}, direction: {down}, velocity: {velocity}, wall: \"carriage\")")
        });
        format!(
            "\n    inlets: [(face: {}, direction: {up}, velocity: {velocity}){}],\n    outlets: [(face: {}, direction: {along})],",
            self.face((0.0, 0.0), (6.0, 0.0)),
            spout.unwrap_or_default(),
            self.face((width, depth - 4.0), (width, depth + 8.0))
        )
    }

    pub fn scene(&self) -> String {
        let probe = |wall: &str| format!("(name: \"{wall}_load\", measure: Force(wall: \"{wall}\"))");
        let probes: Vec<_> =
            ["tank"].into_iter().chain(self.plan.obstacle.as_ref().map(|_| "obstacle")).map(probe).collect();
        format!(
            "Scene(\n    version: 1,\n    axisymmetric: {},\n    spacing: {},\n    end_time: {},\n    gravity: {},\n    {},\n    \
             fill: [\n        {},\n    ],\n    walls: [\n        {},\n    ],{}{}\n    probes: [{}],\n)\n",
            self.plan.space == Space::Round,
            self.view.spacing,
            self.plan.duration * self.time(),
            self.vector(self.view.turn(DVec3::NEG_Y * GRAVITY)),
            self.fluids(),
            self.fills(),
            self.walls(),
            self.openings() + &self.zones(),
            self.if_heated(format!(
                "\n    air: (temperature: {COLD}, heat_transfer: {}),",
                0.2 * self.conductivity() / self.view.spacing
            )),
            probes.join(", ")
        )
    }
}
