// Linear moving least squares (Colagrossi and Landrini 2003).

struct Fit {
    weight: f32,
    offset: Vec,
    spread: Mat,
    value: f32,
    trend: Vec,
}

fn fit_add(fit: ptr<function, Fit>, separation: Vec, volume: f32, value: f32) {
    let weight = cubic(length(separation)) * volume;
    let weighted = separation * weight;
    (*fit).weight += weight;
    (*fit).offset += weighted;
    (*fit).spread = (*fit).spread + outer(separation, weighted);
    (*fit).value += value * weight;
    (*fit).trend += weighted * value;
}

struct Fitted {
    value: f32,
    gradient: Vec,
}

// Where the neighbours are too nearly in line to fix a gradient, the fit fades to their mean.
fn fit_solve(fit: Fit) -> Fitted {
    let inverse = 1.0 / max(fit.weight, 1e-20);
    let centre = fit.offset * inverse;
    let mean = fit.value * inverse;
    let covariance = mirrored(fit.spread) * inverse - outer(centre, centre);
    let size = determinant(covariance);
    // A full support has a variance of 0.3 along each axis.
    let least = 0.002 * to_dimension(0.3);
    let trust = ramp(size, least, 3.0 * least) / max(size, least);
    let gradient = adjugate(covariance) * (centre * mean - fit.trend * inverse) * trust;
    return Fitted(mean + dot(gradient, centre), gradient);
}
