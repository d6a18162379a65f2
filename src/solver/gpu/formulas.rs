//! A scene's formulas as the WGSL functions `body_force(position)`, `body_at(which)`, `local_slide(which, position)`,
//! `supply_at(which, position)` and `zone_at(which)`, for the tick's time. `recorded_at(which)` tells where their records lie.

use super::series::{record_entries, zone_entries};
use super::syntax::{call, list, lookup};
use crate::formula::{Expression, Program, wgsl_number};
use crate::solver::boundaries::openings::Supply;
use crate::solver::boundaries::walls::Body;
use crate::solver::boundaries::zones::Zone;
use crate::solver::model::Model;
use std::f64::consts::TAU;

pub struct Formulas {
    pub wgsl: String,
    pub program: Program,
}

fn vector(nodes: &[usize]) -> String {
    call(&format!("vec{}f", nodes.len()), nodes.iter().map(|node| format!("n{node}")))
}

impl Formulas {
    pub fn of(model: &Model) -> Self {
        let mut formulas = Self { wgsl: String::new(), program: Program::default() };
        let none = [0.0; 3].map(Expression::number);
        let force =
            model.body_force.as_ref().unwrap_or(&none).each_ref().map(|formula| formulas.add(formula));
        formulas.function("body_force(position: vec3f) -> vec3f", &force, &vector(&force));
        let (mut cases, mut slides) = (Vec::new(), Vec::new());
        for (which, body) in model.bodies.iter().enumerate() {
            formulas.body(model, which, body);
            cases.push((which, format!("body_{which}()")));
            if let Some(slide) = &body.uneven_slide {
                let slide = slide.each_ref().map(|formula| formulas.add(formula));
                formulas.function(
                    &format!("slide_{which}(position: vec3f) -> vec3f"),
                    &slide,
                    &vector(&slide),
                );
                slides.push((which, format!("slide_{which}(position)")));
            }
        }
        model
            .openings
            .all
            .iter()
            .enumerate()
            .for_each(|(which, opening)| formulas.supply(which, &opening.supply));
        let supplies =
            (0..model.openings.all.len()).map(|which| (which, format!("supply_{which}(position)")));
        formulas.wgsl += &lookup("body_at(which: u32)", "Body", cases);
        formulas.wgsl += &lookup("local_slide(which: u32, position: vec3f)", "vec3f", slides);
        formulas.wgsl += &lookup("supply_at(which: u32, position: vec3f)", "Prescribed", supplies);
        (0..model.zones.len()).for_each(|which| formulas.zone(&model.zones, which));
        let zones = (0..model.zones.len()).map(|which| (which, format!("zone_{which}()")));
        let records = formulas.program.series();
        let recorded = records.iter().enumerate().map(|(which, (series, group))| {
            let start = zone_entries(&model.zones) + record_entries(&records[..which]);
            (which, format!("Recorded({start}u, {group}u, {})", wgsl_number(series.pace)))
        });
        formulas.wgsl += &(lookup("zone_at(which: u32)", "Zone", zones)
            + &lookup("recorded_at(which: u32)", "Recorded", recorded));
        formulas
    }

    fn zone(&mut self, zones: &[Zone], which: usize) {
        let zone = &zones[which];
        let vectors = [zone.origin, zone.direction, zone.up].map(|vector| list("vec3f", &vector.to_array()));
        let (nodes, target) = zone.target.as_ref().map_or(
            (Vec::new(), "vec2f(), vec2f(), vec3u(), 0u, 0.0, 0.0".into()),
            |target| {
                let (grid, frames, start) = (target.grid, target.frames(), zone_entries(&zones[..which]));
                let (frame, envelope) =
                    (self.program.add(&target.frame, 0.0, Some(frames as f64)), self.add(&target.envelope));
                let [first, pitch] = [grid.first, grid.pitch].map(|pair| list("vec2f", &pair.to_array()));
                let counts = format!("vec3u({}, {}, {frames})", grid.columns, grid.rows);
                (
                    vec![frame, envelope],
                    format!("{first}, {pitch}, {counts}, {start}u, n{frame}, n{envelope}"),
                )
            },
        );
        let result = call(
            "Zone",
            vectors.into_iter().chain([zone.length, zone.rate].map(wgsl_number)).chain([target]),
        );
        self.function(&format!("zone_{which}() -> Zone"), &nodes, &result);
    }

    fn add(&mut self, formula: &Expression) -> usize {
        self.program.add(formula, 0.0, None)
    }

    fn function(&mut self, signature: &str, nodes: &[usize], result: &str) {
        self.wgsl +=
            &format!("fn {signature} {{\n{}    return {result};\n}}\n", self.program.statements(nodes));
    }

    fn supply(&mut self, which: usize, supply: &Supply) {
        let velocity = supply.velocity.each_ref().map(|formula| self.add(formula));
        let pressure = self.add(&supply.pressure);
        let carried = supply.carried().map(|formula| self.add(formula.unwrap_or(&Expression::number(0.0))));
        let nodes = [&velocity[..], &[pressure], &carried].concat();
        let result = call(
            "Prescribed",
            [vector(&velocity)].into_iter().chain(nodes[3..].iter().map(|node| format!("n{node}"))),
        );
        self.function(&format!("supply_{which}(position: vec3f) -> Prescribed"), &nodes, &result);
    }

    fn body(&mut self, model: &Model, which: usize, body: &Body) {
        let mut moving = Vec::new();
        for (tracks, periods) in
            [(&body.tracks, model.space.period_lengths().to_array()), (&body.turns, [TAU; 3])]
        {
            let period = |a: usize| Some(periods[a]).filter(|period| *period > 0.0);
            moving.push(
                [0, 1, 2].map(|a| self.program.add(&tracks[a].derivatives[0], tracks[a].start, period(a))),
            );
            moving.extend(
                [1, 2].map(|order| tracks.each_ref().map(|track| self.add(&track.derivatives[order]))),
            );
        }
        moving.push(body.slide.each_ref().map(|formula| self.add(formula)));
        let fixed = [
            wgsl_number(body.no_slip),
            list("vec3f", &body.pivot.to_array()),
            list("mat3x3f", body.axes.map(|axis| axis.to_array()).as_flattened()),
        ];
        let swirl = self.add(&body.swirl);
        let result = call(
            "Body",
            fixed.into_iter().chain(moving.iter().map(|nodes| vector(nodes))).chain([format!("n{swirl}")]),
        );
        self.function(&format!("body_{which}() -> Body"), &[moving.concat(), vec![swirl]].concat(), &result);
    }
}
