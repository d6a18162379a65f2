//! Turns every face outwards from the solid, whichever way the file has it.

use super::tree::Tree;
use super::weld::{Groups, Side, Surface, Welder, edges, sides};
use super::{area, centroid};
use crate::geometry::Bounds;
use glam::DVec3;
use std::cell::OnceCell;

/// Faces that hang together. All those that do not close up count as one shell.
#[derive(Default)]
struct Shell {
    faces: Vec<usize>,
    is_open: bool,
    /// Whether its faces disagreed, so that the way they turn says nothing.
    was_mixed: bool,
}

/// What `orient` found.
pub struct Shells {
    /// The shell of each face.
    pub labels: Vec<usize>,
    pub count: usize,
    /// Whether some shell closes up around a volume.
    pub has_volume: bool,
    /// The centres of shells that lie within others, and are solid too.
    pub inner: Vec<DVec3>,
}

/// Edges are matched across cracks up to `hairline` wide.
pub fn orient(surface: &mut Surface, hairline: f64) -> Shells {
    let shells = connect(surface, hairline);
    let shells = join_tangled(shells, surface);
    let measure = |shell: &Shell| {
        let triangles = || shell.faces.iter().map(|face| surface.triangle(*face));
        let bounds = Bounds::of(triangles().flatten());
        (
            bounds,
            triangles().map(|triangle| area(&triangle).dot(triangle[0] - bounds.center()) / 3.0).sum::<f64>(),
        )
    };
    let (bounds, volumes): (Vec<Bounds>, Vec<f64>) = shells.iter().map(measure).unzip();
    let boxes = Tree::new(bounds.iter().map(|bounds| [bounds.min, bounds.max, bounds.max]));
    let trees: Vec<OnceCell<Tree>> = shells.iter().map(|_| OnceCell::new()).collect();
    let holds = |outer: usize, inner: usize| {
        let (faces, around) = (&shells[inner].faces, bounds[outer].grown(hairline));
        let tree = || Tree::new(shells[outer].faces.iter().map(|face| surface.triangle(*face)));
        let samples = faces.iter().step_by(1 + faces.len() / 64).map(|face| surface.triangle(*face));
        volumes[inner].abs() < 0.9999 * volumes[outer].abs()
            && around.joined(bounds[inner]).size() == around.size()
            && samples.flat_map(|triangle| [triangle[0], centroid(&triangle)]).all(|point| {
                let tree = trees[outer].get_or_init(tree);
                tree.encloses(point) || tree.distance(point, hairline) < hairline
            })
    };

    let mut order: Vec<usize> = (0..shells.len()).collect();
    order.sort_by(|a, b| volumes[*b].abs().total_cmp(&volumes[*a].abs()));
    let (mut is_cavity, mut inner) = (vec![false; shells.len()], Vec::new());
    for index in order {
        let mut around = Vec::new();
        boxes.near(Bounds::of([bounds[index].center()]), |_, other| around.push(other));
        around.sort_by(|a, b| volumes[*a].abs().total_cmp(&volumes[*b].abs()));
        if let Some(outer) =
            around.into_iter().find(|outer| holds(*outer, index)).filter(|outer| !is_cavity[*outer])
        {
            is_cavity[index] =
                volumes[index] * volumes[outer] < 0.0 || shells[index].was_mixed || shells[outer].was_mixed;
            inner.extend((!is_cavity[index] && !shells[index].is_open).then(|| bounds[index].center()));
        }
    }

    let mut labels = vec![0; surface.faces.len()];
    for (index, shell) in shells.iter().enumerate() {
        for face in &shell.faces {
            labels[*face] = index;
            if (volumes[index] < 0.0) != is_cavity[index] {
                surface.faces[*face].swap(1, 2);
            }
        }
    }
    let encloses = |index: usize| {
        !shells[index].is_open && volumes[index].abs() > 1e-9 * bounds[index].size().length().powi(3)
    };
    Shells { labels, count: shells.len(), has_volume: (0..shells.len()).any(encloses), inner }
}

