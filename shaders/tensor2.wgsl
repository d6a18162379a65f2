// The tensors of a material that deforms in a plane. `tensor3.wgsl` offers the same names.

alias Tensor = mat2x2f;
const RANK = 2.0;
const UNIT = Tensor(1.0, 0.0, 0.0, 1.0);

fn widen_tensor(m: Tensor) -> mat3x3f {
    return widen_matrix(m);
}

fn narrow_tensor(m: mat3x3f) -> Tensor {
    return narrow_matrix(m);
}

fn tensor_trace(m: Tensor) -> f32 {
    return trace(m);
}

fn tensor_square(m: Tensor) -> f32 {
    return contract(m, m);
}
