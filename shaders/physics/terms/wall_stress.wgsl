// The stress that a wall particle shows to the fluid. It is extrapolated through the surface, between the sweeps.

// What a wall particle shows to the second sweep.
struct WallStress {
    stress: Mat,
    // In x, how far air can come between it and the fluid. In y, the pressure of the fluid that it hides. With several fluids
    // or thin walls each has a second record, in which this is the body force less the wall's acceleration. That one's tensor
    // holds the mean relative density around it, and in its second column the slope of pressure against a particle's screen.
    rest: Vec,
}

fn pressure_of(stress: Mat) -> f32 {
    return trace(stress) * (-1.0 / f32(D));
}

// The pressure that a particle with this stress has in common with the other side of a thin wall.
fn shared_pressure(stress: Mat, beyond: f32) -> f32 {
    return max(min(pressure_of(stress), beyond), 0.0);
}

// What a wall particle's stress would be if it followed one fluid particle's.
fn extrapolated(load: Vec, wall: Wall, stress: Mat, separation: Vec) -> Mat {
    return reflected(wall, stress + IDENTITY * dot(load, separation));
}

// For a particle of one of several fluids.
fn for_fluid(mean: Mat, second: WallStress, wall: Wall, stress: Mat, separation: Vec) -> Mat {
    let ratio = second.stress[0].x / properties().relative_density;
    let own = 1.0 - min(ratio, 1.0 / max(ratio, 1e-6));
    return mean * (ratio * (1.0 - own)) + extrapolated(second.rest, wall, stress, separation) * own;
}

// Where air can come in, a face does not pull on the fluid in front of it, and lets go of as much of its shear.
fn parted(venting: f32, wall: Wall, felt: Mat, stress: Mat, separation: Vec) -> Mat {
    let whole = (felt + stress) * wall.normal;
    let tension = max(dot(whole, wall.normal), 0.0);
    let shear = whole - across(wall, whole);
    let lost = wall.normal * tension + shear * min(tension / (length(shear) + 1e-12), 1.0);
    return felt - outer(lost * (venting * facing(height_over(wall, separation))), wall.normal);
}

// A Shepard average of the fluid's stress around a wall particle, and the slope of its shear.
struct WallStressSums {
    // With several fluids, each particle counts by its density. `plain` is the weight without that.
    weight: f32,
    plain: f32,
    stress: Mat,
    separation: Vec,
    // Weighted sums of y and y^2, and of y times the traction.
    heights: vec2f,
    traction: Vec,
    // The weighted sum of |inward|, which shows a free surface.
    exposure: f32,
    // The weight and the weighted pressure of the fluid behind its face that does not see it.
    hidden: vec2f,
    // Weighted sums of the fluid's screens along the wall, of those times its pressure, and of their squares.
    screen: Vec,
    pressed_screen: Vec,
    screen_square: f32,
    // The weight of the fluid that lies behind its face.
    behind: f32,
    velocity: Vec,
}

// `separation` points to the wall particle.
fn wall_stress_add_fluid(sums: ptr<function, WallStressSums>, wall: Wall, fluid: Stressed, separation: Vec, screen: Vec, seen: f32) {
    var j = fluid;
    if SWIRLS || IS_BUOYANT {
        // The load on the wall leaves out what differs from one particle to the next.
        j.stress = j.stress - IDENTITY * dot(j.flinging + BUOYANCY * j.lightness, separation);
    }
    let whole = cubic(length(separation));
    let weight = whole * seen * relative_density_of(j.fluid);
    if THIN_WALLS {
        let behind = 1.0 - facing(height_over(wall, -separation));
        let hydrostatic = pressure_of(j.stress) + dot(GRAVITY, separation);
        (*sums).hidden += vec2f(1.0, hydrostatic * relative_density_of(j.fluid)) * (whole * (1.0 - seen) * behind);
        let along = screen - across(wall, screen);
        (*sums).screen += along * weight;
        (*sums).pressed_screen += along * (weight * hydrostatic);
        (*sums).screen_square += dot(along, along) * weight;
    }
    (*sums).plain += whole * seen;
    (*sums).weight += weight;
    (*sums).stress = (*sums).stress + j.stress * weight;
    (*sums).separation += separation * weight;
    if SECOND_ORDER_WALLS {
        let height = height_over(wall, -separation);
        (*sums).heights += vec2f(1.0, height) * (weight * height);
        (*sums).traction += j.stress * wall.normal * (weight * height);
    }
    let is_vented = SECOND_ORDER_WALLS && SHIFTS && !SEALED;
    if is_vented {
        (*sums).exposure += length(j.inward) * weight;
    }
    if is_vented || THIN_WALLS {
        (*sums).behind += weight * (1.0 - facing(height_over(wall, -separation)));
    }
    if WALLS_SLIP {
        (*sums).velocity += (j.velocity - wall.velocity) * weight;
    }
}

// Both records. The load sets the pressure gradient (Adami, Hu and Adams 2012).
fn extrapolate(sums: WallStressSums, wall: Wall, applied: Vec, law: WallLaw) -> array<WallStress, 2> {
    let inverse = 1.0 / max(sums.weight, 1e-20);
    var load = applied;
    if WALLS_SLIP {
        load -= wall.normal * centripetal(wall, (sums.velocity + turning(wall, sums.separation)) * inverse);
    }
    var tensor = (sums.stress - IDENTITY * dot(load, sums.separation)) * inverse;
    if SECOND_ORDER_WALLS {
        let mean = sums.heights.x * inverse;
        // In a film, the slope is mostly that of the surface's correction.
        let scale = per_variance(sums.heights.y * inverse - mean * mean) * (1.0 - nearness(sums.exposure * inverse));
        let slope = (sums.traction - sums.stress * wall.normal * mean) * (inverse * scale);
        let reach = (-wall.depth - mean) * wall.no_slip;
        tensor = tensor + outer((slope - across(wall, slope)) * reach, wall.normal);
    }
    var second = Mat();
    second[0].x = sums.weight / max(sums.plain, 1e-20);
    let at_edge = nearness(sums.behind * inverse);
    // A thin wall's own particles have a copy for each side. Around an edge, the two sides are one fluid.
    if THIN_WALLS && wall.thickness == 0.0 {
        let mean = sums.screen * inverse;
        let hydrostatic = (pressure_of(sums.stress) + dot(GRAVITY, sums.separation)) * inverse;
        let variance = sums.screen_square * inverse - dot(mean, mean);
        second[1] = (sums.pressed_screen * inverse - mean * hydrostatic) * ((1.0 - at_edge) / (variance + 0.1));
        tensor = tensor + IDENTITY * dot(second[1], mean);
    }
    let venting = ramp(sums.exposure * inverse, 0.0, BEYOND[0]) * at_edge;
    let hidden_pressure = select(0.0, sums.hidden.y / max(sums.hidden.x, 0.25 / VOLUME), wall.thickness < 0.0);
    tensor = reflected(wall, tensor);
    if WALL_LAWS {
        let relative = (sums.velocity + turning(wall, sums.separation)) * inverse;
        let along = relative - across(wall, relative);
        let height = max(height_over(wall, sums.separation * -inverse), LEAST_MIRRORED * SPACING);
        // Reflection has cancelled the shear of each pair, whose force takes the sum of two stresses.
        tensor = tensor + outer(along * (2.0 * wall_drag(law, length(along), height)), wall.normal);
    }
    return array(
        WallStress(tensor, narrow(vec3f(venting, hidden_pressure, 0.0))),
        WallStress(second, load),
    );
}
