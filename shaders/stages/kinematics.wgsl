// The first sweep: deformation, then each particle's density, polymer stress, knots and stress.

@compute @workgroup_size(WORKGROUP)
fn kinematics(@builtin(global_invocation_id) thread: vec3u) {
    let own = enter(thread);
    if tick.running == 0u || own >= fluid_count() {
        return;
    }
    let half_dt = 0.5 * tick.dt;
    let i = load_sorted(own);
    let screen = screen_at(own);
    var sums = Kinematics();
    var fluid = search_around(i.position, SUPPORT, 0u);
    while next_batch(&fluid) {
        while has_more(fluid) {
            let slot = next_slot(&fluid);
            let j = load_sorted(slot);
            kinematics_add_fluid(&sums, i, j, separation_past(screen, i.position, slot, j.position), half_dt);
        }
    }
    var walls = search_around(i.position, SUPPORT, WALL_CELLS);
    while HAS_WALLS && next_batch(&walls) {
        while has_more(walls) {
            let slot = next_slot(&walls);
            let j = load_sorted_wall(slot);
            let separation = separation_of(i.position, j.position);
            kinematics_add_wall(&sums, i, view(screen, bowed_wall_at(slot, j), separation), separation, half_dt);
        }
    }
    sums.crowding = crowding_scaled(sums.crowding);

    let home = home_of(own);
    var record = material[home];
    var deformation = strain_of(strain[home]);
    let buffered = buffered_of(record);
    let response = respond(sums, tick.tuning, i, buffered, &record, &deformation, tick.dt);
    material[home] = record;
    strain[home] = with_strain(strain[home], deformation);
    store_stressed(own, Stressed(
        i.velocity, response.stress, record.excess, response.slope, record.knot,
        along_face(buffered, inward(sums.crowding)), record.viscosity,
    ));
    push[home] = Push(response.carried, drive(sums.crowding));
    note_kinematics(home, length(i.velocity), record.excess, response.rate);
}
