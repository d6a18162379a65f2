// Contact between a free body and another wall; src/physics/contact.rs explains it.

fn is_surface(wall: Wall) -> bool {
    let is_shallow = wall.depth < SURFACE_DEPTH * SPACING;
    return select(is_shallow, wall.share == 0.0, wall.thickness != 0.0) && dot(wall.normal, wall.normal) > 0.5;
}

// The face of another wall that is nearest to a point of a body's surface. With none, its distance is the support.
struct Touch {
    body: u32,
    distance: f32,
    overlap: f32,
    normal: Vec,
    velocity: Vec,
}

// `separation` points from the other wall's particle to the body's own.
fn nearer_touch(before: Touch, own: Wall, body: u32, other: Wall, separation: Vec) -> Touch {
    let lift = own.normal * own.depth;
    let point = separation + lift;
    let height = height_over(other, point);
    let aside = length(rejected_from(point, other.normal));
    let is_thin = other.thickness > 0.0;
    let margin = select(0.0, max(THIN_MARGIN * SPACING - 0.5 * other.thickness, 0.0), is_thin);
    let deepest = select(DEEPEST_CONTACT * SPACING, 0.5 * other.thickness, is_thin);
    let is_facing = is_surface(other) && dot(own.normal, other.normal) < OPPOSED;
    let away = length(vec2f(height, aside));
    if is_facing && aside < PATCH_RADIUS * SPACING && height >= -deepest && height < SPACING && away < before.distance {
        return Touch(body, away, margin - height, other.normal, own.velocity + turning(own, lift) - other.velocity - turning(other, point));
    }
    return before;
}

// The force on the point, and in w how far it counts as a contact in the next step.
fn touch_force(touch: Touch, give: f32, friction: f32, span: f32) -> vec4f {
    let closing = -dot(touch.velocity, touch.normal);
    let mass = 1.0 / max(give, 1e-20);
    let spring = mass * CONTACT_STIFFNESS / (span * span) * max(touch.overlap, 0.0);
    let damper = mass * (2.0 * sqrt(CONTACT_STIFFNESS)) / span;
    let pushing = max(spring + min(damper * closing, DAMPER_LIMIT * spring), 0.0);
    let sliding = rejected_from(touch.velocity, touch.normal);
    let no_slip = min(damper, friction * pushing / max(length(sliding), 1e-12));
    let counted = ramp(touch.overlap + 2.0 * max(closing, 0.0) * span, -COUNTED_GAP * SPACING, 0.0);
    return vec4f(widen(touch.normal * pushing - sliding * no_slip), counted);
}
