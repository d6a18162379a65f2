// Gauges that ride on a wall. Needs `poses`.

fn rides(gauge: Gauge) -> bool {
    return PROBES_RIDE && gauge.carrier > 0u;
}

// Where a gauge is now.
fn place_of(gauge: Gauge) -> IVec {
    let start = Motion(narrow_position(gauge.position), Vec(), Vec());
    if !rides(gauge) {
        return start.position;
    }
    let pose = poses[gauge.carrier - 1u];
    return displaced(start, narrow(pose.offset + (pose.rotation - IDENTITY3) * (point_of(start.position) - pose.pivot))).position;
}

// The way that a line runs now.
fn upright_of(gauge: Gauge) -> Vec {
    if !rides(gauge) {
        return UP;
    }
    return narrow(poses[gauge.carrier - 1u].rotation * widen(UP));
}
