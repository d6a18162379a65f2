// Extrapolates the fluid's stress into the wall particles that touch it.

@compute @workgroup_size(WORKGROUP)
fn wall_stress(@builtin(global_invocation_id) thread: vec3u) {
    let own = FLUID + enter(thread);
    if tick.running == 0u || own >= PARTICLES {
        return;
    }
    let i = load_sorted_wall(own);
    let position = i.position;
    let wall = wall_at(own, i);
    var sums = WallStressSums();
    var is_wet = false;
    var fluid = search_around(position, SUPPORT, 0u);
    while next_batch(&fluid) {
        while has_more(fluid) {
            let slot = next_slot(&fluid);
            is_wet = true;
            let j = load_sorted(slot);
            var stressed = load_stressed(slot);
            stressed.velocity = j.velocity;
            let separation = separation_of(position, j.position);
            let screen = screen_at(slot);
            let seen = sees_wall(screen, wall, -separation);
            wall_stress_add_fluid(&sums, wall, stressed, separation, screen, seen);
            if feels_image(separation, radius_at(position)) {
                let across_axis = image_separation(separation, radius_at(position));
                wall_stress_add_fluid(&sums, wall, image_stressed(stressed), across_axis, screen, seen);
            }
        }
    }
    if !is_wet {
        return;
    }
    let particle = wall_particles[home_of(own) - FLUID];
    let pose = poses[particle.body];
    let arm = pose.rotation * (vec3f(particle.position) * widen(QUANTUM) - pose.pivot);
    let load = GRAVITY + narrow(body_force(point_of(position)) - acceleration_at(pose, arm));
    let records = extrapolate(sums, wall, load, wall_law_of(particle.body));
    wall_stresses[own - FLUID] = records[0];
    if MIXED || THIN_WALLS {
        wall_stresses[(PARTICLES - FLUID) + (own - FLUID)] = records[1];
    }
}
