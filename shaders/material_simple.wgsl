// The record of a fluid with no polymer. `material_polymer.wgsl` offers the same names.

struct Material {
    excess: f32,
    knot: f32,
    viscosity: f32,
    work: f32,
}

fn polymer_of(material: Material) -> mat3x3f {
    return mat3x3f();
}

fn with_polymer(excess: f32, knot: f32, viscosity: f32, work: f32, polymer: mat3x3f) -> Material {
    return Material(excess, knot, viscosity, work);
}
