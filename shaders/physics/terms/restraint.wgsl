// Near a free surface, pressure and continuity take only a part of the correction M: M_p = I + E / (1 + a |E|^2), for E = M - I.

// Turns the response's M into M_p. The paper's scheme keeps M.
fn restraint_restrain(response: ptr<function, Response>) {
    if SHIFTS || TARGETED_VISCOSITY {
        let error = (*response).correction - IDENTITY;
        let square = contract(error, error);
        (*response).stiffening = max(sqrt(square) * (1.0 / BORNE_CORRECTION), 1.0);
        let restraint = square * (*response).near_surface * max(properties().inertial, LEAST_RESTRAINT);
        (*response).restraint = restraint;
        (*response).correction = (*response).correction - error * (restraint / (1.0 + restraint));
    }
}

// M - M_p.
fn withheld(response: ptr<function, Response>) -> Mat {
    return ((*response).correction - IDENTITY) * (*response).restraint;
}

// What M multiplies a sum along the radius by.
fn radial_part(m: Mat) -> f32 {
    return m[0].x - m[0].y * m[1].x / m[1].y;
}

// The share of a ring's stretching that continuity sees.
fn hoop_share(response: ptr<function, Response>) -> f32 {
    return radial_part((*response).correction) / radial_part((*response).correction + withheld(response));
}

// Gives the rest of M back to the traceless part of the extra stress.
fn restraint_release_shear(response: ptr<function, Response>) {
    let extra = (*response).extra;
    let density = 1.0 + (*response).memory.excess;
    let mean = trace(extra.tensor) / f32(D);
    let shear = (extra.tensor - IDENTITY * mean) * (1.0 / (density * density));
    (*response).stressed.stress = (*response).stressed.stress + shear * withheld(response);
    if AXISYMMETRIC {
        (*response).stress.hoop += ((*response).stress.hoop - (extra.hoop - mean)) * (hoop_share(response) - 1.0);
    }
}
