// The inverse of `put_state.wgsl`.

const WORDS_BEFORE_STRAIN = MOTION_WORDS + PUSH_WORDS + MATERIAL_WORDS;

fn take_state(at: u32, home: u32, is_whole: bool) {
    motion[home] = take_motion(at);
    push[home] = take_push(at + MOTION_WORDS);
    material[home] = take_material(at + MOTION_WORDS + PUSH_WORDS);
    if is_whole {
        strain[home] = take_strain(at + WORDS_BEFORE_STRAIN);
    }
}
