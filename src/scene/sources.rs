//! Every place in a scene that may name a file: its shapes, its spectra, and its formulas in t, for which records may stand.

use super::definition::Definition;
use super::values::{Components, Formula};
use super::waves::Wave;
use crate::input::units::Dimension::{self, *};

/// A formula, with what a record in its place must know.
pub struct Place<'a> {
    pub path: String,
    pub formula: &'a mut Formula,
    pub dimension: Dimension,
    /// Whether its second derivative is used, as a wall's acceleration is.
    pub is_motion: bool,
}

#[derive(Default)]
struct Places<'a>(Vec<Place<'a>>);

impl<'a> Places<'a> {
    fn add(&mut self, path: String, formula: Option<&'a mut Formula>, dimension: Dimension) {
        let is_motion =
            path.starts_with("waves") || path.starts_with("walls") && matches!(dimension, Length | Angle);
        self.0.extend(formula.map(|formula| Place { path, formula, dimension, is_motion }));
    }

    fn add_vector(
        &mut self,
        path: String,
        vector: &'a mut Option<Components<Formula>>,
        dimension: Dimension,
    ) {
        for (axis, formula) in vector.iter_mut().flat_map(|vector| &mut vector.0).enumerate() {
            self.add(format!("{path}.{axis}"), Some(formula), dimension);
        }
    }
}

impl Definition {
    pub fn for_each_file(&mut self, visit: &mut impl FnMut(&mut std::path::PathBuf)) {
        let fills = self.fill.iter_mut().map(|fill| &mut fill.shape);
        fills
            .chain(self.walls.iter_mut().map(|wall| &mut wall.shape))
            .for_each(|shape| shape.for_each_file(visit));
        for maker in &mut self.waves {
            if let Wave::Spectrum { file, .. } = &mut maker.wave {
                visit(file);
            }
        }
        let tables = self.formulas_in_time().into_iter().filter_map(|place| place.formula.table.as_mut());
        tables.for_each(|table| visit(&mut table.file));
    }

    pub fn formulas_in_time(&mut self) -> Vec<Place<'_>> {
        let (flow_rate, mut all) =
            (if self.is_planar() { PlanarFlowRate } else { FlowRate }, Places::default());
        all.add_vector("body_force".into(), &mut self.body_force, Acceleration);
        for (index, wall) in self.walls.iter_mut().enumerate() {
            let path = |name: &str| format!("walls.{index}.{name}");
            all.add_vector(path("slide"), &mut wall.slide, Speed);
            all.add_vector(path("translation"), &mut wall.translation, Length);
            all.add(path("spin"), wall.spin.as_mut(), Spin);
            for (name, angle) in wall.rotation.iter_mut().flat_map(|rotation| rotation.angles_mut()) {
                all.add(path(&format!("rotation.{name}")), angle.as_mut(), Angle);
            }
        }
        for (index, inlet) in self.inlets.iter_mut().enumerate() {
            all.add_vector(format!("inlets.{index}.velocity"), &mut inlet.velocity, Speed);
            for (name, formula, dimension) in [
                ("flow_rate", &mut inlet.flow_rate, flow_rate),
                ("pressure", &mut inlet.pressure, Pressure),
                ("total_pressure", &mut inlet.total_pressure, Pressure),
                ("tracer", &mut inlet.tracer, Number),
                ("temperature", &mut inlet.temperature, Temperature),
                ("spin", &mut inlet.spin, Spin),
            ] {
                all.add(format!("inlets.{index}.{name}"), formula.as_mut(), dimension);
            }
        }
        for (index, outlet) in self.outlets.iter_mut().enumerate() {
            all.add(format!("outlets.{index}.pressure"), outlet.pressure.as_mut(), Pressure);
            all.add(format!("outlets.{index}.level"), outlet.level.as_mut(), Length);
        }
        for (index, maker) in self.waves.iter_mut().enumerate() {
            if let Wave::Measured { level, .. } = &mut maker.wave {
                all.add(format!("waves.{index}.wave.level"), Some(level), Length);
            }
        }
        all.0
    }
}
