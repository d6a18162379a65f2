// Reads what the second sweep needs of a slot. Needs `stressed` and `wall_stresses`.

fn stressed_at(slot: u32, velocity: Vec) -> Stressed {
    var fluid = load_stressed(slot);
    fluid.velocity = velocity;
    return fluid;
}

// What a particle with this stress feels. With several fluids or thin walls, a second record for each wall particle holds the
// mean density around it, and the pressure that it hides.
fn wall_stress_at(slot: u32, wall: Wall, stress: Mat, separation: Vec) -> Mat {
    var felt = wall_stresses[slot - FLUID].stress;
    if MIXED || THIN_WALLS {
        let second = wall_stresses[(PARTICLES - FLUID) + (slot - FLUID)].load;
        if MIXED {
            felt = for_fluid(wall_stresses[slot - FLUID], second.x, wall, stress, separation);
        }
        if THIN_WALLS {
            felt = felt + IDENTITY * (2.0 * shared_pressure(stress, second.y / properties().relative_density));
        }
    }
    return felt;
}
