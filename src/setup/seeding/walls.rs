//! Seeds wall particles, each with its volume, its normal, its depth and the ball that it guards. Units are SI.

use super::part::Part;
use super::seeder::{Seeder, in_batches};
use crate::geometry::cut::{Cut, Facet, Piece, Surface, TOUCHING};
use crate::geometry::{PointTree, point_tree};
use crate::physics::guard::{GUARD_CLEARANCE, guard_radius};
use crate::scene::Problem;
use crate::setup::lattice::slab::Key;
use foldhash::HashMap;
use glam::{DVec3, IVec3};

/// Less of a cell than this gets no particle.
pub const LEAST_SHARE: f64 = 2e-3;
/// Less of a cell than this guards nothing: its ball would stand out beyond an edge.
const GUARDING_SHARE: f64 = 0.3;

/// In spacings, the least that a free body's balls reach. The tip of a corner may lie in a cell that guards nothing.
const CORNER_REACH: f64 = 0.85;

#[derive(Clone, Copy, serde::Serialize, serde::Deserialize)]
pub struct WallSeed {
    pub position: DVec3,
    pub normal: DVec3,
    /// These five are as in `physics::terms::walls::Wall`.
    pub depth: f64,
    pub share: f64,
    pub thickness: f64,
    pub screen: DVec3,
    pub curvature: f64,
    pub guard_radius: f64,
    pub body: usize,
    /// That whose centre is in the wall, and for which it is the first.
    pub cell: Option<IVec3>,
    /// Seeding gives it a key, from which its id follows.
    pub key: Key,
    pub id: u32,
    /// It is a copy of one that another process has seeded.
    pub is_foreign: bool,
}

impl WallSeed {
    /// A whole cell of a thick wall, which guards nothing yet.
    pub fn whole(position: DVec3, normal: DVec3, depth: f64, body: usize) -> Self {
        Self {
            position,
            normal,
            depth,
            share: 1.0,
            thickness: 0.0,
            screen: DVec3::ZERO,
            curvature: 0.0,
            guard_radius: 0.0,
            body,
            cell: None,
            key: [0; 3],
            id: 0,
            is_foreign: false,
        }
    }

    pub fn guard(&mut self, spacing: f64, farthest: impl FnOnce() -> f64) {
        self.guard_radius = spacing * guard_radius(self.depth / spacing, farthest);
    }
}

/// Facets that can be searched by distance.
pub struct Facets {
    pub all: Vec<Facet>,
    tree: PointTree,
}

impl Facets {
    pub fn new(all: Vec<Facet>) -> Self {
        Self { tree: point_tree(all.iter().map(|facet| facet.point)), all }
    }

    /// From the nearest on, each with its place in `all`.
    pub fn numbered(&self, at: DVec3, reach: f64) -> impl Iterator<Item = (usize, &Facet)> {
        let facets =
            self.tree.nearest_neighbor_iter(&at.to_array()).map(|found| (found.data, &self.all[found.data]));
        facets.take_while(move |(_, facet)| facet.point.distance(at) < reach)
    }

    pub fn nearest(&self, at: DVec3, reach: f64) -> Option<&Facet> {
        let nearest = &self.all[self.tree.nearest_neighbor(&at.to_array())?.data];
        (nearest.point.distance(at) < reach).then_some(nearest)
    }

    /// From the nearest on.
    pub fn around(&self, at: DVec3, reach: f64) -> impl Iterator<Item = &Facet> {
        self.numbered(at, reach).map(|(_, facet)| facet)
    }
}

#[derive(Default)]
pub struct Walls {
    /// This process's own, those near its slab, and those that move, in order of id.
    pub seeds: Vec<WallSeed>,
    /// For each cell whose centre is in a wall, one of its seeds.
    pub cells: HashMap<IVec3, usize>,
    /// The facets of all the faces that fluid can reach at the start.
    pub facets: Vec<Facet>,
}

/// In layers, how far set-up looks from a cell for walls and fluid.
pub const SEEN_LAYERS: i32 = 7;

/// The order of a wall's particles. Skins and shadows come after those of every wall.
pub enum Kind {
    Cell,
    File,
    Skin,
    Shadow,
}

