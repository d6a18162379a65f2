// The record of a fluid with a polymer. `material_simple.wgsl` offers the same names.

struct Material {
    excess: f32,
    knot: f32,
    viscosity: f32,
    work: f32,
    // xx, yy, zz, xy, yz, xz.
    polymer: array<f32, 6>,
}

fn polymer_of(material: Material) -> mat3x3f {
    let p = material.polymer;
    return mat3x3f(p[0], p[3], p[5], p[3], p[1], p[4], p[5], p[4], p[2]);
}

fn with_polymer(excess: f32, knot: f32, viscosity: f32, work: f32, p: mat3x3f) -> Material {
    return Material(excess, knot, viscosity, work, array(p[0].x, p[1].y, p[2].z, p[1].x, p[2].y, p[2].x));
}
