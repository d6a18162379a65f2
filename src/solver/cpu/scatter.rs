//! Lets threads that own ranges of sorted slots write to arrays that are in order of id.

use std::marker::PhantomData;

pub struct ById<'a, T> {
    start: *mut T,
    len: usize,
    borrow: PhantomData<&'a mut [T]>,
}

// SAFETY: elements are reached only through `get` and `set`, whose callers promise that no two
// threads use one index. Values move between threads, hence `T: Send`.
unsafe impl<T: Send> Sync for ById<'_, T> {}

impl<'a, T: Copy> ById<'a, T> {
    pub fn new(values: &'a mut [T]) -> Self {
        Self { start: values.as_mut_ptr(), len: values.len(), borrow: PhantomData }
    }

    /// # Safety
    /// No other thread may use `id` while this value lives.
    #[inline(always)]
    pub unsafe fn get(&self, id: usize) -> T {
        assert!(id < self.len);
        // SAFETY: in bounds of a slice that is borrowed mutably, and no other thread is at `id`.
        unsafe { self.start.add(id).read() }
    }

    /// # Safety
    /// No other thread may use `id` while this value lives.
    #[inline(always)]
    pub unsafe fn set(&self, id: usize, value: T) {
        assert!(id < self.len);
        // SAFETY: as in `get`.
        unsafe { self.start.add(id).write(value) }
    }
}
