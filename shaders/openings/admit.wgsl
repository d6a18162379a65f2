// Adds the particles that columns feed in. Ids go in order of column, so a run repeats.

@compute @workgroup_size(WORKGROUP)
fn admit(@builtin(global_invocation_id) thread: vec3u) {
    let own = enter(thread);
    if tick.running == 0u || own >= COLUMNS {
        return;
    }
    let column = columns[own];
    columns[own].settled = absorbed(column.opening, column.settled, tick.dt, tick.tuning.sound).y;
    let bits = atomicLoad(&counts[BIRTHS + own / 32u]);
    let bit = 1u << (own % 32u);
    if (bits & bit) == 0u {
        return;
    }
    var rank = countOneBits(bits & (bit - 1u));
    for (var word = 0u; word < own / 32u; word++) {
        rank += countOneBits(atomicLoad(&counts[BIRTHS + word]));
    }

    let opening = opening_at(column.opening);
    let depth = opening.depth - opening.pitch * f32(column.phase) / f32(WHOLE_PHASE);
    let ride = ride_of(column.opening);
    let foot = Motion(narrow_position(column.position), Vec(), narrow(column.velocity) + ride.velocity);
    let particle = displaced(foot, ride.after - narrow(opening.condition.normal) * depth);
    var record = with_fluid(fresh_material(), opening.fluid);
    record = with_viscosity(record, UNIFORM_VISCOSITY);
    let parent = select(column.parent, FLUID + own, DIVIDED);
    if column.parent != OUTSIDE && (!opening.is_inlet || fluid_of(material[parent]) == opening.fluid) {
        record = material[parent];
    }
    record = with_ghost(record, select(STALE, 0.0, is_in_share(particle.position)));
    record = with_ring_volume(record, radius_at(particle.position));
    record.work = -mechanical_energy(particle, record);
    record = with_supplied(record, -record.work);

    let home = tick.first_home + rank;
    index[IDS + home] = tick.first_id + rank;
    motion[home] = particle;
    material[home] = with_opening(record, f32(column.opening + 1u));
    strain[home] = fresh_strain();
    recount(home, VACANT, particle.position);
    atomicAdd(&clock.count, 1u);
    atomicAdd(&clock.homes, 1u);
    atomicAdd(&clock.admitted, 1u);
}
