// Probes of depth and of the fields at a point, as src/output/sampler.rs takes them from a snapshot.

fn weight_with_image(position: IVec, separation: Vec) -> f32 {
    let image = cubic(length(image_separation(separation, radius_at(position))));
    return cubic(length(separation)) + select(0.0, image, AXISYMMETRIC);
}

// The share of the space around a point, walls aside, that fluid fills. `only` is one more than the number of the fluid
// that counts, or zero for all.
fn wetness(position: IVec, only: u32) -> f32 {
    let screen = screening_around(position);
    var filled = 0.0;
    var fluid = search_around(position, SUPPORT, 0u);
    while next_batch(&fluid) {
        while has_more(fluid) {
            let slot = next_slot(&fluid);
            let separation = separation_of(position, load_sorted(slot).position);
            let is_hidden = is_beyond(screen, separation) || (MIXED && only != 0u && u32(load_extras(slot).fluid) + 1u != only);
            filled += select(weight_with_image(position, separation) * load_extras(slot).area, 0.0, is_hidden);
        }
    }
    var solid = 0.0;
    var nearest = SPACING;
    var height = 0.0;
    var walls = search_around(position, SUPPORT, WALL_CELLS);
    while HAS_WALLS && filled > 0.0 && next_batch(&walls) {
        while has_more(walls) {
            let slot = next_slot(&walls);
            let j = load_sorted_wall(slot);
            let separation = separation_of(position, j.position);
            let wall = wall_at(slot, j);
            solid += weight_with_image(position, separation) * view(screen_of(screen), wall, separation).share;
            if length(separation) < nearest && wall.thickness == 0.0 {
                nearest = length(separation);
                height = dot(separation, wall.normal) - wall.depth;
            }
        }
    }
    return select(0.0, filled * VOLUME / max(1.0 - solid * VOLUME, 0.05), height > -DEEPEST_READING * SPACING);
}

// In the order of `FIELDS` in src/solver/measure/instruments.rs: velocity, pressure, polymer stress, fluid, temperature.
fn field_of(slot: u32, field: i32) -> f32 {
    let home = home_of(slot);
    if SWIRLS && field == 2 {
        return -spin_of(material[home]) * radius_at(load_sorted(slot).position);
    }
    if field < 3 {
        return widen(load_sorted(slot).velocity + push[home].acceleration * (0.5 * tick.dt))[field];
    }
    if field == 3 {
        return pressure(material[home].excess) * tick.tuning.sound * tick.tuning.sound;
    }
    if field == 10 {
        return fluid_of(material[home]);
    }
    if field == 11 {
        return temperature_of(material[home]);
    }
    let tau = stored_stress(material[home]);
    if field < 7 {
        return vec3f(tau[0].x, tau[1].y, tau[2].z)[field - 4];
    }
    return vec3f(tau[1].x, tau[2].y, tau[2].x)[field - 7];
}

// Fields jump at an interface, so only this fluid is fitted.
fn nearest_fluid(position: IVec, screen: Screening) -> f32 {
    var found = 0.0;
    var nearest = SUPPORT;
    var fluid = search_around(position, SUPPORT, 0u);
    while MIXED && next_batch(&fluid) {
        while has_more(fluid) {
            let slot = next_slot(&fluid);
            let separation = separation_of(position, load_sorted(slot).position);
            if length(separation) < nearest && !is_beyond(screen, separation) {
                nearest = length(separation);
                found = load_extras(slot).fluid;
            }
        }
    }
    return found;
}

// A thread for each field of each probe. It logs the gradient and the value.
@compute @workgroup_size(WORKGROUP)
fn read_points(@builtin(global_invocation_id) thread: vec3u) {
    let which = WALL_GAUGES + LINE_GAUGES + enter(thread);
    if tick.row_is_due == 0u || which >= GAUGES {
        return;
    }
    let position = place_of(gauges[which]);
    let wet = wetness(position, 0u);
    if gauges[which].choice == WETNESS_FIELD {
        write_log(FIRST_GAUGE + which, vec4f(vec3f(), wet));
        return;
    }
    let screen = screening_around(position);
    own_fluid = u32(nearest_fluid(position, screen));
    var fit = Fit();
    var fluid = search_around(position, SUPPORT, 0u);
    while next_batch(&fluid) {
        while has_more(fluid) {
            let slot = next_slot(&fluid);
            let separation = separation_of(position, load_sorted(slot).position);
            let is_hidden = is_beyond(screen, separation) || is_foreign(load_extras(slot).fluid);
            let volume = select(1.0 / (1.0 + material[home_of(slot)].excess), 0.0, is_hidden);
            let field = gauges[which].choice;
            let value = field_of(slot, field);
            fit_add(&fit, separation, volume, value);
            if feels_image(separation, radius_at(position)) {
                // An image is half a turn away, so x and z change sign.
                fit_add(&fit, image_separation(separation, radius_at(position)), volume, select(value, -value, field == 0 || field == 2 || field == 7 || field == 8));
            }
        }
    }
    let fitted = fit_solve(fit);
    write_log(FIRST_GAUGE + which, vec4f(widen(fitted.gradient), select(DRY, fitted.value, wet > LEAST_WETNESS)));
}

// Many threads share the points of each line, as far as the fluid's bounds reach. They add up whole
// numbers, so that their order does not matter.
@compute @workgroup_size(WORKGROUP)
fn read_depths(@builtin(global_invocation_id) thread: vec3u) {
    const STEP = DEPTH_STEP * SPACING;
    let own = enter(thread);
    let which = WALL_GAUGES + own / LINE_THREADS;
    if tick.row_is_due == 0u || own >= LINE_GAUGES * LINE_THREADS {
        return;
    }
    // All the fluid has been taken out.
    if read_log(TALLY_LOW).x > read_log(TALLY_HIGH).x {
        return;
    }
    let start = Motion(place_of(gauges[which]), Vec(), Vec());
    let up = upright_of(gauges[which]);
    let low = (narrow(read_log(TALLY_LOW) - point_of(start.position)) - SUPPORT) * up / STEP;
    let high = (narrow(read_log(TALLY_HIGH) - point_of(start.position)) + SUPPORT) * up / STEP;
    let first = max(i32(floor(dot(min(low, high), Vec(1.0)))), gauges[which].choice);
    let end = i32(floor(dot(max(low, high), Vec(1.0))));
    var wet = 0u;
    for (var point = first + i32(own % LINE_THREADS); point < end; point += i32(LINE_THREADS)) {
        let position = displaced(start, up * (STEP * (f32(point) + 0.5))).position;
        wet += u32(round(ramp(wetness(position, gauges[which].fluid), WET_RAMP[0], WET_RAMP[1]) * WHOLLY_WET));
    }
    if wet > 0u {
        atomicAdd(&clock.log[place_in_log(FIRST_GAUGE + which)], wet);
    }
}
