// Reads what the second sweep needs of a slot. Needs `stressed` and `backings`.

fn stressed_at(slot: u32, velocity: Vec) -> Stressed {
    var fluid = load_stressed(slot);
    fluid.velocity = velocity;
    return fluid;
}

// For a particle with this stress. With several fluids, a second record for each wall particle holds the mean inertia.
fn backing_at(slot: u32, wall: Wall, stress: Mat, separation: Vec) -> Backing {
    if MIXED {
        return for_fluid(backings[slot - FLUID], backings[(PARTICLES - FLUID) + (slot - FLUID)].load.x, wall, stress, separation);
    }
    return backings[slot - FLUID];
}
