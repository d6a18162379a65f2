// Fixed-point positions and cells; src/solver/space.rs explains them.

const CELL_BITS = vec3u(14u, 16u, 16u);

// The `index` buffer holds each cell's first slot (fluid cells, wall cells, and one for the end),
// then the id in each slot, then the same ids before each cell's were put in order.
const WALL_CELLS = CELL_COUNT;
const ORDER = CELL_COUNT * select(1u, 2u, HAS_WALLS) + 1u;
const UNORDERED = ORDER + PARTICLES;
// Each wall's angular velocity comes last, because the sweeps have no binding to spare for `poses`.
const SPINS = UNORDERED + PARTICLES;

// The remainder of a negative number is undefined on some drivers, so none is taken.
fn wrapped(value: i32, count: i32) -> u32 {
    let n = u32(count);
    return select(u32(value) % n, n - 1u - u32(~value) % n, value < 0);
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
fn key_of(id: u32, position: IVec) -> u32 {
    return cell_of(position) + select(0u, WALL_CELLS, id >= FLUID);
}

fn separation_of(i: IVec, j: IVec) -> Vec {
    var quanta = i - j;
    if PERIODIC {
        quanta -= select(IVec(), PERIOD, quanta > PERIOD / 2);
        quanta += select(IVec(), PERIOD, quanta < -PERIOD / 2);
    }
    return Vec(quanta) * QUANTUM;
}

fn is_within(i: IVec, j: IVec, radius: f32) -> bool {
    if PERIODIC {
        let separation = separation_of(i, j);
        return dot(separation, separation) < radius * radius;
    }
    // Every axis has the same quantum, so the radius can be scaled once in place of each separation.
    let quanta = Vec(i - j);
    return dot(quanta, quanta) < radius * radius * (1.0 / (QUANTUM.x * QUANTUM.x));
}

fn displaced(motion: Motion, displacement: Vec) -> Motion {
    // The clamp keeps a blown-up velocity from overflowing; it is reported all the same.
    let moved = motion.carry + clamp(displacement / QUANTUM, Vec(-2e9), Vec(2e9));
    let whole = trunc(moved);
    var position = motion.position + IVec(whole);
    if PERIODIC {
        for (var a = 0; a < D; a++) {
            position[a] = select(position[a], i32(wrapped(position[a], max(PERIOD[a], 1))), PERIOD[a] > 0);
        }
    }
    return Motion(position, moved - whole, motion.velocity);
}

fn point_of(position: IVec) -> vec3f {
    return widen(Vec(position) * QUANTUM);
}
