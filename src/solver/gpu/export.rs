//! `gpusph shaders`: a scene's stages, as each API's compiler gets them.

use super::blueprint::{Blueprint, room_for};
use super::form::{Form, Medium};
use super::translate::translate;
use crate::error::{Error, Result};
use crate::solver::measure::instruments::Instruments;
use crate::solver::model::Model;

/// The usual form first, and then each choice that a device's limits can force.
const FORMS: [(&str, Form); 3] = [
    ("", Form::USUAL),
    ("-textures", Form { medium: Medium::Textures, ..Form::USUAL }),
    ("-frugal", Form { keeps_hits: false, ..Form::USUAL }),
];

pub struct Exported {
    /// What follows the scene's name in a file's: the form that the stage takes, and its entry point.
    pub suffix: String,
    /// Each with its extension.
    pub files: Vec<(&'static str, Vec<u8>)>,
}

/// Every stage in its usual form and, if asked, again in each other form that changes it.
pub fn export_shaders(model: &Model, instruments: &Instruments, every_form: bool) -> Result<Vec<Exported>> {
    export(model, instruments, if every_form { &FORMS } else { &FORMS[..1] })
}

fn export(model: &Model, instruments: &Instruments, forms: &[(&str, Form)]) -> Result<Vec<Exported>> {
    let mut exported: Vec<Exported> = Vec::new();
    for &(label, form) in forms {
        let blueprint = Blueprint::new(model, instruments, form, room_for(model, model.seeded()));
        for stage in blueprint.plan.stages() {
            let source = blueprint.source(stage);
            let translations = translate(&source, stage.name).map_err(|cause| {
                Error::failed(format!(
                    "cannot translate the stage {}: {cause}. Please report this",
                    stage.name
                ))
            })?;
            if !exported.iter().any(|known| known.files[0] == translations[0]) {
                let files = translations.into_iter().chain([("wgsl", source.into())]).collect();
                exported.push(Exported { suffix: format!("{label}.{}", stage.name), files });
            }
        }
    }
    Ok(exported)
}

/// Every stage as a very large run has it, with each of the long arrays in a few pieces.
pub fn export_split_shaders(model: &Model, instruments: &Instruments) -> Result<Vec<Exported>> {
    let form = Form { largest_binding: 12 * model.seeded() as u64, ..Form::USUAL };
    export(model, instruments, &[("-split", form)])
}

/// Every stage of a step, as one of several processes has it.
pub fn export_shared_shaders(model: &Model) -> Result<Vec<Exported>> {
    let mut exported = export_shaders(&model.as_shared(), &Instruments::default(), false)?;
    exported.iter_mut().for_each(|shader| shader.suffix.insert_str(0, "-shared"));
    Ok(exported)
}
