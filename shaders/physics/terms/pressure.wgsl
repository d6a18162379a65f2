// The pressure, from Tait's equation of state. It acts as a part of the stress: sigma = -p I + the rest.

fn pressure_evaluate(response: ptr<function, Response>) {
    let stiffness = (*response).tuning.sound * (*response).tuning.sound;
    (*response).pressure = pressure((*response).memory.excess) * stiffness;
    (*response).half_rise = 0.5 * ((*response).pressure - pressure((*response).old_excess) * stiffness);
}

// Makes one stress of the pressure and the extra stress.
fn pressure_join_stress(response: ptr<function, Response>) {
    (*response).stress = Stress((*response).extra.tensor - IDENTITY * (*response).pressure, (*response).extra.hoop - (*response).pressure, Vec());
}
