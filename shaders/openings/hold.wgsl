// Gives each particle in a buffer the velocity and the density that the buffer holds it to.

@compute @workgroup_size(WORKGROUP)
fn hold(@builtin(global_invocation_id) thread: vec3u) {
    let home = enter(thread);
    if tick.running == 0u || home >= FLUID {
        return;
    }
    if is_vacant(motion[home].position) || opening_of(material[home]) == 0.0 {
        return;
    }
    var record = material[home];
    let which = u32(opening_of(record)) - 1u;
    let ride = ride_of(which);
    let particle = carried_back(motion[home], ride.before);
    let found = locate(which, particle);
    if found.entry == OUTSIDE {
        return;
    }
    let opening = opening_at(which);
    let normal = opening.condition.normal;
    let column = columns[found.entry];
    let lift = widen(particle.carry * QUANTUM) + normal * found.depth;
    let aside = widen(separation_of(particle.position, narrow_position(column.position))) + lift;
    let reading = reading_moved(Reading(column.values, column.slopes, column.wetness), aside);
    var held = supply_at(which, point_of(particle.position) + lift);
    held.velocity *= (column.profile + dot(column.profile_slope, aside)) * quickening(opening.condition, column.settled);
    held.velocity = held_velocity(opening.condition, held, reading, widen(particle.velocity - ride.velocity));
    held.pressure += absorbed(which, column.settled, tick.dt, tick.tuning.sound).x;
    held.pressure += select(laplace_pressure_of(record), 0.0, opening.condition.draws);

    let velocity = narrow(held.velocity) + ride.velocity;
    let inflow = dot(held.velocity, normal);
    motion[home].velocity = velocity;
    // Entering particles keep to their columns.
    if inflow >= 0.0 || !opening.condition.holds_pressure {
        push[home].shift = narrow(normal) * inflow - narrow(held.velocity);
    }
    record.excess = held_excess(opening.condition, held, reading, found.depth, tick.tuning.sound);
    var taken = 0.5 * dot(particle.velocity - velocity, particle.velocity + velocity);
    if SWIRLS && opening.is_inlet {
        taken += swirl_energy(radius_at(particle.position), spin_of(record)) - swirl_energy(radius_at(particle.position), held.spin);
        record = with_spin(record, held.spin);
    }
    record.work += taken;
    record = supplied_with(record, -taken);
    if opening.sets_tracer {
        record = with_tracer(record, held.tracer);
    }
    if opening.is_inlet {
        record = with_temperature(record, held.temperature - WORKING_TEMPERATURE);
    }
    if opening.relaxes_polymer {
        record = with_relaxed_modes(record);
    }
    material[home] = record;
}
