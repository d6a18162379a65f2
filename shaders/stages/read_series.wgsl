// Reads each record at the tick's time, for the formulas. src/solver/gpu/series.rs lays the rows out.

// In solver units, how long after one row another begins.
fn time_between(table: Recorded, earlier: u32, later: u32) -> f32 {
    let first = series[table.start + 3u * earlier];
    let second = series[table.start + 3u * later];
    return f32(bitcast<i32>(second.x - first.x)) * COARSE_TIME + (bitcast<f32>(second.y) - bitcast<f32>(first.y));
}

@compute @workgroup_size(WORKGROUP)
fn read_series(@builtin(global_invocation_id) thread: vec3u) {
    let which = enter(thread);
    if which >= SERIES {
        return;
    }
    let table = recorded_at(which);
    // The host has found the row at the end of the leg. This one is no later.
    let last = u32(tick.anchors[table.group].x);
    let since = tick.anchors[table.group].y / table.pace + tick.lag;
    var low = 0u;
    var high = last;
    while low < high {
        let middle = (low + high + 1u) / 2u;
        if since + time_between(table, middle, last) >= 0.0 {
            low = middle;
        } else {
            high = middle - 1u;
        }
    }
    let s = (since + time_between(table, low, last)) * table.pace;
    let at = table.start + 3u * low;
    let c = bitcast<vec4f>(vec4u(series[at + 1u], series[at + 2u]));
    tick.anchors[table.group + 1u] = vec4f(
        c.x + s * (c.y + s * (c.z + s * c.w)), c.y + s * (2.0 * c.z + 3.0 * s * c.w), 2.0 * c.z + 6.0 * s * c.w, 6.0 * c.w,
    );
}
