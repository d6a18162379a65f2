// The friction of a wall under a turbulent layer; src/physics/wall_law.rs explains it. The host writes `wall_law_of`.

// It is all zero for a wall that has no such law.
struct WallLaw {
    holds: f32,
    roughness: f32,
    viscosity: f32,
}

// u*^2 over the speed that fluid has at a height.
fn wall_drag(law: WallLaw, speed: f32, height: f32) -> f32 {
    let matched = LEAST_CLEARANCE * exp(height / LEAST_CLEARANCE - 1.0);
    var ratio = 0.05;
    for (var round = 0; round < 3; round++) {
        let span = ROUGH_LENGTH * law.roughness + SMOOTH_LENGTH * law.viscosity / (ratio * speed + 1e-12);
        ratio = KARMAN / max(log(matched / (span + 1e-20)), 1.0);
    }
    return max(ratio * ratio * speed, law.viscosity / height) * law.holds;
}
