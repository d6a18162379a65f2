//! The part of a mesh that bounds its solid. Where parts touch or overlap, faces lie buried, and a
//! wall's depth and normal must not be measured from those.

use super::tree::Tree;
use super::weld::{Groups, Surface, edges, sides};
use super::{Triangle, area, centroid};
use crate::geometry::Bounds;
use glam::DVec3;

/// The cosine between two normals, above which their faces count as facing the same way.
const ALIGNED: f64 = 0.9;

/// Where another face meets this one: a stretch of line, and that face's normal.
#[derive(Clone, Copy)]
struct Cut {
    ends: [DVec3; 2],
    normal: DVec3,
}

#[derive(Default)]
pub struct Skin {
    pub exposed: Vec<Triangle>,
    pub buried: Vec<Triangle>,
}

/// `tree` holds the surface's faces and then any lids. `shells` labels the faces, and a gap between
/// parts of under `seam` counts as none.
pub fn skin(surface: &Surface, shells: &[usize], lids: &[Triangle], tree: &Tree, seam: f64) -> Skin {
    let mut skin = Skin::default();
    let solid_sides =
        |point: DVec3, normal: DVec3| [seam, -seam].map(|step| tree.encloses(point + normal * step));
    // Faces that share a corner of one shell do not cut each other, unless the shell branches there.
    let (sides, mut branches) = (sides(&surface.faces), vec![false; surface.corners.len()]);
    edges(&sides)
        .filter(|uses| uses.len() > 2)
        .flat_map(|uses| uses[0].ends)
        .for_each(|end| branches[end as usize] = true);
    // Nor do those of a sound shell that face the same way. In a fine mesh, many lie within `seam`.
    let mut is_sound = vec![true; surface.faces.len()];
    edges(&sides)
        .filter(|uses| uses.len() != 2)
        .flatten()
        .for_each(|side| is_sound[shells[side.face as usize]] = false);
    let mut is_whole = vec![false; surface.faces.len()];
    for (index, triangle) in surface.triangles().chain(lids.iter().copied()).enumerate() {
        let (face, normal) = (surface.faces.get(index), area(&triangle).normalize_or_zero());
        let mut cuts = Vec::new();
        tree.near(Bounds::of(triangle).grown(seam), |other, id| {
            let is_neighbour = face.zip(surface.faces.get(id)).is_some_and(|(own, theirs)| {
                let adjoins = own.iter().any(|corner| theirs.contains(corner) && !branches[*corner as usize]);
                let is_aligned = || area(other).normalize_or_zero().dot(normal) > ALIGNED;
                shells[index] == shells[id] && (adjoins || is_sound[shells[id]] && is_aligned())
            });
            cuts.extend(
                (id != index && !is_neighbour).then(|| cut(&triangle, normal, other, seam)).flatten(),
            );
        });
        if cuts.is_empty() && face.is_some() {
            is_whole[index] = true;
            continue;
        }
        for piece in pieces(triangle, cuts, seam) {
            let fan = (2..piece.len()).map(|last| [piece[0], piece[last - 1], piece[last]]);
            match solid_sides(piece.iter().sum::<DVec3>() / piece.len() as f64, normal) {
                [true, true] => skin.buried.extend(fan),
                // A lid over nothing, as on a lone sheet.
                [false, false] if face.is_none() => {}
                _ => skin.exposed.extend(fan),
            }
        }
    }

    // Whole faces that adjoin share their fate, which the largest of them is tested for.
    let mut regions = Groups::new(is_whole.len());
    for uses in edges(&sides) {
        if let [a, b] = uses
            && is_whole[a.face as usize]
            && is_whole[b.face as usize]
        {
            regions.merge(a.face as usize, b.face as usize);
        }
    }
    let mut whole: Vec<_> =
        (0..is_whole.len()).filter(|face| is_whole[*face]).map(|face| (regions.root(face), face)).collect();
    whole.sort_unstable();
    for region in whole.chunk_by(|a, b| a.0 == b.0) {
        let triangles = region.iter().map(|(_, face)| surface.triangle(*face));
        let largest = triangles.clone().max_by(|a, b| area(a).length().total_cmp(&area(b).length()));
        let is_buried = largest
            .is_some_and(|one| solid_sides(centroid(&one), area(&one).normalize_or_zero()) == [true; 2]);
        if is_buried { &mut skin.buried } else { &mut skin.exposed }.extend(triangles);
    }
    skin
}

