// The solvent's viscous stress: eta (k + k^T), where eta may depend on the shear rate.

// The velocity's gradient in the material. A ring also stretches and shears around the axis.
fn material_gradient(response: ptr<function, Response>) -> Tensor {
    var whole = widen_matrix((*response).own_gradient);
    if AXISYMMETRIC {
        whole[2].z = (*response).hoop_rate;
    }
    if SWIRLS {
        whole[0].z = (*response).swirl_shear.x;
        whole[1].z = (*response).swirl_shear.y;
    }
    return narrow_tensor(whole);
}

// Finds the shear rate, and the viscosity at that rate and temperature.
fn viscosity_measure(response: ptr<function, Response>) {
    let gradient = material_gradient(response);
    (*response).shear_rate = shear_rate(gradient + transpose(gradient));
    (*response).slowing = slowing_at((*response).own.temperature);
    let whole = solvent_viscosity((*response).shear_rate * (*response).slowing) * (*response).slowing;
    (*response).viscosity = select(whole, min(whole, properties().most_viscosity), SHIFTS_VISCOSITY);
    (*response).stored_viscosity = whole - (*response).viscosity;
}

fn viscosity_resist(response: ptr<function, Response>) {
    let stretching = (*response).own_gradient + transpose((*response).own_gradient);
    (*response).extra = Stress(stretching * (*response).viscosity, 2.0 * (*response).hoop_rate * (*response).viscosity, (*response).swirl_shear * (*response).viscosity);
}
