// Probes of flux, as src/output/sampler.rs takes them from a snapshot. Particles add whole numbers, so that
// their order does not matter.

fn add_to_log(at: u32, value: f32) {
    let halves = wide_halves(value);
    let low = atomicAdd(&clock.log[at], halves.x);
    atomicAdd(&clock.log[at + 1u], with_carry(halves, low));
}

@compute @workgroup_size(WORKGROUP)
fn read_fluxes(@builtin(global_invocation_id) thread: vec3u) {
    const REACH = FLUX_REACH * SPACING;
    let home = enter(thread);
    if tick.row_is_due == 0u || home >= FLUID {
        return;
    }
    let particle = motion[home];
    for (var gauge = 0u; gauge < select(FLUX_GAUGES, 0u, is_vacant(particle.position)); gauge++) {
        var carried = particle;
        var velocity = widen(particle.velocity + push[home].acceleration * (0.5 * tick.dt));
        if PROBES_RIDE && face_carrier(gauge) > 0u {
            // The particle is taken back to the face's own frame.
            let pose = poses[face_carrier(gauge) - 1u];
            let arm = point_of(particle.position) - pose.pivot - pose.offset;
            carried = displaced(particle, narrow(arm * (pose.rotation - IDENTITY3) - pose.offset));
            velocity = (velocity - pose.velocity + body_at(face_carrier(gauge) - 1u).slide - cross(pose.spin, arm)) * pose.rotation;
        }
        let found = locate(OPENINGS + gauge, carried);
        if abs(found.depth) < REACH && found.entry != OUTSIDE {
            let weight = (1.0 - abs(found.depth) / REACH) * (VOLUME / REACH) * volume_of(material[home]);
            let flow = dot(velocity, outline_at(OPENINGS + gauge).axes[2]) * weight;
            let at = place_in_log(FIRST_GAUGE + GAUGES + gauge);
            add_to_log(at, flow);
            if HAS_HEAT {
                add_to_log(at + 2u, flow * temperature_of(material[home]));
            }
        }
    }
}
