//! A scene's formulas as the WGSL functions `body_force(position)`, `body_at(which)`,
//! `local_slide(which, position)` and `supply_at(which, position)`, for the tick's time.

use super::syntax::{call, list, lookup};
use crate::formula::{Expression, Program, wgsl_number};
use crate::solver::boundaries::openings::Supply;
use crate::solver::boundaries::walls::Body;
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
        formulas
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
        let periods = model.space.period_lengths().extend(TAU);
        let track = [0, 1, 2, 3].map(|a| {
            let track = &body.tracks[a];
            self.program.add(
                &track.derivatives[0],
                track.start,
                Some(periods[a]).filter(|period| *period > 0.0),
            )
        });
        let [rate, second_rate] =
            [1, 2].map(|order| body.tracks.each_ref().map(|track| self.add(&track.derivatives[order])));
        let slide = body.slide.each_ref().map(|formula| self.add(formula));
        let fixed = [
            wgsl_number(body.no_slip),
            list("vec3f", &body.pivot.to_array()),
            list("vec3f", &body.axis.to_array()),
        ];
        let moving = [&track[..], &rate, &second_rate, &slide];
        let swirl = self.add(&body.swirl);
        let result = call("Body", fixed.into_iter().chain(moving.map(vector)).chain([format!("n{swirl}")]));
        self.function(&format!("body_{which}() -> Body"), &[moving.concat(), vec![swirl]].concat(), &result);
    }
}
