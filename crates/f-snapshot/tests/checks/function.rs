//! When the function runs, what it may return, and what happens if it panics.

use std::panic::{self, AssertUnwindSafe, RefUnwindSafe, UnwindSafe};
use std::sync::atomic::Ordering::SeqCst;
use std::sync::atomic::{AtomicU64, AtomicUsize};
use std::sync::{Arc, Barrier};
use std::{iter, thread};

use f_snapshot::algorithm::{Algorithm, BoundedFlags, SnapshotOfFlags, Tuned};
use f_snapshot::{Error, Scanner, Snapshot, Writer};
use testkit::{alloc, exclusive};

/// Makes a test of each function, which runs it with each marker.
macro_rules! with_each_marker {
    ($($test:ident)*) => {
        mod each_marker {$(
            #[test]
            fn $test() {
                let _alone = super::exclusive();
                super::$test(super::BoundedFlags);
                super::$test(super::SnapshotOfFlags);
                testkit::needs_wide_cas!();
                super::$test(super::Tuned);
            }
        )*}
    };
}

with_each_marker! {
    a_scan_calls_no_function_and_clones_no_cell
    a_store_clones_only_the_cells_that_changed
    a_store_whose_function_panics_does_not_count
    an_undo_that_panics_can_leave_the_withdrawn_value_on_show
    a_half_finished_clone_is_never_shown
    answers_keep_their_bits
    two_processes_signal
    a_scanner_knows_the_length
    a_writer_knows_its_latest_value
}

/// Counts its clones.
struct Cloned(Arc<AtomicUsize>);

impl Clone for Cloned {
    fn clone(&self) -> Self {
        self.0.fetch_add(1, SeqCst);
        Self(Arc::clone(&self.0))
    }
}

fn a_scan_calls_no_function_and_clones_no_cell(algorithm: impl Algorithm) {
    let work = Arc::new(AtomicUsize::new(0));
    let cell = || Cloned(Arc::clone(&work));
    let function = |cells: &[Cloned]| cells[0].0.fetch_add(1, SeqCst);
    let cells = Snapshot::with_algorithm([cell(), cell()], 2, function, algorithm).unwrap();
    let mut scanner = cells.scanner().unwrap();
    for turn in 0..10 {
        cells.writer(turn % 2).unwrap().store(cell());
        let before = work.load(SeqCst);
        assert_eq!([scanner.scan(), cells.scanner().unwrap().scan()], [before - 1; 2]);
        assert_eq!(work.load(SeqCst), before);
    }
}

fn a_store_clones_only_the_cells_that_changed(algorithm: impl Algorithm) {
    let clones = Arc::new(AtomicUsize::new(0));
    let cell = || Cloned(Arc::clone(&clones));
    let initial = iter::repeat_with(cell).take(9);
    let cells = Snapshot::with_algorithm(initial, 1, <[Cloned]>::len, algorithm).unwrap();
    let mut writers = [cells.writer(0).unwrap(), cells.writer(5).unwrap()];
    let counts = [0, 0, 1, 0].map(|writer| {
        writers[writer].store(cell());
        clones.swap(0, SeqCst)
    });
    assert_eq!(counts, [9, 1, 9, 2]);
}

/// Unlike `panic!`, this prints nothing.
fn refuse() -> ! {
    panic::resume_unwind(Box::new("refused"))
}

fn assert_refused(store: impl FnOnce()) {
    let payload = panic::catch_unwind(AssertUnwindSafe(store)).expect_err("the store panics");
    assert_eq!(payload.downcast_ref(), Some(&"refused"));
}

fn a_store_whose_function_panics_does_not_count(algorithm: impl Algorithm) {
    let sum = |cells: &[u64]| if cells.contains(&13) { refuse() } else { cells.iter().sum() };
    let cells = Snapshot::<u64, u64, _>::with_algorithm([0, 0], 1, sum, algorithm).unwrap();
    let (mut other, mut scanner) = (cells.writer(1).unwrap(), cells.scanner().unwrap());
    // Runs of one to four panics, so that a skipped colour would show.
    for round in 1..=12 {
        let mut unlucky = cells.writer(0).unwrap();
        unlucky.store(100 * round);
        for _ in 0..=round % 4 {
            assert_refused(|| unlucky.store(13));
            assert_eq!(scanner.scan(), 101 * round - 1);
        }
        drop(unlucky);
        other.store(round);
        assert_eq!(scanner.scan(), 101 * round);
    }
}

