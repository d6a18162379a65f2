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

// Bit b of the word stands for the slot `base + b`.
struct Hits {
    word: u32,
    base: u32,
}

// For each thread, a stack of hits with an empty word at the bottom. Here taking the next costs one
// read, where in registers it would cost a dozen moves for every pair.
var<workgroup> stacks: array<Hits, 2u * BATCH_ROWS * WORKGROUP>;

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
    top: Hits,
    height: u32,
}

struct Run {
    first: u32,
    end: u32,
    wraps: bool,
}

fn search_around(position: IVec, radius: f32, cells: u32) -> Search {
    return Search(position, radius, cells, 0u, 0u, Hits(), lane());
}

// The slots that are still to be tested in a row, which is trimmed to the chord that the ball cuts from it.
fn run_in(search: Search, row: u32) -> Run {
    let steps = vec2i((vec2u(Y_STEPS, Z_STEPS) >> vec2u(2u * row)) & vec2u(3u)) - vec2i(1, 1);
    let p = widen_position(search.position);
    let within = p.yz & vec2i(0xffff);
    let gap = vec2f(select(within, 0x10000 - within, steps > vec2i()) * abs(steps)) * widen(QUANTUM).yz;
    let square = search.radius * search.radius - dot(gap, gap);
    let half = i32(sqrt(max(square, 0.0)) * (1.0 / QUANTUM.x)) + 1;
    let low = (p.x - half) >> CELL_BITS.x;
    let cells = search.cells + row_of((p.y >> CELL_BITS.y) + steps.x, (p.z >> CELL_BITS.z) + steps.y);
    let start = wrapped_cell(low, CELLS.x);
    // Masked, so that a position at the end of the range still gives a short run.
    let end = start + (u32(((p.x + half) >> CELL_BITS.x) - low + 1) & select(0u, 15u, square > 0.0));
    let width = u32(CELLS.x);
    let span = select(vec2u(start, min(end, width)), vec2u(0u, max(end, width) - width), (search.further & 1u) != 0u);
    return Run(index[cells + span.x] + (search.further & ~1u), min(index[cells + span.y], PARTICLES), end > width);
}

fn is_hit(search: Search, slot: u32) -> u32 {
    return is_within(search.position, load_sorted(slot).position, search.radius);
}

// Tests a run's first 64 slots, four at a time so that their reads overlap.
fn test(search: Search, run: Run) -> vec2u {
    let count = min(run.end - min(run.first, run.end), 64u);
    var words = vec2u();
    for (var left = (count + 3u) & ~3u; left > 0u; left -= 4u) {
        let slot = run.first + left - 4u;
        var word = (words.x << 1u) | is_hit(search, slot + 3u);
        word = (word << 1u) | is_hit(search, slot + 2u);
        word = (word << 1u) | is_hit(search, slot + 1u);
        words = vec2u((word << 1u) | is_hit(search, slot), (words.y << 4u) | (words.x >> 28u));
    }
    // Up to three slots past the run's end were tested too.
    let past = (1u << (count % 32u)) - 1u;
    return words & select(select(vec2u(~0u, past), vec2u(past, 0u), count < 32u), vec2u(~0u), count == 64u);
}

fn add_hits(search: ptr<function, Search>, hits: Hits) {
    if hits.word != 0u {
        stacks[(*search).height] = (*search).top;
        (*search).height += WORKGROUP;
        (*search).top = hits;
    }
}

fn next_batch(search: ptr<function, Search>) -> bool {
    if (*search).row >= ROWS {
        return false;
    }
    var crowded = false;
    var wraps = false;
    for (var row = (*search).row; row < min((*search).row + BATCH_ROWS, ROWS); row++) {
        let run = run_in(*search, row);
        let words = hits_in(*search, row, run);
        add_hits(search, Hits(words.x, run.first));
        add_hits(search, Hits(words.y, run.first + 32u));
        crowded = crowded || run.end > run.first + 64u;
        wraps = wraps || run.wraps;
    }
    let further = (*search).further;
    (*search).further = select(u32(wraps && (further & 1u) == 0u), further + 64u, crowded);
    (*search).row += select(0u, BATCH_ROWS, (*search).further == 0u);
    return true;
}

fn has_more(search: Search) -> bool {
    return search.top.word != 0u;
}

// Takes one of the batch's hits.
fn next_slot(search: ptr<function, Search>) -> u32 {
    let top = (*search).top;
    (*search).top.word = top.word & (top.word - 1u);
    if (*search).top.word == 0u {
        (*search).height -= WORKGROUP;
        (*search).top = stacks[(*search).height];
    }
    return top.base + firstTrailingBit(top.word);
}
