// An inclusive prefix sum over the cells, in two dispatches. No workgroup waits for another, which
// is unsafe on Metal.

const SCAN_BLOCK = WORKGROUP * SCAN_ITEMS;

var<workgroup> partial: array<u32, WORKGROUP>;

// The sum of `value` over this thread and those before it (Hillis and Steele).
fn workgroup_scan(local: u32, value: u32) -> u32 {
    var sum = value;
    for (var offset = 1u; offset < WORKGROUP; offset *= 2u) {
        partial[local] = sum;
        workgroupBarrier();
        if local >= offset {
            sum += partial[local - offset];
        }
        workgroupBarrier();
    }
    return sum;
}

// No early return is allowed before a barrier, so an idle step scans no cells instead.
fn cells_to_scan() -> u32 {
    return clock.tick.sorted_cells * clock.tick.running;
}

fn sum_of_cells(first: u32) -> u32 {
    let end = min(first + SCAN_ITEMS, cells_to_scan());
    var sum = 0u;
    for (var cell = first; cell < end; cell++) {
        sum += index[cell];
    }
    return sum;
}

@compute @workgroup_size(WORKGROUP)
fn sum_blocks(thread: Thread) {
    let block = group_index(thread.group, thread.groups);
    let sum = workgroup_scan(thread.local, sum_of_cells(thread_index(thread) * SCAN_ITEMS));
    if thread.local == WORKGROUP - 1u && block * SCAN_BLOCK < cells_to_scan() {
        block_sums[block] = sum;
    }
}

var<workgroup> before_block: atomic<u32>;

@compute @workgroup_size(WORKGROUP)
fn scan(thread: Thread) {
    let blocks_before = min(group_index(thread.group, thread.groups), cells_to_scan() / SCAN_BLOCK);
    var earlier = 0u;
    for (var block = thread.local; block < blocks_before; block += WORKGROUP) {
        earlier += block_sums[block];
    }
    atomicAdd(&before_block, earlier);

    let first = thread_index(thread) * SCAN_ITEMS;
    let own = sum_of_cells(first);
    var sum = workgroup_scan(thread.local, own) - own;
    sum += atomicLoad(&before_block);
    let end = min(first + SCAN_ITEMS, cells_to_scan());
    for (var cell = first; cell < end; cell++) {
        sum += index[cell];
        index[cell] = sum;
    }
}
