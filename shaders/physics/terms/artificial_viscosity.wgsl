// Viscosities that the fluid does not have: on sound and splashes by default, and Monaghan's in the paper's scheme.

// Finds the viscosity that stands for the eddies which a thin, fast sheet or a splash has no particles to show.
fn artificial_viscosity_measure_splash(response: ptr<function, Response>) {
    if TARGETED_VISCOSITY && !SEALED {
        let sound = (*response).tuning.sound;
        let viscosity = (*response).roughness * (*response).near_surface * SPLASH_VISCOSITY / sound;
        (*response).splash_viscosity = min(viscosity, LARGEST_SPLASH_VISCOSITY * sound) * (*response).freedom;
    }
}

fn artificial_viscosity_damp_splash(response: ptr<function, Response>) {
    if TARGETED_VISCOSITY && !SEALED {
        let stretching = (*response).velocity_gradient + transpose((*response).velocity_gradient);
        (*response).stress.tensor = (*response).stress.tensor + stretching * (*response).splash_viscosity;
        (*response).stress.hoop += 2.0 * (*response).hoop_rate * (*response).splash_viscosity;
    }
}

// The solvent damps sound with twice its viscosity, so this adds only the rest.
fn artificial_viscosity_damp_sound(response: ptr<function, Response>) {
    if TARGETED_VISCOSITY {
        let bulk = (*response).divergence * max(BULK_VISCOSITY * (*response).tuning.sound - 2.0 * (*response).viscosity, 0.0);
        (*response).stress = Stress((*response).stress.tensor + IDENTITY * bulk, (*response).stress.hoop + bulk, Vec());
    }
}

// Monaghan's Pi_ij with equal linear and quadratic coefficients. `closing` is -v_ij . x_ij, and at least zero.
fn monaghan(i: Stressed, j: Stressed, closing: f32, r_square: f32, sound: f32) -> f32 {
    let softened = r_square + 0.01;
    let mean_sound_speed = 0.5 * sound * (sound_speed(1.0 + i.excess) + sound_speed(1.0 + j.excess));
    return (mean_sound_speed * softened + closing) * (closing * (i.viscosity + j.viscosity))
        / (softened * softened * (i.excess + 2.0 + j.excess));
}
