//! `Snapshot::apply` wherever real programs call it. Every scan must balance, and no count be lost.

use std::cell::RefCell;
use std::sync::LazyLock;
use std::thread;

use counter_snapshot::{Counter, Maximum, Snapshot, View};
use rayon::prelude::*;
use testkit::{exclusive, slowdown};

/// Each transfer changes all of these, and they lie in different blocks and chunks.
#[derive(Clone)]
struct Books {
    snapshot: Snapshot,
    debit: Counter<i64>,
    credit: Counter<u64>,
    halves: Counter<f64>,
    largest: Maximum<u64>,
}

impl Books {
    fn new() -> Self {
        let snapshot = Snapshot::new();
        let (debit, credit) =
            (snapshot.counter().unwrap(), snapshot.counters(600).unwrap().at(599));
        let (halves, largest) =
            (snapshot.counters(20).unwrap().at(19), snapshot.maximum().unwrap());
        Self { snapshot, debit, credit, halves, largest }
    }

    fn transfer(&self) {
        let Self { snapshot, debit, credit, halves, largest } = self;
        let half = halves.add(0.5);
        snapshot.apply(&[half, debit.add(-1), largest.offer(0), credit.add(1), half]);
    }

    /// The number of transfers.
    #[expect(clippy::cast_precision_loss, clippy::float_cmp, reason = "small whole numbers")]
    fn audit(&self, view: View<'_>) -> usize {
        let count = view.get(self.credit);
        assert_eq!(view.get(self.debit).unsigned_abs(), count);
        assert_eq!(view.get(self.halves), count as f64);
        assert_eq!(view.get(self.largest).is_some(), count > 0);
        count.try_into().unwrap()
    }

    fn count(&self) -> usize {
        self.audit(self.snapshot.scanner().unwrap().scan())
    }

    /// Audits without pause while `work` runs, and returns the number of transfers after it.
    fn watch(&self, work: impl FnOnce() + Send) -> usize {
        thread::scope(|threads| {
            let (work, mut last) = (threads.spawn(work), 0);
            while !work.is_finished() {
                let count = self.count();
                assert!(count >= last);
                last = count;
                thread::yield_now();
            }
        });
        self.count()
    }
}

#[test]
fn a_rayon_pool() {
    let (_alone, books, transfers) = (exclusive(), Books::new(), 2_000_000 / slowdown());
    let pool = || rayon::ThreadPoolBuilder::new().num_threads(6);
    let work = || (0..transfers).into_par_iter().for_each(|_| books.transfer());
    let run = || pool().build_scoped(rayon::ThreadBuilder::run, |pool| pool.install(work)).unwrap();
    assert_eq!(books.watch(run), transfers);
}

#[test]
fn a_thousand_tokio_tasks() {
    let (_alone, books) = (exclusive(), Books::new());
    let task = |books: Books| async move {
        let mut writer = books.snapshot.writer();
        for _ in 0..10 {
            books.transfer();
            writer.apply(&[books.halves.add(1.0), books.debit.add(-1), books.credit.add(1)]);
            tokio::task::yield_now().await;
        }
    };
    let run = || {
        let runtime =
            tokio::runtime::Builder::new_multi_thread().worker_threads(4).build().unwrap();
        for task in (0..1000).map(|_| runtime.spawn(task(books.clone()))).collect::<Vec<_>>() {
            runtime.block_on(task).unwrap();
        }
    };
    assert_eq!(books.watch(run), 20_000);
}

#[test]
fn short_lived_threads_on_many_objects() {
    static STATIC: LazyLock<Books> = LazyLock::new(Books::new);

    let (_alone, rounds) = (exclusive(), 100_usize.div_ceil(slowdown()));
    let others: Vec<_> = (0..20).map(|_| Books::new()).collect();
    let work = || {
        let own = Books::new();
        others.iter().chain([&*STATIC, &own]).for_each(Books::transfer);
        assert_eq!(own.count(), 1);
    };
    let wave = |_| thread::scope(|threads| (0..4).for_each(|_| drop(threads.spawn(work))));
    assert_eq!(STATIC.watch(|| (0..rounds).for_each(wave)), 4 * rounds);
    assert!(others.iter().all(|books| books.count() == 4 * rounds));
}

/// One destructor is registered before the crate's own and one after, so one of them runs when the
/// thread has given its shard back.
#[test]
fn thread_local_destructors() {
    struct Last(Books);

    impl Drop for Last {
        fn drop(&mut self) {
            (0..100).for_each(|_| self.0.transfer());
        }
    }

    thread_local! {
        static BEFORE: RefCell<Option<Last>> = const { RefCell::new(None) };
        static AFTER: RefCell<Option<Last>> = const { RefCell::new(None) };
    }

    let (_alone, books) = (exclusive(), Books::new());
    let spawn = |used: bool| {
        let books = books.clone();
        thread::spawn(move || {
            BEFORE.set(Some(Last(books.clone())));
            used.then(|| books.transfer());
            AFTER.set(Some(Last(books)));
        })
    };
    let wave =
        |_| [true, false, true, false].map(spawn).into_iter().for_each(|t| t.join().unwrap());
    assert_eq!(books.watch(|| (0..25).for_each(wave)), 25 * (4 * 200 + 2));
}

/// Each batch moves one from a shared cell to a cell that has only just been added.
#[test]
fn cells_appear_under_busy_writers_and_scans() {
    let (_alone, snapshot) = (exclusive(), Snapshot::new());
    let (source, each) = (snapshot.counter::<u64>().unwrap(), 40_000 / slowdown());
    let grow = || {
        for _ in 0..each {
            snapshot.apply(&[source.add(1), snapshot.counter::<u64>().unwrap().add(1)]);
        }
    };
    let (mut scanner, mut seen) = (snapshot.scanner().unwrap(), 0);
    thread::scope(|threads| {
        let growers = [(); 3].map(|()| threads.spawn(grow));
        let mut over = false;
        while !over {
            over = growers.iter().all(thread::ScopedJoinHandle::is_finished);
            let view = scanner.scan();
            seen += view.changed().filter(|&id| id != source.id()).count();
            assert_eq!(view.get(source), seen as u64);
            thread::yield_now();
        }
    });
    assert_eq!((seen, snapshot.len()), (3 * each, 3 * each + 1));
}
