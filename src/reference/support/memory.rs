//! Allocations that count themselves, and that are freed without deep recursion.

use std::any::Any;
use std::cell::{Cell, RefCell};
use std::ops::Deref;
use std::rc::Rc;

/// While a vector doubles, its old and new buffers take this many times the size of its items.
pub(crate) const GROWTH: usize = 3;

/// How deep drops may nest before the rest is put off.
const MAX_DROP_DEPTH: u32 = 32;

thread_local! {
    static LIVE_BYTES: Cell<usize> = const { Cell::new(0) };
    static DROP_DEPTH: Cell<u32> = const { Cell::new(0) };
    static PUT_OFF: RefCell<Vec<Box<dyn Any>>> = const { RefCell::new(Vec::new()) };
}

/// The bytes that the reference holds on this thread. Nothing that is counted can leave it.
pub(super) fn live_bytes() -> usize {
    LIVE_BYTES.get()
}

/// What an allocator takes for a block, with its header and rounding.
pub(super) const fn block(bytes: usize) -> usize {
    (bytes + size_of::<usize>()).next_multiple_of(16)
}

/// Bytes that count as live until this is dropped.
#[derive(Default)]
pub(crate) struct Charge(usize);

impl Charge {
    pub(crate) fn new(bytes: usize) -> Self {
        LIVE_BYTES.set(live_bytes() + bytes);
        Self(bytes)
    }

    pub(crate) fn add(&mut self, bytes: usize) {
        LIVE_BYTES.set(live_bytes() + bytes);
        self.0 += bytes;
    }

    pub(super) fn bytes(&self) -> usize {
        self.0
    }
}

impl Drop for Charge {
    fn drop(&mut self) {
        LIVE_BYTES.set(live_bytes() - self.0);
    }
}

/// A counted [`Rc`] that may be linked to any depth.
pub(crate) struct Shared<T: 'static>(Rc<Slot<T>>);

/// Empty only while it is being dropped.
struct Slot<T: 'static>(Option<T>);

impl<T> Slot<T> {
    const BYTES: usize = block(2 * size_of::<usize>() + size_of::<Self>());
}

impl<T> Shared<T> {
    pub(crate) fn new(value: T) -> Self {
        LIVE_BYTES.set(live_bytes() + Slot::<T>::BYTES);
        Self(Rc::new(Slot(Some(value))))
    }

    /// Tells this allocation from every other live one.
    pub(crate) fn address(&self) -> usize {
        Rc::as_ptr(&self.0).addr()
    }

    pub(crate) fn has_other_owners(&self) -> bool {
        Rc::strong_count(&self.0) > 1
    }
}

impl<T> Clone for Shared<T> {
    fn clone(&self) -> Self {
        Self(Rc::clone(&self.0))
    }
}

impl<T> Deref for Shared<T> {
    type Target = T;

    fn deref(&self) -> &T {
        self.0.0.as_ref().expect("an owned slot is full")
    }
}

impl<T> Drop for Slot<T> {
    fn drop(&mut self) {
        LIVE_BYTES.set(live_bytes() - Self::BYTES);
        let depth = DROP_DEPTH.get();
        if depth == MAX_DROP_DEPTH {
            return PUT_OFF.with_borrow_mut(|values| values.push(Box::new(self.0.take())));
        }
        DROP_DEPTH.set(depth + 1);
        self.0 = None;
        if depth == 0 {
            while let Some(value) = PUT_OFF.with_borrow_mut(Vec::pop) {
                drop(value);
            }
        }
        DROP_DEPTH.set(depth);
    }
}

/// A shared value that owns a buffer, which is counted too.
#[derive(Clone)]
pub(crate) struct Weighed<T: 'static>(Shared<(T, Charge)>);

impl<T> Weighed<T> {
    pub(crate) fn new(value: T, buffer_bytes: usize) -> Self {
        Self(Shared::new((value, Charge::new(block(buffer_bytes)))))
    }
}

impl<T> Deref for Weighed<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &(*self.0).0
    }
}
