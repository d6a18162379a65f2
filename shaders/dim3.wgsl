// Types for three dimensions. `dim2.wgsl` offers the same names.

const D = 3;
alias Vec = vec3f;
alias IVec = vec3i;
alias Mat = mat3x3f;
const IDENTITY = Mat(1.0, 0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 1.0);

fn widen(v: Vec) -> vec3f {
    return v;
}

fn widen_position(v: IVec) -> vec3i {
    return v;
}

fn narrow(v: vec3f) -> Vec {
    return v;
}

fn narrow_position(v: vec3i) -> IVec {
    return v;
}

fn widen_matrix(m: Mat) -> mat3x3f {
    return m;
}

fn narrow_matrix(m: mat3x3f) -> Mat {
    return m;
}

fn outer(left: Vec, right: Vec) -> Mat {
    return Mat(left * right.x, left * right.y, left * right.z);
}

fn diagonal(m: Mat) -> Vec {
    return Vec(m[0].x, m[1].y, m[2].z);
}

fn contract(a: Mat, b: Mat) -> f32 {
    return dot(a[0], b[0]) + dot(a[1], b[1]) + dot(a[2], b[2]);
}

// The symmetric matrix with this upper triangle.
fn mirrored(m: Mat) -> Mat {
    return Mat(m[0].x, m[1].x, m[2].x, m[1].x, m[1].y, m[2].y, m[2].x, m[2].y, m[2].z);
}

fn adjugate(m: Mat) -> Mat {
    return transpose(Mat(cross(m[1], m[2]), cross(m[2], m[0]), cross(m[0], m[1])));
}
