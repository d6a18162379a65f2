// Diffusion of the tracer, by Brookshaw's (1985) form of the Laplacian.

struct TracerFlux {
    // sum D_ij (c_i - c_j) W'/r.
    sum: f32,
}

fn tracer_flux_add_fluid(flux: TracerFlux, pair: FluidPair) -> TracerFlux {
    if !TRACER_DIFFUSES {
        return flux;
    }
    var diffusivity = properties().tracer_diffusivity;
    if pair.is_foreign {
        let other = properties_at(u32(pair.j.fluid)).tracer_diffusivity;
        diffusivity *= 2.0 * other / max(diffusivity + other, 1e-30);
    }
    var factor = pair.factor * diffusivity;
    if AXISYMMETRIC {
        // The flux between two rings passes at their mean radius.
        factor *= 1.0 - 0.5 * pair.separation.x / pair.i.radius;
    }
    return TracerFlux(flux.sum + (pair.i.tracer - pair.j.tracer) * factor);
}

fn tracer_diffuse(response: ptr<function, Response>, flux: TracerFlux) {
    (*response).next.tracer += flux.sum * (2.0 * VOLUME) * (*response).dt;
}
