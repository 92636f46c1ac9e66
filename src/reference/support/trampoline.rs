//! Recursion on the heap.
//!
//! Matching forces its subjects, and forcing matches. So that both can be written as the
//! recursive functions they are, they are `async`: awaiting a [`call`] suspends the caller, and
//! [`complete`] runs the callee on a stack of its own. Nothing here is concurrent.

use std::cell::Cell;
use std::pin::Pin;
use std::rc::Rc;
use std::task::{Context, Poll, Waker};

use super::collections::Stack;
use super::memory::{Charge, block};

type Activation = (Pin<Box<dyn Future<Output = ()>>>, Charge);

thread_local! {
    /// Passes a callee from the caller that has just been suspended to [`complete`].
    static CALLEE: Cell<Option<Activation>> = const { Cell::new(None) };
}

/// A call that takes no native stack when it is awaited under [`complete`].
pub(crate) struct Call<T> {
    callee: Option<Activation>,
    result: Rc<Cell<Option<T>>>,
}

pub(crate) fn call<T: 'static>(body: impl Future<Output = T> + 'static) -> Call<T> {
    let result = Rc::new(Cell::new(None));
    let destination = Rc::clone(&result);
    let callee = Box::pin(async move { destination.set(Some(body.await)) });
    // An allocator's size classes waste up to a quarter of a block this large.
    let bytes = block(size_of_val(&*callee) * 5 / 4) + block(size_of::<(usize, usize, T)>());
    Call { callee: Some((callee, Charge::new(bytes))), result }
}

/// Runs a computation, and all that it calls, to the end.
pub(crate) fn complete<T: 'static>(body: impl Future<Output = T> + 'static) -> T {
    let Call { callee, result } = call(body);
    let mut active = Stack::new();
    active.extend(callee);
    while let Some((innermost, _)) = active.last_mut() {
        match innermost.as_mut().poll(&mut Context::from_waker(Waker::noop())) {
            Poll::Ready(()) => drop(active.pop()),
            Poll::Pending => active.push(CALLEE.take().expect("only a call suspends")),
        }
    }
    result.take().expect("the computation has returned")
}

impl<T> Future for Call<T> {
    type Output = T;

    fn poll(mut self: Pin<&mut Self>, _: &mut Context<'_>) -> Poll<T> {
        CALLEE.set(self.callee.take());
        self.result.take().map_or(Poll::Pending, Poll::Ready)
    }
}
