//! How a solid's surface cuts a cell of the lattice.
//!
//! A combination of shapes has a distance of zero wherever two of their faces coincide, although no
//! surface may be there. So only the sign of the distance is trusted, and each face is tested from both sides.

use glam::DVec3;

/// In spacings. A point that rounding leaves this near a surface counts as on it.
pub const TOUCHING: f64 = 1e-6;
/// In spacings: how far to each side a face is tested, and the error that its place may have.
const SIDESTEP: f64 = 0.01;
const ON_SURFACE: f64 = 1e-5;
/// In spacings, how far the surface may depart from a plane within a cell that is not split.
const FLATNESS: f64 = 0.04;

/// A small, flat piece of the surface.
#[derive(Clone, Copy, Debug, serde::Serialize, serde::Deserialize)]
pub struct Facet {
    pub point: DVec3,
    /// Out of the solid.
    pub normal: DVec3,
    /// The thickness of the solid behind it, if that is thin.
    pub thickness: Option<f64>,
}

impl Facet {
    pub fn height(&self, at: DVec3) -> f64 {
        (at - self.point).dot(self.normal)
    }

    /// How far a point's foot is from the facet's own point.
    pub fn offset(&self, at: DVec3) -> f64 {
        (at - self.point).reject_from_normalized(self.normal).length()
    }

    pub fn is_aligned(&self) -> bool {
        self.normal.abs().max_element() > 1.0 - 1e-9
    }

    /// The other face of a thin solid.
    pub fn far_side(&self) -> Option<Self> {
        self.thickness.map(|thickness| Self {
            point: self.point - self.normal * thickness,
            normal: -self.normal,
            ..*self
        })
    }

    /// The part of a block that lies behind its plane. `half` is half the block's size, and zero along z in 2D.
    pub fn behind(&self, centre: DVec3, half: DVec3) -> Piece {
        let (height, reach) = (self.height(centre), half.dot(self.normal.abs()));
        if height.abs() >= reach {
            return Piece::at(centre, f64::from(height < 0.0));
        }
        let (side, layers) = if half.z == 0.0 { (8, 1) } else { (4, 4) };
        // Across each part the share falls linearly, over a width that gives the same variance as the true one.
        let width = 2.0 * (half * self.normal).length() / f64::from(side);
        let mut piece = Piece::default();
        for index in 0..side * side * layers {
            let steps = glam::IVec3::new(index % side, index / side % side, index / (side * side)).as_dvec3();
            let at = centre + half * ((steps + 0.5) * 2.0 / f64::from(side) - 1.0);
            let share = (0.5 - self.height(at) / width).clamp(0.0, 1.0);
            piece = piece.plus(Piece::at(at - self.normal * width * (1.0 - share) / 2.0, share), 1.0);
        }
        Piece::default().plus(piece, 1.0 / f64::from(side * side * layers))
    }
}

/// A part of a cell.
#[derive(Clone, Copy, Debug, Default, serde::Serialize, serde::Deserialize)]
pub struct Piece {
    /// The share of the cell's volume.
    pub share: f64,
    moment: DVec3,
}

impl Piece {
    pub fn at(centroid: DVec3, share: f64) -> Self {
        Self { share, moment: centroid * share }
    }

    pub fn plus(self, other: Self, factor: f64) -> Self {
        Self { share: self.share + other.share * factor, moment: self.moment + other.moment * factor }
    }

    pub fn centroid(self) -> DVec3 {
        self.moment / self.share
    }
}

/// What a cell holds of a solid.
#[derive(Default)]
pub struct Cut {
    pub piece: Piece,
    pub facets: Vec<Facet>,
}

impl Cut {
    /// Faces along the lattice's planes need no fitting: its points integrate exactly across them.
    pub fn is_oblique(&self) -> bool {
        !self.facets.iter().all(Facet::is_aligned)
    }
}

/// The surface on which `distance` changes sign. That is negative inside, and never larger in size than the true one.
pub struct Surface<F> {
    pub distance: F,
    pub dimensions: usize,
    pub spacing: f64,
    /// Plates that are thinner than this count as thin.
    pub thin: f64,
}

impl<F: Fn(DVec3) -> f64> Surface<F> {
    /// A direction that lies in no face that people draw.
    fn askew(&self) -> DVec3 {
        DVec3::new(31.0, 47.0, if self.dimensions == 3 { 17.0 } else { 0.0 }) * self.spacing
    }

    /// A point on a true face is inside. `distance` is the point's own.
    pub fn holds(&self, at: DVec3, distance: f64) -> bool {
        if distance.abs() > TOUCHING * self.spacing {
            return distance < 0.0;
        }
        [1e-5, -1e-5].into_iter().any(|step| (self.distance)(at + self.askew() * step) < 0.0)
    }