/// The function rejects unequal cells. From (0, 0), A writes 1, and B writes 1 and is inside F(1, 1)
/// while A's F(1, 0) and its undo's F(0, 1) panic. The cells are then (0, 1), which have no answer.
fn an_undo_that_panics_can_leave_the_withdrawn_value_on_show(algorithm: impl Algorithm) {
    let turn = Arc::new(Barrier::new(2));
    let inside = Arc::clone(&turn);
    let agreed = move |cells: &[u64]| {
        if cells[0] == 1 {
            // Hands over to the other writer, and waits to be handed back to.
            inside.wait();
            inside.wait();
        }
        if cells[0] == cells[1] { cells[0] } else { refuse() }
    };
    let cells = Snapshot::with_algorithm([0, 0], 1, agreed, algorithm).unwrap();
    let [mut a, mut b] = [0, 1].map(|index| cells.writer(index).unwrap());
    let mut scanner = cells.scanner().unwrap();
    thread::scope(|threads| {
        threads.spawn(|| {
            turn.wait();
            b.store(1);
        });
        assert_refused(|| a.store(1));
        turn.wait();
    });
    assert_eq!(scanner.scan(), 1);
    assert_refused(|| b.store(2));
    assert_eq!(scanner.scan(), 1);
    // This returns only because A's cell has been restored.
    b.store(0);
    assert_eq!(scanner.scan(), 0);
}

fn a_half_finished_clone_is_never_shown(algorithm: impl Algorithm) {
    struct Brittle(u64);

    impl Clone for Brittle {
        fn clone(&self) -> Self {
            Self(self.0)
        }

        fn clone_from(&mut self, source: &Self) {
            self.0 = source.0;
            if self.0 == 13 {
                refuse();
            }
        }
    }

    let first = |cells: &[Brittle]| cells[0].0;
    let cells = Snapshot::with_algorithm([Brittle(0)], 1, first, algorithm).unwrap();
    let mut writer = cells.writer(0).unwrap();
    writer.store(Brittle(1));
    assert_refused(|| writer.store(Brittle(13)));
    assert_eq!(cells.scanner().unwrap().scan(), 1);
}

fn answers_keep_their_bits(algorithm: impl Algorithm) {
    let cells = Snapshot::with_algorithm([1.0], 1, |cells: &[f64]| cells[0], algorithm).unwrap();
    let (mut writer, mut scanner) = (cells.writer(0).unwrap(), cells.scanner().unwrap());
    for value in [0.0, -0.0, f64::NAN, f64::NAN, f64::from_bits(u64::MAX), 0.0] {
        writer.store(value);
        assert_eq!(scanner.scan().to_bits(), value.to_bits());
    }
}

/// The signaling problem of Aguilera, Gafni and Lamport, as a mailbox. One process counts the
/// letters delivered and the other those removed, and both read one bit: whether any are waiting.
fn two_processes_signal(algorithm: impl Algorithm) {
    const LETTERS: u64 = 2000;

    let waiting = |counts: &[u64]| counts[0] > counts[1];
    let mailbox = Snapshot::with_algorithm([0, 0], 2, waiting, algorithm).unwrap();
    // For each cell, the last store to have begun and the last to have returned.
    let [begun, ended] = [(); 2].map(|()| [AtomicU64::new(0), AtomicU64::new(0)]);
    let process = |own: usize| {
        let (mut writer, mut scanner) = (mailbox.writer(own).unwrap(), mailbox.scanner().unwrap());
        let mut count = 0;
        while count < LETTERS {
            let least = ended[1 - own].load(SeqCst);
            let signal = scanner.scan();
            let most = begun[1 - own].load(SeqCst);
            let given = |other| waiting(&if own == 0 { [count, other] } else { [other, count] });
            assert!(signal == given(least) || signal == given(most), "{count}, {least}..={most}");
            // The remover stops at the last letter even if it is never signalled, and fails.
            assert!(own == 0 || signal || least < LETTERS);
            if own == 0 || signal {
                count += 1;
                begun[own].store(count, SeqCst);
                writer.store(count);
                ended[own].store(count, SeqCst);
            } else {
                thread::yield_now();
            }
        }
    };
    thread::scope(|threads| {
        let remover = threads.spawn(|| process(1));
        let delivered = panic::catch_unwind(AssertUnwindSafe(|| process(0)));
        // Lets the remover end even after a failure here.
        ended[0].store(LETTERS, SeqCst);
        assert!(remover.join().is_ok() && delivered.is_ok());
    });
    assert!(!mailbox.scanner().unwrap().scan());
}

