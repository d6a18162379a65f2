//! A scene's free bodies as WGSL; see shaders/physics/rigid.wgsl.

use super::syntax::{call, list, lookup};
use crate::formula::wgsl_number;
use crate::physics::rigid::{MOST_SPRINGS, Rigid, Spring};
use crate::solver::boundaries::walls::Body;
use crate::solver::model::Model;
use glam::{DMat3, DVec3};

/// `FREE_BODIES` and `MOVING_BODIES`, which have a bit for each wall, and the functions `rigid_at` and `spring_at`.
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
            [own.arm, own.anchor]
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
    mask("FREE_BODIES", |body| body.rigid.is_some())
        + &mask("MOVING_BODIES", Body::moves)
        + &lookup("rigid_at(which: u32)", "Rigid", model.free_bodies().map(rigid))
        + &lookup("spring_at(which: u32)", "Spring", springs)
}
