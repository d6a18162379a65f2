// Walls along which fluid slips, but not freely; src/physics/slip.rs explains them. The host writes `slip_law_of`.

// A wall with no such law has none of its parts.
struct SlipLaw {
    slips: bool,
    first: f32,
    step: f32,
    lengths: array<f32, SLIP_RATES>,
}

fn slip_length_at(law: ptr<function, SlipLaw>, place: f32) -> f32 {
    return exp(mix((*law).lengths[u32(place)], (*law).lengths[u32(place) + 1u], fract(place)));
}

// The b at which fluid at a height over a wall has this speed.
fn slip_length(body: u32, speed: f32, height: f32) -> f32 {
    var law = slip_law_of(body);
    var stride = 0.5 * f32(SLIP_RATES - 1u);
    var place = stride;
    for (var round = 0u; round < select(SLIP_HALVINGS, 0u, law.step == 0.0); round++) {
        stride *= 0.5;
        let is_slow = exp(law.first + law.step * place) * (slip_length_at(&law, place) + height) < speed;
        place += select(-stride, stride, is_slow);
    }
    return select(0.0, slip_length_at(&law, place), law.slips);
}

// The speed over its slope, from the speed over the shear rate.
fn along_curve(span: f32, curvature: f32) -> f32 {
    return select(span, span / max(span * curvature + 1.0, 0.01), D == 2);
}
