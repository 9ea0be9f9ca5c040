//! What allocates, how much, and when it is freed.

use std::sync::{Barrier, Mutex, mpsc};
use std::thread;

use counter_snapshot::{Change, Snapshot};
use testkit::alloc::measure;

fn add_to_each(snapshot: &Snapshot, cells: usize) -> Vec<Change> {
    snapshot.counters::<u64>(cells).unwrap().iter().map(|cell| cell.add(1)).collect()
}

/// The bytes of an object in which each writer has touched every cell, after a scan.
fn footprint(cells: usize, writers: usize) -> usize {
    let (_kept, usage) = measure(|| {
        let snapshot = Snapshot::new();
        let changes = add_to_each(&snapshot, cells);
        let mut writers: Vec<_> = (0..writers).map(|_| snapshot.writer()).collect();
        for writer in &mut writers {
            writer.apply(&changes);
        }
        assert_eq!(snapshot.scanner().unwrap().scan().changed().count(), cells);
        snapshot
    });
    usage.bytes.try_into().unwrap()
}

#[test]
fn a_small_object_is_small() {
    let bytes = footprint(16, 8);
    assert!(bytes <= 16 << 10, "{bytes} bytes");
}

#[test]
fn a_large_object_takes_what_the_docs_say() {
    for writers in [1, 8] {
        let each = footprint(65_536, writers) / 65_536;
        assert!(each <= 18 + 44 * writers, "{each} bytes per cell for {writers} writers");
    }
}

/// The threads are all alive at once, but write one at a time, so that no home needs a second copy.
#[test]
fn memory_follows_the_cells_and_the_budget_and_not_the_threads() {
    const CELLS: usize = 20_000;
    const THREADS: usize = 32;

    let _alone = testkit::exclusive();
    for budget in [0, 1 << 20] {
        let snapshot = Snapshot::with_budget(budget);
        let (changes, all_alive) =
            (Mutex::new(add_to_each(&snapshot, CELLS)), Barrier::new(THREADS));
        let write = || {
            let ((), usage) = measure(|| snapshot.apply(&changes.lock().unwrap()));
            all_alive.wait();
            usage.bytes
        };
        let written: isize = thread::scope(|threads| {
            [(); THREADS].map(|()| threads.spawn(write)).map(|it| it.join().unwrap()).iter().sum()
        });
        let mut scanner = snapshot.scanner().unwrap();
        let (differing, usage) = measure(|| scanner.scan().changed().count());
        let bytes = usize::try_from(written + usage.bytes).unwrap();
        assert_eq!(differing, CELLS);
        assert!((budget..=budget + 65 * CELLS + 2500 * THREADS).contains(&bytes), "{bytes} bytes");
    }
}

#[test]
fn a_reserved_writer_never_allocates_for_slots_or_for_a_spent_budget() {
    let snapshot = Snapshot::with_budget(0);
    let (gauge, buckets) = (snapshot.gauge::<f64>().unwrap(), snapshot.buckets(600).unwrap());
    let owned = snapshot.owned::<counter_snapshot::Counter<u64>>().unwrap();
    let mut writer = snapshot.writer();
    writer.reserve();
    let changes = [gauge.set(1.0), gauge.add(1.0), buckets.observe(599, 1.0), owned.add(1)];
    assert_eq!(measure(|| (0..3).for_each(|_| writer.apply(&changes))).1.allocations, 0);
    assert_eq!(snapshot.scanner().unwrap().scan().get(*owned), 3);
}

#[test]
fn a_reserved_writer_never_allocates() {
    let snapshot = Snapshot::new();
    let (mut writer, mut scanner) = (snapshot.writer(), snapshot.scanner().unwrap());
    for cells in [1, 16, 496, 5000] {
        let changes = add_to_each(&snapshot, cells);
        writer.reserve();
        for _ in 0..3 {
            assert_eq!(measure(|| writer.apply(&changes)).1.allocations, 0);
            assert_eq!(scanner.scan().changed().count(), cells);
        }
    }
}

#[test]
fn batches_and_scans_allocate_only_for_what_is_new() {
    let _alone = testkit::exclusive();
    let snapshot = Snapshot::new();
    let (changes, mut scanner) = (add_to_each(&snapshot, 1000), snapshot.scanner().unwrap());
    let mut round = || {
        snapshot.apply(&changes);
        snapshot.writer().apply(&changes);
        assert_eq!(scanner.scan().changed().count(), 1000);
    };
    round();
    assert_eq!(measure(|| (0..10).for_each(|_| round())).1.allocations, 0);
}

#[test]
fn a_thread_takes_over_the_shard_of_one_that_has_ended() {
    let _alone = testkit::exclusive();
    let snapshot = Snapshot::new();
    let counter = snapshot.counter::<u64>().unwrap();
    let allocated = |_: &u32| {
        let snapshot = snapshot.clone();
        let apply = move || measure(|| snapshot.apply(&[counter.add(1)])).1.allocations > 0;
        thread::spawn(apply).join().unwrap()
    };
    // The threads of earlier tests may still be ending, and so free a lower number.
    let shards = (0..200).filter(allocated).count();
    assert!(shards < 10, "{shards} shards");
    assert_eq!(snapshot.scanner().unwrap().scan().get(counter), 200);
}

#[test]
fn a_dropped_object_is_freed_while_its_threads_live_on() {
    let _alone = testkit::exclusive();
    let ((done, wait_for_batch), (_dropped, wait_for_drop)) =
        (mpsc::channel(), mpsc::channel::<()>());
    let ((snapshot, changes), made) = measure(|| {
        let snapshot = Snapshot::new();
        let changes = add_to_each(&snapshot, 1000);
        (snapshot, changes)
    });
    thread::spawn(move || {
        // The table of threads' numbers belongs to no object.
        Snapshot::new().apply(&[]);
        let ((), used) = measure(|| snapshot.apply(&changes));
        done.send((used, snapshot, changes)).unwrap();
        wait_for_drop.recv()
    });
    let (used, snapshot, changes) = wait_for_batch.recv().unwrap();
    let ((), freed) = measure(|| drop((snapshot, changes)));
    assert!(used.bytes > 32_000);
    assert_eq!(made.bytes + used.bytes + freed.bytes, 0);
}
