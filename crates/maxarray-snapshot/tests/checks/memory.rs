//! The documented sizes, and that nothing idle makes memory grow.

use std::sync::{Arc, mpsc};
use std::thread;

use maxarray_snapshot::algorithm::{Algorithm, ReadWrite, Tuned};
use maxarray_snapshot::max_array::{MaxArray, Side};
use maxarray_snapshot::{Snapshot, reclaim};
use testkit::{alloc, exclusive};

use crate::adapter;

/// `rounds`, or fewer on a slow platform.
fn shortened(rounds: usize) -> usize {
    adapter::tuned::<u64>().scale(rounds).min(rounds)
}

/// Runs the rounds, and returns the most bytes that they had added after any of them.
fn peak(rounds: std::ops::Range<usize>, mut round: impl FnMut(usize), bytes: &mut isize) -> isize {
    let totals = rounds.map(|number| {
        *bytes += alloc::measure(|| round(number)).1.bytes;
        *bytes
    });
    totals.max().unwrap_or(0)
}

/// Asserts that ten times `short` rounds peak no higher than `short` rounds, give or take a few of
/// the reclaimer's batches. A leak of one byte per round is more than that.
fn assert_flat(name: &str, short: usize, mut round: impl FnMut(usize)) {
    // Any fewer, and the rings would still be filling.
    let (short, bytes) = (shortened(short).max(5000), &mut 0);
    let early = peak(0..short, &mut round, bytes);
    let late = peak(short..10 * short, &mut round, bytes);
    println!("{name}: {early} bytes in {short} rounds, and {late} in ten times as many");
    assert!(late - early < 64 << 10, "{name} grew from {early} to {late} bytes");
}

/// The idle writer has a thread of its own, whose last garbage is never handed on.
fn flat_beside_idle_handles(algorithm: impl Algorithm, cells: usize) {
    let _alone = exclusive();
    let snapshot = Snapshot::with_algorithm(0..cells, algorithm).unwrap();
    let mut idle_writer = snapshot.writer(0).unwrap();
    let (wrote, has_written) = mpsc::channel();
    let (finish, finished) = mpsc::channel::<()>();
    let idler = thread::spawn(move || {
        (0..5).for_each(|value| idle_writer.store(value));
        wrote.send(()).unwrap();
        finished.recv().unwrap_err();
        idle_writer.store(5);
    });
    has_written.recv().unwrap();
    let mut idle_scanner = snapshot.scanner();
    let held = idle_scanner.scan();

    let mut writers: Vec<_> = (1..cells).map(|cell| snapshot.writer(cell).unwrap()).collect();
    assert_flat(&format!("{algorithm:?}"), 100_000, |round| {
        writers[round % (cells - 1)].store(round);
    });

    drop(finish);
    idler.join().unwrap();
    assert_eq!((held[0], held[1], idle_scanner.scan()[0]), (4, 1, 5));
}

#[test]
fn tuned_is_flat_up_to_a_million_stores() {
    flat_beside_idle_handles(Tuned, 20);
}

#[test]
fn read_write_is_flat_up_to_a_million_stores() {
    flat_beside_idle_handles(ReadWrite, 2);
}

#[test]
fn an_unbounded_array_is_flat() {
    let _alone = exclusive();
    let mut handle = MaxArray::new(2, 2).unwrap().handle().unwrap();
    assert_flat("MaxArray", 10_000, |round| {
        handle.update([Side::Left, Side::Right][round % 2], round as u64).unwrap();
    });
}

/// The root's window lasts for 256² stores, and fills fastest when its sides take turns. Memory
/// grows evenly meanwhile, so the quick run holds a quarter of that to a quarter of the limit.
#[test]
fn read_write_at_256_cells_stays_under_256_mb() {
    let _alone = exclusive();
    let (snapshot, usage) = alloc::measure(|| Snapshot::with_algorithm(0..256, ReadWrite).unwrap());
    let (stores, limit) =
        if testkit::deep() { (3 << 16, 256_000_000) } else { (1 << 14, 64_000_000) };
    let store = |round: usize| {
        let cell = round.to_le_bytes()[0].reverse_bits();
        snapshot.writer(cell.into()).unwrap().store(round);
    };
    let peak = peak(0..shortened(stores), store, &mut { usage.bytes });
    println!("ReadWrite at 256 cells: {} bytes at first, {peak} at most", usage.bytes);
    // An allocator's headers add a fifth to these small blocks.
    assert!(peak + peak / 5 < limit);
}

#[test]
fn tuned_has_its_documented_size_and_scans_without_allocating() {
    const CELLS: usize = 1 << 16;

    let _alone = exclusive();
    let (snapshot, built) = alloc::measure(|| Snapshot::new(0..CELLS).unwrap());
    assert!(built.bytes.unsigned_abs() <= CELLS * (62 + size_of::<usize>()), "{built:?}");
    let mut writer = snapshot.writer(7).unwrap();
    // The first stores also make room for what they replace.
    (0..100).for_each(|value| writer.store(value));
    let ((), stored) = alloc::measure(|| writer.store(0));
    // The value and 8 levels, and perhaps the end of a grace period.
    assert!((9..=10).contains(&stored.allocations), "{stored:?}");
    let (_, scanned) = alloc::measure(|| snapshot.scanner().scan().iter().count());
    assert_eq!(scanned.allocations, 0);
}

/// How many stores to its cell, each with a `reclaim`, it takes until a value is dropped.
fn stores_until_dropped(algorithm: impl Algorithm, cells: usize) -> Option<usize> {
    let snapshot = Snapshot::with_algorithm((0..cells).map(Arc::new), algorithm).unwrap();
    let first = Arc::downgrade(&snapshot.scanner().scan()[0]);
    let mut writer = snapshot.writer(0).unwrap();
    (1..100).find(|&value| {
        writer.store(Arc::new(value));
        reclaim();
        first.strong_count() == 0
    })
}

#[test]
fn replaced_values_go_when_the_docs_say() {
    let _alone = exclusive();
    for cells in [1, 2, 5, 16] {
        assert_eq!(stores_until_dropped(Tuned, cells), Some(1));
        assert_eq!(stores_until_dropped(ReadWrite, cells), Some(2 * cells + 2));
    }
}
