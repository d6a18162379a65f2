// Puts each cell's particles in order of id, so that sums repeat bit for bit, and copies what the
// sweeps read into that order.

@compute @workgroup_size(WORKGROUP)
fn gather(thread: Thread) {
    let unordered = thread_index(thread);
    if clock.tick.running == 0u || unordered >= clock.tick.sorted_particles {
        return;
    }
    let id = index[UNORDERED + unordered];
    var particle = Sorted();
    particle.position = motion[id].position;
    particle.velocity = motion[id].velocity;

    let cell = key_of(id, particle.position);
    let first = index[cell];
    let end = index[cell + 1u];
    var slot = first;
    for (var other = first; other < end; other++) {
        slot += u32(index[UNORDERED + other] < id);
    }
    index[ORDER + slot] = id;

    if !HAS_WALLS || id < FLUID {
        let excess = material[id].excess;
        particle.dilation = -excess / (1.0 + excess);
        particle.knot = material[id].knot;
    } else {
        let wall = wall_particles[id - FLUID];
        particle.dilation = wall.guard_radius;
        particle.knot = f32(2u * wall.body) + poses[wall.body].grip;
        wall_faces[slot - FLUID] = WallFace(narrow(poses[wall.body].rotation * wall.normal), wall.depth);
    }
    store_sorted(slot, particle);
}
