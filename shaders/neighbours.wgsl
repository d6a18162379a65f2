// The neighbours of a position. Needs `index` and `sorted`. Use it as
//
//   var search = search_around(position, radius, cells);
//   while next_batch(&search) {
//       while has_more(search) { let slot = next_slot(&search); ... }
//   }
//
// A batch tests its candidates' distances first and keeps the hits as bits. The costly pair terms
// then run over hits alone, so threads do not idle through each other's misses.

const BATCH = 128u;

// Three rows of cells, as one list of candidates. Each vector has a component for each row.
struct Rows {
    // The place in the list after each row's last candidate.
    ends: vec3u,
    // From a place in the list to a slot.
    offsets: vec3u,
    // A row that wraps starts again `lengths` slots back at the slot `wraps`.
    wraps: vec3u,
    lengths: vec3u,
}

struct Search {
    position: IVec,
    radius: f32,
    // 0 for fluid, or WALL_CELLS.
    cells: u32,
    // Planes of three rows that have been begun. There is one in 2D, and three in 3D.
    planes: i32,
    rows: Rows,
    // The place in the list after this batch.
    end: u32,
    hits: vec4u,
}

// The first slot, the count, the slot at which it wraps and the row's length, for the row that is
// `steps` away in y and z. It is trimmed to the chord that the search's ball cuts from it.
fn run_of(search: Search, steps: vec2i) -> vec4u {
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
    let start = wrapped(low, CELLS.x);
    // Masked, so that a position at the end of the range still gives a short run.
    let end = start + (u32(((p.x + half) >> CELL_BITS.x) - low + 1) & 15u);
    let width = u32(CELLS.x);
    let first = index[row + start];
    let wrap = index[row + min(end, width)];
    if end <= width {
        return vec4u(first, wrap - first, wrap, 0u);
    }
    let row_start = index[row];
    return vec4u(first, wrap - first + index[row + end - width] - row_start, wrap, wrap - row_start);
}

fn rows_of(search: Search, z_step: i32) -> Rows {
    let a = run_of(search, vec2i(-1, z_step));
    let b = run_of(search, vec2i(0, z_step));
    let c = run_of(search, vec2i(1, z_step));
    let ends = vec3u(a.y, a.y + b.y, a.y + b.y + c.y);
    return Rows(ends, vec3u(a.x, b.x - ends.x, c.x - ends.y), vec3u(a.z, b.z, c.z), vec3u(a.w, b.w, c.w));
}

fn for_row(rows: Rows, place: u32, values: vec3u) -> u32 {
    return select(select(values.z, values.y, place < rows.ends.y), values.x, place < rows.ends.x);
}

fn slot_at(rows: Rows, place: u32) -> u32 {
    let slot = place + for_row(rows, place, rows.offsets);
    return select(slot, slot - for_row(rows, place, rows.lengths), slot >= for_row(rows, place, rows.wraps));
}

fn search_around(position: IVec, radius: f32, cells: u32) -> Search {
    return Search(position, radius, cells, 0, Rows(), 0u, vec4u());
}

// The hits among 32 candidates from `first` on.
fn hits_from(search: Search, first: u32) -> u32 {
    let end = min(first + 32u, search.rows.ends.z);
    var hits = 0u;
    for (var place = first; place < end; place++) {
        let separation = separation_of(search.position, sorted[slot_at(search.rows, place)].position);
        hits |= u32(dot(separation, separation) < search.radius * search.radius) << (place - first);
    }
    return hits;
}

fn next_batch(search: ptr<function, Search>) -> bool {
    if (*search).end >= (*search).rows.ends.z {
        if (*search).planes == select(1, 3, D == 3) {
            return false;
        }
        (*search).rows = rows_of(*search, (*search).planes - i32(D == 3));
        (*search).planes += 1;
        (*search).end = 0u;
    }
    var hits = vec4u();
    for (var word = 0; word < 4; word++) {
        hits = vec4u(hits.yzw, hits_from(*search, (*search).end));
        (*search).end += 32u;
    }
    (*search).hits = hits;
    return true;
}

fn has_more(search: Search) -> bool {
    return any(search.hits != vec4u());
}

// Takes the batch's first remaining hit.
fn next_slot(search: ptr<function, Search>) -> u32 {
    let hits = (*search).hits;
    let word = select(select(select(3u, 2u, hits.z != 0u), 1u, hits.y != 0u), 0u, hits.x != 0u);
    let chosen = select(vec4u(), hits, vec4u(0u, 1u, 2u, 3u) == vec4u(word));
    let bits = chosen.x | chosen.y | chosen.z | chosen.w;
    let lowest = bits & (~bits + 1u);
    (*search).hits = hits ^ (chosen & vec4u(lowest));
    // A power of two's exponent gives its place, and vectorises where counting zeros may not.
    let bit = (bitcast<u32>(f32(lowest)) >> 23u) - 127u;
    return slot_at((*search).rows, (*search).end - BATCH + 32u * word + bit);
}
