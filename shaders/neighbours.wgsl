// The neighbours of a position. Needs `index` and `sorted`. Use it as
//
//   var search = search_around(position, radius, cells);
//   while next_batch(&search) {
//       while has_more(search) { let slot = next_slot(&search); ... }
//   }
//
// A batch tests up to 64 candidates in each of three rows of cells, and keeps the hits as bits. The
// costly pair terms then run over hits alone, so threads do not idle through each other's misses.

// Slots still to be tested, with a component for each of three rows.
struct Runs {
    first: vec3u,
    end: vec3u,
}

// A stack of up to six words, none of them zero. Bit b of a word stands for the slot `base + b`.
// It is held in vectors, since an array with a variable index would not stay in registers.
struct Hits {
    words: vec3u,
    bases: vec3u,
    deeper_words: vec3u,
    deeper_bases: vec3u,
}

struct Search {
    position: IVec,
    radius: f32,
    // 0 for fluid, or WALL_CELLS.
    cells: u32,
    // Planes of three rows that have been begun. There is one in 2D, and three in 3D.
    planes: i32,
    runs: Runs,
    // Where a row goes on from its start, having wrapped.
    wrapped: Runs,
    hits: Hits,
}

// The first slot and the end of both runs in the row that is `steps` away in y and z. It is trimmed
// to the chord that the search's ball cuts from it.
fn runs_in_row(search: Search, steps: vec2i) -> vec4u {
    let p = widen_position(search.position);
    let within = p.yz & vec2i(0xffff);
    let gap = vec2f(select(within, 0x10000 - within, steps > vec2i()) * abs(steps)) * widen(QUANTUM).yz;
    let square = search.radius * search.radius - dot(gap, gap);
    if square <= 0.0 {
        return vec4u();
    }
    let half = i32(sqrt(square) * (1.0 / QUANTUM.x)) + 1;
    let low = (p.x - half) >> CELL_BITS.x;
    let row = search.cells + row_of((p.y >> CELL_BITS.y) + steps.x, (p.z >> CELL_BITS.z) + steps.y);
    let start = wrapped_cell(low, CELLS.x);
    // Masked, so that a position at the end of the range still gives a short run.
    let end = start + (u32(((p.x + half) >> CELL_BITS.x) - low + 1) & 15u);
    let width = u32(CELLS.x);
    let run = vec2u(index[row + start], index[row + min(end, width)]);
    if end <= width {
        return vec4u(run, 0u, 0u);
    }
    return vec4u(run, index[row], index[row + end - width]);
}

fn begin_plane(search: ptr<function, Search>) {
    let z_step = (*search).planes - i32(D == 3);
    let a = runs_in_row(*search, vec2i(-1, z_step));
    let b = runs_in_row(*search, vec2i(0, z_step));
    let c = runs_in_row(*search, vec2i(1, z_step));
    (*search).runs = Runs(vec3u(a.x, b.x, c.x), vec3u(a.y, b.y, c.y));
    (*search).wrapped = Runs(vec3u(a.z, b.z, c.z), vec3u(a.w, b.w, c.w));
    (*search).planes += 1;
}

fn search_around(position: IVec, radius: f32, cells: u32) -> Search {
    return Search(position, radius, cells, 0, Runs(), Runs(), Hits());
}

fn is_empty(runs: Runs) -> bool {
    return all(runs.first >= runs.end);
}

// Tests the slots from `first` on, up to `end` and 32 at most.
fn add_hits(search: ptr<function, Search>, first: u32, end: u32) {
    var word = 0u;
    for (var slot = min(end, first + 32u); slot > first; slot--) {
        let is_hit = is_within((*search).position, load_sorted(slot - 1u).position, (*search).radius);
        word = word + word + u32(is_hit);
    }
    if word != 0u {
        let below = (*search).hits;
        (*search).hits = Hits(
            vec3u(word, below.words.xy),
            vec3u(first, below.bases.xy),
            vec3u(below.words.z, below.deeper_words.xy),
            vec3u(below.bases.z, below.deeper_bases.xy),
        );
    }
}

fn next_batch(search: ptr<function, Search>) -> bool {
    if is_empty((*search).runs) {
        if !is_empty((*search).wrapped) {
            (*search).runs = (*search).wrapped;
            (*search).wrapped = Runs();
        } else if (*search).planes < select(1, 3, D == 3) {
            begin_plane(search);
        } else {
            return false;
        }
    }
    var runs = (*search).runs;
    for (var row = 0; row < 3; row++) {
        add_hits(search, runs.first.x, runs.end.x);
        add_hits(search, runs.first.x + 32u, runs.end.x);
        runs = Runs(runs.first.yzx, runs.end.yzx);
    }
    (*search).runs.first += vec3u(64u);
    return true;
}

fn has_more(search: Search) -> bool {
    return search.hits.words.x != 0u;
}

// Takes one of the batch's hits.
fn next_slot(search: ptr<function, Search>) -> u32 {
    let hits = (*search).hits;
    let rest = hits.words.x & (hits.words.x - 1u);
    let is_spent = rest == 0u;
    (*search).hits = Hits(
        select(vec3u(rest, hits.words.yz), vec3u(hits.words.yz, hits.deeper_words.x), is_spent),
        select(hits.bases, vec3u(hits.bases.yz, hits.deeper_bases.x), is_spent),
        select(hits.deeper_words, vec3u(hits.deeper_words.yz, 0u), is_spent),
        select(hits.deeper_bases, hits.deeper_bases.yzz, is_spent),
    );
    // A power of two's exponent gives its place, and vectorises where counting zeros may not.
    let exponent = (bitcast<u32>(f32(bitcast<i32>(hits.words.x ^ rest))) >> 23u) & 0xffu;
    return hits.bases.x + exponent - 127u;
}
