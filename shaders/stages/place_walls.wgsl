// Moves each wall particle to where its body's pose puts it.

@compute @workgroup_size(WORKGROUP)
fn place_walls(@builtin(global_invocation_id) thread: vec3u) {
    let home = FLUID + enter(thread);
    if tick.running == 0u || home >= PARTICLES {
        return;
    }
    let particle = wall_particles[home - FLUID];
    let pose = poses[particle.body];
    var start = Motion(narrow_position(particle.position), Vec(), Vec());
    let arm = point_of(start.position) - pose.pivot;
    start.velocity = narrow(pose.velocity + cross(pose.spin, pose.rotation * arm));
    // Only the displacement is rounded, so a wall at rest stays exactly in place.
    let placed = displaced(start, narrow(pose.offset + (pose.rotation - IDENTITY3) * arm));
    recount(home, motion[home].position, placed.position);
    motion[home] = placed;
}