fn a_writer_knows_its_latest_value(algorithm: impl Algorithm) {
    let cells = Snapshot::with_algorithm([1_u8, 2], 1, |cells| 12 / cells[1], algorithm).unwrap();
    let mut writer = cells.writer(1).unwrap();
    writer.store(writer.latest() + 1);
    panic::catch_unwind(AssertUnwindSafe(|| writer.store(0))).unwrap_err();
    assert_eq!([*writer.latest(), cells.scanner().unwrap().scan()], [3, 4]);
    drop(writer);
    assert_eq!([0, 1].map(|index| *cells.writer(index).unwrap().latest()), [1, 3]);
}

fn a_scanner_knows_the_length(algorithm: impl Algorithm) {
    for len in [0, 3] {
        let cells = Snapshot::with_algorithm(0..len, 2, <[usize]>::len, algorithm).unwrap();
        let scanner = cells.scanner().unwrap();
        assert_eq!((scanner.len(), scanner.is_empty()), (len, len == 0));
    }
}

/// Compiles only if every public type is unwind safe, even around a value that is not.
const _: () = {
    type Opaque = Arc<Box<dyn Fn() + Send + Sync>>;

    const fn unwind_safe<T: UnwindSafe + RefUnwindSafe>() {}
    const fn handles<A: Algorithm>() {
        unwind_safe::<Snapshot<Opaque, Opaque, A>>();
        unwind_safe::<Writer<Opaque, Opaque, A>>();
        unwind_safe::<Scanner<Opaque, Opaque, A>>();
    }
    handles::<Tuned>();
    handles::<BoundedFlags>();
    handles::<SnapshotOfFlags>();
    unwind_safe::<(Tuned, BoundedFlags, SnapshotOfFlags, Error, f_snapshot::Inline<u8>)>();
};

#[test]
fn a_tuned_scan_allocates_nothing_and_a_store_once() {
    testkit::needs_wide_cas!();
    let _alone = exclusive();
    let cells = Snapshot::new([0; 64], 1, |cells: &[u64]| cells[3]).unwrap();
    let (mut writer, mut scanner) = (cells.writer(3).unwrap(), cells.scanner().unwrap());
    let mut stores = 0;
    for value in 0..6400 {
        stores += alloc::measure(|| writer.store(value)).1.allocations;
        let (answer, usage) = alloc::measure(|| scanner.scan());
        assert_eq!((answer, usage.allocations), (value, 0));
    }
    // The reclaimer adds a few for each batch of 64.
    assert!((6400..6400 + 400).contains(&stores), "{stores}");
}

#[test]
fn each_marker_stops_at_its_limit() {
    testkit::needs_wide_cas!();
    let _alone = exclusive();
    let last = |cells: &[u8]| cells[cells.len() - 1];
    let too_large =
        |limit| Error::TooLarge { what: "the number of cells", given: limit + 1, limit };
    assert_eq!(Snapshot::new(vec![0; 65_537], 1, last).err(), Some(too_large(65_536)));
    let bounded = Snapshot::with_algorithm(vec![0; 1025], 1, last, BoundedFlags);
    assert_eq!(bounded.err(), Some(too_large(1024)));
    let whole = Snapshot::with_algorithm(vec![0; 257], 1, last, SnapshotOfFlags);
    assert_eq!(whole.err(), Some(too_large(256)));

    let cells = Snapshot::new(vec![0; 65_536], 65_536, last).unwrap();
    let refused = alloc::capped(1024, || cells.writer(65_535).err());
    assert!(matches!(refused, Some(Error::OutOfMemory { .. })), "{refused:?}");
    cells.writer(65_535).unwrap().store(7);
    assert_eq!(cells.scanner().unwrap().scan(), 7);
}
