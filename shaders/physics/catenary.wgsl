// A line that hangs from a body to an anchor; src/physics/catenary.rs explains it. Lengths are over the line's own, and forces
// are over its whole weight.

// The horizontal tension that goes with an upward pull, and the span that it then has. A pull that is too great has no end of span.
fn catenary_pulled(vertical: f32, whole_rise: f32, give: f32) -> vec2f {
    let hanging = min(vertical, 1.0);
    let lifted = max(vertical - 1.0, 0.0);
    let rise = whole_rise - 0.5 * give * hanging * (vertical + lifted);
    if rise <= 0.0 {
        return vec2f(0.0, 1e30);
    }
    if rise >= hanging {
        return vec2f(0.0, -1.0);
    }
    let excess = (hanging - rise) * (vertical + lifted - rise) / (2.0 * rise);
    let horizontal = sqrt(excess * (excess + 2.0 * vertical));
    let curve = log((2.0 * vertical + excess) / max(lifted + length(vec2f(lifted, horizontal)), 1e-20));
    return vec2f(horizontal, 1.0 - hanging + horizontal * (curve + give));
}

// The tension at the body, along the bed and upwards.
fn catenary_reaching(span: f32, height: f32, give: f32) -> vec2f {
    let rise = max(height, LEAST_RISE);
    var low = 0.1 * LEAST_RISE;
    var high = 2.0 + rise / give;
    for (var round = 0u; round < PULL_HALVINGS; round++) {
        let middle = sqrt(low * high);
        if catenary_pulled(middle, rise, give).y < span {
            low = middle;
        } else {
            high = middle;
        }
    }
    return vec2f(catenary_pulled(low, rise, give).x, low);
}
