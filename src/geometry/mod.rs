//! Shapes as signed distance functions, in metres. A 2D scene lies in the plane z = 0.

pub mod cut;
mod import;
mod mesh;
mod section;
mod solid;
mod terrain;

pub use section::{Section, Throats};
pub use solid::{Builder, Solid};

use glam::DVec3;

#[derive(Clone, Copy, Debug, serde::Serialize, serde::Deserialize)]
pub struct Bounds {
    pub min: DVec3,
    pub max: DVec3,
}

impl Bounds {
    pub fn of(points: impl IntoIterator<Item = DVec3>) -> Self {
        let empty = Self { min: DVec3::INFINITY, max: DVec3::NEG_INFINITY };
        points.into_iter().fold(empty, |bounds, point| bounds.joined(Self { min: point, max: point }))
    }

    pub fn joined(self, other: Self) -> Self {
        Self { min: self.min.min(other.min), max: self.max.max(other.max) }
    }

    pub fn grown(self, margin: f64) -> Self {
        Self { min: self.min - margin, max: self.max + margin }
    }

    pub fn meets(self, other: Self) -> bool {
        (self.min.cmple(other.max) & other.min.cmple(self.max)).all()
    }

    pub fn size(self) -> DVec3 {
        self.max - self.min
    }

    pub fn center(self) -> DVec3 {
        (self.min + self.max) / 2.0
    }

    pub fn corners(self) -> [DVec3; 8] {
        std::array::from_fn(|corner| {
            DVec3::select(
                glam::BVec3::new(corner & 1 > 0, corner & 2 > 0, corner & 4 > 0),
                self.max,
                self.min,
            )
        })
    }
}

/// Points that can be searched by distance, each with its index.
pub type PointTree = rstar::RTree<rstar::primitives::GeomWithData<[f64; 3], usize>>;

pub fn point_tree(points: impl IntoIterator<Item = DVec3>) -> PointTree {
    let entry =
        |(index, point): (usize, DVec3)| rstar::primitives::GeomWithData::new(point.to_array(), index);
    PointTree::bulk_load(points.into_iter().enumerate().map(entry).collect())
}

pub fn nearest_distance(tree: &PointTree, point: DVec3) -> f64 {
    tree.nearest_neighbor(&point.to_array())
        .map_or(f64::INFINITY, |found| point.distance((*found.geom()).into()))
}

/// Picks about this share of all numbers. A plain stride would make stripes.
pub fn is_picked(number: usize, share: f64) -> bool {
    (number as f64 * 0.618_033_988_749_895).fract() < share
}

/// About `most` of `count` indices.
pub fn thinned(count: usize, most: usize) -> impl Iterator<Item = usize> {
    (0..count).filter(move |index| is_picked(*index, most as f64 / count as f64))
}

fn distance_to_segment(point: DVec3, from: DVec3, to: DVec3) -> f64 {
    let along = to - from;
    let share = ((point - from).dot(along) / along.length_squared().max(f64::MIN_POSITIVE)).clamp(0.0, 1.0);
    point.distance(from + along * share)
}
