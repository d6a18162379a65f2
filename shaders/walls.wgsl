// Reads a wall slot. Needs `sorted`, `surface` and `index`.

fn wall_at(slot: u32) -> Wall {
    let tag = u32(sorted[slot].knot);
    var wall = Wall(sorted[slot].velocity, surface[slot].direction, surface[slot].scalar, f32(tag & 1u), vec3f());
    if WALLS_TURN {
        let first = SPINS + 3u * (tag >> 1u);
        wall.spin = bitcast<vec3f>(vec3u(index[first], index[first + 1u], index[first + 2u]));
    }
    return wall;
}
