// Particles that come and go; src/solver/state/traffic.rs explains the sums.

// A home that holds no particle has the position VACANT.
fn is_vacant(position: IVec) -> bool {
    return COUNT_CHANGES && position.x == VACANT.x;
}

fn is_in_domain(position: IVec) -> bool {
    return all(position >= DOMAIN_LOW) && all(position <= DOMAIN_HIGH);
}

// These are for a run that several processes share; see src/solver/space/subdomain.rs.
fn is_in_share(position: IVec) -> bool {
    return !DIVIDED || (all(position >= SHARE_LOW) && all(position < SHARE_HIGH));
}

fn is_ghost(record: Material) -> bool {
    return DIVIDED && ghost_of(record) != 0.0;
}

// As `Region::reaches`.
fn is_near(position: IVec, low: IVec, high: IVec, reach: i32) -> bool {
    var near = along_axes(position, low, high, reach);
    if PERIODIC {
        near |= along_axes(position - PERIOD, low, high, reach) | along_axes(position + PERIOD, low, high, reach);
    }
    return all(near != IVec());
}

// 1 for each axis along which it is within reach.
fn along_axes(position: IVec, low: IVec, high: IVec, reach: i32) -> IVec {
    return IVec(position + reach >= low) & IVec(position - reach < high);
}

// Kinetic and potential, per unit mass.
fn mechanical_energy(particle: Motion, record: Material) -> f32 {
    let position = (Vec(particle.position) + particle.carry) * QUANTUM;
    return 0.5 * dot(particle.velocity, particle.velocity) + swirl_energy(position.x, spin_of(record)) - dot(POTENTIAL_GRAVITY, position);
}

// The halves of an i64 that counts in units of 1/WIDE_SCALE.
fn wide_halves(value: f32) -> vec2u {
    let size = min(abs(value) * (WIDE_SCALE / 4294967296.0), 1e9);
    let halves = vec2u(u32(fract(size) * 4294967296.0), u32(size));
    return select(halves, vec2u(0u - halves.x, ~halves.y + u32(halves.x == 0u)), value < 0.0);
}

// What to add to a sum's high half, given what its low half held before.
fn with_carry(halves: vec2u, low: u32) -> u32 {
    return halves.y + u32(low > ~halves.x);
}

// The low half is taken with a sign, so that a small negative sum keeps its digits.
fn from_halves(low: u32, high: u32) -> f32 {
    return f32(bitcast<i32>(high + (low >> 31u))) * 4294967296.0 + f32(bitcast<i32>(low));
}

// Adds work that was done from outside, per unit mass.
fn supplied_with(record: Material, work: f32) -> Material {
    return with_supplied(record, supplied_of(record) + work);
}

// `energy` is mechanical, and per unit mass.
fn part_with(mass: f32, energy: f32, record: Material) {
    let parted = wide_halves((energy + record.work) * mass);
    let parted_low = atomicAdd(&clock.parted[0], parted.x);
    atomicAdd(&clock.parted[1], with_carry(parted, parted_low));
    let exported = wide_halves((energy - supplied_of(record)) * mass);
    let exported_low = atomicAdd(&clock.exported[0], exported.x);
    atomicAdd(&clock.exported[1], with_carry(exported, exported_low));
    atomicSub(&clock.count, 1u);
}
