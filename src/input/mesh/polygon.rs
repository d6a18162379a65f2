//! Cuts a face with any number of corners into triangles.

use glam::DVec3;

/// The triangles' corners, as indices. They turn the way that the face does, and it may be concave.
pub fn triangulate(corners: &[DVec3]) -> Vec<[usize; 3]> {
    let fan: Vec<_> = (2..corners.len()).map(|last| [0, last - 1, last]).collect();
    let area = |[a, b, c]: [usize; 3]| (corners[b] - corners[a]).cross(corners[c] - corners[a]);
    let normal = fan.iter().copied().map(area).sum::<DVec3>().normalize_or_zero();
    if fan.iter().all(|triangle| area(*triangle).dot(normal) >= 0.0) {
        return fan;
    }
    let (across, along) = normal.any_orthonormal_pair();
    let flat = corners.iter().map(|corner| [across, along].map(|axis| (*corner - corners[0]).dot(axis)));
    let mut indices: Vec<usize> = Vec::new();
    earcut::Earcut::new().earcut(flat, &[], &mut indices);
    let turned =
        |&[a, b, c]: &[usize; 3]| if area([a, b, c]).dot(normal) < 0.0 { [a, c, b] } else { [a, b, c] };
    indices.as_chunks().0.iter().map(turned).collect()
}
