// Reads a wall slot. Needs `sorted` and `poses`.

fn wall_at(slot: u32, particle: Sorted) -> Wall {
    let tag = u32(particle.knot);
    let face = load_wall_face(slot - FLUID);
    var wall = Wall(particle.velocity, face.normal, face.depth, f32(tag & 1u), vec3f());
    if WALLS_TURN {
        wall.spin = poses[tag >> 1u].spin;
    }
    return wall;
}
