// Reads a wall slot, without its bow. Needs `sorted` and `poses`.

fn wall_at(slot: u32, particle: SortedWall) -> Wall {
    let grip = select(1.0, f32(particle.body_and_grip & 1u), WALLS_SLIP);
    let face = load_wall_face(slot - FLUID);
    var wall = Wall(particle.velocity, face.normal, face.depth, face.share, face.thickness, face.bend, Vec(), grip, vec3f());
    if WALLS_TURN {
        wall.spin = poses[body_of(particle)].spin;
    }
    return wall;
}

fn body_of(particle: SortedWall) -> u32 {
    return particle.body_and_grip >> 1u;
}
