//! A scene's formulas as the WGSL functions `body_force(position)`, `body_at(which)` and
//! `local_slide(which, position)`, for the tick's time.

use super::shader::{call, list};
use crate::formula::{Expression, Program, wgsl_number};
use crate::solver::model::Model;
use crate::solver::motion::Body;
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
        let (mut cases, mut slides) = (String::new(), String::new());
        for (which, body) in model.bodies.iter().enumerate() {
            formulas.body(model, which, body);
            cases += &format!("    if which == {which}u {{\n        return body_{which}();\n    }}\n");
            if let Some(slide) = &body.uneven_slide {
                let slide = slide.each_ref().map(|formula| formulas.add(formula));
                formulas.function(
                    &format!("slide_{which}(position: vec3f) -> vec3f"),
                    &slide,
                    &vector(&slide),
                );
                slides += &format!(
                    "    if which == {which}u {{\n        return slide_{which}(position);\n    }}\n"
                );
            }
        }
        formulas.wgsl += &format!("fn body_at(which: u32) -> Body {{\n{cases}    return Body();\n}}\n");
        formulas.wgsl += &format!(
            "fn local_slide(which: u32, position: vec3f) -> vec3f {{\n{slides}    return vec3f();\n}}\n"
        );
        formulas
    }

    fn add(&mut self, formula: &Expression) -> usize {
        self.program.add(formula, 0.0, None)
    }

    fn function(&mut self, signature: &str, nodes: &[usize], result: &str) {
        self.wgsl +=
            &format!("fn {signature} {{\n{}    return {result};\n}}\n", self.program.statements(nodes));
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
            wgsl_number(body.grip),
            list("vec3f", &body.pivot.to_array()),
            list("vec3f", &body.axis.to_array()),
        ];
        let moving = [&track[..], &rate, &second_rate, &slide];
        let result = call("Body", fixed.into_iter().chain(moving.map(vector)));
        self.function(&format!("body_{which}() -> Body"), &moving.concat(), &result);
    }
}
