// Several fluids; src/physics/terms/mixture.rs explains them. The host writes `Properties`, `properties_at` and `coupling_at`.

struct Coupling {
    weight: f32,
    softness: f32,
    tension: f32,
}

// The fluid of the particle that is being worked on.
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

fn foreign_add_fluid(sums: Foreign, pair: FluidPair) -> Foreign {
    if !pair.is_foreign {
        return sums;
    }
    let coupling = coupling_with(pair.j.fluid);
    let part = filling_of(pair.separation, pair.volume);
    let moment = outer(pair.separation, pair.separation * pair.factor);
    return Foreign(
        sums.moment + moment,
        sums.lacking + moment * (1.0 - coupling.weight),
        sums.share + part.share,
        sums.slope + part.slope,
        sums.softness + part.share * coupling.softness,
        sums.tension + part.share * coupling.tension,
        sums.dilation + part.share * (pair.j.dilation - pair.i.dilation),
    );
}

// Finds the moment over all fluid without its weights, and over the particle's own.
fn mixture_separate(response: ptr<function, Response>, foreign: Foreign, fluid: Moments) {
    (*response).all_fluid = fluid.moment;
    (*response).own_fluid = fluid.moment;
    if MIXED {
        (*response).all_fluid = fluid.moment + foreign.lacking;
        (*response).own_fluid = (*response).all_fluid - foreign.moment;
    }
}

// Density diffuses within a fluid alone, so a stray takes its pressure from the others.
fn mixture_relax_stray(response: ptr<function, Response>, foreign: Foreign) {
    if MIXED {
        let surplus = foreign.dilation / max(foreign.share, 0.1);
        (*response).memory.excess -= surplus * lone_share(response, (*response).own_fluid);
    }
}

// Finds the velocity's gradient in the particle's own fluid, from the fit across the interface.
fn mixture_share_shear(response: ptr<function, Response>, foreign: Foreign, fluid: Moments, walls: WallMoments) {
    if MIXED {
        let fitted = (*response).velocity_gradient;
        let moment = mirrored(fluid.moment + walls.no_slip.moment) * -(*response).volume;
        // The normal fades where other fluids lie all around.
        let normal = foreign.slope / max(max(length(foreign.slope), 0.5 * foreign.share), 1e-6);
        (*response).kink = 1.0 / max(1.0 + foreign.softness / max(dot(moment * normal, normal), 0.1), 1.0 / SHARPEST_KINK);
        let shear = rejected_from((fitted + transpose(fitted)) * normal, normal);
        (*response).own_gradient = fitted + outer(shear * ((*response).kink - 1.0), normal);
    }
}

// Shear is corrected by the M that has the weights.
fn mixture_correct_shear(response: ptr<function, Response>) {
    if MIXED {
        let extra = (*response).extra.tensor;
        (*response).stressed.stress = (*response).stressed.stress + (extra - IDENTITY * (trace(extra) / f32(D))) * (*response).lopsided;
    }
}

// A neighbour of another fluid, as the second sweep takes it. With the weight all on it, a ring's terms still cancel.
fn mixture_weighted(i: Stressed, j: Stressed, weight: f32) -> Stressed {
    var other = j;
    other.stress = j.stress * weight + i.stress * (weight - 1.0);
    other.hoop = j.hoop * weight + i.hoop * (weight - 1.0);
    return other;
}
