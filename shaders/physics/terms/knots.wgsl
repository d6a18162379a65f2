// From a particle's strain to its knots (Bhattacharya et al. 2023, sections 5.2 and 5.3).

const DIAGONAL = 0;
const EDGE = 1;
const PAPER_RHOMBUS = 2;
const PAPER_RECTANGLE = 3;

// Advances the matrix whose columns are the deformed edges of a unit lattice cell.
fn advance_strain(before: Mat, velocity_gradient: Mat, shear_rate: f32, dt: f32) -> Mat {
    let step = velocity_gradient * dt;
    var f = before;
    if NEIGHBOR_DISTANCE == DIAGONAL || NEIGHBOR_DISTANCE == EDGE {
        // dF/dt = k F, to second order so that rotation does not stretch.
        let change = step * before;
        f = f + change + step * change * 0.5;
    } else {
        let stretching = step + transpose(step);
        for (var b = 0; b < D; b++) {
            f[b] += stretching[b] * (0.5 * f[b][b]);
        }
    }
    if SHIFTS {
        // F relaxes to its own rotation as shifting restores the particles' order.
        let forgotten = min(shear_rate * dt, 0.25 / contract(f, f));
        f = f - (f * transpose(f) - IDENTITY) * f * forgotten;
    }
    return f * sqrt(min(LARGEST_STRAIN / contract(f, f), 1.0));
}

// r_i, the distance to the farthest immediate neighbour.
fn neighbor_distance(f: Mat) -> f32 {
    if NEIGHBOR_DISTANCE == PAPER_RECTANGLE {
        return length(diagonal(f)) * SPACING;
    }
    let m = widen_matrix(f);
    if NEIGHBOR_DISTANCE == EDGE {
        return max(length(m[0]), max(length(m[1]), length(m[2]))) * SPACING;
    }
    let rising = max(length(m[0] + m[1] + m[2]), length(m[0] + m[1] - m[2]));
    return max(rising, max(length(m[0] - m[1] + m[2]), length(m[0] - m[1] - m[2]))) * SPACING;
}

// The knot a that puts the gradient's extremum at `reach` = A r_i / h.
fn knot_for_reach(reach: f32) -> f32 {
    const LAST_UNCUT = 2.0 * LARGEST_UNCUT_KNOT / (2.0 + LARGEST_UNCUT_KNOT);
    if KNOTS == FIXED || KNOTS == HYPERBOLIC {
        return f32(KNOTS == FIXED);
    }
    let s = min(reach, LAST_UNCUT);
    let uncut = 2.0 * s / (2.0 - s);
    if KNOTS == AB_ADAPTIVE && reach >= LAST_UNCUT {
        return max(uncut, min(reach, 2.0) * (2.05 * CUT_KNOT_RATIO));
    }
    return uncut;
}

// A particle's next knot a, for its next strain.
fn next_knot(response: ptr<function, Response>, f: Mat) -> f32 {
    let knot = (*response).memory.knot;
    let p = (*response).pressure;
    let extra = (*response).extra.tensor;
    let dt = (*response).dt;
    let stretched = knot_for_reach(neighbor_distance(f) * KNOT_MARGIN);
    let share = min(dt * KNOT_RATE * (*response).tuning.sound, 1.0);
    if KNOTS == STRESS_ADAPTIVE {
        // The standard cubic is the most accurate kernel, so it stays wherever shifting can hold it.
        let tension = trace(extra) - p * f32(D);
        let holding = holding_speed(response, tension);
        let load = tension / (holding * holding + 1e-9);
        let pulled = select(ramp(load, OVERLOAD[0], OVERLOAD[1]), 0.0, SEALED || AXISYMMETRIC);
        let pressed = select(0.0, ramp(-load / f32(D), OVERLOAD[0], OVERLOAD[1]), HAS_COMPRESSION_KNOT);
        let next = knot + ((stretched - 1.0) * pulled + (COMPRESSION_KNOT - 1.0) * pressed + 1.0 - knot) * share;
        return select(next, 1.0, abs(next - 1.0) < share * SETTLED_KNOT);
    }
    if !HAS_COMPRESSION_KNOT {
        return stretched;
    }
    let wanted = select(COMPRESSION_KNOT, stretched, sqrt(contract(extra, extra)) > p);
    return mix(knot, wanted, select(share, 1.0, dt == 0.0));
}

// Advances the knot, and returns the next strain.
fn knots_adapt(response: ptr<function, Response>, before: Mat) -> Mat {
    if !WITH_KNOTS {
        return before;
    }
    let dt = (*response).dt;
    let f = advance_strain(before, (*response).velocity_gradient, (*response).shear_rate, dt);
    (*response).memory.knot = next_knot(response, f);
    return f;
}
