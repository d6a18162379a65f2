//! The scene that the solver is given, where that stands in for the one that the user wrote.

use super::body::Numbers;
use super::definition::Definition;

impl Definition {
    /// How many times its true inertia the solver gives to everything.
    pub fn inertia_factor(&self) -> f64 {
        self.numerics.inertia_factor.unwrap_or(1.0)
    }

    /// Gives each fluid the model that it has at the working temperature.
    pub fn warm_up(&mut self) {
        let working = self.numerics.working_temperature.filter(|_| self.has_heat());
        for fluid in [&mut self.fluid].into_iter().chain(&mut self.fluids) {
            (fluid.model, fluid.working_shift) = (fluid.model_at(working), fluid.shift());
        }
    }

    /// Takes the fluid's weight away, but not the buoyancy that goes with it.
    pub fn balance_gravity(&mut self) {
        (self.balanced_gravity, self.gravity) = (self.whole_gravity(), None);
    }

    /// Multiplies every mass by that factor, and leaves every weight as it is.
    pub fn add_inertia(&mut self) {
        let factor = self.inertia_factor();
        [&mut self.fluid].into_iter().chain(&mut self.fluids).for_each(|fluid| fluid.density *= factor);
        self.gravity.iter_mut().flat_map(|gravity| &mut gravity.0).for_each(|part| *part /= factor);
        self.balanced_gravity /= factor;
        for formula in self.body_force.iter_mut().flat_map(|force| &mut force.0) {
            formula.expression = formula.expression.clone() * factor.recip();
        }
        for body in self.walls.iter_mut().filter_map(|wall| wall.body.as_mut()) {
            let moments = match &mut body.inertia {
                Some(Numbers::One(moment)) => std::slice::from_mut(moment),
                Some(Numbers::Many(moments)) => &mut moments.0,
                None => &mut [],
            };
            body.density.iter_mut().chain(&mut body.mass).chain(moments).for_each(|value| *value *= factor);
        }
    }

    /// As it was `stated`, with the defaults that set-up has filled in here.
    pub fn restored(self, stated: Self) -> Self {
        let Self { fluid, fluids, gravity, body_force, walls, .. } = stated;
        Self { fluid, fluids, gravity, body_force, walls, balanced_gravity: glam::DVec3::ZERO, ..self }
    }
}
