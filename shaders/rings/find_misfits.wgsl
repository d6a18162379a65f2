// Outlines each ring that src/solver/regrading.rs may merge or split, or may need as a neighbour; see `outlined` in
// src/solver/gpu/rings.rs. The parcel's first word takes the greatest radial speed over radius.

// The host judges in f64, and by exact positions. With this margin, it never wants a ring that was left out.
const MARGIN = 1.001;

fn area_at(slot: u32) -> f32 {
    return load_extras(slot).area;
}

fn is_large(area: f32) -> bool {
    return area * MARGIN >= AREAS[1];
}

fn may_merge(a: f32, b: f32) -> bool {
    return min(a, b) < AREAS[0] * MARGIN && (a + b < LARGEST_MERGED * MARGIN || min(a, b) < SLIVER * MARGIN);
}

@compute @workgroup_size(WORKGROUP)
fn find_misfits(@builtin(global_invocation_id) thread: vec3u) {
    let own = enter(thread);
    if own >= fluid_count() {
        return;
    }
    let particle = load_sorted(own);
    let home = home_of(own);
    let pace = abs(particle.velocity.x + push[home].shift.x) / max(radius_at(particle.position), FINEST_GAP * SPACING);
    if bitcast<u32>(pace) > atomicLoad(&parcel[0]) {
        atomicMax(&parcel[0], bitcast<u32>(pace));
    }

    let area = area_at(own);
    var is_needed = false;
    var fluid = search_around(particle.position, min(2.0 * SPACING * MARGIN, SUPPORT), 0u);
    while next_batch(&fluid) {
        while has_more(fluid) {
            let slot = next_slot(&fluid);
            let is_close = slot != own && length(separation_of(particle.position, load_sorted(slot).position)) < SPACING * MARGIN;
            is_needed = is_needed || is_large(area_at(slot)) || (is_close && may_merge(area, area_at(slot)));
        }
    }
    if !is_needed {
        return;
    }
    let at = place_in(0u, 8u);
    if at != OUTSIDE {
        let record = material[home];
        let place = vec4u(bitcast<vec2u>(particle.position), bitcast<vec2u>(motion[home].carry));
        let rest = vec4u(id_at(home), home, bitcast<u32>(ring_volume_of(record)), u32(opening_of(record)) + (u32(fluid_of(record)) << 16u));
        for (var word = 0u; word < 4u; word++) {
            put(at + word, place[word]);
            put(at + 4u + word, rest[word]);
        }
    }
}
