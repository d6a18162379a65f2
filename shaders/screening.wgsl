// Searches the skins around a position. Needs `neighbours` and `walls`.

fn screening_around(position: IVec) -> Screening {
    var found = Screening(1e-6, Vec(), 0.0);
    var walls = search_around(position, SUPPORT, WALL_CELLS);
    while THIN_WALLS && next_batch(&walls) {
        while has_more(walls) {
            let slot = next_slot(&walls);
            let j = load_sorted_wall(slot);
            let wall = wall_at(slot, j);
            if wall.share == 0.0 {
                found = add_skin(found, wall, separation_of(position, j.position));
            }
        }
    }
    return found;
}
