// Whether a particle has a wall near it. Beyond the first layer of ghosts, only those that have are of any use: they
// give their stress to wall particles that a process's own fluid feels. Needs `index` and `sorted`.

// It goes by whole numbers, so that every process judges alike, whatever its grid.
fn is_beside_wall(position: IVec) -> bool {
    let low = (widen_position(position) - vec3i(FIRST_LAYER)) >> CELL_BITS;
    let cells = select(vec3u(1u), vec3u(((widen_position(position) + vec3i(FIRST_LAYER)) >> CELL_BITS) - low + 1), vec3<bool>(true, true, D == 3));
    var is_found = false;
    for (var place = 0u; HAS_WALLS && !is_found && place < cells.x * cells.y * cells.z; place++) {
        let steps = vec3u(place % cells.x, place / cells.x % cells.y, place / (cells.x * cells.y));
        let cell = WALL_CELLS + cell_number(low + vec3i(steps));
        let end = min(index_at(cell + 1u), PARTICLES);
        for (var slot = index_at(cell); slot < end; slot++) {
            is_found = is_found || all(abs(quanta_between(position, load_sorted_wall(slot).position)) <= IVec(FIRST_LAYER));
        }
    }
    return is_found;
}
