//! Finds fluid that has been seeded under a sheet which was drawn as the ground. Units are SI.

use crate::error::point;
use crate::scene::{Definition, Shape};
use crate::setup::seeding::Seeds;

/// The least cosine between a face's normal and the way down, for it to count as an underside.
const UNDERSIDE: f64 = 0.3;

/// A sheet has no inside, so it cuts nothing away from a fill. It counts as the ground if it spans all the fluid.
pub fn warnings(scene: &Definition, seeds: &Seeds) -> Vec<String> {
    let (lattice, up) = (&seeds.lattice, scene.up());
    let is_sheet = |wall: &usize| {
        let own = &scene.walls[*wall];
        matches!(own.shape.unmoved(), Shape::Mesh { thickness: Some(_), .. }) && !own.changes_place()
    };
    let warning = |wall: usize| {
        let (sheet, fluid) = (seeds.wall_solids[wall].bounds().grown(scene.spacing), seeds.wetted_bounds());
        let spans = |axis: usize| {
            up[axis].abs() > 0.5 || sheet.min[axis] <= fluid.min[axis] && fluid.max[axis] <= sheet.max[axis]
        };
        let cells = seeds.fluid_cells(|seed| Some(seed.home(lattice)));
        let faces = seeds
            .own_walls()
            .filter(|seed| seed.body == wall && seed.thickness >= 0.0 && seed.depth < scene.spacing);
        let wetted = faces.map(|seed| (seed, seed.position + seed.normal * (seed.depth + scene.spacing)));
        let wetted: Vec<_> = wetted.filter(|(_, front)| cells.contains(&lattice.cell(*front))).collect();
        let facing = |sign: f64| {
            let own = wetted.iter().filter(|(seed, _)| seed.normal.dot(up) * sign > UNDERSIDE);
            seeds.comm().joined(own.map(|(seed, front)| (seed.id, *front)).collect())
        };
        let (under, over) = (facing(-1.0), facing(1.0));
        let (_, place) = under.iter().min_by_key(|(id, _)| *id).filter(|_| !over.is_empty())?;
        (0..lattice.dimensions).all(spans).then(|| {
            format!(
                "walls.{wall} is a sheet, and fluid lies under it as well as over it, as at {}. If it is the ground, close its mesh with sides and a base and remove its `thickness`, so that it cuts the fill.",
                point(*place, lattice.dimensions)
            )
        })
    };
    (0..scene.walls.len()).filter(is_sheet).filter_map(warning).collect()
}
