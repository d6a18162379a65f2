// What the first sweep makes of one particle. src/physics/terms/response.rs says what each member is.

// A stress in the plane or in space, and around the axis if the particle is a ring.
struct Stress {
    tensor: Mat,
    hoop: f32,
    // The shear around the axis, as zx and zy.
    twist: Vec,
}

struct Response {
    tuning: Tuning,
    dt: f32,
    own: Moving,
    buffered: Buffered,
    old_excess: f32,
    // The particle's volume before the step.
    volume: f32,
    // It is 0 in a buffer, and otherwise 1.
    freedom: f32,

    fullness: f32,
    crowding: Vec,
    near_surface: f32,
    all_fluid: Mat,
    own_fluid: Mat,
    correction: Mat,
    restraint: f32,
    stiffening: f32,
    grip: f32,
    lopsided: Mat,

    divergence: f32,
    velocity_gradient: Mat,
    own_gradient: Mat,
    roughness: f32,
    kink: f32,
    shear_rate: f32,
    hoop_divergence: f32,
    hoop_rate: f32,
    leverage: f32,
    swirl_slope: Vec,
    swirl_shear: Vec,

    pressure: f32,
    half_rise: f32,
    viscosity: f32,
    splash_viscosity: f32,
    slowing: f32,
    stored_viscosity: f32,
    stretch_gain: f32,
    elastic_rate: f32,
    extra: Stress,
    stress: Stress,

    // Its stored fields, with the polymer's modes.
    memory: Material,
    next: Moving,
    stressed: Stressed,
    drive: Vec,
    carried: Vec,
    occupancy: f32,
    surface_energy: f32,
}

// With no term having acted yet.
fn new_response(tuning: Tuning, own: Moving, memory: Material, dt: f32) -> Response {
    var response = Response();
    response.tuning = tuning;
    response.dt = dt;
    response.own = own;
    response.buffered = buffered_of(memory);
    response.old_excess = memory.excess;
    response.volume = (1.0 + own.dilation) * VOLUME;
    response.freedom = select(1.0, 1.0 - buffered_share(response.buffered), HAS_OPENINGS);
    response.correction = IDENTITY;
    response.kink = 1.0;
    response.slowing = 1.0;
    response.stiffening = 1.0;
    response.memory = memory;
    response.next = own;
    return response;
}

// The mean of a moment's diagonal, which is one for a full support.
fn mean_of(moment: Mat, volume: f32) -> f32 {
    return trace(moment) * volume * (-1.0 / f32(D));
}

// M / rho^2, which takes a stress to the form that pairs use.
fn stress_weight(response: ptr<function, Response>) -> Mat {
    let density = 1.0 + (*response).memory.excess;
    return (*response).correction * (1.0 / (density * density));
}

// Completes `stressed` and `memory`. Returns the particle's stability limit, in steps per unit time.
fn finish_response(response: ptr<function, Response>) -> f32 {
    let own = (*response).own;
    let memory = with_read_fields((*response).memory, (*response).next);
    (*response).memory = with_occupancy(with_surface_energy(memory, (*response).surface_energy), (*response).occupancy);
    (*response).stressed.velocity = own.velocity;
    (*response).stressed.radius = own.radius;
    (*response).stressed.area = own.area;
    (*response).stressed.fluid = own.fluid;
    (*response).stressed.excess = memory.excess;
    (*response).stressed.knot = memory.knot;
    (*response).stressed.viscosity = viscosity_of(memory);
    let stiffened = max((*response).stiffening / (1.0 + (*response).restraint), 1.0);
    let wave_speed = sound_speed(1.0 + memory.excess) * stiffened * (*response).tuning.sound + length(own.velocity);
    return stress_rate(wave_speed, (*response).viscosity * max(max((*response).kink, (*response).stiffening), (*response).grip), (*response).elastic_rate);
}
