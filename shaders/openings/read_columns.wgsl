// Each column reads the fluid in front of it, and moves on by a step. Those that feed a particle in set a
// bit in `counts`.

@compute @workgroup_size(WORKGROUP)
fn read_columns(@builtin(global_invocation_id) thread: vec3u) {
    let own = enter(thread);
    if tick.running == 0u || own >= COLUMNS {
        return;
    }
    var column = columns[own];
    if DIVIDED && column.is_foreign != 0u {
        atomicAnd(&counts[BIRTHS + own / 32u], ~(1u << (own % 32u)));
        return;
    }
    let opening = opening_at(column.opening);
    let normal = opening.condition.normal;
    let foot = Motion(narrow_position(column.position), Vec(), Vec());
    let centre = displaced(foot, narrow(normal) * READING_DISTANCE).position;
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
    let reading = sampling_solve(sums);
    var prescribed = supply_at(column.opening, point_of(foot.position));
    prescribed.velocity *= column.profile;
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
    if phase >= WHOLE_PHASE && opening.condition.draws && is_supplied {
        atomicOr(&counts[BIRTHS + own / 32u], 1u << (own % 32u));
    } else {
        atomicAnd(&counts[BIRTHS + own / 32u], ~(1u << (own % 32u)));
    }
}
