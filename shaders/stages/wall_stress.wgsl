// Extrapolates the fluid's stress into the wall particles that touch it.

@compute @workgroup_size(WORKGROUP)
fn wall_stress(thread: Thread) {
    let own = FLUID + thread_index(thread);
    if clock.tick.running == 0u || own >= PARTICLES {
        return;
    }
    let position = sorted[own].position;
    var sums = WallStress();
    var is_wet = false;
    var fluid = search_around(position, SUPPORT, 0u);
    while next_batch(&fluid) {
        while has_more(fluid) {
            let slot = next_slot(&fluid);
            is_wet = true;
            wall_stress_add_fluid(&sums, tensor_of(stress[slot]), separation_of(position, sorted[slot].position));
        }
    }
    if !is_wet {
        return;
    }
    let particle = wall_particles[index[ORDER + own] - FLUID];
    let pose = poses[particle.body];
    let arm = pose.rotation * (vec3f(particle.position) * widen(QUANTUM) - pose.pivot);
    let acceleration = pose.acceleration + cross(pose.spin_rate, arm) + cross(pose.spin, cross(pose.spin, arm));
    let load = GRAVITY + narrow(body_force(point_of(position), clock.tick.time) - acceleration);
    stress[own] = pack_stress(extrapolate(sums, wall_at(own), load), 1.0, 1.0);
}
