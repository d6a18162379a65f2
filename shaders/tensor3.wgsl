// The tensors of a material that deforms in space. `tensor2.wgsl` offers the same names.

alias Tensor = mat3x3f;
const RANK = 3.0;
const UNIT = IDENTITY3;

fn widen_tensor(m: Tensor) -> mat3x3f {
    return m;
}

fn narrow_tensor(m: mat3x3f) -> Tensor {
    return m;
}

fn tensor_trace(m: Tensor) -> f32 {
    return trace3(m);
}

fn tensor_square(m: Tensor) -> f32 {
    return square3(m);
}
