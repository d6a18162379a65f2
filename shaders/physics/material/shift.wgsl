// How temperature slows or speeds a fluid; src/physics/material/shift.rs explains it.

fn slowing_at(temperature: f32) -> f32 {
    let exponent = -properties().shift_slope * temperature / max(1.0 + properties().shift_bend * temperature, 1e-6);
    return select(1.0, exp(clamp(exponent, -LARGEST_SHIFT, LARGEST_SHIFT)), SHIFTS_VISCOSITY);
}
