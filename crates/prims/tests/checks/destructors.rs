//! Late destructors that block, write, reclaim or drop other objects.

use std::cell::Cell;
use std::panic::{self, AssertUnwindSafe};
use std::sync::atomic::Ordering::SeqCst;
use std::sync::atomic::{AtomicBool, AtomicIsize, AtomicUsize};
use std::sync::{Arc, Barrier, Weak};
use std::thread;

use prims::blocks::LlSc;
use prims::reclaim;
use testkit::alloc::measure;
use testkit::checks::pinned;
use testkit::{Tracked, Values, exclusive, slowdown};

use crate::reclamation::{IN_FLIGHT, Object, fill, object};

/// A value whose destructor is a closure.
struct OnDrop(Option<Box<dyn FnOnce() + Send + Sync>>);

type Acting = Option<Arc<OnDrop>>;

#[expect(clippy::unnecessary_wraps, reason = "it is what the cells hold")]
fn on_drop(action: impl FnOnce() + Send + Sync + 'static) -> Acting {
    Some(Arc::new(OnDrop(Some(Box::new(action)))))
}

impl Drop for OnDrop {
    fn drop(&mut self) {
        self.0.take().expect("it is dropped once")();
    }
}

/// The thread has ended on return. It pins as it ends, and after freeing so much it can take long
/// enough over that to disturb the next test.
fn on_a_small_stack(work: impl FnOnce() + Send) {
    let small = thread::Builder::new().stack_size(256 << 10);
    thread::scope(|scope| small.spawn_scoped(scope, work).unwrap().join().unwrap());
}

#[test]
fn a_destructor_that_blocks_holds_nothing_back() {
    struct Blocks(Option<Arc<Barrier>>);

    impl Drop for Blocks {
        fn drop(&mut self) {
            for _ in 0..2 {
                self.0.as_deref().map(Barrier::wait);
            }
        }
    }

    let (_alone, barrier) = (exclusive(), Arc::new(Barrier::new(2)));
    let object = Object::new(Arc::new(Blocks(Some(Arc::clone(&barrier)))));
    let released = AtomicBool::new(false);
    let waiting = thread::scope(|scope| {
        scope.spawn(|| {
            while !released.load(SeqCst) {
                object.store(Arc::new(Blocks(None)));
            }
        });
        barrier.wait();
        let last = Arc::downgrade(&object.cell.load());
        object.store(Arc::new(Blocks(None)));
        reclaim();
        released.store(true, SeqCst);
        let waiting = last.strong_count();
        barrier.wait();
        waiting
    });
    assert_eq!(waiting, 0);
}

/// Each destructor retires another value of its kind, and so could start the next.
#[test]
fn destructors_that_write_to_their_own_object_do_not_nest() {
    struct Writes(Weak<Object<Arc<Self>>>);

    thread_local! {
        /// How many of those destructors are running, and the most that ever were.
        static DEPTH: Cell<(u32, u32)> = const { Cell::new((0, 0)) };
    }

    impl Drop for Writes {
        fn drop(&mut self) {
            let (now, most) = DEPTH.get();
            DEPTH.set((now + 1, most.max(now + 1)));
            if let Some(object) = self.0.upgrade() {
                object.store(Arc::new(Self(Weak::clone(&self.0))));
            }
            DEPTH.set((now, DEPTH.get().1));
        }
    }

    let _alone = exclusive();
    let object = Arc::new_cyclic(|object| Object::new(Arc::new(Writes(Weak::clone(object)))));
    let store = |_| object.store(Arc::new(Writes(Arc::downgrade(&object))));
    pinned(|| (0..5000).for_each(store));
    (0..300).for_each(store);
    assert_eq!(DEPTH.get(), (0, 1));
    // It ends, though there is always more to drop.
    reclaim();
}

#[test]
fn an_object_that_only_destructors_write_to_stays_flat() {
    struct Logs(Arc<Object<Arc<Tracked>>>, Values);

    impl Drop for Logs {
        fn drop(&mut self) {
            fill(&self.0, &self.1, 1);
        }
    }

    let (_alone, values) = (exclusive(), Values::default());
    let log = Arc::new(object(&values));
    let entry = || Arc::new(Logs(Arc::clone(&log), values.clone()));
    let object = Object::new(entry());
    (0..5000).for_each(|_| object.store(entry()));
    assert!(values.live() <= IN_FLIGHT, "{} values are waiting", values.live());
    reclaim();
    assert_eq!((values.live(), Arc::strong_count(&log)), (1, 2));
}

