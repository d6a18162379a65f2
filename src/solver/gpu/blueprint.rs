//! All that a scene needs of a device, worked out without one.

use super::formulas::Formulas;
use super::layout::{Buffer, Form, Layout, largest_buffer};
use super::shader;
use super::stages::{Plan, Stage};
use super::table::Medium;
use crate::error::{Error, Result};
use crate::solver::instruments::Instruments;
use crate::solver::model::Model;

pub struct Blueprint {
    pub layout: Layout,
    pub plan: Plan,
    pub formulas: Formulas,
    prelude: String,
}

/// The fewest homes that a run with this many particles can go on in: every column may add several particles
/// before those that are gone give their homes back.
pub fn least_room(model: &Model, count: usize) -> usize {
    (count + 8 * model.ports.feet.len()).max(1)
}

/// Growing takes new shaders, so a run that may grow gets room to spare, and a small one all the more.
pub fn room_for(model: &Model, count: usize) -> usize {
    let least = least_room(model, count);
    if model.constants.divided {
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
        let layout = Layout::new(model, instruments, formulas.program.anchor_groups(), form, room);
        let prelude = shader::prelude(model, instruments, &layout, &formulas.wgsl);
        Self { plan: Plan::new(model, &layout), layout, formulas, prelude }
    }

    /// As on hardware with room to spare.
    pub fn usual(model: &Model) -> Self {
        Self::new(
            model,
            &Instruments::default(),
            Form { medium: Medium::Buffers, keeps_hits: true },
            room_for(model, model.expected_count),
        )
    }

    /// The best form in `media` that the limits allow.
    pub fn within(
        model: &Model,
        instruments: &Instruments,
        media: &[Medium],
        limits: &wgpu::Limits,
        room: usize,
    ) -> Result<Self> {
        let mut needed = 0;
        for form in Form::all_in(media) {
            let blueprint = Self::new(model, instruments, form, room);
            let layout = &blueprint.layout;
            if layout.fits(limits) {
                return Ok(blueprint);
            }
            let buffers = Buffer::ALL.into_iter().filter(|buffer| layout.texture(*buffer).is_none());
            needed = buffers.map(|buffer| layout.bytes(buffer)).fold(0, u64::max);
        }
        Err(Error::failed(format!(
            "{} particles need a buffer of {} MiB and two tables, and the GPU allows {} MiB or a texture {} wide. Use a larger spacing, another adapter, or --backend cpu",
            room + model.walls.len(),
            needed.div_ceil(1 << 20),
            largest_buffer(limits) >> 20,
            limits.max_texture_dimension_2d
        )))
    }

    pub fn source(&self, stage: &Stage) -> String {
        shader::source(&self.prelude, &self.layout, stage)
    }
}
