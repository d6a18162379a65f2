// The reaction to all that a wall particle did to the fluid in the last step. Needs `neighbours`, `beside_walls` and `fluid`.

fn reaction_around(own: u32, position: IVec, wall: Wall) -> Reacting {
    var sums = Reacting();
    sums.nearest = SUPPORT;
    var fluid = search_around(position, SUPPORT, 0u);
    while next_batch(&fluid) {
        while has_more(fluid) {
            let slot = next_slot(&fluid);
            let particle = load_sorted(slot);
            let separation = separation_of(particle.position, position);
            let i = stressed_at(slot, particle.velocity);
            let tuning = take_up(i.fluid, tick.tuning);
            let seen = view(screen_at(slot), wall, separation);
            reacting_add_fluid(&sums, tuning, i, seen, wall_stress_at(own, seen, i.stress, screen_at(slot), separation), separation);
        }
    }
    return sums;
}
