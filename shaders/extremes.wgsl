// Reports faults and stability limits to the clock. Needs `index`.

// The order of `Quantity` in src/solver/host/step.rs.
const POSITION = 0;
const SPEED = 1;
const DENSITY = 2;
const STRESS = 3;
const ACCELERATION = 4;

fn demand(holds: bool, home: u32, quantity: i32) {
    if !holds {
        atomicMin(&clock.faults[quantity], id_at(home));
    }
}

// Few threads hold a new extreme, so looking first spares almost all the contended writes.
fn note_rate(home: u32, rate: f32, quantity: i32) {
    demand(is_below(rate, COLLAPSE_RATE), home, quantity);
    if bitcast<u32>(rate) > atomicLoad(&clock.rate) {
        atomicMax(&clock.rate, bitcast<u32>(rate));
    }
}

fn note_kinematics(home: u32, speed: f32, excess: f32, rate: f32) {
    demand(is_below(speed, LARGEST_SPEED * tick.tuning.sound * properties().relative_sound), home, SPEED);
    demand(is_below(excess, MOST_EXCESS) && excess > LEAST_EXCESS, home, DENSITY);
    note_rate(home, rate, STRESS);
    if bitcast<u32>(speed) > atomicLoad(&clock.top_speed) {
        atomicMax(&clock.top_speed, bitcast<u32>(speed));
    }
    if bitcast<u32>(abs(excess)) > atomicLoad(&clock.top_excess) {
        atomicMax(&clock.top_excess, bitcast<u32>(abs(excess)));
    }
    if (HAS_HELD_PRESSURE || LEAST_SOUND > 0.0) && clock.step % TALLY_INTERVAL == 0u {
        let share = i32(tallied(excess, tick.tuning.sound) * TALLY_SCALE);
        let halves = bitcast<vec2u>(vec2i(share, share >> 31u));
        let high = with_carry(halves, atomicAdd(&clock.excess_sum[0], halves.x));
        if high != 0u {
            atomicAdd(&clock.excess_sum[1], high);
        }
    }
}
