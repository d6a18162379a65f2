//! The scene that the solver is given, where that stands in for the one that the user wrote.

use super::body::Numbers;
use super::definition::Definition;

impl Definition {
    /// How many times its true inertia the solver gives to everything.
    pub fn inertia_factor(&self) -> f64 {
        self.numerics.inertia_factor.unwrap_or(1.0)
    }

    /// Multiplies every mass by that factor, and leaves every weight as it is.
    pub fn add_inertia(&mut self) {
        let factor = self.inertia_factor();
        [&mut self.fluid].into_iter().chain(&mut self.fluids).for_each(|fluid| fluid.density *= factor);
        self.gravity.iter_mut().flat_map(|gravity| &mut gravity.0).for_each(|part| *part /= factor);
        for formula in self.body_force.iter_mut().flat_map(|force| &mut force.0) {
            formula.expression = formula.expression.rescaled([0.0; 4], [1.0; 4], factor.recip());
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
        Self { fluid, fluids, gravity, body_force, walls, ..self }
    }
}
