// Finds a particle against a face. Needs `outlines`.

struct Located {
    // Behind the face.
    depth: f32,
    // The number at its foot.
    entry: u32,
}

fn locate(which: u32, particle: Motion) -> Located {
    let outline = outline_at(which);
    let local = widen(separation_of(particle.position, outline.centre) + particle.carry * QUANTUM) * outline.axes;
    let cell = floor(local.xy / outline.pitch + 0.5 * vec2f(outline.cells));
    var found = Located(-local.z, OUTSIDE);
    if all(cell >= vec2f()) && all(cell < vec2f(outline.cells)) {
        found.entry = outlines[outline.first + u32(cell.x) + outline.cells.x * u32(cell.y)];
    }
    return found;
}

// In the frame of an opening that has moved by this much.
fn carried_back(particle: Motion, offset: Vec) -> Motion {
    if !OPENINGS_RIDE {
        return particle;
    }
    return displaced(particle, -offset);
}
