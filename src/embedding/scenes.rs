//! Scenes that stay whole when the current folder changes, or when their files are held in memory.

use crate::builtin;
use crate::error::Result;
use crate::scene::Scene;
use std::path::Path;

/// Names its files so that they are found from any folder.
pub fn anchored(mut scene: Scene) -> Scene {
    scene.definition = scene.with_absolute_paths();
    scene
}

/// Messages call it `name`.
pub fn parse(text: &str, name: &str) -> Result<Scene> {
    Scene::parse_as(text, Path::new(name))
}

/// The names of the built-in scenes.
pub fn builtin_names() -> Vec<&'static str> {
    builtin::SCENES.iter().map(|(name, _)| *name).collect()
}

/// The name and the text of each file of a built-in scene, its own first.
pub fn builtin_files(name: &str) -> Result<Vec<(String, &'static str)>> {
    let files = builtin::files(name, Path::new(""))?;
    Ok(files.into_iter().map(|(path, text)| (path.display().to_string(), text)).collect())
}

/// With these fields replaced, as by `--set`.
pub fn changed(scene: &Scene, changes: &[(String, String)]) -> Result<Scene> {
    let mut scene = scene.clone();
    scene.set_all(changes.iter().map(|(field, value)| (field.as_str(), value.as_str()))).map(|()| scene)
}

/// With each of its files that has one of these names in `folder`, and the names that it does use.
pub fn relocated(scene: &Scene, names: &[String], folder: &Path) -> (Scene, Vec<String>) {
    let (mut scene, mut used) = (scene.clone(), Vec::new());
    scene.definition.for_each_file(&mut |file| {
        if let Some(name) = names.iter().find(|name| file.ends_with(name)) {
            *file = folder.join(name);
            used.push(name.clone());
        }
    });
    (scene, used)
}

/// Its file's name without the extension.
pub fn name(scene: &Scene) -> String {
    scene.name()
}

/// 2 or 3.
pub fn dimensions(scene: &Scene) -> usize {
    scene.definition.dimensions()
}

/// Every field, as a scene file has them.
pub fn to_ron(scene: &Scene) -> String {
    scene.definition.to_ron()
}

/// Every field, with a variant's own under its name.
pub fn to_json(scene: &Scene) -> String {
    serde_json::to_string(&scene.definition).unwrap_or_default()
}
