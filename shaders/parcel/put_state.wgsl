// Needs the four buffers of the state.

const WORDS_BEFORE_STRAIN = MOTION_WORDS + PUSH_WORDS + MATERIAL_WORDS;

fn put_state(at: u32, home: u32, is_whole: bool) {
    put_motion(at, motion[home]);
    put_push(at + MOTION_WORDS, push[home]);
    put_material(at + MOTION_WORDS + PUSH_WORDS, material[home]);
    if is_whole {
        put_strain(at + WORDS_BEFORE_STRAIN, strain[home]);
    }
}
