// Moves each wall particle to where its body's pose puts it.

fn place(home: u32) {
    let particle = wall_particles[home - FLUID];
    let pose = poses[particle.body];
    var start = Motion(narrow_position(particle.position), Vec(), Vec());
    let arm = point_of(start.position) - pose.pivot;
    // It is half a step behind, as the fluid's is.
    let turned = pose.rotation * arm;
    start.velocity = narrow(pose.velocity + cross(pose.spin, turned) - acceleration_at(pose, turned) * (0.5 * tick.dt));
    // Only the displacement is rounded, so a wall at rest stays exactly in place.
    var placed = displaced(start, narrow(pose.offset + (pose.rotation - IDENTITY3) * arm));
    let surface = point_of(placed.position) + pose.rotation * particle.normal * particle.depth;
    placed.velocity += narrow(local_slide(particle.body, surface));
    recount(home, motion[home].position, placed.position);
    motion[home] = placed;
}

@compute @workgroup_size(WORKGROUP)
fn place_walls(@builtin(global_invocation_id) thread: vec3u) {
    let home = FLUID + enter(thread);
    if home < PARTICLES {
        place(home);
    }
}

// In a step, those of fixed walls are in place already.
@compute @workgroup_size(WORKGROUP)
fn move_walls(@builtin(global_invocation_id) thread: vec3u) {
    let home = FLUID + enter(thread);
    if tick.running != 0u && home < PARTICLES && moves(wall_particles[home - FLUID].body) {
        place(home);
    }
}
