// The neighbours of a position. Needs `index`, `sorted`, and a `hits_in` from the folder `hits`. Use it as
//
//   var search = search_around(position, radius, cells);
//   while next_batch(&search) {
//       while has_more(search) { let slot = next_slot(&search); ... }
//   }
//
// A batch tests up to 64 candidates in each of several rows of cells, and keeps the hits as bits. The
// costly pair terms then run over hits alone, so threads do not idle through each other's misses.

// A batch's rows lie opposite each other, so that every thread finds about as many hits in it. In 3D the
// first has the middle row and the corners, and the second has the sides. Two bits give each row's step,
// plus one.
const ROWS = select(3u, 9u, D == 3);
const BATCH_ROWS = select(3u, 5u, D == 3);
const Y_STEPS = select(0x24u, 0x148a1u, D == 3);
const Z_STEPS = select(0x15u, 0x9621u, D == 3);

// Hits are a word and a base: bit b of the word stands for the slot `base + b`. Each thread has a stack of
// them, with an empty word at the bottom. In registers, it would cost a dozen moves for every pair.
var<workgroup> stacks: array<vec2u, 2u * BATCH_ROWS * WORKGROUP>;

struct Search {
    position: IVec,
    radius: f32,
    // 0 for fluid, or WALL_CELLS.
    cells: u32,
    // The next batch's first row.
    row: u32,
    // Rows that are crowded or wrap take further batches. The lowest bit is set for the part after the
    // wrap, and the rest counts the candidates already tested.
    further: u32,
    top: vec2u,
    height: u32,
}

struct Run {
    // In 2D, `first` rounded down to four slots.
    base: u32,
    first: u32,
    end: u32,
    wraps: bool,
}

fn search_around(position: IVec, radius: f32, cells: u32) -> Search {
    return Search(position, radius, cells, 0u, 0u, vec2u(), lane());
}

// The slots that are still to be tested in a row, which is trimmed to the chord that the ball cuts from it.
fn run_in(search: Search, row: u32) -> Run {
    let steps = vec2i((vec2u(Y_STEPS, Z_STEPS) >> vec2u(2u * row)) & vec2u(3u)) - vec2i(1, 1);
    let p = widen_position(search.position);
    // The chord is in whole 256ths of a support, so that both sweeps find the same run however their compilers round.
    // A quantum is never shorter than this takes it to be, and the half keeps the root clear of a whole number.
    let within = p.yz & vec2i(0xffff);
    let gap = (select(within, 0x10000 - within, steps > vec2i()) * abs(steps)) >> vec2u(8u);
    let reach = i32(ceil(search.radius * (256.0 / SUPPORT)));
    let square = reach * reach - gap.x * gap.x - gap.y * gap.y;
    let half = (i32(sqrt(f32(max(square, 1)) - 0.5)) + 1) << 8u;
    let low = (p.x - half) >> CELL_BITS.x;
    let corner = wrapped_cell(vec3i(low, (p.yz >> CELL_BITS.yz) + steps));
    let cells = search.cells + row_of(corner);
    let start = corner.x;
    // Masked, so that a position at the end of the range still gives a short run.
    let end = start + (u32(((p.x + half) >> CELL_BITS.x) - low + 1) & select(0u, 15u, square > 0));
    let width = u32(CELLS.x);
    let span = select(vec2u(start, min(end, width)), vec2u(0u, max(end, width) - width), (search.further & 1u) != 0u);
    let first = index_at(cells + span.x);
    let base = (first & select(~3u, ~0u, D == 3)) + (search.further & ~1u);
    return Run(base, max(first, base), min(index_at(cells + span.y), PARTICLES), end > width);
}

// A bit for each of four slots.
fn hits_among(search: Search, mark: u32, slot: u32) -> vec4u {
    let radius = search.radius;
    if D == 2 {
        let marks = index[MARKS / 4u + slot / 4u];
        return vec4u(
            may_be_within(mark, marks.x, radius),
            may_be_within(mark, marks.y, radius),
            may_be_within(mark, marks.z, radius),
            may_be_within(mark, marks.w, radius),
        );
    }
    return vec4u(
        is_within(search.position, load_sorted(slot).position, radius),
        is_within(search.position, load_sorted(slot + 1u).position, radius),
        is_within(search.position, load_sorted(slot + 2u).position, radius),
        is_within(search.position, load_sorted(slot + 3u).position, radius),
    );
}

// Tests the 64 slots from a run's base. Its loop, like the next one, tests at its end: a software adapter
// would otherwise go through the body once more with every thread idle.
fn test(search: Search, run: Run) -> vec2u {
    let mark = mark_of(search.position);
    let count = min(run.end - min(run.base, run.end), 64u);
    var words = vec2u();
    var slot = run.base + ((max(count, 1u) - 1u) & ~3u);
    loop {
        // With only one exit, SwiftShader spoils `words` for threads that leave the loop before others.
        if count == 0u {
            break;
        }
        let hits = hits_among(search, mark, slot);
        let word = (((words.x << 1u) | hits.w) << 1u) | hits.z;
        words = vec2u((((word << 1u) | hits.y) << 1u) | hits.x, (words.y << 4u) | (words.x >> 28u));
        continuing {
            slot -= 4u;
            break if slot + 4u == run.base;
        }
    }
    // Up to three slots beyond each end of the run were tested too.
    let last = (1u << (count % 32u)) - 1u;
    words &= select(select(vec2u(~0u, last), vec2u(last, 0u), count < 32u), vec2u(~0u), count == 64u);
    return vec2u(words.x & (~0u << (run.first - run.base)), words.y);
}

fn add_hits(search: ptr<function, Search>, word: u32, base: u32) {
    if word != 0u {
        stacks[(*search).height] = (*search).top;
        (*search).height += WORKGROUP;
        (*search).top = vec2u(word, base);
    }
}

fn next_batch(search: ptr<function, Search>) -> bool {
    var row = (*search).row;
    if row >= ROWS {
        return false;
    }
    let end = min(row + BATCH_ROWS, ROWS);
    var crowded = false;
    var wraps = false;
    loop {
        let run = run_in(*search, row);
        let words = hits_in(*search, row, run);
        add_hits(search, words.x, run.base);
        add_hits(search, words.y, run.base + 32u);
        crowded = crowded || run.end > run.base + 64u;
        wraps = wraps || run.wraps;
        continuing {
            row++;
            break if row == end;
        }
    }
    let further = (*search).further;
    (*search).further = select(u32(wraps && (further & 1u) == 0u), further + 64u, crowded);
    (*search).row += select(0u, BATCH_ROWS, (*search).further == 0u);
    return true;
}

fn has_more(search: Search) -> bool {
    return search.top.x != 0u;
}

// Takes one of the batch's hits.
fn next_slot(search: ptr<function, Search>) -> u32 {
    let top = (*search).top;
    let rest = top.x & (top.x - 1u);
    let below = (*search).height - WORKGROUP;
    (*search).top = select(vec2u(rest, top.y), stacks[below], rest == 0u);
    (*search).height = select((*search).height, below, rest == 0u);
    return top.y + firstTrailingBit(top.x);
}
