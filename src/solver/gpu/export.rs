//! `gpusph shaders`: a scene's stages, as each API's compiler gets them.

use super::shader;
use super::stages::Plan;
use super::table::Medium;
use super::translate::translate;
use crate::error::{Error, Result};
use crate::solver::model::Model;

pub struct Exported {
    /// What follows the scene's name in a file's: the form that the stage takes, and its entry point.
    pub suffix: String,
    /// Each with its extension.
    pub files: Vec<(&'static str, Vec<u8>)>,
}

/// Every stage in its usual form, and again in each other form that changes it.
pub fn export_shaders(model: &Model) -> Result<Vec<Exported>> {
    let mut exported = Vec::new();
    for stage in Plan::new(model).stages() {
        let mut sources = Vec::new();
        for (form, medium) in [("", Medium::Buffers), ("-textures", Medium::Textures)] {
            let source = shader::source(model, medium, stage);
            if sources.contains(&source) {
                continue;
            }
            let translations = translate(&source, stage.name).map_err(|cause| {
                Error::failed(format!(
                    "cannot translate the stage {}: {cause}. Please report this",
                    stage.name
                ))
            })?;
            exported.push(Exported {
                suffix: format!("{form}.{}", stage.name),
                files: [("wgsl", source.clone().into())].into_iter().chain(translations).collect(),
            });
            sources.push(source);
        }
    }
    Ok(exported)
}
