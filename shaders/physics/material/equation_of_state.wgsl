// Tait's equation of state, with exponent 7. Pressure is in units of rho0 c^2, and e is rho/rho0 - 1.

// It is expanded in e, so that no digits cancel.
fn pressure(e: f32) -> f32 {
    return e * (1.0 + e * (3.0 + e * (5.0 + e * (5.0 + e * (3.0 + e * (1.0 + e * (1.0 / 7.0)))))));
}

// In a unit volume at rest, over rho0 c^2.
fn compression_energy(e: f32) -> f32 {
    return e * e * (0.5 + e * (1.0 / 3.0));
}

fn sound_speed(density: f32) -> f32 {
    return density * density * density;
}
