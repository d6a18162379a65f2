//! The skins, the two sides and the shadows of thin walls; `physics::screen` says what they do. Units are SI.

use super::part::Part;
use super::seeder::{Seeder, in_batches};
use super::walls::{Facets, Kind, LEAST_SHARE, WallSeed};
use crate::geometry::cut::{Facet, Piece, Surface};
use crate::physics::algebra::{Real, Vector};
use crate::physics::constants::SUPPORT;
use crate::physics::guard::{GUARD_CLEARANCE, PATCH_RADIUS};
use crate::physics::screen::{PARTING_COSINE, Screening};
use crate::physics::terms::walls::Wall;
use crate::setup::lattice::row_order;
use foldhash::HashMap;
use glam::{DVec3, IVec3};

/// In spacings, the distance from a free edge over which a face comes to hide what is behind it.
const EDGE_FADE: [f64; 2] = [0.5, 2.0];

impl Seeder<'_> {
    /// A particle on each of a wall's thin facets, and on those that close its free edges. Every process has them all.
    /// `company` are the walls that stay with it.
    pub fn skin(&self, parts: &[Part], company: &[usize], body: usize, facets: &Facets) -> Vec<WallSeed> {
        let (lattice, spacing) = (&self.lattice, self.scene.spacing);
        let thin =
            Facets::new(facets.all.iter().filter(|facet| facet.thickness.is_some()).copied().collect());
        let distance = |at: DVec3| {
            company
                .iter()
                .map(|other| parts[*other].solid.distance(lattice.wrap_point(at)))
                .fold(f64::MAX, f64::min)
        };
        let surface = Surface { distance, dimensions: lattice.dimensions, spacing, thin: 0.0 };
        let on = |facet: &Facet, thickness: f64, patch: f64| WallSeed {
            share: 0.0,
            thickness,
            guard_radius: patch.hypot(GUARD_CLEARANCE * spacing),
            ..WallSeed::whole(facet.point, facet.normal, 0.0, body)
        };
        let face = |facet: &Facet| WallSeed {
            screen: facet.normal * opacity(&surface, facet),
            ..on(facet, facet.thickness.unwrap_or(0.0), PATCH_RADIUS * spacing)
        };
        let mut skin: Vec<WallSeed> = in_batches(&thin.all, face).collect();
        let end = |facet: &Facet| {
            let is_beside = |(index, face): &(usize, &Facet)| {
                skin[*index].screen.length() < 0.99
                    && facet.height(face.point) < 0.0
                    && face.normal.dot(facet.normal) < PARTING_COSINE
            };
            let width = thin.numbered(facet.point, self.support / 2.0).find(is_beside)?.1.thickness?;
            Some(on(facet, spacing / 2.0, (width / 2.0).min(PATCH_RADIUS * spacing)))
        };
        let ends: Vec<_> =
            facets.all.iter().filter(|facet| facet.thickness.is_none()).filter_map(end).collect();
        skin.extend(ends);
        for (number, seed) in (0..).zip(&mut skin) {
            seed.key = self.wall_key(body, Kind::Skin, number);
        }
        skin
    }

    /// Inside a thin wall, each side has a particle of its own.
    pub fn for_each_side(&self, facets: &Facets, near: WallSeed) -> Vec<WallSeed> {
        let opposes = |facet: &&Facet| {
            facet.normal.dot(near.normal) < -PARTING_COSINE
                && facet.height(near.position) < self.scene.spacing
        };
        let far = (near.thickness > 0.0)
            .then(|| facets.around(near.position, self.support + self.scene.spacing).find(opposes));
        let Some(far) = far.flatten() else { return vec![near] };
        let screen = (near.normal - far.normal).normalize();
        let other = WallSeed { screen: -screen, cell: None, ..self.behind(facets, far, near) };
        let own =
            Facet { point: near.position + near.normal * near.depth, normal: near.normal, thickness: None };
        vec![WallSeed { screen, ..self.behind(facets, &own, near) }, other]
    }

    /// A particle as it stands behind a face. That curves as the normals of the facets around it turn.
    fn behind(&self, facets: &Facets, face: &Facet, seed: WallSeed) -> WallSeed {
        let (spacing, mut turn, mut spread) = (self.scene.spacing, 0.0, 1e-30);
        for other in
            facets.around(face.point, 2.5 * spacing).filter(|other| other.normal.dot(face.normal) > 0.8)
        {
            let offset = other.point - face.point;
            (turn, spread) =
                (turn + (other.normal - face.normal).dot(offset), spread + offset.length_squared());
        }
        let curvature = (turn / spread * spacing).clamp(-0.25, 0.25);
        let curvature = if curvature.abs() > 1e-4 { curvature / spacing } else { 0.0 };
        WallSeed { normal: face.normal, depth: (-face.height(seed.position)).max(0.0), curvature, ..seed }
    }

    /// This process's part of the skin of walls that stay together, and of their shadows. `taken` holds what they fill of each cell.
    pub fn seed_thin(
        &self,
        parts: &[Part],
        skin: Vec<WallSeed>,
        taken: &HashMap<IVec3, Piece>,
    ) -> Vec<WallSeed> {
        let (lattice, spacing) = (&self.lattice, self.scene.spacing);
        let facet = |seed: &WallSeed| Facet {
            point: seed.position,
            normal: seed.normal,
            thickness: Some(seed.thickness),
        };
        let facets = Facets::new(skin.iter().map(facet).collect());
        let band = -lattice.half().length()..=self.support;
        let bodies = skin.chunk_by(|a, b| a.body == b.body).map(|own| own[0].body);
        let mut cells: Vec<IVec3> =
            bodies.flat_map(|body| lattice.cells(&parts[body].solid, &band)).collect();
        cells.sort_unstable_by_key(row_order);
        cells.dedup();
        let shadow = |cell: IVec3, piece: Piece| {
            let (at, share) =
                (piece.centroid(), piece.share.min(1.0 - taken.get(&cell).map_or(0.0, |own| own.share)));
            let screen = (share >= LEAST_SHARE).then(|| self.screen_at(&facets, &skin, at))?;
            let is_served =
                |(_, facet): &(usize, &Facet)| facet.height(at) < 0.0 && facet.normal.dot(screen) < 0.0;
            let (index, face) = facets.numbered(at, self.support + spacing).find(is_served)?;
            let WallSeed { thickness, body, .. } = skin[index];
            let key = self.wall_key(body, Kind::Shadow, lattice.slab.layer(cell));
            let seed = WallSeed {
                share,
                thickness: -thickness,
                screen,
                key,
                ..WallSeed::whole(at, face.normal, 0.0, body)
            };
            Some(self.behind(&facets, face, seed))
        };
        let shadows = |cell: &IVec3| {
            let centre = lattice.point(*cell);
            let Some(facet) = facets.nearest(centre, self.support + spacing) else { return Vec::new() };
            let piece = |face: Facet| match face.is_aligned() {
                true => Piece::at(centre, f64::from(face.height(centre) > 1e-6 * spacing)),
                false => Facet { normal: -face.normal, ..face }.behind(centre, lattice.half()),
            };
            // Only a cell that the wall cuts has a piece on each side.
            if facet.point.distance(centre) > 2.0 * lattice.half().length() {
                let whole = Piece::at(centre, 1.0);
                let rest = taken.get(cell).map_or(whole, |own| whole.plus(*own, -1.0));
                return shadow(*cell, rest).into_iter().collect();
            }
            [*facet]
                .into_iter()
                .chain(facet.far_side())
                .filter_map(|face| shadow(*cell, piece(face)))
                .collect()
        };
        let own = skin.iter().filter(|seed| lattice.owns(seed.position)).copied();
        own.chain(in_batches(&cells, shadows).flatten()).collect()
    }

    /// The screen that a fluid particle would find there.
    fn screen_at(&self, facets: &Facets, skin: &[WallSeed], at: DVec3) -> DVec3 {
        let (length, mut search) = (self.support / SUPPORT, Screening::<f64, 3>::new(0.0));
        for seed in facets.numbered(at, self.support).map(|(index, _)| &skin[index]) {
            let [normal, screen, separation] =
                [seed.normal, seed.screen, (at - seed.position) / length].map(Vector::from_3d);
            let wall = Wall { normal, screen, thickness: seed.thickness / length, ..Wall::blank(0.0) };
            search.add_skin(&wall, separation);
        }
        search.screen().0.to_3d()
    }
}

