// Finds the slot at which each cell ends. A workgroup takes a block of cells, and the blocks' counts tell
// it where to begin. So no workgroup waits for another, which is unsafe on Metal.

var<workgroup> partial: array<u32, WORKGROUP>;
var<workgroup> before_tile: atomic<u32>;

// The sum of `value` over this thread and those before it (Hillis and Steele 1986).
fn workgroup_scan(value: u32) -> u32 {
    var sum = value;
    for (var offset = 1u; offset < WORKGROUP; offset *= 2u) {
        partial[lane()] = sum;
        workgroupBarrier();
        sum += select(0u, partial[(lane() - offset) % WORKGROUP], lane() >= offset);
        workgroupBarrier();
    }
    return sum;
}

@compute @workgroup_size(WORKGROUP)
fn scan(@builtin(global_invocation_id) thread: vec3u) {
    let block = enter(thread) / WORKGROUP;
    // No thread may leave before a barrier, so an idle step scans no cells instead.
    let cells = tick.sorted_cells * tick.running;
    if lane() == 0u {
        atomicStore(&before_tile, 0u);
    }
    workgroupBarrier();
    var earlier = 0u;
    for (var other = lane(); other < min(block, cells / SCAN_BLOCK); other += WORKGROUP) {
        earlier += counts[BLOCKS + other];
    }
    atomicAdd(&before_tile, earlier);

    // Four cells a thread, so that a workgroup reads one run of memory.
    for (var tile = 0u; tile < SCAN_BLOCK; tile += 4u * WORKGROUP) {
        let first = block * SCAN_BLOCK + tile + 4u * lane();
        var own = vec4u();
        if first < cells {
            own = vec4u(counts[first], counts[first + 1u], counts[first + 2u], counts[first + 3u]);
        }
        own += vec4u(0u, own.xyz);
        own += vec4u(0u, 0u, own.xy);
        let so_far = workgroup_scan(own.w);
        let ends = own + vec4u(atomicLoad(&before_tile) + so_far - own.w);
        for (var item = 0u; item < 4u; item++) {
            if first + item < cells {
                index[first + item] = ends[item];
            }
        }
        workgroupBarrier();
        if lane() == WORKGROUP - 1u {
            atomicAdd(&before_tile, so_far);
        }
    }
}
