// Bodies that the fluid moves; src/physics/rigid.rs explains them. The host writes `rigid_at` and `spring_at`.

struct Spring {
    arm: vec3f,
    anchor: vec3f,
    weight: vec3f,
    length: f32,
    stiffness: f32,
    damping: f32,
}

// It is all zero for a wall that is not free.
struct Rigid {
    mass: f32,
    inertia: mat3x3f,
    lever: vec3f,
    sliding: vec3f,
    turning: mat3x3f,
    torsion: vec2f,
    friction: f32,
    mobility: f32,
    following: f32,
    springs: u32,
}

// The w of the last three holds the force of contact, and that of each other vec4f is spare.
struct FreeState {
    offset: vec3i,
    spare: u32,
    carry: vec4f,
    gives: vec4f,
    orientation: vec4i,
    velocity: vec4f,
    momentum: vec4f,
    spin: vec4f,
    turned: vec4f,
    acceleration: vec4f,
    torque: vec4f,
    felt_acceleration: vec4f,
    felt_spin_rate: vec4f,
    fluid_force: vec4f,
    fluid_torque: vec4f,
}

// A vector, and its moment about a body's pivot.
struct Load {
    vector: vec3f,
    moment: vec3f,
}

fn is_among(body: u32, bits: vec2u) -> bool {
    return ((select(bits.x, bits.y, body >= 32u) >> (body % 32u)) & 1u) == 1u;
}

fn is_free(body: u32) -> bool {
    return HAS_FREE_BODIES && is_among(body, FREE_BODIES);
}

fn moves(body: u32) -> bool {
    return is_among(body, MOVING_BODIES);
}

fn padded(vector: vec3f) -> vec4f {
    return vec4f(vector, 0.0);
}

fn orientation_of(state: FreeState) -> vec4f {
    return vec4f(state.orientation) * (1.0 / WHOLE_TURN);
}

fn rotation_of(orientation: vec4f) -> mat3x3f {
    let q = orientation;
    let turn = mat3x3f(0.0, q.z, -q.y, -q.z, 0.0, q.x, q.y, -q.x, 0.0);
    return IDENTITY3 + (turn * q.w + turn * turn) * (2.0 / dot(q, q));
}

// How far the pivot has moved.
fn moved_by(state: FreeState) -> vec3f {
    return (vec3f(state.offset) + state.carry.xyz) * widen(QUANTUM);
}

fn halted(state: FreeState) -> FreeState {
    var kept = FreeState();
    kept.offset = state.offset;
    kept.gives = state.gives;
    kept.carry = state.carry;
    kept.orientation = state.orientation;
    kept.turned = state.turned;
    return kept;
}

// The change of an orientation over a small angle.
fn turn_by(angle: vec3f, orientation: vec4f) -> vec4f {
    return 0.5 * vec4f(angle * orientation.w + cross(angle, orientation.xyz), -dot(angle, orientation.xyz));
}

// The spin that goes with an angular momentum.
fn spin_for(rigid: Rigid, orientation: vec4f, angular_momentum: vec3f) -> vec3f {
    let rotation = rotation_of(orientation);
    let scale = 1.0 / rigid.inertia[2].z;
    let m = rigid.turning * rotation * (rigid.inertia * scale) * transpose(rotation) * rigid.turning + (IDENTITY3 - rigid.turning);
    let cofactors = mat3x3f(cross(m[1], m[2]), cross(m[2], m[0]), cross(m[0], m[1]));
    return cofactors * (rigid.turning * angular_momentum) * (scale / determinant(m));
}

// Kicks and turns it. Its offset is left to the caller.
fn advance_rigid(rigid: Rigid, before: FreeState, impulse: Load, span: f32, dt: f32) -> FreeState {
    let orientation = orientation_of(before);
    let gain = before.acceleration * span + padded(rigid.sliding * impulse.vector / rigid.mass);
    let angular_momentum = before.momentum.xyz + before.torque.xyz * span + rigid.turning * impulse.moment;
    let midway = orientation + turn_by(spin_for(rigid, orientation, angular_momentum) * (0.5 * dt), orientation);
    let spin = padded(spin_for(rigid, midway, angular_momentum));
    let change = turn_by(spin.xyz * dt, midway) + orientation * (0.5 * (1.0 - dot(orientation, orientation)));
    var state = before;
    state.orientation += vec4i(round(change * WHOLE_TURN));
    state.velocity += gain;
    state.momentum = padded(angular_momentum);
    state.spin = spin;
    state.turned += spin * dt;
    state.fluid_force = padded(impulse.vector / max(span, 1e-20));
    state.fluid_torque = padded(impulse.moment / max(span, 1e-20));
    if span > 0.0 {
        state.felt_acceleration = mix(before.felt_acceleration, gain / span, rigid.following);
        state.felt_spin_rate = mix(before.felt_spin_rate, (spin - before.spin) / span, rigid.following);
    }
    return state;
}

// On the end that lies at `span` from the anchor.
fn pull_of(spring: Spring, span: vec3f, velocity: vec3f) -> vec3f {
    if HAS_MOORINGS && any(spring.weight != vec3f()) {
        let weight = length(spring.weight);
        let down = spring.weight / weight;
        let level = span - down * dot(span, down);
        let tension = catenary_reaching(length(level) / spring.length, -dot(span, down) / spring.length, weight / spring.stiffness);
        return (down * tension.y - level * (tension.x / max(length(level), 1e-9))) * (weight * spring.length);
    }
    if spring.length == 0.0 {
        return -span * spring.stiffness - velocity * spring.damping;
    }
    let along = span / max(length(span), 1e-9);
    return along * ((spring.length - length(span)) * spring.stiffness - dot(velocity, along) * spring.damping);
}

// Sets what the next kick will apply. `field` is the force per unit mass, and `offset` how far the pivot has moved.
fn accelerate_rigid(which: u32, before: FreeState, fluid: Load, contact: Load, touches: vec3f, field: vec3f, offset: vec3f) -> FreeState {
    let rigid = rigid_at(which);
    let rotation = rotation_of(orientation_of(before));
    let spin = before.spin.xyz;
    var force = fluid.vector + contact.vector;
    var torque = fluid.moment + contact.moment + cross(rotation * rigid.lever, field * rigid.mass)
        - before.turned.xyz * rigid.torsion.x - spin * rigid.torsion.y;
    for (var number = 0u; number < rigid.springs; number++) {
        let spring = spring_at(which * MOST_SPRINGS + number);
        let arm = rotation * spring.arm;
        let pull = pull_of(spring, offset + arm - spring.anchor, before.velocity.xyz + cross(spin, arm));
        force += pull;
        torque += cross(arm, pull);
    }
    var state = before;
    state.acceleration = padded(rigid.sliding * (force / rigid.mass + field));
    state.torque = padded(rigid.turning * torque);
    // A loose body that reaches into a buffer coasts, as the fluid there does.
    if touches.z > 0.0 && rigid.springs == 0u && any(rigid.sliding != vec3f()) {
        state.acceleration = padded(rigid.sliding * contact.vector / rigid.mass);
        state.torque = padded(rigid.turning * contact.moment);
    }
    state.felt_spin_rate.w = contact.vector.x;
    state.fluid_force = vec4f(before.fluid_force.xyz + fluid.vector, contact.vector.y);
    state.fluid_torque = vec4f(before.fluid_torque.xyz + fluid.moment, contact.vector.z);
    state.gives = padded(max(touches, vec3f(1.0)) * rigid.mobility);
    return state;
}
