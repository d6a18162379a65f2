//! `gpusph rheometer`: the tests of a scene's fluid, or of one that is fitted to measurements.

use super::arguments::Rheometer;
use crate::error::{Error, Result};
use crate::output::folder;
use crate::rheometer::{self, fit, overlay};
use crate::scene::{Fluid, FluidModel};

const FITTED: &str = "fluid.ron";
/// In kg/m^3, for a fitted fluid that has no scene to take one from.
const DENSITY: f64 = 1000.0;

pub fn run(request: &Rheometer, print: &dyn Fn(&str)) -> Result<()> {
    let Rheometer { scene, data, column, fit: family, modes, rates, temperature, out, overrides } = request;
    if scene.is_none() && !overrides.is_empty() {
        return Err(Error::input("there is no scene to change; name one, or leave out --set and its like"));
    }
    let given =
        scene.as_ref().map(|path| overrides.load(path)).transpose()?.map(|scene| scene.definition.fluid);
    let shift = given.as_ref().map(|fluid| (fluid.shift().is_some(), fluid.reference_temperature));
    match (temperature, shift) {
        (Some(value), Some((true, _))) if !value.is_finite() => {
            return Err(Error::input("--temperature must be a number, in K"));
        }
        (Some(_), None | Some((false, _))) => {
            return Err(Error::input(
                "--temperature would do nothing; give the scene's fluid a `temperature_shift`",
            ));
        }
        (None, Some((true, None))) => {
            return Err(Error::input("the fluid has no `reference_temperature`; give --temperature, in K"));
        }
        _ => {}
    }
    let (overlays, notes) = overlay::read(data, column)?;
    notes.iter().for_each(|note| print(&format!("note: {note}")));
    let fitted = family.map(|family| fit::fit(family, *modes, &overlays)).transpose()?;
    let stated = given.as_ref().map(|fluid| fluid.model_at(*temperature));
    let model = fitted.as_ref().map(|fit| &fit.model).or(stated.as_ref());
    let inputs: Vec<_> = data.iter().chain(scene).map(|path| path.as_path()).collect();
    if fitted.is_some() {
        rheometer::spare(&inputs, &out.join(FITTED))?;
    }
    rheometer::run(model.unwrap_or(&FluidModel::Inviscid), rates, overlays, &inputs, out)?;
    if let Some(fit::Fit { model, lines }) = fitted {
        let text = Fluid::text_of(given.as_ref().map_or(DENSITY, |fluid| fluid.density), &model);
        folder::write_bytes(&out.join(FITTED), &text)?;
        print(text.trim_end());
        lines.iter().for_each(|line| print(line));
        let caution = if given.is_none() { " A rheometer measures no density, so correct that." } else { "" };
        print(&format!("Wrote {}, to put after `fluid:` in a scene.{caution}", out.join(FITTED).display()));
    }
    print(&format!("Wrote rheometer.svg, and a table for each test, to {}", out.display()));
    Ok(())
}
