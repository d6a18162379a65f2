// Kicks and drifts each fluid particle, guards it against walls, passes it through any inlet or outlet,
// and takes it out if it has left.

// Wall slots still hold the last step's sort.
fn guard(home: u32, drifted: Motion, dt: f32) -> Motion {
    var particle = drifted;
    var pushed = Vec();
    var supplied = 0.0;
    var yielded = Vec();
    var stopper = 0u;
    for (var attempt = 0; attempt < GUARD_PUSHES; attempt++) {
        var deepest = Intrusion();
        var wall_velocity = Vec();
        var body = 0u;
        var walls = search_around(particle.position, min(GUARD_REACH * SPACING, SUPPORT), WALL_CELLS);
        while next_batch(&walls) {
            while has_more(walls) {
                let slot = next_slot(&walls);
                let j = load_sorted_wall(slot);
                let wall = wall_at(slot, j);
                let separation = separation_of(particle.position, j.position) + pushed - wall.velocity * dt;
                var found = intrusion(separation, wall, j.guard_radius, particle.velocity, dt);
                if THIN_WALLS && wall.thickness > 0.0 {
                    found = crossing(separation, wall, j.guard_radius, (drifted.velocity - wall.velocity) * dt + pushed);
                }
                if found.depth > deepest.depth {
                    deepest = found;
                    wall_velocity = wall.velocity;
                    body = body_of(j);
                }
            }
        }
        if deepest.depth == 0.0 {
            break;
        }
        pushed += deepest.way_out * deepest.depth;
        var recoil = 0.0;
        if HAS_FREE_BODIES {
            recoil = rigid_at(body).mobility * mass_of(material[home]);
        }
        // A light body gives way, and the whole of the kick would throw it off. A later push finds it yielding already.
        let closing = wall_velocity - particle.velocity + yielded * f32(recoil > 0.0);
        let gain = deepest.way_out * (max(dot(closing, deepest.way_out), 0.0) / (1.0 + recoil));
        yielded -= gain * recoil;
        particle.velocity += gain;
        supplied += dot(gain, wall_velocity);
        stopper = body;
        if HAS_FREE_BODIES && !is_ghost(material[home]) {
            add_load(body, IMPULSE, point_of(particle.position), widen(gain * -mass_of(material[home])), vec3f());
        }
    }
    if MEASURES_LOAD {
        let force = guard_force(drifted.velocity, particle.velocity, tick.kick);
        material[home] = with_guard_wall(with_guard_force(material[home], force), f32(stopper));
    }
    if any(pushed != Vec()) {
        material[home].work += guard_work(drifted.velocity, particle.velocity, pushed);
        if IS_DRIVEN {
            material[home] = supplied_with(material[home], supplied);
        }
    }
    return displaced(particle, pushed);
}

// The first pass finds the nearest face that the particle touches, and the second any that closes on that.
fn is_pinched(position: IVec, dt: f32) -> bool {
    var nearest = Wall();
    var least = SUPPORT;
    var pinched = false;
    for (var round = 0; round < select(1, 2, least < SUPPORT); round++) {
        var walls = search_around(position, min(GUARD_REACH * SPACING, SUPPORT), WALL_CELLS);
        while next_batch(&walls) {
            while has_more(walls) {
                let slot = next_slot(&walls);
                let j = load_sorted_wall(slot);
                let wall = wall_at(slot, j);
                let height = touching(separation_of(position, j.position), wall, j.guard_radius, dt);
                if height < least {
                    least = height;
                    nearest = wall;
                }
                pinched = pinched || (round == 1 && height < SUPPORT && least + height < PINCHING_GAP && are_closing(nearest, wall));
            }
        }
    }
    return pinched;
}

fn note_passage(home: u32, which: u32, inflow: i32) {
    if is_ghost(material[home]) {
        return;
    }
    let is_inlet = opening_at(which).is_inlet;
    if is_inlet {
        atomicAdd(&clock.entered, inflow);
    } else {
        atomicSub(&clock.left, inflow);
    }
    if AXISYMMETRIC || MIXED {
        let halves = wide_halves(mass_of(material[home]) * MASS_SCALE * f32(select(-inflow, inflow, is_inlet)));
        let first = select(2u, 0u, is_inlet);
        let low = atomicAdd(&clock.masses[first], halves.x);
        atomicAdd(&clock.masses[first + 1u], with_carry(halves, low));
    }
}

// Moves a particle into a buffer or out of one. Returns whether it has drained out of the back.
fn pass_faces(home: u32, particle: Motion) -> bool {
    let opening = u32(opening_of(material[home]));
    if opening > 0u {
        let found = locate(opening - 1u, carried_back(particle, ride_of(opening - 1u).after));
        if found.depth > opening_at(opening - 1u).depth + DEPTH_SLACK {
            return true;
        }
        if found.depth < 0.0 || found.entry == OUTSIDE {
            material[home] = with_opening(material[home], 0.0);
            note_passage(home, opening - 1u, 1);
        }
        return false;
    }
    for (var which = 0u; which < OPENINGS; which++) {
        let found = locate(which, carried_back(particle, ride_of(which).after));
        if found.depth >= 0.0 && found.depth < CATCHING_DEPTH && found.entry != OUTSIDE {
            material[home] = with_opening(material[home], f32(which + 1u));
            note_passage(home, which, -1);
            break;
        }
    }
    return false;
}

@compute @workgroup_size(WORKGROUP)
fn drift(@builtin(global_invocation_id) thread: vec3u) {
    let home = enter(thread);
    if tick.running == 0u || home >= FLUID {
        return;
    }
    var particle = motion[home];
    let before = particle.position;
    if is_vacant(before) {
        return;
    }
    if DIVIDED {
        if ghost_of(material[home]) == STALE {
            atomicSub(&clock.count, 1u);
            motion[home].position = VACANT;
            recount(home, before, VACANT);
            return;
        }
        material[home] = with_ghost(material[home], select(STALE, 0.0, is_in_share(before)));
    }
    let is_own = !is_ghost(material[home]);
    particle.velocity += push[home].acceleration * tick.kick;
    particle = displaced(particle, (particle.velocity + push[home].shift) * tick.dt);
    let pinched = PINCHES && is_pinched(particle.position, tick.dt);
    if HAS_WALLS {
        particle = guard(home, particle, tick.dt);
    }
    if AXISYMMETRIC {
        particle = off_axis(particle);
    }
    let is_drained = HAS_OPENINGS && pass_faces(home, particle);
    let is_removed = HAS_DOMAIN && (pinched || !is_in_domain(particle.position)) && opening_of(material[home]) == 0.0;
    if is_drained || is_removed {
        part_with(select(0.0, mass_of(material[home]), is_own), mechanical_energy(particle, material[home]), material[home]);
        atomicAdd(&clock.removed, u32(is_removed && is_own));
        particle.position = VACANT;
    } else if is_own {
        demand(all(particle.position > IVec(-FARTHEST)) && all(particle.position < IVec(FARTHEST)), home, POSITION);
    }
    motion[home] = particle;
    recount(home, before, particle.position);
}
