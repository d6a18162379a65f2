// Each column reads the fluid in front of it, and moves on by a step. Those that feed a particle in set a
// bit in `counts`.

@compute @workgroup_size(WORKGROUP)
fn read_columns(@builtin(global_invocation_id) thread: vec3u) {
    let own = enter(thread);
    if tick.running == 0u || own >= COLUMNS {
        return;
    }
    var column = columns[own];
    let opening = opening_at(column.opening);
    let normal = opening.condition.normal;
    let foot = Motion(narrow_position(column.position), Vec(), Vec());
    let ride = ride_of(column.opening);
    let centre = displaced(foot, narrow(normal) * READING_DISTANCE + ride.before).position;
    if DIVIDED && !is_in_share(centre) {
        columns[own].is_foreign = 1u;
        atomicAnd(&counts[BIRTHS + own / 32u], ~(1u << (own % 32u)));
        return;
    }
    column.is_foreign = 0u;
    let behind = normal * -(READING_DISTANCE + PARENT_DEPTH * SPACING);
    var sums = Sampling();
    var nearest = 1e9;
    column.parent = OUTSIDE;
    var fluid = search_around(centre, SUPPORT, 0u);
    while next_batch(&fluid) {
        while has_more(fluid) {
            let slot = next_slot(&fluid);
            let j = load_sorted(slot);
            let home = home_of(slot);
            let offset = widen(separation_of(j.position, centre));
            if opening_of(material[home]) == 0.0 {
                let kicked = widen(j.velocity + push[home].acceleration * tick.kick);
                sampling_add(&sums, normal, offset, vec4f(kicked, material[home].excess));
            }
            if distance(offset, behind) < nearest {
                nearest = distance(offset, behind);
                column.parent = home;
            }
        }
    }
    var cover = Cover();
    var walls = search_around(centre, SUPPORT, WALL_CELLS);
    while any(PLACE_CHANGERS != vec2u()) && opening.condition.holds_pressure && next_batch(&walls) {
        while has_more(walls) {
            let slot = next_slot(&walls);
            let j = load_sorted_wall(slot);
            if is_among(body_of(j), PLACE_CHANGERS) {
                cover = cover_add(cover, wall_at(slot, j), length(separation_of(j.position, centre)));
            }
        }
    }
    var prescribed = supply_at(column.opening, point_of(foot.position));
    var reading = cover_fill(cover, sampling_solve(sums), prescribed.pressure / (tick.tuning.sound * tick.tuning.sound));
    reading.values -= vec4f(widen(ride.velocity), 0.0);
    if follows_level(opening.condition) {
        // Its pressure is that of critical flow, whose level is the least that it takes.
        reading.wetness = f32(is_submerged(sums) || prescribed.pressure > 0.0);
    }
    prescribed.velocity *= column.profile * quickening(opening.condition, column.settled);
    column.values = reading.values;
    column.slopes = reading.slopes;
    column.wetness = reading.wetness;
    column.velocity = held_velocity(opening.condition, prescribed, reading, vec3f());

    let inflow = dot(column.velocity, normal);
    let shares = vec2f(clamp(inflow / tick.tuning.sound, -1.0, 1.0), reading.wetness) * mean_scale(opening);
    atomicAdd(&clock.face_sums[2u * column.opening], i32(round(shares.x)));
    atomicAdd(&clock.face_sums[2u * column.opening + 1u], i32(round(shares.y)));
    let phase = column.phase + i32(round(clamp(inflow * tick.dt / opening.pitch, -0.99, 0.99) * f32(WHOLE_PHASE)));
    column.phase = phase & (WHOLE_PHASE - 1);
    columns[own] = column;

    let is_supplied = nearest < OCCUPIED * SPACING || prescribed.pressure > 0.0 || !opening.condition.holds_pressure;
    let is_dry = follows_level(opening.condition) && reading.wetness == 0.0;
    if phase >= WHOLE_PHASE && opening.condition.draws && is_supplied && !is_dry {
        atomicOr(&counts[BIRTHS + own / 32u], 1u << (own % 32u));
    } else {
        atomicAnd(&counts[BIRTHS + own / 32u], ~(1u << (own % 32u)));
    }
}
