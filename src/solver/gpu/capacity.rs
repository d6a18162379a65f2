//! How large a scene of some kind a device can hold.

use super::adapter::allowance;
use super::blueprint::{Blueprint, room_for};
use super::form::{Allowance, Choices, Medium};
use super::layout::{Buffer, Extent, Layout};
use super::stages::Plan;
use crate::limits;
use crate::solver::measure::instruments::Instruments;
use crate::solver::model::Model;
use crate::solver::space::cells_per_particle;

pub struct Capacity {
    /// The count of fluid and walls together.
    pub particles: u64,
    /// What more would need, or `None` if the device holds all that gpusph allows.
    pub refusal: Option<String>,
}

/// For scenes with this model's fields, in which `wall_share` of the particles are of wall.
pub fn capacity(model: &Model, wall_share: f64, choices: Choices, allowance: &Allowance) -> Capacity {
    let refusal = |particles: u64| {
        let walls = (particles as f64 * wall_share) as usize;
        let expected = particles as usize - walls;
        let cells = (particles as f64 * cells_per_particle(model.dimensions())) as usize;
        let extent = Extent { fluid: room_for(model, expected), expected, walls, cells };
        let mut forms = choices.forms(&allowance.limits);
        // The reason that is given is that of the most frugal form on buffers.
        forms.sort_by_key(|form| form.keeps_hits);
        let refusals = forms.into_iter().map(|form| {
            let layout = Layout::of_extent(model, &Instruments::default(), &Default::default(), form, extent);
            allowance.refusal(&layout, &Plan::new(model, &layout))
        });
        refusals.collect::<Option<Vec<_>>>()?.into_iter().next()
    };
    let (mut held, mut refused) = (0, limits::PARTICLES + 1);
    while refused - held > 1 {
        let middle = held.midpoint(refused);
        *if refusal(middle).is_some() { &mut refused } else { &mut held } = middle;
    }
    Capacity { particles: held, refusal: refusal(refused).filter(|_| held < limits::PARTICLES) }
}

impl Choices {
    /// With a limit on bindings that splits the scene's longest arrays in two, as a run of some 60 million particles has
    /// them. `None` if the adapter has too few bindings for that.
    pub fn splitting(model: &Model, adapter: &wgpu::Adapter) -> Option<Self> {
        let usual = Blueprint::usual(model).layout;
        let largest_binding = Some(usual.bytes(Buffer::Motion) * 2 / 3);
        let choices = Self { largest_binding, ..Self::of_medium(Medium::Buffers) };
        Blueprint::within(model, &Instruments::default(), choices, &allowance(adapter), usual.fluid)
            .ok()
            .map(|_| choices)
    }
}