    /// The direction in which the distance grows. It is one-sided, so that a point midway between two
    /// faces takes one of them.
    pub fn normal(&self, at: DVec3) -> DVec3 {
        let at = at + self.askew() * 1e-6;
        let here = (self.distance)(at);
        let slope = |axis: usize| {
            if axis < self.dimensions {
                (self.distance)(at + DVec3::AXES[axis] * 1e-6 * self.spacing) - here
            } else {
                0.0
            }
        };
        DVec3::from_array([0, 1, 2].map(slope)).normalize_or_zero()
    }

    /// Whether the surface passes through a point, with the solid behind it and none in front.
    pub fn is_face(&self, point: DVec3, normal: DVec3) -> bool {
        self.is_face_within(point, normal, ON_SURFACE)
    }

    /// The same for a thick solid, where the point may also be on an edge, and so is less exact.
    pub fn is_face_or_edge(&self, point: DVec3, normal: DVec3) -> bool {
        self.is_face_within(point, normal, 0.1 * SIDESTEP)
    }

    fn is_face_within(&self, point: DVec3, normal: DVec3, error: f64) -> bool {
        let beside = |steps: f64| (self.distance)(point + normal * steps * self.spacing) / self.spacing;
        beside(SIDESTEP) > 0.3 * SIDESTEP
            && beside(-SIDESTEP) < SIDESTEP - 3.0 * error
            && beside(0.0).abs() < error
    }

    /// Whether the line between two points meets no solid, not even a sheet.
    pub fn is_clear(&self, from: DVec3, to: DVec3) -> bool {
        let ((direction, length), mut along) = ((to - from).normalize_and_length(), 0.0);
        while along < length {
            let at = from + direction * along;
            let distance = (self.distance)(at);
            if distance < SIDESTEP * self.spacing {
                let normal = self.normal(at);
                if distance < -ON_SURFACE * self.spacing || self.is_face(at - normal * distance, normal) {
                    return false;
                }
            }
            along += (0.9 * distance).max(SIDESTEP * self.spacing);
        }
        true
    }

    /// One for each dimension of the surface.
    pub fn tangents(&self, normal: DVec3) -> impl Iterator<Item = DVec3> + Clone + use<F> {
        let first =
            normal.cross(DVec3::AXES[if self.dimensions == 2 { 2 } else { normal.abs().min_position() }]);
        [first, normal.cross(first)].map(DVec3::normalize_or_zero).into_iter().take(self.dimensions - 1)
    }

    /// The mean curvature at a point of the surface, positive where the solid is convex. It takes the
    /// flatter side, so that an edge nearby does not count.
    pub fn curvature(&self, point: DVec3, normal: DVec3) -> f64 {
        let step = 1.5 * self.spacing;
        let along = |tangent: DVec3| {
            let side = |sign: f64| 2.0 * (self.distance)(point + tangent * sign * step) / (step * step);
            let ahead = Some(side(1.0)).filter(|curvature| curvature.abs() * self.spacing > 1e-4);
            ahead.map_or(0.0, |ahead| side(-1.0).clamp(ahead.min(0.0), ahead.max(0.0)))
        };
        let limit = 0.25 / self.spacing;
        (self.tangents(normal).map(along).sum::<f64>() / (self.dimensions - 1) as f64).clamp(-limit, limit)
    }

    /// Across the solid from a face, if it is a thin plate there or might slip between lattice points.
    fn thickness(&self, point: DVec3, normal: DVec3) -> Option<f64> {
        let (spacing, within) = (self.spacing, |depth: f64| (self.distance)(point - normal * depth));
        if self.thin == 0.0 || within(0.55 * self.thin) < -0.54 * self.thin {
            return None;
        }
        let mut depth = 0.2 * SIDESTEP * spacing;
        let beyond = loop {
            match within(depth) {
                distance if distance > ON_SURFACE * spacing => break distance,
                _ if depth > self.thin => return None,
                distance => depth += (-distance).max(0.1 * spacing),
            }
        };
        let thickness = (depth - beyond).max(3.0 * ON_SURFACE * spacing);
        let goes_on = |along: DVec3| {
            [2.0, -2.0]
                .into_iter()
                .any(|steps| (self.distance)(point + along * steps * spacing) < 0.4 * spacing)
        };
        let is_thin = thickness < self.thin
            && self.normal(point - normal * depth).dot(normal) < -0.7
            && (thickness < 1.2 * spacing || self.tangents(normal).all(goes_on));
        is_thin.then_some(thickness)
    }

