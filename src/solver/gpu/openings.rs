//! Inlets, outlets and probes of flux as the shaders get them; see shaders/openings/table.wgsl.

use super::syntax::{call, list, lookup};
use crate::formula::wgsl_number;
use crate::solver::boundaries::openings::{Feed, Foot, Opening};
use crate::solver::measure::instruments::Instruments;
use crate::solver::model::Model;
use crate::solver::space::outline::Outline;
use bytemuck::{Pod, Zeroable};

#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub struct Column {
    pub foot: Foot,
    pub feed: Feed,
    /// What the device finds anew in each step.
    pub found: [u32; 21],
    /// Another process reads the fluid for it.
    pub is_foreign: u32,
}

pub fn columns(model: &Model, feeds: &[Feed]) -> Vec<Column> {
    let column = |(&foot, &feed)| Column { foot, feed, found: [0; 21], is_foreign: 0 };
    model.openings.feet.iter().zip(feeds).map(column).collect()
}

pub fn outlines<'a>(model: &'a Model, instruments: &'a Instruments) -> impl Iterator<Item = &'a Outline> {
    model.openings.all.iter().map(|opening| &opening.outline).chain(&instruments.faces)
}

/// The functions `opening_at` and `outline_at`.
pub fn wgsl(model: &Model, instruments: &Instruments) -> String {
    let opening = |opening: &Opening| {
        let own = &opening.condition;
        let flags = [own.holds_pressure, own.draws].map(|flag| flag.to_string());
        let numbers =
            [own.entry_loss, own.absorbing_length, own.relative_density, own.settling_time].map(wgsl_number);
        let condition = call(
            "Condition",
            [list("vec3f", &own.normal.to_array())].into_iter().chain(flags).chain(numbers),
        );
        let flags = [opening.is_inlet, opening.relaxes_polymer, opening.supply.tracer.is_some()]
            .map(|flag| flag.to_string());
        let numbers =
            [opening.pitch, opening.depth, opening.columns as f64, opening.fluid as f64].map(wgsl_number);
        let carrier = format!("{}u", opening.carrier.map_or(0, |wall| wall + 1));
        call("Opening", [condition].into_iter().chain(flags).chain(numbers).chain([carrier]))
    };
    let mut end = 0;
    let outline = |outline: &Outline| {
        end += outline.table.len();
        let members = [
            call("IVec", outline.centre[..model.dimensions()].iter().map(i32::to_string)),
            list("mat3x3f", &outline.axes.to_cols_array()),
            list("vec2f", &outline.pitch.to_array()),
            call("vec2u", outline.cells.to_array().map(|count| count.to_string())),
            format!("{}u", end - outline.table.len()),
        ];
        call("Outline", members)
    };
    lookup("opening_at(which: u32)", "Opening", model.openings.all.iter().map(opening).enumerate())
        + &lookup("outline_at(which: u32)", "Outline", outlines(model, instruments).map(outline).enumerate())
}
