// Reads a wall slot. Needs `wall_faces` and `index`.

fn wall_at(slot: u32, particle: Sorted) -> Wall {
    let tag = u32(particle.knot);
    let face = wall_faces[slot - FLUID];
    var wall = Wall(particle.velocity, face.normal, face.depth, f32(tag & 1u), vec3f());
    if WALLS_TURN {
        let first = SPINS + 3u * (tag >> 1u);
        wall.spin = bitcast<vec3f>(vec3u(index[first], index[first + 1u], index[first + 2u]));
    }
    return wall;
}
