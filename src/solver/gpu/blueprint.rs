//! All that a scene needs of a device, worked out without one.

use super::form::{Allowance, Choices, Form};
use super::formulas::Formulas;
use super::layout::{Buffer, Layout};
use super::shader::Prelude;
use super::sizes::Sizes;
use super::stages::{Plan, Stage};
use crate::error::{Error, Result};
use crate::solver::measure::instruments::Instruments;
use crate::solver::model::Model;
use indicatif::HumanBytes;

pub struct Blueprint {
    pub layout: Layout,
    pub plan: Plan,
    pub formulas: Formulas,
    pub sizes: Sizes,
    prelude: Prelude,
}

impl Allowance {
    /// Why the device cannot hold a layout, if it cannot.
    pub fn refusal(&self, layout: &Layout, plan: &Plan) -> Option<String> {
        let (limits, bytes) = (&self.limits, layout.total_bytes());
        if let Some(memory) = self.memory.filter(|memory| bytes > *memory) {
            return Some(format!(
                "{} of memory, and the GPU has {} to spare",
                HumanBytes(bytes),
                HumanBytes(memory)
            ));
        }
        let side = Buffer::ALL.into_iter().filter_map(|buffer| layout.texture(buffer)).flatten().max();
        let longest = limits.max_texture_dimension_2d as usize;
        if let Some(side) = side.filter(|side| *side > longest) {
            return Some(format!("a texture {side} wide, and the GPU allows {longest}"));
        }
        let mut arrays = Buffer::ALL.into_iter().filter(|buffer| layout.table(*buffer).is_none());
        if arrays.any(|buffer| layout.bytes(buffer) / 4 > u32::MAX.into()) {
            return Some("an array of over 16 GiB, which a shader cannot index".into());
        }
        let binding = HumanBytes(layout.form.largest_binding);
        if self.needs_whole_arrays && layout.is_split() {
            return Some(format!("a buffer of over {binding}, which is all that the GPU allows"));
        }
        let bindings = plan.stages().iter().map(|stage| stage.storage_bindings(layout)).max().unwrap_or(0);
        // Metal counts the uniforms among them.
        let most = limits.max_buffers_and_acceleration_structures_per_shader_stage.saturating_sub(3);
        let most = most.min(limits.max_storage_buffers_per_shader_stage) as usize;
        (bindings > most)
            .then(|| format!("{bindings} buffers of up to {binding} at once, and the GPU allows {most}"))
    }
}

/// The fewest homes that a run with this many particles can go on in: every column may add several particles
/// before those that are gone give their homes back.
pub fn least_room(model: &Model, count: usize) -> usize {
    (count + 8 * model.openings.feet.len()).max(1)
}

/// Growing takes the state through the host, so a run that may grow gets room to spare, and a small one all the more.
pub fn room_for(model: &Model, count: usize) -> usize {
    let least = least_room(model, count);
    if model.constants.facts.divided {
        least + (least / 4).max(1 << 10)
    } else if model.may_grow() {
        least + (least / 4).max((2 * least).min(1 << 16)).min(model.expected_count.max(least / 4))
    } else {
        least
    }
}

impl Blueprint {
    /// With room for this many fluid particles.
    pub fn new(model: &Model, instruments: &Instruments, form: Form, room: usize) -> Self {
        let formulas = Formulas::of(model);
        let layout = Layout::new(model, instruments, &formulas.program, form, room);
        let sizes = Sizes::of(model, &layout);
        let prelude = Prelude::new(model, instruments, &layout, &sizes, &formulas.wgsl);
        Self { plan: Plan::new(model, &layout), layout, formulas, sizes, prelude }
    }

    pub fn usual(model: &Model) -> Self {
        Self::new(model, &Instruments::default(), Form::USUAL, room_for(model, model.expected_count))
    }

    /// The best form that the choices and the device allow.
    pub fn within(
        model: &Model,
        instruments: &Instruments,
        choices: Choices,
        allowance: &Allowance,
        room: usize,
    ) -> Result<Self> {
        let mut cause = String::new();
        for form in choices.forms(&allowance.limits) {
            let blueprint = Self::new(model, instruments, form, room);
            match allowance.refusal(&blueprint.layout, &blueprint.plan) {
                Some(refusal) => cause = refusal,
                None => return Ok(blueprint),
            }
        }
        Err(Error::failed(format!(
            "{} particles need {cause}. Use a larger spacing, another adapter, or --backend cpu",
            room + model.walls.len(),
        )))
    }

    pub fn source(&self, stage: &Stage) -> String {
        self.prelude.source(&self.layout, stage)
    }
}
