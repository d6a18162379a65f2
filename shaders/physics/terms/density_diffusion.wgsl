// Diffusion of density, which smooths the pressure and leaves a linear field alone (Antuono et al. 2010).

struct DensityChanges {
    // sum (dilation_j - dilation_i) grad W over the particle's own fluid.
    sum: Vec,
}

fn density_changes_add_fluid(sums: DensityChanges, pair: FluidPair) -> DensityChanges {
    if DENSITY_DIFFUSION == 0.0 || pair.is_foreign {
        return sums;
    }
    return DensityChanges(sums.sum + pair.separation * pair.weighted * (pair.j.dilation - pair.i.dilation));
}

// The share of its error of density that a particle drops in a step, for want of neighbours to pass it to.
fn lone_share(response: ptr<function, Response>, moment: Mat) -> f32 {
    let lone = ramp(mean_of(moment, (*response).volume), LONE_MOMENT[0], LONE_MOMENT[1]);
    return min(lone * (*response).dt * (*response).tuning.sound, 1.0);
}

// A lone drop holds no pressure.
fn density_diffusion_relax_lone_drop(response: ptr<function, Response>) {
    if DENSITY_DIFFUSION > 0.0 {
        (*response).memory.excess -= (*response).memory.excess * lone_share(response, (*response).all_fluid);
    }
}

// Finds the gradient of density. It is exact for a linear field beside a wall or an interface too.
fn density_diffusion_fit_slope(response: ptr<function, Response>, changes: DensityChanges) {
    let density = 1.0 + (*response).memory.excess;
    let volume = (*response).volume;
    (*response).stressed.slope = correction_matrix((*response).own_fluid, volume) * changes.sum * (-volume * density * density);
}

// A pair's part in the second sweep's sum, over W'/r.
fn density_diffusion_jump(i: Stressed, j: Stressed, separation: Vec) -> f32 {
    return 2.0 * (i.excess - j.excess) - dot(i.slope + j.slope, separation);
}

// The rate of change of density, from the whole sum.
fn density_diffusion_rate(tuning: Tuning, sum: f32) -> f32 {
    return sum * (select(0.0, DENSITY_DIFFUSION * VOLUME, WITH_DENSITY_DIFFUSION) * tuning.sound);
}
