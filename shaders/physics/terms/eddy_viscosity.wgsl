// The viscosity of the eddies that particles cannot show, by Prandtl's mixing length.

struct Closeness {
    // One over the shortest way to a boundary that leads through a neighbour.
    greatest: f32,
}

// A way through the rim of the support counts as far longer, and a particle is no neighbour of its own.
fn closeness_add(sums: Closeness, way: f32, r: f32, factor: f32) -> Closeness {
    if !HAS_GREATEST_CLEARANCE {
        return sums;
    }
    let closeness = 1.0 / (max(way, 0.01) + 8.0 * max(r - 1.5, 0.0));
    return Closeness(max(sums.greatest, select(0.0, closeness, factor < 0.0 && r >= 0.01)));
}

fn closeness_add_fluid(sums: Closeness, pair: FluidPair) -> Closeness {
    let r = pair.distance.r;
    return closeness_add(sums, select(r + pair.j.clearance, 0.5 * r, pair.is_foreign), r, pair.factor);
}

fn closeness_add_wall(sums: Closeness, pair: WallPair) -> Closeness {
    return closeness_add(sums, pair.distance.r - pair.wall.depth, pair.distance.r, pair.factor);
}

fn eddy_viscosity_mix(response: ptr<function, Response>, sums: Closeness) {
    if !HAS_GREATEST_CLEARANCE {
        return;
    }
    let surface = select((*response).near_surface * (*response).freedom / SPACING, 0.0, SEALED);
    (*response).next.clearance = min(1.0 / max(max(sums.greatest, surface), 1e-20), GREATEST_CLEARANCE);
    let gradient = (*response).own_gradient;
    let shear = (*response).shear_rate;
    let spin = sqrt(0.5 * contract(gradient - transpose(gradient), gradient - transpose(gradient)));
    let scale = KARMAN * max((*response).next.clearance, LEAST_CLEARANCE) * min(spin, shear);
    var eddy = scale * scale / max(max(spin, shear), 1e-12);
    eddy *= ramp(eddy / max((*response).viscosity, 1e-20), TRANSITION[0], TRANSITION[1]);
    (*response).viscosity += eddy;
    (*response).extra.tensor = (*response).extra.tensor + (gradient + transpose(gradient)) * eddy;
    (*response).extra.hoop += 2.0 * (*response).hoop_rate * eddy;
    (*response).extra.twist += (*response).swirl_shear * eddy;
}
