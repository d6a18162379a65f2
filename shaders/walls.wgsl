// Reads a wall slot, without its fit of the flow. Needs `sorted` and `poses`.

fn wall_at(slot: u32, particle: SortedWall) -> Wall {
    let no_slip = select(1.0, f32(particle.body_and_no_slip & 1u), WALLS_SLIP);
    let face = load_wall_face(slot - FLUID);
    var wall = Wall(particle.velocity, face.normal, face.depth, face.share, face.thickness, face.screen, face.curvature, Vec(), 0.0, no_slip, vec3f());
    if WALLS_TURN {
        wall.spin = poses[body_of(particle)].spin;
    }
    if SWIRLS {
        wall.spin.y = poses[body_of(particle)].swirl;
    }
    return wall;
}

fn body_of(particle: SortedWall) -> u32 {
    return particle.body_and_no_slip >> 1u;
}
