// The motion of an opening that rides on a wall, in the tick's step.

fn ride_of(which: u32) -> Ride {
    if !OPENINGS_RIDE || opening_at(which).carrier == 0u {
        return Ride();
    }
    let body = body_at(opening_at(which).carrier - 1u);
    let velocity = narrow(body.rate - body.second_rate * (0.5 * tick.dt));
    return Ride(narrow(body.track) - velocity * tick.dt, narrow(body.track), velocity);
}
