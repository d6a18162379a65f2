// What wall particles show to the fluid: a mirrored velocity and an extrapolated stress.

struct Wall {
    velocity: Vec,
    // Out of the solid. Zero in a sheet one particle thick.
    normal: Vec,
    depth: f32,
    // 1 for no slip, 0 for free slip.
    grip: f32,
    spin: vec3f,
}

// The part of a velocity that is normal to the wall; all of it for a sheet.
fn across(wall: Wall, velocity: Vec) -> Vec {
    return wall.normal * dot(velocity, wall.normal) + velocity * (1.0 - dot(wall.normal, wall.normal));
}

// v_j - v_i for a profile that runs straight through the wall's own velocity at the surface
// (Morris, Fox and Zhu 1997).
fn mirrored_velocity(wall: Wall, separation: Vec, approach: Vec) -> Vec {
    let height = dot(separation, wall.normal) - wall.depth;
    let lever = select(wall.depth / max(height, LEAST_HEIGHT * SPACING), 1.0, height < 0.0);
    var mirrored = mix(across(wall, approach), approach, wall.grip) * (1.0 + lever);
    if WALLS_TURN {
        // A turning wall's surface does not move as this particle does.
        mirrored += narrow(cross(wall.spin, widen(separation))) * (lever * wall.grip);
    }
    return mirrored;
}

// A Shepard average of the fluid's stress around a wall particle.
struct WallStress {
    weight: f32,
    stress: Mat,
    separation: Vec,
}

fn wall_stress_add_fluid(sums: ptr<function, WallStress>, tensor: Mat, separation: Vec) {
    let weight = cubic(length(separation));
    (*sums).weight += weight;
    (*sums).stress = (*sums).stress + tensor * weight;
    (*sums).separation += separation * weight;
}

// `load` is the body force less the wall's acceleration (Adami, Hu and Adams 2012).
fn extrapolate(sums: WallStress, wall: Wall, load: Vec) -> Mat {
    let tensor = (sums.stress - IDENTITY * dot(load, sums.separation)) * (1.0 / max(sums.weight, 1e-20));
    // Reflected in a free-slip wall, the stress cancels the fluid's shear traction.
    let reflection = IDENTITY + outer(wall.normal, wall.normal * (2.0 * (wall.grip - 1.0)));
    return reflection * tensor * reflection;
}
