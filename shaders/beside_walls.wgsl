// What the sweeps read from the end of `scratch`: each wall slot's fit of the flow, and each fluid slot's screen and role.

// The quadratic term, and then any slip length.
const FIT_WORDS = u32(D) + u32(PARTIAL_SLIP);

fn is_for_another_pass(slot: u32) -> bool {
    return DIVIDED && (scratch[ROLES + slot] & ~BESIDE_WALL) != tick.sweep_pass;
}

fn vector_at(at: u32) -> Vec {
    return narrow(bitcast<vec3f>(vec3u(scratch[at], scratch[at + 1u], scratch[at + u32(D) - 1u])));
}

fn fitted_wall_at(slot: u32, particle: SortedWall) -> Wall {
    var wall = wall_at(slot, particle);
    let at = QUADRATICS + FIT_WORDS * (slot - FLUID);
    if SECOND_ORDER_WALLS {
        wall.quadratic = vector_at(at);
    }
    if PARTIAL_SLIP {
        wall.slip_length = bitcast<f32>(scratch[at + u32(D)]);
    }
    return wall;
}

fn screen_at(slot: u32) -> Vec {
    if !THIN_WALLS {
        return Vec();
    }
    return vector_at(SCREENS + u32(D) * slot);
}
