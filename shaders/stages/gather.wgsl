// Puts each cell's particles in order of id, so that sums repeat bit for bit, and copies what the
// sweeps read into that order.

@compute @workgroup_size(WORKGROUP)
fn gather(@builtin(global_invocation_id) thread: vec3u) {
    let unordered = enter(thread);
    if tick.running == 0u || unordered >= tick.sorted_particles {
        return;
    }
    let id = scratch[unordered];
    let home = scratch[PARTICLES + unordered];
    var particle = Sorted();
    particle.position = motion[home].position;
    particle.velocity = motion[home].velocity;

    let cell = key_of(home, particle.position);
    let first = index[cell];
    let end = min(index[cell + 1u], PARTICLES);
    var slot = first;
    for (var other = first; other < end; other++) {
        slot += u32(scratch[other] < id);
    }
    index[HOMES + slot] = home;
    if D == 2 {
        index[MARKS + slot] = mark_of(particle.position);
    }

    if !HAS_WALLS || home < FLUID {
        let excess = material[home].excess;
        particle.dilation = -excess / (1.0 + excess);
        particle.knot = material[home].knot;
    } else {
        let wall = wall_particles[home - FLUID];
        particle.dilation = wall.guard_radius;
        particle.knot = f32(2u * wall.body) + poses[wall.body].grip;
        let normal = narrow(poses[wall.body].rotation * wall.normal);
        store_wall_face(slot - FLUID, WallFace(normal, wall.depth, wall.share, wall.thickness, wall.bend));
    }
    store_sorted(slot, particle);
}