impl Seeder<'_> {
    pub fn seed_walls(&self, parts: &[Part]) -> Result<Walls, Problem> {
        let mut walls = if self.scene.first_release_walls {
            self.seed_whole_cells(parts)
        } else {
            self.seed_cut_cells(parts)
        };
        let (slab, seeds) = (&self.lattice.slab, &mut walls.seeds);
        if let Some(body) =
            (0..parts.len()).find(|body| !slab.comm.any(seeds.iter().any(|seed| seed.body == *body)))
        {
            return Err(Problem::new(
                &parts[body].path,
                "this wall has no particles: it is empty, hidden in an earlier wall, or outside the period. Move it or remove it",
            ));
        }
        // An axisymmetric section keeps the half that has x > 0.
        seeds.retain(|seed| !self.scene.axisymmetric || seed.position.x > 0.0);
        let ids = slab.number(seeds.iter().map(|seed| seed.key));
        seeds.iter_mut().zip(ids).for_each(|(seed, id)| seed.id = id);
        let place = |seed: &WallSeed| {
            (!self.scene.walls[seed.body].changes_place()).then(|| self.lattice.cell(seed.position))
        };
        let others = slab
            .fringe(seeds.iter().map(place), SEEN_LAYERS)
            .trade(|index| WallSeed { is_foreign: true, ..seeds[index] });
        seeds.extend(others.into_iter().flatten());
        seeds.sort_unstable_by_key(|seed| seed.id);
        walls.cells.clear();
        walls.cells.reserve(seeds.len());
        walls.cells.extend(seeds.iter().enumerate().filter_map(|(index, seed)| Some((seed.cell?, index))));
        Ok(walls)
    }

    /// `place` is a layer, or a number in a list that every process has.
    pub fn wall_key(&self, body: usize, kind: Kind, place: i32) -> Key {
        let pass = if matches!(kind, Kind::Skin | Kind::Shadow) { self.scene.walls.len() } else { 0 };
        [(pass + body) as i32, kind as i32, place]
    }

    fn seed_cut_cells(&self, parts: &[Part]) -> Walls {
        let (scene, mut walls, mut skins) = (self.scene, Walls::default(), vec![Vec::new(); parts.len() + 1]);
        let stays = |body: &usize| !scene.walls[*body].changes_place();
        // Fixed walls share cells where they overlap; a moving one must take its own along.
        let mut taken: Vec<HashMap<IVec3, Piece>> = vec![HashMap::default(); parts.len() + 1];
        for (body, part) in parts.iter().enumerate() {
            let company: Vec<usize> =
                if stays(&body) { (0..parts.len()).filter(stays).collect() } else { vec![body] };
            let is_buried = |point: DVec3, normal: DVec3| {
                let front = point + normal * 0.01 * scene.spacing;
                let wrapped = self.lattice.wrap_point(front);
                let wraps = front.distance(wrapped) > scene.spacing;
                company.iter().any(|other| (*other != body || wraps) && parts[*other].holds(wrapped, scene))
            };
            let so_far = Surface {
                distance: |at| {
                    let earlier = company.iter().filter(|other| **other <= body);
                    earlier.map(|other| parts[*other].solid.distance(at)).fold(f64::MAX, f64::min)
                },
                dimensions: self.lattice.dimensions,
                spacing: scene.spacing,
                thin: 0.0,
            };
            let surface = part.surface(scene, 0.99 * self.support);
            let is_free = scene.walls[body].body.is_some();
            let group = if stays(&body) { parts.len() } else { body };
            let (mut pieces, mut facets) = (Vec::new(), Vec::new());
            let cut = |cell: &IVec3| {
                let (mut cut, is_whole) = self.cut_cell(&surface, *cell, is_free);
                cut.facets.retain(|facet| !is_buried(facet.point, facet.normal));
                (*cell, cut.piece, is_whole, self.one_for_each_face(&surface, *cell, cut.facets))
            };
            let cells = self.lattice.cells(&part.solid, &self.wall_band());
            taken[group].reserve(cells.len());
            pieces.reserve(cells.len());
            for (cell, mut piece, mut is_whole, own) in in_batches(&cells, cut) {
                facets.extend(own);
                if piece.share >= LEAST_SHARE {
                    let earlier = taken[group].entry(cell).or_default();
                    if earlier.share > 0.0 {
                        (piece, is_whole) =
                            (self.cut_cell(&so_far, cell, false).0.piece.plus(*earlier, -1.0), false);
                    }
                    if piece.share >= LEAST_SHARE {
                        *earlier = earlier.plus(piece, 1.0);
                        pieces.push((cell, piece, is_whole));
                    }
                }
            }
            // Every process has them all, so that a tie between two goes the same way on any number.
            let facets = Facets::new(self.lattice.slab.comm.joined(facets));
            let seeds = |&(cell, piece, is_whole): &(IVec3, Piece, bool)| {
                let centre = self.lattice.point(cell);
                let position = if is_whole {
                    centre
                } else {
                    piece.centroid().clamp(centre - self.lattice.half(), centre + self.lattice.half())
                };
                let mut seed = self.behind_face(&surface, &facets, position, is_buried);
                (seed.share, seed.body) = (piece.share.min(1.0), body);
                seed.cell = part.holds(centre, scene).then_some(cell);
                seed.key = self.wall_key(body, Kind::Cell, self.lattice.slab.layer(cell));
                if seed.thickness == 0.0 && seed.share > GUARDING_SHARE {
                    let is_snapped = is_whole && seed.normal.abs().max_element() > 1.0 - 1e-9;
                    seed.guard(scene.spacing, || {
                        if is_snapped {
                            self.farthest_solid(part, position)
                        } else if is_free {
                            CORNER_REACH
                        } else {
                            0.0
                        }
                    });
                }
                // A shared edge guards less, so a gate would trap more fluid under it.
                if is_whole && seed.thickness == 0.0 && (stays(&body) || is_free) {
                    self.shared_among_faces(part, &surface, seed, is_buried)
                } else {
                    self.for_each_side(&facets, seed)
                }
            };
            walls.seeds.reserve(pieces.len());
            walls.seeds.extend(in_batches(&pieces, seeds).flatten());
            self.add_file(&mut walls, part, body);
            skins[group].extend(self.skin(parts, &company, body, &facets));
            walls.facets.extend(facets.all);
        }
        let mut thin: Vec<_> = skins
            .into_iter()
            .zip(&taken)
            .flat_map(|(skin, taken)| self.seed_thin(parts, skin, taken))
            .collect();
        thin.sort_by_key(|seed| seed.key);
        walls.seeds.extend(thin);
        walls
    }

    /// Also whether the piece is the whole cell. A cell that only aligned faces cut goes by its centre,
    /// unless it must be `exact`, as a body that floats must.
    pub fn cut_cell(
        &self,
        surface: &Surface<impl Fn(DVec3) -> f64>,
        cell: IVec3,
        exact: bool,
    ) -> (Cut, bool) {
        let centre = self.lattice.point(cell);
        let mut cut = surface.cut(centre, self.lattice.half());
        if !(cut.is_oblique() || exact && (1e-3..0.999).contains(&cut.piece.share)) {
            let is_inside = if cut.facets.is_empty() {
                cut.piece.share > 0.5
            } else {
                surface.holds(centre, (surface.distance)(centre))
            };
            cut.piece = Piece::at(centre, f64::from(is_inside));
        }
        let is_whole = cut.piece.share > 1.0 - 1e-9;
        (cut, is_whole)
    }

    /// Of a cell's facets that face one way, the nearest to its centre, moved to the centre's foot if the face is there.
    fn one_for_each_face(
        &self,
        surface: &Surface<impl Fn(DVec3) -> f64>,
        cell: IVec3,
        mut facets: Vec<Facet>,
    ) -> Vec<Facet> {
        let (centre, mut kept) = (self.lattice.point(cell), Vec::<Facet>::new());
        facets.sort_by(|a, b| a.offset(centre).total_cmp(&b.offset(centre)));
        for mut facet in facets {
            if kept.iter().all(|other| other.normal.dot(facet.normal) < 0.7) {
                let foot = centre - facet.normal * facet.height(centre);
                if facet.offset(centre) > 0.01 * surface.spacing && surface.is_face(foot, facet.normal) {
                    facet.point = foot;
                }
                kept.push(facet);
            }
        }
        kept
    }

    /// A particle behind the nearest face that fluid can reach.
    fn behind_face(
        &self,
        surface: &Surface<impl Fn(DVec3) -> f64>,
        facets: &Facets,
        position: DVec3,
        is_buried: impl Fn(DVec3, DVec3) -> bool,
    ) -> WallSeed {
        let (depth, normal) = (-(surface.distance)(position), surface.normal(position));
        let (foot, mut seed) =
            (position + normal * depth, WallSeed::whole(position, normal, depth.max(0.0), 0));
        if let Some(facet) = facets.nearest(position, self.support + surface.spacing) {
            let agrees =
                facet.normal.dot(normal) > 0.99 && facet.point.distance(foot) < 0.9 * surface.spacing;
            if !agrees
                && (facet.thickness.is_some()
                    || !surface.is_face_or_edge(foot, normal)
                    || is_buried(foot, normal))
            {
                (seed.normal, seed.depth) = (facet.normal, (-facet.height(position)).max(0.0));
            }
            seed.thickness = facet.thickness.unwrap_or(0.0);
            if facet.thickness.is_none() && seed.normal == normal {
                seed.curvature = surface.curvature(foot, normal);
            }
        }
        seed
    }

    /// Under a square edge, a particle is as near to one face as to another. Each gets an equal share of it, so
    /// that an edge acts the same whichever way it points.
    fn shared_among_faces(
        &self,
        part: &Part,
        surface: &Surface<impl Fn(DVec3) -> f64>,
        seed: WallSeed,
        is_buried: impl Fn(DVec3, DVec3) -> bool,
    ) -> Vec<WallSeed> {
        let spacing = self.scene.spacing;
        let is_as_near = |normal: &DVec3| {
            let foot = seed.position + *normal * seed.depth;
            seed.normal.abs().max_element() > 1.0 - 1e-9
                && normal.dot(seed.normal).abs() < 0.5
                && (surface.distance)(foot).abs() < TOUCHING * spacing
                && surface.is_face(foot, *normal)
                && !is_buried(foot, *normal)
        };
        let axes = DVec3::AXES[..self.lattice.dimensions].iter().flat_map(|axis| [*axis, -*axis]);
        let normals: Vec<DVec3> = [seed.normal].into_iter().chain(axes.filter(is_as_near)).collect();
        if normals.len() == 1 {
            return vec![seed];
        }
        // A ball that covered a whole patch of each face would stand out of the other.
        let guard_radius = seed
            .guard_radius
            .min((self.farthest_solid(part, seed.position) + GUARD_CLEARANCE / 2.0) * spacing);
        let share = seed.share / normals.len() as f64;
        let part = |(index, normal)| WallSeed {
            normal,
            share,
            guard_radius,
            curvature: 0.0,
            cell: seed.cell.filter(|_| index == 0),
            ..seed
        };
        normals.into_iter().enumerate().map(part).collect()
    }

    /// In spacings. A particle stands for its own cell, and for any solid beyond it short of the next point.
    pub fn farthest_solid(&self, part: &Part, position: DVec3) -> f64 {
        let spacing = self.scene.spacing;
        let reach = |direction: DVec3| {
            let holds = |share: &f64| {
                part.solid.distance(position + direction * *share * spacing) <= TOUCHING * spacing
            };
            if holds(&1.0) || !holds(&0.501) {
                return 0.5;
            }
            [0.9, 0.8, 0.7, 0.6].into_iter().find(holds).unwrap_or(0.501) + 0.1
        };
        let axes = DVec3::AXES[..self.lattice.dimensions].iter();
        axes.map(|axis| reach(*axis).max(reach(-*axis)).powi(2)).sum::<f64>().sqrt()
    }

    /// The normal points away from a particle's neighbours; the surface is half a spacing past the last.
    pub fn add_file(&self, walls: &mut Walls, part: &Part, body: usize) {
        let spacing = self.scene.spacing;
        for (row, position) in (0..).zip(part.positions()).filter(|(_, at)| self.lattice.owns(*at)) {
            let nearby = part.tree.locate_within_distance(position.to_array(), (1.01 * self.support).powi(2));
            let offsets: Vec<DVec3> = nearby.map(|other| DVec3::from(*other.geom()) - position).collect();
            let away = -offsets.iter().sum::<DVec3>();
            let normal = if away.length() > 0.5 * spacing { away.normalize() } else { DVec3::ZERO };
            let in_line = offsets
                .iter()
                .filter(|offset| offset.reject_from_normalized(normal).length() < 0.75 * spacing);
            let depth = in_line.map(|offset| offset.dot(normal)).fold(0.0, f64::max) + spacing / 2.0;
            let mut seed = WallSeed::whole(position, normal, depth, body);
            seed.guard(spacing, || 0.0);
            walls.seeds.push(WallSeed {
                cell: Some(self.lattice.cell(position)),
                key: self.wall_key(body, Kind::File, row),
                ..seed
            });
        }
    }
}