#[test]
fn a_chain_of_replaced_values_is_dropped_without_recursion() {
    struct Node(LlSc<Option<Arc<Self>>>, #[expect(dead_code, reason = "counted")] Tracked);

    testkit::needs_wide_cas!();
    let (_alone, values) = (exclusive(), Values::default());
    let extend = |before, _| {
        let node = Node(LlSc::new(before).unwrap(), values.make(0));
        assert!(node.0.load_linked().store_conditional(None));
        Some(Arc::new(node))
    };
    on_a_small_stack(|| drop(pinned(|| (0..100_000 / slowdown()).fold(None, extend))));
    values.assert_all_dropped();
}

#[test]
fn destructors_that_reclaim_do_not_pile_up() {
    let (_alone, ran) = (exclusive(), Arc::new(AtomicUsize::new(0)));
    let waiting = |_| {
        let ran = Arc::clone(&ran);
        let object = Object::new(on_drop(move || {
            reclaim();
            ran.fetch_add(1, SeqCst);
        }));
        object.store(None);
        object
    };
    on_a_small_stack(|| {
        let objects: Vec<_> = pinned(|| (0..100_000 / slowdown()).map(waiting).collect());
        reclaim();
        assert_eq!(ran.load(SeqCst), objects.len());
    });
}

/// The thread has lost its place in the collector by then. A new one for each try would pile up
/// behind the pin, and make the next call try twice as long.
#[test]
fn a_thread_that_is_ending_can_reclaim_cheaply_beside_a_stall() {
    thread_local!(static LAST: Cell<Acting> = const { Cell::new(None) });

    let (_alone, values) = (exclusive(), Values::default());
    let (object, most) = (object(&values), Arc::new(AtomicIsize::new(0)));
    let end = || {
        let most = Arc::clone(&most);
        LAST.set(on_drop(move || _ = most.fetch_max(measure(reclaim).1.bytes, SeqCst)));
        fill(&object, &values, 1);
    };
    pinned(|| (0..5).for_each(|_| on_a_small_stack(end)));
    assert!(most.load(SeqCst) < 256 << 10, "a call left {most:?} bytes");
}

/// The refused value's destructor leaves the caller with the last count of the value found.
#[test]
fn two_panics_in_a_refused_exchange_do_not_abort() {
    let _alone = exclusive();
    let object = Arc::new(Object::new(on_drop(|| panic::resume_unwind(Box::new(())))));
    let same = Arc::clone(&object);
    let new = on_drop(move || {
        same.store(None);
        reclaim();
        panic::resume_unwind(Box::new(()));
    });
    let refused = object.cell.compare_exchange_under(None, new, &object.guard()).err().unwrap();
    assert!(panic::catch_unwind(AssertUnwindSafe(|| refused.into_found())).is_err());
}

#[test]
fn a_destructor_can_reclaim_what_it_replaced() {
    let (_alone, values) = (exclusive(), Values::default());
    let (log, left) = (object(&values), Arc::new(AtomicUsize::new(0)));
    let report = Arc::clone(&left);
    let object = Object::new(on_drop(move || {
        fill(&log, &values, 5);
        reclaim();
        report.store(values.live().try_into().unwrap(), SeqCst);
    }));
    object.store(None);
    reclaim();
    assert_eq!(left.load(SeqCst), 1);
}

/// A value whose destructor makes `stores` stores to the first of `objects`. Each of those does the
/// same to the next object, and so on.
fn cascade(objects: &[Weak<Object<Acting>>], stores: usize, values: &Values) -> Acting {
    let (objects, counted) = (objects.to_vec(), values.make::<Tracked>(0));
    let values = values.clone();
    on_drop(move || {
        if let Some(object) = objects.first().and_then(Weak::upgrade) {
            (0..stores).for_each(|_| object.store(cascade(&objects[1..], stores, &values)));
        }
        drop(counted);
    })
}

#[test]
fn destructors_that_store_many_values_to_their_own_object_keep_it_flat() {
    let (_alone, values) = (exclusive(), Values::default());
    let object = Arc::new(Object::new(None));
    for _ in 0..5000 {
        object.store(cascade(&[Arc::downgrade(&object)], 16, &values));
        assert!(values.live() <= 17 * IN_FLIGHT, "{} values are waiting", values.live());
    }
}

/// The last objects are written only from deeper than destructors may nest.
#[test]
fn a_long_line_of_objects_that_destructors_write_to_stays_flat() {
    let (_alone, values) = (exclusive(), Values::default());
    let objects = [(); 8].map(|()| Arc::new(Object::new(None)));
    let line = objects.each_ref().map(Arc::downgrade);
    for _ in 0..5000 {
        objects[0].store(cascade(&line[1..], 1, &values));
        assert!(values.live() <= 8 * IN_FLIGHT, "{} values are waiting", values.live());
    }
}
