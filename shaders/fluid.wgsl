// Reads a fluid slot after the first sweep. Needs `stressed`.

fn stressed_at(slot: u32, velocity: Vec) -> Stressed {
    var fluid = load_stressed(slot);
    fluid.velocity = velocity;
    return fluid;
}
