// Reads what the second sweep needs of a slot. Needs `stressed` and `wall_stresses`.

fn stressed_at(slot: u32, velocity: Vec) -> Stressed {
    var fluid = load_stressed(slot);
    fluid.velocity = velocity;
    return fluid;
}

// For a particle with this stress. With several fluids, a second record for each wall particle holds the mean density.
fn wall_stress_at(slot: u32, wall: Wall, stress: Mat, separation: Vec) -> WallStress {
    if MIXED {
        return for_fluid(wall_stresses[slot - FLUID], wall_stresses[(PARTICLES - FLUID) + (slot - FLUID)].load.x, wall, stress, separation);
    }
    return wall_stresses[slot - FLUID];
}
