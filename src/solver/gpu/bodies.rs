//! A scene's walls and free bodies as WGSL; see shaders/physics/rigid.wgsl.

use super::syntax::{call, list, lookup};
use crate::formula::wgsl_number;
use crate::physics::rigid::{MOST_SPRINGS, Rigid, Spring};
use crate::physics::slip::{SLIP_HALVINGS, SLIP_RATES, SlipLaw};
use crate::physics::terms::pairs::{Surface, Thermal};
use crate::solver::boundaries::walls::Body;
use crate::solver::model::Model;
use glam::{DMat3, DVec3};

/// Masks that have a bit for each wall, and the functions `rigid_at`, `spring_at`, `surface_of`, `slip_law_of` and `wall_law_of`.
pub fn wgsl(model: &Model) -> String {
    let vector = |vector: DVec3| list("vec3f", &vector.to_array());
    let matrix = |matrix: DMat3| list("mat3x3f", &matrix.to_cols_array());
    let rigid = |(which, own): (usize, &Rigid)| {
        let first = [
            wgsl_number(own.mass),
            matrix(own.inertia),
            vector(own.lever),
            vector(own.sliding),
            matrix(own.turning),
            list("vec2f", &own.torsion),
        ];
        let numbers = [own.friction, own.mobility, own.following].map(wgsl_number);
        (which, call("Rigid", first.into_iter().chain(numbers).chain([format!("{}u", own.springs.len())])))
    };
    let spring = |own: &Spring| {
        call(
            "Spring",
            [own.arm, own.anchor, own.weight]
                .map(vector)
                .into_iter()
                .chain([own.length, own.stiffness, own.damping].map(wgsl_number)),
        )
    };
    let springs = model
        .free_bodies()
        .flat_map(|(which, own)| (which * MOST_SPRINGS..).zip(own.springs.iter().map(spring)));
    let mask = |name: &str, holds: fn(&Body) -> bool| {
        let bits: u64 =
            model.bodies.iter().enumerate().map(|(which, body)| u64::from(holds(body)) << which).sum();
        format!("const {name} = vec2u({}u, {}u);\n", bits as u32, bits >> 32)
    };
    let thermal = |own: Thermal| {
        call(
            "Thermal",
            ["true".into()].into_iter().chain([own.temperature, own.resistance, own.wall].map(wgsl_number)),
        )
    };
    let surface = |(which, Body { surface, .. }): (usize, &Body)| {
        let wetting = list("Wetting", &[surface.wetting.cosine, surface.wetting.hysteresis]);
        (*surface != Surface::default())
            .then(|| (which, call("Surface", [wetting, surface.thermal.map_or("Thermal()".into(), thermal)])))
    };
    let slip_law = |(which, body): (usize, &Body)| {
        let SlipLaw { first, step, lengths } = body.slip.as_ref()?;
        Some((
            which,
            call("SlipLaw", ["true".into(), wgsl_number(*first), wgsl_number(*step), list("array", lengths)]),
        ))
    };
    let wall_law = |(which, body): (usize, &Body)| {
        body.wall_law.map(|law| (which, list("WallLaw", &[1.0, law.roughness, law.viscosity])))
    };
    format!("const SLIP_RATES = {SLIP_RATES}u;\nconst SLIP_HALVINGS = {SLIP_HALVINGS}u;\n")
        + &mask("PLACE_CHANGERS", Body::changes_place)
        + &mask("FREE_BODIES", |body| body.rigid.is_some())
        + &mask("MOVING_BODIES", Body::moves)
        + &lookup("rigid_at(which: u32)", "Rigid", model.free_bodies().map(rigid))
        + &lookup("spring_at(which: u32)", "Spring", springs)
        + &lookup("surface_of(which: u32)", "Surface", model.bodies.iter().enumerate().filter_map(surface))
        + &lookup("slip_law_of(which: u32)", "SlipLaw", model.bodies.iter().enumerate().filter_map(slip_law))
        + &lookup("wall_law_of(which: u32)", "WallLaw", model.bodies.iter().enumerate().filter_map(wall_law))
}
