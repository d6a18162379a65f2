// Reads what the second sweep needs of a slot. Needs `stressed` and `wall_stresses`.

fn stressed_at(slot: u32, velocity: Vec) -> Stressed {
    var fluid = load_stressed(slot);
    fluid.velocity = velocity;
    return fluid;
}

// What a particle with this stress and this screen feels.
fn wall_stress_at(slot: u32, wall: Wall, stress: Mat, screen: Vec, separation: Vec) -> Mat {
    let own = wall_stresses[slot - FLUID];
    var felt = own.stress;
    if THIN_WALLS {
        felt = felt - IDENTITY * dot(wall_stresses[(PARTICLES - FLUID) + (slot - FLUID)].stress[1], screen);
    }
    if MIXED {
        felt = for_fluid(felt, wall_stresses[(PARTICLES - FLUID) + (slot - FLUID)], wall, stress, separation);
    }
    if THIN_WALLS {
        felt = felt + IDENTITY * (2.0 * shared_pressure(stress, own.rest.y / properties().relative_density));
    }
    if SECOND_ORDER_WALLS && SHIFTS && !SEALED && own.rest.x > 0.0 {
        felt = parted(own.rest.x, wall, felt, stress, separation);
    }
    return felt;
}
