// Sums and extremes over the fluid, and the load on each wall that has a probe. `survey` shares each of
// these channels among workgroups, and `tally` joins their results. The order is fixed, so rows repeat.

const NOTHING = Tally(vec4f(), vec4f(), vec4f(vec3f(-3e38), 0.0), vec4f(vec3f(3e38), 0.0), vec4f(), vec4f(), vec4f(), vec4f(), vec4f(), vec4f());

var<workgroup> partial: array<Tally, WORKGROUP>;

fn joined(a: Tally, b: Tally) -> Tally {
    return Tally(
        a.linear + b.linear,
        a.angular + b.angular,
        max(a.high, b.high),
        vec4f(min(a.low.xyz, b.low.xyz), a.low.w + b.low.w),
        select(a.worst, b.worst, b.worst.w > a.worst.w),
        a.buffered + b.buffered,
        a.stored + b.stored,
        a.account + b.account,
        select(a.fastest, b.fastest, b.fastest.w > a.fastest.w),
        select(a.uneven, b.uneven, b.uneven.w > a.uneven.w),
    );
}

// Only the workgroup's first thread gets the whole.
fn workgroup_join(own: Tally) -> Tally {
    var sum = own;
    for (var half = WORKGROUP / 2u; half > 0u; half /= 2u) {
        partial[lane()] = sum;
        workgroupBarrier();
        sum = joined(sum, partial[lane() ^ half]);
        workgroupBarrier();
    }
    return sum;
}

fn tally_of_fluid(home: u32) -> Tally {
    let particle = motion[home];
    let position = point_of(particle.position) + widen(particle.carry * QUANTUM);
    // Leapfrog's velocity is half a step behind.
    let velocity = widen(particle.velocity + push[home].acceleration * (0.5 * tick.dt)) - vec3f(0.0, 0.0, spin_of(material[home]) * position.x);
    let kinetic = 0.5 * dot(velocity, velocity);
    let potential = -dot(widen(POTENTIAL_GRAVITY), position);
    let record = material[home];
    let error = abs(record.excess);
    let mass = mass_of(record);
    let energy = (kinetic + potential + record.work) * mass;
    if opening_of(record) != 0.0 {
        var buffered = NOTHING;
        buffered.angular.w = energy;
        buffered.buffered.x = 1.0;
        buffered.account.x = (supplied_of(record) - kinetic - potential) * mass;
        return buffered;
    }
    let volume = volume_of(record);
    let compression = compression_energy(record.excess) * tick.tuning.sound * tick.tuning.sound;
    let bulk = f32(occupancy_of(record) > 0.0);
    let swelling = occupancy_of(record) - bulk;
    return Tally(
        vec4f(velocity, kinetic) * mass,
        vec4f(cross(position, velocity) * mass, energy),
        vec4f(position, length(velocity)),
        vec4f(position, f32(error > DENSITY_TOLERANCE)),
        vec4f(position, error),
        vec4f(0.0, mass, 0.0, 0.0),
        vec4f(potential * mass, elastic_energy(record) * mass, compression * volume, surface_energy_of(record) * mass),
        vec4f(supplied_of(record) * mass, volume, bulk * volume, swelling * volume),
        vec4f(position, length(velocity)),
        vec4f(position, abs(swelling)),
    );
}

// Part of what `wall_force` left, if it belongs to this body.
fn taken(body: u32, owner: u32, at: u32) -> vec3f {
    return select(vec3f(), bitcast<vec3f>(vec3u(scratch[at], scratch[at + 1u], scratch[at + 2u])), owner == body);
}

// A wall particle's part in a gauge of force or of torque.
fn load_on(gauge: Gauge, wall: u32) -> vec3f {
    let body = u32(gauge.choice) >> 2u;
    let at = wall * REACTION_WORDS;
    let own = scratch[at + 9u] & 0xffffu;
    let force = taken(body, own, at) + taken(body, scratch[at + 9u] >> 16u, at + 6u);
    let arm = widen(separation_of(motion[FLUID + wall].position, place_of(gauge)));
    return select(force, cross(arm, force) + taken(body, own, at + 3u), (gauge.choice & 1) == 1);
}

// A fluid particle's part in the same, by what the guard did to it.
fn guard_load_on(gauge: Gauge, home: u32) -> vec3f {
    let record = material[home];
    let force = widen(guard_force_of(record)) * select(0.0, -mass_of(record), u32(guard_wall_of(record)) == u32(gauge.choice) >> 2u);
    let arm = widen(separation_of(motion[home].position, place_of(gauge)));
    return select(force, cross(arm, force), (gauge.choice & 1) == 1);
}

// A fluid particle's part in a gauge of heat.
fn heat_given(gauge: Gauge, record: Material) -> f32 {
    return select(0.0, wall_heat_of(record) * volume_of(record), u32(heated_wall_of(record)) == u32(gauge.choice) >> 2u);
}

@compute @workgroup_size(WORKGROUP)
fn survey(@builtin(global_invocation_id) thread: vec3u) {
    const THREADS = SURVEY_GROUPS * WORKGROUP;
    let own = enter(thread);
    let channel = own / THREADS;
    let is_wanted = tick.row_is_due != 0u && channel <= WALL_GAUGES;
    var sum = NOTHING;
    for (var slot = own; slot < select(0u, fluid_count(), is_wanted && channel == 0u); slot += THREADS) {
        sum = joined(sum, tally_of_fluid(home_of(slot)));
    }
    if MEASURES_HEAT && is_wanted && channel > 0u && (gauges[channel - 1u].choice & 2) != 0 {
        for (var slot = own % THREADS; slot < fluid_count(); slot += THREADS) {
            sum.linear.x += heat_given(gauges[channel - 1u], material[home_of(slot)]);
        }
    } else if WALL_GAUGES > 0u && is_wanted && channel > 0u {
        for (var wall = own % THREADS; wall < PARTICLES - FLUID; wall += THREADS) {
            sum.linear += vec4f(load_on(gauges[channel - 1u], wall), 0.0);
        }
        for (var slot = own % THREADS; slot < fluid_count(); slot += THREADS) {
            sum.linear += vec4f(guard_load_on(gauges[channel - 1u], home_of(slot)), 0.0);
        }
    }
    sum = workgroup_join(sum);
    if is_wanted && lane() == 0u {
        tallies[own / WORKGROUP] = sum;
    }
}

@compute @workgroup_size(WORKGROUP)
fn tally(@builtin(global_invocation_id) thread: vec3u) {
    let channel = enter(thread) / WORKGROUP;
    let is_wanted = tick.row_is_due != 0u && channel <= WALL_GAUGES;
    var sum = NOTHING;
    for (var group = lane(); group < select(0u, SURVEY_GROUPS, is_wanted); group += WORKGROUP) {
        sum = joined(sum, tallies[channel * SURVEY_GROUPS + group]);
    }
    sum = workgroup_join(sum);
    if !is_wanted || lane() != 0u {
        return;
    }
    if channel > 0u {
        write_log(FIRST_GAUGE + channel - 1u, sum.linear);
        return;
    }
    write_log(0u, sum.linear);
    write_log(1u, sum.angular);
    write_log(TALLY_HIGH, sum.high);
    write_log(TALLY_LOW, sum.low);
    write_log(4u, sum.worst);
    write_log(5u, sum.buffered);
    write_log(6u, sum.stored);
    write_log(7u, sum.account);
    write_log(8u, sum.fastest);
    write_log(9u, sum.uneven);
}
