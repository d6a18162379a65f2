// Fixed-point positions and cells; src/solver/space/mod.rs explains them.

const CELL_BITS = vec3u(14u, 16u, 16u);

// The `index` buffer holds each cell's first slot (fluid cells and wall cells, each with one more for the
// end), then the home of the particle in each slot, then the id of the particle at each home, and in 2D
// the mark of each slot. Vacant homes are counted in VACANT_CELL, at the fluid's end.
// The walls' cells begin at WALL_CELLS, and the rest at HOMES, IDS and MARKS; see src/solver/gpu/sizes.rs.
// The `counts` buffer holds the particles in each of those cells, and from BLOCKS on, in each block of cells.

// The remainder of a negative number is undefined on some drivers, so none is taken.
// It takes whole vectors: FXC can hang on a loop over components inside another loop.
fn wrapped(position: IVec) -> IVec {
    let p = widen_position(position);
    let n = vec3u(max(widen_position(PERIOD), vec3i(1)));
    let within = select(vec3u(p) % n, n - 1u - vec3u(~p) % n, p < vec3i());
    return select(position, narrow_position(vec3i(within)), PERIOD > IVec());
}

// Each coordinate of a cell, within the grid.
fn wrapped_cell(cell: vec3i) -> vec3u {
    return vec3u(cell + CELL_OFFSET) % vec3u(CELLS);
}

fn row_of(within: vec3u) -> u32 {
    return u32(CELLS.x) * (within.y + select(0u, u32(CELLS.y) * within.z, D == 3));
}

fn cell_number(cell: vec3i) -> u32 {
    let within = wrapped_cell(cell);
    return within.x + row_of(within);
}

fn cell_of(position: IVec) -> u32 {
    return cell_number(widen_position(position) >> CELL_BITS);
}

// The cell under which a particle is sorted.
fn key_of(home: u32, position: IVec) -> u32 {
    return select(cell_of(position) + select(0u, WALL_CELLS, home >= FLUID), VACANT_CELL, is_vacant(position));
}

fn quanta_between(i: IVec, j: IVec) -> IVec {
    var quanta = i - j;
    if PERIODIC {
        quanta -= select(IVec(), PERIOD, quanta > PERIOD / 2);
        quanta += select(IVec(), PERIOD, quanta < -PERIOD / 2);
    }
    return quanta;
}

fn separation_of(i: IVec, j: IVec) -> Vec {
    return Vec(quanta_between(i, j)) * QUANTUM;
}

// 1 if the two are within the radius, and otherwise 0.
fn is_within(i: IVec, j: IVec, radius: f32) -> u32 {
    // Unless an axis repeats, all have the same quantum, so only the radius need be scaled.
    let x = widen(select(Vec(i - j), separation_of(i, j), PERIODIC));
    let square = radius * radius * select(1.0 / (QUANTUM.x * QUANTUM.x), 1.0, PERIODIC);
    return bitcast<u32>(x.z * x.z + (x.y * x.y + (x.x * x.x - square))) >> 31u;
}

// A mark is a rough position in the plane, in one word, so that a search can read four at once. Each half
// wraps around: with the period, or else after 64 supports.
const MARK_SPAN = select(vec2f(0x400000), vec2f(PERIOD.xy), PERIOD.xy > vec2i(0, 0));
const MARK_UNIT = MARK_SPAN * QUANTUM.xy / 0x10000;

fn mark_of(position: IVec) -> u32 {
    let within = select(position.xy & vec2i(0x3fffff), position.xy, PERIOD.xy > vec2i(0, 0));
    let halves = vec2u(vec2f(within) * (0x10000 / MARK_SPAN));
    return (halves.x & 0xffffu) | (halves.y << 16u);
}

// 1 if the two may be within the radius. The few that are not do no harm, since every pair term vanishes
// outside the support.
fn may_be_within(i: u32, j: u32, radius: f32) -> u32 {
    // Rounding loses under a unit in x, and with the borrow under two in y.
    let reach = (radius + 1.1 * MARK_UNIT.x + 2.1 * MARK_UNIT.y) * (1.0 / MARK_UNIT.x);
    let difference = bitcast<i32>(i - j);
    let x = f32((difference << 16u) >> 16u);
    let y = f32(difference >> 16u) * (MARK_UNIT.y / MARK_UNIT.x);
    return bitcast<u32>(y * y + (x * x - reach * reach)) >> 31u;
}

fn displaced(motion: Motion, displacement: Vec) -> Motion {
    // The clamp keeps a blown-up velocity from overflowing; it is reported all the same.
    let moved = motion.carry + clamp(displacement / QUANTUM, Vec(-2e9), Vec(2e9));
    let whole = trunc(moved);
    var position = motion.position + IVec(whole);
    if PERIODIC {
        position = wrapped(position);
    }
    return Motion(position, moved - whole, motion.velocity);
}

fn point_of(position: IVec) -> vec3f {
    return widen(Vec(position) * QUANTUM);
}
