//! The example scenes, built into the program.

use crate::error::{Error, Result, suggestion};
use crate::scene::Scene;
use std::path::{Path, PathBuf};

macro_rules! scenes {
    ($($name:literal),*) => { &[$(($name, include_str!(concat!("../scenes/", $name, ".ron")))),*] };
}

/// Each name and text. A scene's first line says what it is.
pub const SCENES: &[(&str, &str)] = scenes!(
    "patch",
    "drop_newtonian",
    "drop_oldroyd_b",
    "drop_3d",
    "still_water",
    "dam_break",
    "dam_break_lobovsky",
    "dam_break_3d",
    "shaken_tank",
    "cavity",
    "cavity_re1000",
    "poiseuille_newtonian",
    "poiseuille_oldroyd_b",
    "channel_fene_p",
    "channel_giesekus",
    "channel_ptt",
    "channel_carreau",
    "channel_herschel_bulkley",
    "channel_multimode",
    "channel_saramito",
    "channel_re500",
    "creeping_flow",
    "couette",
    "confined_cylinder",
    "taylor_green",
    "standing_wave",
    "yield_film",
    "syringe",
    "slow_tow",
    "open_channel",
    "cylinder_wake",
    "die_swell",
    "folding_jet",
    "coiling_jet",
    "drop_axisymmetric",
    "pipe_oldroyd_b",
    "oscillating_drop",
    "sessile_drop",
    "liquid_thread",
    "beads_on_a_string",
    "floating_box",
    "settling_cylinder",
    "cylinder_in_shear",
    "two_layers",
    "two_layer_channel",
    "rising_bubble",
    "melt_die",
    "melt_in_shear",
    "squeeze_flow",
    "viscous_spreading",
    "heated_cavity",
    "viscous_heating",
    "cooled_pipe",
    "printed_strand",
    "freezing_mould",
    "rod_climbing",
    "cone_and_plate",
    "wave_flume",
    "regular_wave",
    "solitary_wave",
    "wave_bar",
    "surged_tank",
    "hydraulic_jump",
    "rough_channel",
    "moored_box",
    "paper/patch",
    "paper/drop_newtonian",
    "paper/drop_oldroyd_b"
);

const MESHES: [(&str, &str); 1] = [("obstacle.stl", include_str!("../scenes/obstacle.stl"))];

pub fn text(name: &str) -> Result<&'static str> {
    let names: Vec<_> = SCENES.iter().map(|scene| scene.0).collect();
    let found = SCENES.iter().find(|scene| scene.0 == name.trim_end_matches(".ron"));
    found.map(|scene| scene.1).ok_or_else(|| {
        Error::input(format!("there is no built-in scene `{name}`; {}", suggestion(name, &names)))
    })
}

/// The files that a scene consists of, its own first, as they would be named in `folder`.
pub fn files(name: &str, folder: &Path) -> Result<Vec<(PathBuf, &'static str)>> {
    let text = text(name)?;
    let own = (folder.join(name.replace('/', "_")).with_extension("ron"), text);
    let meshes = MESHES.iter().filter(|mesh| text.contains(mesh.0)).map(|mesh| (folder.join(mesh.0), mesh.1));
    Ok([own].into_iter().chain(meshes).collect())
}

/// Loads a scene, after writing any mesh that it needs into `folder`.
pub fn load(name: &str, folder: &Path) -> Result<Scene> {
    let files = files(name, folder)?;
    files[1..].iter().try_for_each(|(path, text)| crate::output::folder::write_bytes(path, text))?;
    parse(name, folder)
}

/// The same, where any mesh is there already.
pub fn parse(name: &str, folder: &Path) -> Result<Scene> {
    let (path, text) = &files(name, folder)?[0];
    Scene::parse_as(text, path)
}
