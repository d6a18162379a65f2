// What the sweeps read from the end of `scratch`: each wall slot's quadratic term, and each fluid slot's screen and role.

fn is_for_another_pass(slot: u32) -> bool {
    return DIVIDED && (scratch[ROLES + slot] & ~BESIDE_WALL) != tick.sweep_pass;
}

fn fitted_wall_at(slot: u32, particle: SortedWall) -> Wall {
    var wall = wall_at(slot, particle);
    if SECOND_ORDER_WALLS {
        let at = QUADRATICS + u32(D) * (slot - FLUID);
        wall.quadratic = narrow(bitcast<vec3f>(vec3u(scratch[at], scratch[at + 1u], scratch[at + u32(D) - 1u])));
    }
    return wall;
}

fn screen_at(slot: u32) -> Screen {
    if !THIN_WALLS {
        return Screen();
    }
    let at = SCREENS + 4u * slot;
    let words = bitcast<vec4f>(vec4u(scratch[at], scratch[at + 1u], scratch[at + 2u], scratch[at + 3u]));
    return Screen(narrow(words.xyz), words.w);
}

// From the fluid in a slot, or from beyond the support if a thin wall hides that.
fn separation_past(screen: Screen, i: IVec, slot: u32, j: IVec) -> Vec {
    return parted(screen, screen_at(slot), separation_of(i, j));
}