/// How far a thin facet hides what is behind it. That falls to zero as a way round to its back comes near.
fn opacity(surface: &Surface<impl Fn(DVec3) -> f64>, facet: &Facet) -> f64 {
    let (spacing, lift) = (surface.spacing, facet.normal * surface.spacing / 2.0);
    let (front, back) = (facet.point + lift, facet.far_side().unwrap_or(*facet).point - lift);
    let tangents: Vec<DVec3> = surface.tangents(facet.normal).collect();
    let diagonals =
        tangents.get(1).map(|second| [1.0, -1.0].map(|sign| (tangents[0] + *second * sign).normalize()));
    let directions = tangents.iter().copied().chain(diagonals.into_iter().flatten());
    let to_edge = |direction: DVec3| {
        let is_open = |steps: &f64| {
            let aside = direction * *steps * spacing;
            surface.is_clear(front + aside, back + aside)
                && [front, back].iter().all(|end| surface.is_clear(*end, *end + aside))
        };
        let open = [EDGE_FADE[1] / 2.0, EDGE_FADE[1]].into_iter().find(is_open)?;
        let halve = |[shut, open]: [f64; 2], _| {
            let middle = shut.midpoint(open);
            if is_open(&middle) { [shut, middle] } else { [middle, open] }
        };
        Some((0..5).fold([0.0, open], halve)[1])
    };
    let nearest =
        directions.flat_map(|direction| [direction, -direction]).filter_map(to_edge).fold(f64::MAX, f64::min);
    nearest.ramp(EDGE_FADE[0], EDGE_FADE[1])
}
