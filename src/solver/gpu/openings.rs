//! Inlets, outlets and probes of flux as the shaders get them; see shaders/openings/ports.wgsl.

use super::syntax::{call, list, lookup};
use crate::formula::wgsl_number;
use crate::solver::exchange::is_read_here;
use crate::solver::instruments::Instruments;
use crate::solver::model::Model;
use crate::solver::outline::Outline;
use crate::solver::ports::{Feed, Foot, Port};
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
    let column = |(&foot, &feed)| Column {
        foot,
        feed,
        found: [0; 21],
        is_foreign: u32::from(!is_read_here(model, &foot)),
    };
    model.ports.feet.iter().zip(feeds).map(column).collect()
}

pub fn outlines<'a>(model: &'a Model, instruments: &'a Instruments) -> impl Iterator<Item = &'a Outline> {
    model.ports.all.iter().map(|port| &port.outline).chain(&instruments.faces)
}

/// The functions `port_at` and `outline_at`.
pub fn wgsl(model: &Model, instruments: &Instruments) -> String {
    let port = |port: &Port| {
        let own = &port.opening;
        let flags = [own.holds_pressure, own.draws].map(|flag| flag.to_string());
        let numbers = [own.entry_loss, own.absorbing_length, own.inertia].map(wgsl_number);
        let opening =
            call("Opening", [list("vec3f", &own.normal.to_array())].into_iter().chain(flags).chain(numbers));
        let flags =
            [port.is_inlet, port.relaxes_polymer, port.supply.tracer.is_some()].map(|flag| flag.to_string());
        let numbers = [port.pitch, port.depth, port.columns as f64, port.fluid as f64].map(wgsl_number);
        call("Port", [opening].into_iter().chain(flags).chain(numbers))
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
    lookup("port_at(which: u32)", "Port", model.ports.all.iter().map(port).enumerate())
        + &lookup("outline_at(which: u32)", "Outline", outlines(model, instruments).map(outline).enumerate())
}