/// Pairs off the uses of each edge, and returns those that are left over. Where solids touch, an edge
/// has four or more, and a file lists each solid's faces together.
fn pair_off(sides: &[Side], mut link: impl FnMut(Side, Side)) -> Vec<Side> {
    let mut left_over = Vec::new();
    for uses in edges(sides) {
        let running = |is_forward: bool| uses.iter().filter(move |side| side.is_forward == is_forward);
        if 2 * running(true).count() == uses.len() {
            running(true).zip(running(false)).for_each(|(a, b)| link(*a, *b));
        } else if uses.len() % 2 == 0 {
            uses.chunks(2).for_each(|pair| link(pair[0], pair[1]));
        } else {
            left_over.extend(uses);
        }
    }
    left_over
}

/// In a file that does not keep each solid's faces together, shells that touch may have swapped faces,
/// and one may have come out inverted. Their sum is still right, so they count as one.
fn join_tangled(mut shells: Vec<Shell>, surface: &Surface) -> Vec<Shell> {
    let (mut labels, mut ranges) = (vec![0; surface.faces.len()], vec![(usize::MAX, 0); shells.len()]);
    for (index, shell) in shells.iter().enumerate() {
        for &face in &shell.faces {
            (labels[face], ranges[index]) = (index, (ranges[index].0.min(face), ranges[index].1.max(face)));
        }
    }
    let mut groups = Groups::new(shells.len());
    for pair in sides(&surface.faces).windows(2).filter(|pair| pair[0].ends == pair[1].ends) {
        let [a, b] = [0, 1].map(|side| labels[pair[side].face as usize]);
        if ranges[a].0 < ranges[b].1 && ranges[b].0 < ranges[a].1 && !shells[a].is_open && !shells[b].is_open
        {
            groups.merge(a, b);
        }
    }
    for index in 0..shells.len() {
        let (root, faces) = (groups.root(index), std::mem::take(&mut shells[index].faces));
        shells[root].faces.extend(faces);
    }
    shells.retain(|shell| !shell.faces.is_empty());
    shells
}

/// Groups the faces into shells, and turns those of each the way that most of its area does.
fn connect(surface: &mut Surface, hairline: f64) -> Vec<Shell> {
    // For each face, its neighbours, and whether each turns the other way.
    let mut links: Vec<Vec<(u32, bool)>> = vec![Vec::new(); surface.faces.len()];
    let mut link = |a: Side, b: Side| {
        links[a.face as usize].push((b.face, a.is_forward == b.is_forward));
        links[b.face as usize].push((a.face, a.is_forward == b.is_forward));
    };
    let loose = pair_off(&sides(&surface.faces), &mut link);
    let mut welder = Welder::new(surface.corners.first().copied().unwrap_or_default(), hairline);
    let stitch = |side: &Side| {
        let [from, to] = side.directed().map(|end| welder.index(surface.corners[end as usize]));
        (from != to).then(|| Side::new(from, to, side.face))
    };
    let mut stitched: Vec<_> = loose.iter().filter_map(stitch).collect();
    stitched.sort_unstable();
    let mut is_rim = vec![false; surface.faces.len()];
    pair_off(&stitched, &mut link).iter().for_each(|side| is_rim[side.face as usize] = true);

    let (mut shells, mut open) = (Vec::new(), Shell { is_open: true, ..Shell::default() });
    let mut is_turned: Vec<Option<bool>> = vec![None; surface.faces.len()];
    for first in 0..surface.faces.len() {
        if is_turned[first].is_some() {
            continue;
        }
        is_turned[first] = Some(false);
        let (mut faces, mut next, mut areas) = (vec![first], 0, [0.0; 2]);
        while let Some(&face) = faces.get(next) {
            let turned = is_turned[face] == Some(true);
            areas[usize::from(turned)] += area(&surface.triangle(face)).length();
            for &(other, disagrees) in &links[face] {
                if is_turned[other as usize].is_none() {
                    is_turned[other as usize] = Some(turned != disagrees);
                    faces.push(other as usize);
                }
            }
            next += 1;
        }
        faces
            .iter()
            .filter(|face| is_turned[**face] == Some(areas[1] <= areas[0]))
            .for_each(|face| surface.faces[*face].swap(1, 2));
        if faces.iter().any(|face| is_rim[*face]) {
            open.faces.extend(faces);
        } else {
            shells.push(Shell { faces, is_open: false, was_mixed: areas[1] > 0.0 });
        }
    }
    shells.extend((!open.faces.is_empty()).then_some(open));
    shells
}
