// Fixed-point positions and cells; src/solver/space.rs explains them.

const CELL_BITS = vec3u(14u, 16u, 16u);

// The `index` buffer holds each cell's first slot (fluid cells and wall cells, each with one more for the
// end), then the home of the particle in each slot, then the id of the particle at each home, and in 2D
// the mark of each slot. Vacant homes are counted in the cell at the fluid's end.
const VACANT_CELL = CELL_COUNT;
const WALL_CELLS = CELL_COUNT + 1u;
const HOMES = WALL_CELLS * select(1u, 2u, HAS_WALLS);
const IDS = HOMES + PARTICLES;
const MARKS = (IDS + PARTICLES + 3u) / 4u * 4u;
// The `counts` buffer holds the particles in each of those cells, then in each block of cells.
const BLOCKS = HOMES;

// The remainder of a negative number is undefined on some drivers, so none is taken.
// It takes whole vectors: FXC can hang on a loop over components inside another loop.
fn wrapped(position: IVec) -> IVec {
    let p = widen_position(position);
    let n = vec3u(max(widen_position(PERIOD), vec3i(1)));
    let within = select(vec3u(p) % n, n - 1u - vec3u(~p) % n, p < vec3i());
    return select(position, narrow_position(vec3i(within)), PERIOD > IVec());
}

// Cell coordinates are within 2^18 of zero. The fluid starts with a corner at the origin, which is put
// well inside the grid so that no search wraps until the fluid has spread.
fn wrapped_cell(cell: i32, count: i32) -> u32 {
    return u32(cell + (0x40000 / count + 1) * count + count / 4) % u32(count);
}

fn cell_of(position: IVec) -> u32 {
    let cell = widen_position(position) >> CELL_BITS;
    return wrapped_cell(cell.x, CELLS.x) + row_of(cell.y, cell.z);
}

fn row_of(y: i32, z: i32) -> u32 {
    return u32(CELLS.x) * (wrapped_cell(y, CELLS.y) + u32(CELLS.y) * wrapped_cell(z, CELLS.z));
}

// The cell under which a particle is sorted.
fn key_of(home: u32, position: IVec) -> u32 {
    return select(cell_of(position) + select(0u, WALL_CELLS, home >= FLUID), VACANT_CELL, is_vacant(position));
}

fn separation_of(i: IVec, j: IVec) -> Vec {
    var quanta = i - j;
    if PERIODIC {
        quanta -= select(IVec(), PERIOD, quanta > PERIOD / 2);
        quanta += select(IVec(), PERIOD, quanta < -PERIOD / 2);
    }
    return Vec(quanta) * QUANTUM;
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
