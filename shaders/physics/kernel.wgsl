// The cubic B-spline over the knots {-b, -a, 0, a, b} (Bhattacharya et al. 2023, section 5.1).
// All of shaders/physics is in solver units: lengths in h, speeds in c0 and densities in rho0.

const FIXED = 0;
const A_ADAPTIVE = 1;
const AB_ADAPTIVE = 2;
const HYPERBOLIC = 3;
const STRESS_ADAPTIVE = 4;

struct Kernel {
    a: f32,
    b: f32,
}

// A pair's distance. Nothing in it is quite zero.
struct Distance {
    r: f32,
    square: f32,
    inverse: f32,
}

fn distance_of(separation: Vec) -> Distance {
    let x = widen(separation);
    var square = x.y * x.y + (x.x * x.x + TINY_SQUARE);
    if D == 3 {
        square += x.z * x.z;
    }
    let inverse = inverseSqrt(square);
    return Distance(square * inverse, square, inverse);
}

fn outer_knot(a: f32) -> f32 {
    if KNOTS != AB_ADAPTIVE {
        return SUPPORT;
    }
    return select(SUPPORT, a * (1.0 / CUT_KNOT_RATIO), a > LARGEST_UNCUT_KNOT + 1e-4);
}

fn own_kernel(a: f32) -> Kernel {
    return Kernel(a, outer_knot(a));
}

fn kernel_of_pair(a_i: f32, a_j: f32) -> Kernel {
    if !AVERAGE_KNOTS {
        return own_kernel(a_i);
    }
    return Kernel((a_i + a_j) * 0.5, (outer_knot(a_i) + outer_knot(a_j)) * 0.5);
}

// r^D, for the volume of a ball.
fn to_dimension(r: f32) -> f32 {
    return r * r * select(1.0, r, D == 3);
}

// The integral of W - W(2h) over the support, before W is normalised. By parts, it is the integral of -W'
// times the volume of a ball of radius r.
fn cut_norm(a: f32, b: f32) -> f32 {
    let joint = min(a, SUPPORT);
    let share = joint / max(a, 1e-6);
    let inner = to_dimension(joint) * share * share * (a * b * (2.0 / (D + 2)) - (a + b) * joint * (1.0 / (D + 3)));
    // Three-point Gauss-Legendre is exact for the outer piece.
    let half = (SUPPORT - joint) * 0.5;
    let r = joint + half * vec3f(0.2254033308, 1.0, 1.7745966692);
    let terms = (b - r) * (b - r) * vec3f(to_dimension(r.x), to_dimension(r.y), to_dimension(r.z));
    let rest = dot(terms, vec3f(5.0, 8.0, 5.0) / 9.0) * half / (b - a);
    return (inner + rest) * select(PI, 4.0 * PI / 3.0, D == 3);
}

// W'(r)/r. Beyond the support it is zero, once `tapered`.
fn slope_over_distance(kernel: Kernel, distance: Distance) -> f32 {
    let a = kernel.a;
    let b = kernel.b;
    let r = distance.r;
    if KNOTS == AB_ADAPTIVE {
        let piece = select(vec2f((b - r) * (r - b), (b - a) * r), vec2f((a + b) * r - 2.0 * a * b, a * a), r < a);
        return piece.x / (piece.y * cut_norm(a, b));
    }
    // With b = 2, both pieces and the void beyond are one product, given 1/r held between 1/b and 1/a.
    // The norm times b - a is in proportion to b^(D + 1) - a^(D + 1).
    const SCALE = select(PI / 30.0, PI / 45.0, D == 3);
    let u = max(min(distance.inverse, 1.0 / max(a, 1e-20)), 0.5);
    let powers = select(a * SCALE, a * a * SCALE, D == 3) * (a * a) - select(8.0, 16.0, D == 3) * SCALE;
    return (u - 0.5) * (2.0 - r * (u + 0.5)) / powers;
}

// A cut kernel's gradient fades over a thin rim, instead of jumping at the support's edge.
fn tapered(factor: f32, r: f32) -> f32 {
    if KNOTS != AB_ADAPTIVE {
        return factor;
    }
    return factor * ramp(r, SUPPORT, SUPPORT - CUT_RIM);
}

// The fixed cubic spline (a = 1, b = 2), which weights every average.
struct Cubic {
    // W over CUBIC_SCALE, and W' over three times that. A sum takes the factors once, at its end.
    value: f32,
    slope: f32,
}

const CUBIC_SCALE = select(10.0 / (7.0 * PI), 1.0 / PI, D == 3);

fn unscaled_cubic(r: f32) -> Cubic {
    let far = saturate(1.0 - 0.5 * r);
    let near = saturate(1.0 - r);
    return Cubic(2.0 * (far * far * far) - near * near * near, near * near - far * far);
}

fn cubic(r: f32) -> f32 {
    return unscaled_cubic(r).value * CUBIC_SCALE;
}
