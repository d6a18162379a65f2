// What follows the flow as a whole; src/physics/tuning.rs explains it.

struct Survey {
    top_speed: f32,
    top_excess: f32,
    mean_excess: f32,
}

// A particle's part in `Survey.mean_excess`.
fn tallied(excess: f32, sound: f32) -> f32 {
    let part = select(abs(excess), pressure(excess) - HELD_PRESSURE / (sound * sound), HAS_HELD_PRESSURE);
    return clamp(part, -TOLERATED_EXCESS[1], TOLERATED_EXCESS[1]);
}

// The speed of sound for a step of `dt`, from that of the last.
fn next_sound(found: Survey, sound: f32, dt: f32) -> f32 {
    if LEAST_SOUND == 0.0 {
        return 1.0;
    }
    if sound < LEAST_SOUND {
        return min(LEAST_SOUND, sound * CATCHING_UP);
    }
    let mean = select(found.mean_excess / TOLERATED_EXCESS[0], 0.0, HAS_HELD_PRESSURE);
    let peak = found.top_excess / (TOLERATED_EXCESS[1] * select(1.0, 2.0, STAGES > 1u));
    let growth = STIFFENING[0] * ramp(mean, 1.0, 2.0) + STIFFENING[1] * ramp(peak, 1.0, 2.0)
        - SOFTENING * ramp(max(mean, peak), 0.5, 0.0);
    return min(max(sound * (1.0 + sound * dt * growth), LEAST_SOUND), FASTEST_SOUND);
}

fn tune(found: Survey, last_sound: f32, dt: f32) -> Tuning {
    let sound = next_sound(found, last_sound, dt);
    let ratio = 1.0 + (last_sound - sound) / sound;
    return Tuning(
        sound,
        found.top_speed,
        select(ratio, ratio * ratio, last_sound < LEAST_SOUND),
        select(0.0, found.mean_excess * min(0.5 * dt * sound, 1.0 / f32(TALLY_INTERVAL)), HAS_HELD_PRESSURE),
    );
}
