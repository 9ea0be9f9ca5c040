//! Every lane in the process, so that any thread can empty them all.
//!
//! Operations make lanes, and may take no lock. So a new lane is pushed on a stack of arrivals,
//! which whoever next takes the lock moves into the set.
#![expect(unsafe_code, reason = "follows pointers to lanes")]

use std::cell::Cell;
use std::collections::BTreeSet;
use std::iter;
use std::ptr::{self, NonNull};
use std::sync::atomic::AtomicPtr;
use std::sync::atomic::Ordering::SeqCst;

use super::grace;
use super::lane::{Lane, LaneLink, Retired};
use crate::sync::upkeep::{Lock, Locked, global, per_thread};

/// Destructors may retire more values, which the next pass drops.
const PASSES: usize = 8;

/// This many tries in vain mean that the thread that holds a lane has stalled.
const PATIENCE: usize = 1 << 10;

/// How many calls of [`reclaim`] may run one inside another.
const MOST_NESTED: usize = 2;

global! {
    /// The newest of the lanes that are not in the set yet.
    static ARRIVALS: LaneLink = LaneLink::new(AtomicPtr::new(ptr::null_mut()));
}

global! {
    /// A lane in here is alive.
    static LANES: Lock<BTreeSet<Address>> = Lock::new(BTreeSet::new());
}

per_thread! {
    /// How many calls of [`reclaim`] this thread is in.
    static CALLS: Cell<usize> = Cell::new(0);
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Address(NonNull<Lane>);

// SAFETY: it stands for a `&Lane`, and a lane is `Sync`.
unsafe impl Send for Address {}

/// Adds a lane. This is lock-free.
///
/// # Safety
///
/// It is added once, and stays where it is until it has been [removed](remove).
pub(super) unsafe fn add(lane: &Lane) {
    let _ = ARRIVALS.fetch_update(SeqCst, SeqCst, |newest| {
        lane.made_before.store(newest, SeqCst);
        Some(ptr::from_ref(lane).cast_mut())
    });
}

/// Afterwards, no other thread can reach these lanes from here.
pub(super) fn remove<'a>(lanes: impl Iterator<Item = &'a Lane>) {
    let mut all = all();
    for lane in lanes {
        all.remove(&Address(lane.into()));
    }
}

fn all() -> Locked<'static, BTreeSet<Address>> {
    let mut all = LANES.lock();
    let newest = NonNull::new(ARRIVALS.swap(ptr::null_mut(), SeqCst));
    // SAFETY: a lane that has arrived is alive until it is removed, which needs the lock.
    let before = |lane: &NonNull<Lane>| unsafe { lane.as_ref() }.made_before.load(SeqCst);
    all.extend(iter::successors(newest, |lane| NonNull::new(before(lane))).map(Address));
    all
}

/// Drops the replaced values that are waiting, in every object, whichever thread replaced them.
///
/// A value behind a pointer cannot be dropped at the moment when it is replaced, since a reader may
/// be about to clone it. So it waits in its object, and a later write to that object drops it. An
/// object that keeps being written never needs this function. Call it if an object has fallen idle,
/// and its old values hold something that you need back.
///
/// If no other thread is inside an operation or a `reclaim`, every replaced value has been dropped
/// when the call returns. So have the values that their destructors replaced, and so on, to a depth
/// of 7. The call does not wait for a thread that has stalled inside an operation.
///
/// It takes time for each object that has ever replaced a value. It also takes a lock, which it
/// shares only with the drop of such an object. No destructor runs under that lock.
///
/// # Pinning
///
/// An operation *pins* its thread before it follows a pointer that another thread may replace, and
/// unpins as it ends. A replaced value is *due* once every thread that was pinned at the time has
/// unpinned. Only then can an operation or this function drop it.
///
/// A pinned thread blocks nobody. But if it stalls, no value that is replaced meanwhile comes due,
/// in any object, until it moves on.
///
/// Pinning is not wait-free, and is not safe in a signal handler or inside a global allocator. A
/// thread's first pin allocates, and registers a thread-local destructor. On glibc that takes the
/// dynamic loader's lock, so it waits while another thread is inside `dlopen`. The destructor also
/// keeps a plugin that uses this crate loaded until the thread ends.
///
/// # When values are dropped
///
/// A replaced value is dropped by a later operation of its own object, by the object's drop, or by
/// this function, and by nothing else.
///
/// - An operation *retires* each pointer that it replaces, which leads to a value or to one of the
///   algorithm's own records. As it ends, it drops **at most 8 more items than it retired**, and
///   none if it retired none.
/// - A busy object keeps **about 130 replaced values** for each thread that writes it at once. It
///   still keeps them when it falls idle, however much it is read.
///
/// # Destructors
///
/// A destructor may block, use any snapshot, drop other objects and call this function. If it
/// panics while a replaced value is being dropped, the panic hook reports that, and the panic goes
/// no further.
///
/// The stack that destructors need does not grow with the number of waiting values, because some
/// work is put off until later:
///
/// - When a destructor writes to its own object, that write drops nothing. The object's next write
///   makes up for it, on top of the 8.
/// - A write from inside four nested destructors leaves its dropping to the outermost operation.
/// - When objects are dropped more than 16 deep, the deepest one's values are dropped after the
///   running destructor has returned.
/// - A `reclaim` inside two others returns at once, and they do its work. One inside any destructor
///   cannot reach the few values that the operation around it is about to drop.
///
/// In the second and third cases a value can briefly outlast its object. So a destructor that is
/// nested that deep must not wait for such a value to be dropped. A value can also outlast its
/// object while this function is dropping it on another thread.
pub fn reclaim() {
    let outer = CALLS.with(Cell::get);
    if outer < MOST_NESTED {
        CALLS.with(|calls| calls.set(outer + 1));
        // It cannot unwind: retired values are dropped quietly.
        let _ = (0..PASSES).all(|_| pass());
        CALLS.with(|calls| calls.set(outer));
    }
}

/// Drops all that has been retired so far, unless a pin is in the way. It says whether it dropped any.
fn pass() -> bool {
    grace::end_current();
    let (due, mut from) = (grace::over(), None);
    iter::from_fn(|| take_one(due, &mut from)).map(drop).count() > 0
}

/// Takes a value of period `due` or before, from the first lane at or after `from` that has one.
///
/// One at a time, so that an object that is dropped meanwhile still finds all its other values.
fn take_one(due: u64, from: &mut Option<Address>) -> Option<Retired> {
    let all = all();
    let first = from.or_else(|| all.first().copied())?;
    all.range(first..).find_map(|&address| {
        *from = Some(address);
        // SAFETY: the lane is in the set, and the lock is held.
        let lane = unsafe { address.0.as_ref() };
        // An operation holds a lane only briefly, unless it has stalled.
        (0..PATIENCE).find_map(|_| lane.try_open())?.take(due)
    })
}
