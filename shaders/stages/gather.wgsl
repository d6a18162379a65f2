// Puts each cell's particles in order of id, so that sums repeat bit for bit, and copies what the
// sweeps read into that order.

@compute @workgroup_size(WORKGROUP)
fn gather(@builtin(global_invocation_id) thread: vec3u) {
    let unordered = enter(thread);
    let is_vacant_slot = COUNT_CHANGES && unordered < FLUID && unordered >= index[VACANT_CELL];
    if tick.running == 0u || unordered >= tick.sorted_particles || is_vacant_slot {
        return;
    }
    let id = scratch[unordered];
    let home = scratch[PARTICLES + unordered];
    let position = motion[home].position;

    let cell = key_of(home, position);
    let first = index[cell];
    let end = min(index[cell + 1u], PARTICLES);
    var slot = first;
    for (var other = first; other < end; other++) {
        slot += u32(scratch[other] < id);
    }
    // Beside a wall that moves, a fixed wall's particle mostly keeps its slot, and its record is then there already.
    if HAS_WALLS && home >= FLUID && index[HOMES + slot] == home && !moves(wall_particles[home - FLUID].body) {
        return;
    }
    index[HOMES + slot] = home;
    if D == 2 {
        index[MARKS + slot] = mark_of(position);
    }

    let velocity = motion[home].velocity;
    if !HAS_WALLS || home < FLUID {
        let excess = material[home].excess;
        store_sorted(slot, Sorted(position, velocity, -excess / (1.0 + excess), material[home].knot));
        // This stores only what the scene reads, which in most is nothing.
        var extras = read_fields_of(material[home]);
        extras.area = volume_of(material[home]) / radius_at(position);
        extras.fluid = fluid_of(material[home]);
        store_extras(slot, extras);
    } else {
        let wall = wall_particles[home - FLUID];
        store_sorted_wall(slot, SortedWall(position, velocity, wall.guard_radius, 2u * wall.body + u32(poses[wall.body].no_slip)));
        let normal = narrow(poses[wall.body].rotation * wall.normal);
        let screen = narrow(poses[wall.body].rotation * wall.screen);
        store_wall_face(slot - FLUID, WallFace(normal, wall.depth, wall.share, wall.thickness, wall.curvature, screen));
    }
}
