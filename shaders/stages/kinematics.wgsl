// The first sweep: deformation, then each particle's density, polymer stress, knots and stress.

@compute @workgroup_size(WORKGROUP)
fn kinematics(@builtin(global_invocation_id) thread: vec3u) {
    let own = enter(thread);
    if tick.running == 0u || own >= fluid_count() || is_for_another_pass(own) {
        return;
    }
    let half_dt = 0.5 * tick.dt;
    let particle = load_sorted(own);
    let position = particle.position;
    let i = moving_of(particle, load_extras(own));
    let tuning = take_up(i.fluid, tick.tuning);
    let screen = screen_at(own);
    var sums = Sums();
    // Walls come first, since their loop has the fewest registers to spare for the other's sums.
    var walls = search_around(position, SUPPORT, WALL_CELLS);
    while HAS_WALLS && next_batch(&walls) {
        while has_more(walls) {
            let slot = next_slot(&walls);
            let j = load_sorted_wall(slot);
            let separation = separation_of(position, j.position);
            let wall = view(screen, fitted_wall_at(slot, j), separation);
            let surface = surface_of(body_of(j));
            sums_add_wall(&sums, wall_pair(i, wall, surface, separation, half_dt));
            if feels_image(separation, i.radius) {
                sums_add_wall(&sums, wall_pair(i, image_wall(wall), surface, image_separation(separation, i.radius), half_dt));
            }
        }
    }
    var fluid = search_around(position, SUPPORT, 0u);
    while next_batch(&fluid) {
        while has_more(fluid) {
            let slot = next_slot(&fluid);
            let j = load_sorted(slot);
            let other = moving_of(j, load_extras(slot));
            let separation = separation_of(position, j.position);
            let seen = sees(screen, screen_at(slot), separation);
            sums_add_fluid(&sums, fluid_pair(i, other, separation, seen, half_dt));
            if feels_image(separation, i.radius) {
                sums_add_fluid(&sums, fluid_pair(i, image_moving(other), image_separation(separation, i.radius), seen, half_dt));
            }
        }
    }

    let home = home_of(own);
    var response = new_response(tuning, i, material[home], tick.dt);
    respond(sums, &response);
    // The strain is read only now, so that it takes no registers until then.
    let deformation = knots_adapt(&response, strain_of(strain[home]));
    let rate = finish_response(&response);
    material[home] = response.memory;
    strain[home] = with_strain(strain[home], deformation);
    store_stressed(own, response.stressed);
    push[home] = Push(response.carried, response.drive);
    note_kinematics(home, length(i.velocity), response.memory.excess, rate);
}
