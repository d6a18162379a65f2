//! The skins and shadows of thin walls; `physics::screen` says what they do. Units are SI.

use super::part::Part;
use super::seeder::Seeder;
use super::walls::{Facets, Kind, LEAST_SHARE, WallSeed};
use crate::geometry::cut::{Facet, Piece};
use crate::physics::guard::GUARD_CLEARANCE;
use foldhash::HashMap;
use glam::{DVec3, IVec3};
use std::collections::HashSet;

/// In spacings, the radius of the patch of a face that a particle of its skin guards.
const SKIN_PATCH: f64 = 0.8;

impl Seeder<'_> {
    /// `skin` holds the wall's thin facets, and `taken` what walls fill of each cell.
    pub fn seed_thin(
        &self,
        part: &Part,
        body: usize,
        skin: &Facets,
        taken: &HashMap<IVec3, Piece>,
    ) -> Vec<WallSeed> {
        let (spacing, half) = (self.scene.spacing, self.lattice.half());
        let room = |cell: IVec3| 1.0 - taken.get(&cell).map_or(0.0, |piece| piece.share);
        let on = |facet: &Facet, position: DVec3, depth: f64, share: f64| WallSeed {
            share,
            thickness: facet.thickness.unwrap_or(0.0),
            ..WallSeed::whole(position, facet.normal, depth, body)
        };
        let (lattice, blanks) = (&self.lattice, self.beyond_edges(part, skin));
        let has_room = |index: &usize| {
            lattice.owns(blanks[*index].point) && room(lattice.cell(blanks[*index].point)) > 0.1
        };
        let mut kept = lattice.slab.comm.joined((0..blanks.len()).filter(has_room).collect());
        kept.sort_unstable();
        let blanks: Vec<_> = kept.into_iter().map(|index| blanks[index]).collect();
        let skin = Facets::new([&skin.all[..], &blanks].concat());
        let guard = |facet: &Facet| SKIN_PATCH.hypot(GUARD_CLEARANCE) * spacing * facet.normal.length();
        let own = (0..).zip(&skin.all).filter(|(_, facet)| lattice.owns(facet.point));
        let seed = |(number, facet): (i32, &Facet)| WallSeed {
            guard_radius: guard(facet),
            key: self.wall_key(body, Kind::Skin, number),
            ..on(facet, facet.point, 0.0, 0.0)
        };
        let mut seeds: Vec<_> = own.map(seed).collect();
        for cell in self.lattice.cells(&part.solid, &(-half.length()..=self.support)) {
            let centre = self.lattice.point(cell);
            let faces_it =
                |facet: &&Facet| facet.height(centre) + facet.thickness.unwrap_or(0.0) / 2.0 >= 0.0;
            let nearest = skin.around(centre, self.support + spacing).find(faces_it);
            let Some(facet) = nearest.filter(|facet| facet.normal != DVec3::ZERO) else { continue };
            for face in [*facet].into_iter().chain(facet.far_side()) {
                let piece = match face.is_aligned() {
                    true => Piece::at(centre, f64::from(face.height(centre) > 0.0)),
                    false => Facet { normal: -face.normal, ..face }.behind(centre, half),
                };
                let share = piece.share.min(room(cell));
                if share >= LEAST_SHARE {
                    let height = face.height(piece.centroid()).max(1e-3 * spacing);
                    let key = self.wall_key(body, Kind::Shadow, lattice.slab.layer(cell));
                    seeds.push(WallSeed { key, ..on(&face, piece.centroid(), -height, share) });
                }
            }
        }
        seeds
    }

    /// Facets with no normal, a spacing on from each free edge. A corner is no such edge, but a wedge's tip is.
    fn beyond_edges(&self, part: &Part, skin: &Facets) -> Vec<Facet> {
        let (spacing, surface) = (self.scene.spacing, part.surface(self.scene, 0.0));
        let (mut blanks, mut places) = (Vec::new(), HashSet::new());
        for facet in &skin.all {
            let thickness = facet.thickness.unwrap_or(0.0);
            for along in surface.tangents(facet.normal).flat_map(|tangent| [tangent, -tangent]) {
                let is_clear = |point: &DVec3| {
                    part.solid.distance(self.lattice.wrap_point(*point - facet.normal * thickness / 2.0))
                        > 0.3 * spacing
                };
                let [near, far] = [1.0, 1.4].map(|steps| facet.point + along * steps * spacing);
                let turns = |other: &Facet| {
                    let (ahead, cosine) = (other.normal.dot(along), other.normal.dot(facet.normal));
                    let is_tip = ahead > 0.0 && cosine < -0.3;
                    ahead.abs() > 0.5 && cosine.abs() < 0.87 && !is_tip
                };
                if is_clear(&far) && !skin.around(facet.point, thickness + 2.0 * spacing).any(turns) {
                    let point = if is_clear(&near) { near } else { far };
                    if places.insert((point / spacing * 2.0 + 0.123).floor().as_i64vec3()) {
                        blanks.push(Facet { point, normal: DVec3::ZERO, ..*facet });
                    }
                }
            }
        }
        blanks
    }
}