    /// `half` is half the cell's size, and zero along z in 2D.
    pub fn cut(&self, centre: DVec3, half: DVec3) -> Cut {
        let mut cut = Cut::default();
        self.add_block(&mut cut, centre, half, 1.0, if self.dimensions == 2 { 3 } else { 2 });
        cut
    }

    fn corners(&self, centre: DVec3, half: DVec3) -> impl Iterator<Item = DVec3> + use<F> {
        super::Bounds { min: centre - half, max: centre + half }
            .corners()
            .into_iter()
            .take(1 << self.dimensions)
    }

    /// Splits the block, up to `splits` times, until the surface is flat in each part.
    fn add_block(&self, cut: &mut Cut, centre: DVec3, half: DVec3, weight: f64, splits: u32) {
        let distance = (self.distance)(centre);
        let whole = || Piece::at(centre, f64::from(self.holds(centre, distance)));
        if distance.abs() > half.length() {
            return cut.piece = cut.piece.plus(whole(), weight);
        }
        let normal = self.normal(centre);
        let point = centre - normal * distance;
        let facet = self.is_face(point, normal).then(|| Facet {
            point,
            normal,
            thickness: self.thickness(point, normal),
        });
        let is_flat = |facet: &Facet| {
            self.corners(centre, half).all(|corner| {
                let height =
                    facet.height(corner).max(facet.far_side().map_or(f64::MIN, |far| far.height(corner)));
                ((self.distance)(corner) - height).abs() < FLATNESS * self.spacing
            })
        };
        if splits > 0 && !facet.as_ref().is_some_and(is_flat) {
            let weight = weight / f64::from(1 << self.dimensions);
            return self
                .corners(centre, half / 2.0)
                .for_each(|part| self.add_block(cut, part, half / 2.0, weight, splits - 1));
        }
        let Some(facet) = facet else { return cut.piece = cut.piece.plus(whole(), weight) };
        let mut piece = facet.behind(centre, half);
        if let Some(far) = facet.far_side() {
            piece = piece.plus(far.behind(centre, half), 1.0).plus(Piece::at(centre, 1.0), -1.0);
        }
        cut.piece = cut.piece.plus(piece, weight);
        // A face between two blocks belongs to the one behind it.
        let crosses = |face: &Facet| {
            (face.height(centre) + ON_SURFACE * self.spacing).abs() < half.dot(face.normal.abs())
        };
        cut.facets.extend([facet].into_iter().chain(facet.far_side()).filter(crosses));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The volume and the facets in the cells of a block, 12 spacings wide, around the origin.
    fn survey(dimensions: usize, distance: impl Fn(DVec3) -> f64) -> (f64, Vec<Facet>) {
        let surface = Surface { distance, dimensions, spacing: 1.0, thin: 3.0 };
        let flat = DVec3::new(1.0, 1.0, f64::from(dimensions == 3));
        let cuts = (0..12i32.pow(dimensions as u32)).map(|index| {
            let cell = glam::IVec3::new(index % 12, index / 12 % 12, index / 144).as_dvec3();
            surface.cut((cell - 5.5) * flat, flat / 2.0)
        });
        cuts.fold((0.0, Vec::new()), |(volume, facets), cut| {
            (volume + cut.piece.share, [facets, cut.facets].concat())
        })
    }

    #[test]
    fn cut_cells_add_up_to_the_volume_of_a_ball() {
        for (dimensions, exact) in [(2, 22.09), (3, 4.0 / 3.0 * 103.823)] {
            let (volume, facets) = survey(dimensions, |at| at.distance(DVec3::X * 0.3) - 4.7);
            assert!((volume / (exact * std::f64::consts::PI) - 1.0).abs() < 0.015, "{volume}");
            assert!(!facets.is_empty() && facets.iter().all(|facet| facet.thickness.is_none()));
        }
    }

    #[test]
    fn a_seam_is_no_face_and_a_sheet_has_two() {
        let normal = DVec3::new(0.6, 0.8, 0.0);
        for (sign, exact) in [(1.0, 0.0), (-1.0, 144.0)] {
            let (volume, facets) = survey(2, |at| sign * (at.dot(normal) - 0.123).abs());
            assert!((volume - exact).abs() < 1e-9 && facets.is_empty());
        }
        let (_, facets) = survey(2, |at| (at.dot(normal) - 0.123).abs() - 0.001);
        assert!(facets.iter().all(|facet| facet.thickness.is_some_and(|found| (found - 0.002).abs() < 1e-6)));
        let front = facets.iter().filter(|facet| facet.normal.dot(normal) > 0.99).count();
        assert!(front >= 15 && facets.len() - front >= 15);
    }
}
