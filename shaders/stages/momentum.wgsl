// The second sweep: each particle's acceleration, shifting velocity and diffused density.

@compute @workgroup_size(WORKGROUP)
fn momentum(@builtin(global_invocation_id) thread: vec3u) {
    let own = enter(thread);
    if tick.running == 0u || own >= fluid_count() || is_for_another_pass(own) {
        return;
    }
    let particle = load_sorted(own);
    let position = particle.position;
    let i = stressed_at(own, particle.velocity);
    let tuning = take_up(i.fluid, tick.tuning);
    let screen = screen_at(own);
    var sums = Momentum();
    var fluid = search_around(position, SUPPORT, 0u);
    while next_batch(&fluid) {
        while has_more(fluid) {
            let slot = next_slot(&fluid);
            let j = load_sorted(slot);
            let separation = separation_of(position, j.position);
            let seen = sees(screen, screen_at(slot), separation);
            let other = stressed_at(slot, j.velocity);
            momentum_add_fluid(&sums, tuning, i, other, separation, seen);
            if feels_image(separation, i.radius) {
                momentum_add_fluid(&sums, tuning, i, image_stressed(other), image_separation(separation, i.radius), seen);
            }
        }
    }
    var walls = search_around(position, SUPPORT, WALL_CELLS);
    while HAS_WALLS && next_batch(&walls) {
        while has_more(walls) {
            let slot = next_slot(&walls);
            let j = load_sorted_wall(slot);
            let separation = separation_of(position, j.position);
            let wall = view(screen, fitted_wall_at(slot, j), separation);
            let stress = wall_stress_at(slot, wall, i.stress, screen, separation);
            momentum_add_walls(&sums, tuning, i, wall, stress, separation);
        }
    }

    let home = home_of(own);
    let forcing = narrow(body_force(point_of(position)));
    let outcome = conclude(sums, tuning, i, buffered_of(material[home]), forcing, push[home], tick.dt);
    push[home] = outcome.push;
    material[home].excess = outcome.excess;
    material[home].work += outcome.work;
    if SWIRLS {
        material[home] = with_spin(material[home], outcome.spin);
    }
    if IS_DRIVEN {
        material[home] = supplied_with(material[home], outcome.supplied);
    }
    note_rate(home, force_rate(length(outcome.push.acceleration)), ACCELERATION);
}
