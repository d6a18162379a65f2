// The particles in the buffer of an inlet or an outlet, which stand for fluid that goes on unchanged.

// A buffer is not to be corrected for its missing back.
fn buffers_uncorrect(response: ptr<function, Response>) {
    if HAS_OPENINGS {
        let lean = dot((*response).crowding, (*response).buffered.normal);
        let cut = select(buffered_share((*response).buffered), ramp(lean, 0.0, LOPSIDED), SHIFTS);
        (*response).correction = (*response).correction + (IDENTITY - (*response).correction) * cut;
    }
}

// Nothing changes along a buffer, and one that holds a pressure is not compressed. That leaves the gradient that the material feels.
fn buffers_hold(response: ptr<function, Response>) {
    if HAS_OPENINGS {
        let normal = (*response).buffered.normal;
        (*response).divergence -= (*response).divergence * (*response).buffered.holds_pressure;
        (*response).velocity_gradient = (*response).velocity_gradient - outer((*response).velocity_gradient * normal, normal);
    }
    (*response).own_gradient = (*response).velocity_gradient;
}
