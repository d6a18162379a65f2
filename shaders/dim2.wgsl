// Types for two dimensions. `dim3.wgsl` offers the same names.

const D = 2;
alias Vec = vec2f;
alias IVec = vec2i;
alias Mat = mat2x2f;
const IDENTITY = Mat(1.0, 0.0, 0.0, 1.0);

fn widen(v: Vec) -> vec3f {
    return vec3f(v, 0.0);
}

fn widen_position(v: IVec) -> vec3i {
    return vec3i(v, 0);
}

fn narrow(v: vec3f) -> Vec {
    return v.xy;
}

fn narrow_position(v: vec3i) -> IVec {
    return v.xy;
}

fn widen_matrix(m: Mat) -> mat3x3f {
    return mat3x3f(widen(m[0]), widen(m[1]), vec3f());
}

fn narrow_matrix(m: mat3x3f) -> Mat {
    return Mat(m[0].xy, m[1].xy);
}

fn outer(left: Vec, right: Vec) -> Mat {
    return Mat(left * right.x, left * right.y);
}

fn diagonal(m: Mat) -> Vec {
    return Vec(m[0].x, m[1].y);
}

fn contract(a: Mat, b: Mat) -> f32 {
    return dot(a[0], b[0]) + dot(a[1], b[1]);
}

// The symmetric matrix with this upper triangle.
fn mirrored(m: Mat) -> Mat {
    return Mat(m[0].x, m[1].x, m[1].x, m[1].y);
}

fn adjugate(m: Mat) -> Mat {
    return Mat(m[1].y, -m[0].y, -m[1].x, m[0].x);
}
