// Draws the velocity of each particle in a zone towards that zone's target, as src/solver/boundaries/zones.rs does.

// Lagrange's weights for four nodes, at a place that is counted from the first.
fn lagrange(at: f32) -> vec4f {
    let past = at - vec4f(0.0, 1.0, 2.0, 3.0);
    return past.yxxx * past.zzyy * past.wwwz / vec4f(-6.0, 2.0, -2.0, 6.0);
}

// `at` is along the zone, and over its bed.
fn wave_velocity(zone: Zone, at: vec2f) -> vec2f {
    let place = clamp((at - zone.first) / zone.pitch, vec2f(), vec2f(zone.nodes.xy - 1u));
    let first = clamp(vec2u(place), vec2u(1u), zone.nodes.xy - 3u) - 1u;
    let along = lagrange(place.x - f32(first.x));
    let upwards = lagrange(place.y - f32(first.y));
    let later = lagrange(fract(zone.frame) + 1.0);
    // Whole rounds have been taken from the frame at the end of the leg, so it may be below zero.
    let frames = f32(zone.nodes.z);
    let frame = u32(floor(zone.frame) - frames * floor(zone.frame / frames - 2.0)) - 1u;
    var sum = vec2f();
    for (var line = 0u; line < 16u; line++) {
        let row = (frame + line / 4u) % zone.nodes.z * zone.nodes.y + first.y + line % 4u;
        let node = zone.start + row * zone.nodes.x + first.x;
        let velocities = mat4x2f(
            bitcast<vec2f>(series[node]), bitcast<vec2f>(series[node + 1u]), bitcast<vec2f>(series[node + 2u]), bitcast<vec2f>(series[node + 3u]),
        );
        sum += velocities * along * (later[line / 4u] * upwards[line % 4u]);
    }
    return sum * zone.envelope;
}

@compute @workgroup_size(WORKGROUP)
fn relax(@builtin(global_invocation_id) thread: vec3u) {
    let home = enter(thread);
    if tick.running == 0u || home >= FLUID {
        return;
    }
    let particle = motion[home];
    var velocity = particle.velocity;
    for (var which = 0u; which < select(ZONES, 0u, is_vacant(particle.position)); which++) {
        let zone = zone_at(which);
        let offset = point_of(particle.position) - zone.origin;
        let at = vec2f(dot(offset, zone.direction), dot(offset, zone.up));
        var wanted = vec2f();
        // Water behind a paddle is drawn to rest.
        if zone.nodes.z > 0u && at.x >= zone.first.x && at.x < zone.length {
            wanted = wave_velocity(zone, at);
        }
        let depth = saturate(1.0 - at.x / zone.length);
        let pull = zone.rate * depth * depth * tick.kick;
        velocity += (narrow(zone.direction * wanted.x + zone.up * wanted.y) - velocity) * (pull / (1.0 + pull));
    }
    if any(velocity != particle.velocity) && opening_of(material[home]) == 0.0 {
        let given = 0.5 * dot(velocity - particle.velocity, velocity + particle.velocity);
        motion[home].velocity = velocity;
        material[home].work -= given;
        material[home] = supplied_with(material[home], given);
    }
}
