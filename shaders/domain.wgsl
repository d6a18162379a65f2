// The box beyond which particles are taken out; src/solver/domain.rs explains it.

fn is_parked(position: IVec) -> bool {
    return HAS_DOMAIN && position[DOMAIN_AXIS] < PARKED;
}

fn is_in_domain(position: IVec) -> bool {
    return all(position >= DOMAIN_LOW) && all(position <= DOMAIN_HIGH);
}

fn berth(id: u32) -> IVec {
    return FIRST_BERTH + narrow_position(vec3i(vec3u(id) % BERTHS)) * BERTH_PITCH;
}

// The energy per unit mass that a particle takes with it.
fn parting_energy(particle: Motion) -> f32 {
    let position = (Vec(particle.position) + particle.carry) * QUANTUM;
    return 0.5 * dot(particle.velocity, particle.velocity) - dot(POTENTIAL_GRAVITY, position);
}
