// Several fluids; src/physics/terms/mixture.rs explains them. The host writes `properties_at` and `coupling_at`.

// The constants that differ between fluids.
struct Properties {
    relative_density: f32,
    relative_sound: f32,
    surface_tension: f32,
    joint_tension: f32,
    free_tension: f32,
    adhesion: f32,
    hourglass_viscosity: f32,
    compaction_rate: f32,
    solvent_law: i32,
    // src/solver/gpu/rheology.rs gives the order of these five numbers.
    solvent: vec4f,
    transition: f32,
}

struct Coupling {
    weight: f32,
    softness: f32,
    tension: f32,
}

// That of the particle being worked on.
var<private> own_fluid: u32;

fn properties() -> Properties {
    return properties_at(own_fluid);
}

fn relative_density_of(fluid: f32) -> f32 {
    return properties_at(u32(fluid)).relative_density;
}

// Makes a fluid the one being worked on, and returns the step's values for it.
fn take_up(fluid: f32, shared_by_all: Tuning) -> Tuning {
    var tuning = shared_by_all;
    if MIXED {
        own_fluid = u32(fluid);
        tuning.sound *= properties().relative_sound;
        let ceiling = max(tuning.hourglass_viscosity, LIGHT_DAMPING * tuning.sound);
        tuning.hourglass_viscosity = min(tuning.hourglass_viscosity * properties().relative_sound, ceiling);
    }
    return tuning;
}

fn is_foreign(fluid: f32) -> bool {
    return MIXED && u32(fluid) != own_fluid;
}

// With a foreign neighbour.
fn coupling_with(fluid: f32) -> Coupling {
    return coupling_at(own_fluid * MOST_FLUIDS + u32(fluid));
}

// Sums over the neighbours of other fluids.
struct Foreign {
    // sum x_ij grad W, and what the weights took from it.
    moment: Mat,
    lacking: Mat,
    share: f32,
    slope: Vec,
    // Sums of that share times the softness, the tension, and dilation_j - dilation_i.
    softness: f32,
    tension: f32,
    dilation: f32,
}

fn foreign_add(sums: Foreign, coupling: Coupling, moment: Mat, part: Filling, dilation: f32) -> Foreign {
    return Foreign(
        sums.moment + moment,
        sums.lacking + moment * (1.0 - coupling.weight),
        sums.share + part.share,
        sums.slope + part.slope,
        sums.softness + part.share * coupling.softness,
        sums.tension + part.share * coupling.tension,
        sums.dilation + part.share * dilation,
    );
}

// The velocity's gradient in a particle's own fluid, and how much greater its shear is than the fit's.
struct Kinked {
    gradient: Mat,
    kink: f32,
}

fn own_gradient(sums: Foreign, fitted: Mat, moment: Mat) -> Kinked {
    // It fades where other fluids lie all around.
    let normal = sums.slope / max(max(length(sums.slope), 0.5 * sums.share), 1e-6);
    let kink = 1.0 / max(1.0 + sums.softness / max(dot(moment * normal, normal), 0.1), 1.0 / SHARPEST_KINK);
    let shear = rejected_from((fitted + transpose(fitted)) * normal, normal);
    return Kinked(fitted + outer(shear * (kink - 1.0), normal), kink);
}

fn kept_damping(sums: Foreign) -> f32 {
    return 1.0 / (1.0 + max(sums.softness, 0.0) * KINK_RELIEF);
}

fn foreign_surplus(sums: Foreign) -> f32 {
    return sums.dilation / max(sums.share, 0.1);
}

// The tension of the surface beside the particle, and the share of that surface which is free.
fn border(sums: Foreign, fullness: f32) -> vec2f {
    let empty = select(max(FILLED - fullness, 0.0) + 1e-3, 0.0, SEALED);
    let free_tension = properties().free_tension;
    return vec2f(sums.tension + empty * free_tension, select(0.0, empty, free_tension > 0.0)) / max(sums.share + empty, 1e-6);
}
