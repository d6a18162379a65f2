//! Room on the stack for what one loop leaves for the next. Clearing it would cost a tenth of a sweep.

use std::mem::MaybeUninit;

pub struct Scratch<T, const N: usize>([MaybeUninit<T>; N]);

impl<T: Copy, const N: usize> Scratch<T, N> {
    #[inline(always)]
    pub fn new() -> Self {
        Self([MaybeUninit::uninit(); N])
    }

    /// The value for each of at most `N` places. `value` must be marked `#[inline(always)]`.
    #[inline(always)]
    pub fn fill(&mut self, count: usize, mut value: impl FnMut(usize) -> T) -> &[T] {
        let places = &mut self.0[..count];
        for index in 0..count {
            places[index].write(value(index));
        }
        // SAFETY: the loop has written all of them.
        unsafe { places.assume_init_ref() }
    }
}
