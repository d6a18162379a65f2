// Moves each wall particle to where its body's pose puts it.

@compute @workgroup_size(WORKGROUP)
fn place_walls(thread: Thread) {
    let id = FLUID + thread_index(thread);
    if clock.tick.running == 0u || id >= PARTICLES {
        return;
    }
    let particle = wall_particles[id - FLUID];
    let pose = poses[particle.body];
    var start = Motion();
    for (var a = 0; a < D; a++) {
        start.position[a] = particle.position[a];
    }
    let arm = point_of(start.position) - pose.pivot;
    start.velocity = narrow(pose.velocity + cross(pose.spin, pose.rotation * arm));
    // Only the displacement is rounded, so a wall at rest stays exactly in place.
    motion[id] = displaced(start, narrow(pose.offset + (pose.rotation - IDENTITY3) * arm));
}
