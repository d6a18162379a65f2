// How full a particle's support is, and which way it is fuller.

struct Crowding {
    // sum V_j W_ij.
    fullness: f32,
    // g_i.
    gradient: Vec,
}

// The repulsion is 1 + REPULSION W^4, for W as `unscaled_cubic` gives it.
const REPULSION = 0.2 * pow(CUBIC_SCALE / CUBIC_AT_SPACING, 4.0);
const FULLNESS_SCALE = CUBIC_SCALE * VOLUME;
const CROWDING_SCALE = 3.0 * REPULSION * FULLNESS_SCALE;

// `volume` is over that at rest. Constant factors are left to `crowding_measure`.
fn crowding_add(sums: Crowding, separation: Vec, distance: Distance, volume: f32) -> Crowding {
    if !SHIFTS {
        return sums;
    }
    let w = unscaled_cubic(distance.r);
    let square = w.value * w.value;
    let push_apart = (1.0 / REPULSION + square * square) * w.slope * volume * distance.inverse;
    return Crowding(sums.fullness + w.value * volume, sums.gradient + separation * push_apart);
}

fn crowding_add_fluid(before: Crowding, pair: FluidPair) -> Crowding {
    var sums = before;
    if SHIFTS && pair.is_foreign {
        sums.gradient += filling_of(pair.separation, pair.volume).slope * (SEGREGATION / CROWDING_SCALE);
    }
    return crowding_add(sums, pair.separation, pair.distance, pair.volume);
}

fn crowding_add_wall(sums: Crowding, pair: WallPair) -> Crowding {
    return crowding_add(sums, pair.separation, pair.distance, pair.wall.share);
}

fn crowding_measure(response: ptr<function, Response>, sums: Crowding) {
    (*response).fullness = sums.fullness * FULLNESS_SCALE;
    (*response).crowding = sums.gradient * CROWDING_SCALE;
    (*response).near_surface = nearness(1.0 - (*response).fullness);
}

// Finds the normal of a particle at a free surface, and the occupancy of one in the bulk.
fn crowding_classify(response: ptr<function, Response>) {
    let fullness = (*response).fullness;
    let gradient = (*response).crowding;
    if !SEALED {
        (*response).stressed.inward = along_face((*response).buffered, gradient * (*response).near_surface);
        if HAS_OPENINGS && CAPILLARY && properties().surface_tension > 0.0 && (*response).buffered.holds_pressure > 0.0 {
            // A drop's surface leaves at a slant, which only n still shows.
            (*response).stressed.inward = unit_of((*response).next.outward) * -length((*response).stressed.inward);
        }
    }
    // The dilation takes density back out of the fullness, so that positions alone decide.
    let is_in_bulk = fullness > 1.0 - BEYOND[1] && dot(gradient, gradient) < LOPSIDED * LOPSIDED;
    (*response).occupancy = select(0.0, (1.0 + (*response).own.dilation) / max(fullness, 1.0 - BEYOND[1]), is_in_bulk);
}
