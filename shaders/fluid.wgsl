// Reads a fluid slot after the first sweep. Needs `sorted`, `stress` and `surface`.

fn stressed_at(slot: u32) -> Stressed {
    let packed = stress[slot];
    var fluid = Stressed(sorted[slot].velocity, tensor_of(packed), packed.density, packed.knot, UNIFORM_VISCOSITY, Vec());
    if ISOTROPIC {
        // One number stands for the tensor, which spares the loads of the others.
        fluid.stress = IDENTITY * packed.column0.x;
    }
    if !HAS_UNIFORM_VISCOSITY {
        fluid.viscosity = surface[slot].scalar;
    }
    if SHIFTS {
        fluid.inward = surface[slot].direction;
    }
    return fluid;
}
