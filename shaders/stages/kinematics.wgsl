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
    var sums = Kinematics();
    // Walls come first, since their loop has the fewest registers to spare for the other's sums.
    var walls = search_around(position, SUPPORT, WALL_CELLS);
    while HAS_WALLS && next_batch(&walls) {
        while has_more(walls) {
            let slot = next_slot(&walls);
            let j = load_sorted_wall(slot);
            let separation = separation_of(position, j.position);
            let wall = view(screen, fitted_wall_at(slot, j), separation);
            let wetting = wetting_of(body_of(j));
            kinematics_add_wall(&sums, i, wall, wetting, separation, half_dt);
            if feels_image(separation, i.radius) {
                kinematics_add_wall(&sums, i, image_wall(wall), wetting, image_separation(separation, i.radius), half_dt);
            }
        }
    }
    var fluid = search_around(position, SUPPORT, 0u);
    while next_batch(&fluid) {
        while has_more(fluid) {
            let slot = next_slot(&fluid);
            let j = load_sorted(slot);
            let other = moving_of(j, load_extras(slot));
            let separation = separation_past(screen, position, slot, j.position);
            kinematics_add_fluid(&sums, i, other, separation, half_dt);
            if feels_image(separation, i.radius) {
                kinematics_add_fluid(&sums, i, image_moving(other), image_separation(separation, i.radius), half_dt);
            }
        }
    }
    sums.crowding = crowding_scaled(sums.crowding);
    if MIXED {
        sums.crowding.gradient += sums.foreign.slope * SEGREGATION;
    }

    let home = home_of(own);
    var record = material[home];
    let buffered = buffered_of(record);
    let response = respond(sums, tuning, i, buffered, &record, tick.dt);
    let deformation = advance_strain(strain_of(strain[home]), response.velocity_gradient, response.shear_rate, tick.dt);
    record.knot = adapt_knot(tuning, record.knot, deformation, response.pressure, response.extra, tick.dt);
    material[home] = with_occupancy(record, occupancy(sums.crowding, i.dilation));
    strain[home] = with_strain(strain[home], deformation);
    store_stressed(own, Stressed(
        i.velocity, response.stress, record.excess, response.slope, record.knot,
        along_face(buffered, inward(sums.crowding)), select(viscosity_of(record), response.damping, MIXED),
        response.hoop, i.radius, i.area, i.fluid,
    ));
    push[home] = Push(response.carried, drive(sums.crowding, select(outward_of(record), joint_outward_of(record), JOINT_SURFACE)));
    note_kinematics(home, length(i.velocity), record.excess, response.rate);
}