/// Where `other` passes through `triangle`, or ends within `seam` of it.
fn cut(triangle: &Triangle, normal: DVec3, other: &Triangle, seam: f64) -> Option<Cut> {
    let heights = other.map(|corner| (corner - triangle[0]).dot(normal));
    // A face that stops short of the plane is followed along its side nearest to it.
    let level = 0f64.clamp(DVec3::from(heights).min_element(), DVec3::from(heights).max_element());
    let heights =
        heights.map(|height| if (height - level).abs() < seam / 4.0 { 0.0 } else { height - level });
    let their_normal = area(other).normalize_or_zero();
    let along = normal.cross(their_normal);
    if level.abs() > seam || along.length() < 1e-3 {
        return None;
    }
    let couplings = (0..3).filter_map(|from| {
        let (to, height) = ((from + 1) % 3, heights[from]);
        let crossing = || other[from].lerp(other[to], height / (height - heights[to]));
        if height == 0.0 { Some(other[from]) } else { (height * heights[to] < 0.0).then(crossing) }
    });
    let order = |a: &DVec3, b: &DVec3| a.dot(along).total_cmp(&b.dot(along));
    let mut ends = [couplings.clone().min_by(order)?, couplings.max_by(order)?];
    for side in 0..3 {
        let inward = normal.cross(triangle[(side + 1) % 3] - triangle[side]).normalize_or_zero();
        ends = clip(ends, |point| (point - triangle[side]).dot(inward) + seam)?;
    }
    Some(Cut { ends, normal: their_normal })
}

/// The part of a stretch where `height` is above zero.
fn clip([from, to]: [DVec3; 2], height: impl Fn(DVec3) -> f64) -> Option<[DVec3; 2]> {
    let (start, end) = (height(from), height(to));
    let crossing = || from.lerp(to, start / (start - end));
    match (start > 0.0, end > 0.0) {
        (true, true) => Some([from, to]),
        (true, false) => Some([from, crossing()]),
        (false, true) => Some([crossing(), to]),
        (false, false) => None,
    }
}

/// Convex pieces of a triangle that no cut passes through.
fn pieces(triangle: Triangle, cuts: Vec<Cut>, seam: f64) -> Vec<Vec<DVec3>> {
    let (mut done, mut pending, slack) = (Vec::new(), vec![(triangle.to_vec(), cuts)], seam / 16.0);
    // Cuts taken in a random order make few pieces.
    let mut random = fastrand::Rng::with_seed(1);
    while let Some((piece, mut cuts)) = pending.pop() {
        if cuts.is_empty() {
            done.push(piece);
            continue;
        }
        let Cut { ends, normal } = cuts.swap_remove(random.usize(..cuts.len()));
        let heights = [1.0, -1.0].map(|sign| move |point: DVec3| sign * (point - ends[0]).dot(normal));
        if !heights.iter().all(|height| piece.iter().any(|corner| height(*corner) > slack)) {
            pending.push((piece, cuts));
            continue;
        }
        for height in heights {
            let sides = (0..piece.len())
                .filter_map(|side| clip([piece[side], piece[(side + 1) % piece.len()]], height));
            let mut part: Vec<DVec3> = sides.flatten().collect();
            part.dedup();
            part.truncate(part.len() - usize::from(part.first() == part.last()));
            let within =
                |cut: &Cut| Some(Cut { ends: clip(cut.ends, |point| height(point) - slack)?, ..*cut });
            pending.push((part, cuts.iter().filter_map(within).collect()));
        }
    }
    done
}
