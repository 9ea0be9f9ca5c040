//! Mean steps per operation, against the paper's amortized bounds.

use maxarray_snapshot::Snapshot;
use maxarray_snapshot::algorithm::{Algorithm, Preallocated, ReadWrite};
use testkit::model::{self, Go};
use testkit::{Cost, Op, Scenario, Subject};

use crate::adapter::{self, bounds};

/// O(log³ m), with its constant.
fn store_formula(cells: usize) -> u64 {
    24 * (bounds::lg(cells as u64) + 1).pow(3)
}

/// O(log m), with its constant.
fn scan_formula(cells: usize) -> u64 {
    4 * bounds::lg(cells as u64) + 5
}

fn check(how: &str, cells: usize, store: u64, scan: u64) {
    let (stores, scans) = (store_formula(cells), scan_formula(cells));
    println!("{how}, m = {cells}: store {store} of {stores}, scan {scan} of {scans}");
    assert!(store <= stores && scan <= scans);
}

/// The marks of a new window and of a new segment.
const TURNOVER: [&str; 2] = ["made a window", "shut a segment"];

/// The most windows, and segments, that the amortized bound lets `stores` stores use up. Each new one
/// can cost every caller a retry, which a mean over a friendly schedule would not show.
fn most_turnover(cells: usize, stores: usize) -> [u64; 2] {
    let (cells, stores) = (cells as u64, stores as u64);
    let levels = || bounds::levels(cells, bounds::amortized);
    let registers = levels().chain([bounds::amortized(cells, cells)]);
    [
        levels().map(|node| stores >> node.window_bits).sum(),
        registers.map(|register| stores >> register.segment_bits).sum(),
    ]
}

/// Makes `rounds` stores with a scan after each, and checks their means. Returns the stores' costs.
fn one_at_a_time(algorithm: impl Algorithm, cells: usize, rounds: usize) -> Vec<Cost> {
    let snapshot = Snapshot::with_algorithm(0..cells, algorithm).unwrap();
    let (mut scanner, mut scans) = (snapshot.scanner(), 0);
    let round = |round: usize| {
        // An odd stride visits every cell, and changes sides often.
        let mut writer = snapshot.writer(round * 405 % cells).unwrap();
        let ((), mut store) = model::count(|| writer.store(round));
        let (_, scan) = model::count(|| scanner.scan());
        assert_eq!(scan.steps(), scan.reads, "a scan only reads");
        scans += scan.steps();
        store.marks.retain(|mark| TURNOVER.contains(mark));
        store.marks.shrink_to_fit();
        store
    };
    let stores: Vec<Cost> = (0..rounds).map(round).collect();
    let mean = |steps: u64| steps.div_ceil(rounds as u64);
    let how = format!("{algorithm:?} alone");
    check(&how, cells, mean(stores.iter().map(Cost::steps).sum()), mean(scans));
    stores
}

/// Each run passes through several of the root's windows, as far as time allows.
#[test]
fn read_write_one_operation_at_a_time() {
    let most = if testkit::deep() { 1 << 13 } else { 1 << 11 };
    for cells in (1..=10).map(|power| 1_usize << power) {
        let rounds = (4 * cells * cells).clamp(1 << 10, most);
        let stores = one_at_a_time(ReadWrite, cells, rounds);
        for (mark, most) in TURNOVER.into_iter().zip(most_turnover(cells, rounds)) {
            let count: usize = stores.iter().map(|store| store.marked(mark)).sum();
            assert!((1..=most).contains(&(count as u64)), "m = {cells}: {mark} {count} times");
        }
    }
}

#[test]
fn preallocated_one_operation_at_a_time() {
    const ROUNDS: usize = 1 << 10;

    for cells in [2, 4, 8, 16, 32] {
        let stores = one_at_a_time(Preallocated::for_stores(ROUNDS / cells), cells, ROUNDS);
        assert!(stores.iter().all(|store| store.updates == 0));
    }
}

/// All writers run at once, in bursts of different lengths.
#[test]
fn read_write_with_every_writer_running() {
    // This only counts: a search for a linearization is exponential in the number of threads.
    let subject = Subject { judge: |_| Ok(()), ..adapter::read_write::<u64>() };
    for cells in (1..=if testkit::deep() { 7 } else { 5 }).map(|power| 1_usize << power) {
        let each = (256 / cells).max(8) as u64;
        let stores = |cell| (0..each).map(|value| Op::Store(cell, value)).collect();
        let threads = (0..cells).map(stores).chain([vec![Op::Scan; 256]]).collect();
        let scenario = Scenario::of(&subject, subject.shape(cells, cells, 1), threads);

        let turns = each * store_formula(cells) / 8;
        let turn = |turn: u64| {
            let burst = move |cell| Go::Steps(cell, 1 + (turn + 5 * cell as u64) % 16);
            let scan = turn.is_multiple_of((turns / 512).max(1)).then_some(Go::Ops(cells, 1));
            (0..cells).map(burst).chain(scan)
        };
        let script: Vec<Go> = (0..turns).flat_map(turn).collect();
        let history = model::script(&subject, &format!("steps of {cells}"), &scenario, &script);
        let mean = |scans: bool| {
            let events = history.events.iter().filter(|event| (event.op == Op::Scan) == scans);
            let steps: u64 = events.clone().map(|event| event.cost.steps()).sum();
            steps.div_ceil(events.count() as u64)
        };
        check("together", cells, mean(false), mean(true));
    }
}

#[test]
fn tuned_at_65_536_cells() {
    let snapshot = Snapshot::new(0..65_536).unwrap();
    let mut writer = snapshot.writer(40_000).unwrap();
    // The cell, then at each of 8 levels the node, its 4 children and the exchange.
    assert_eq!(model::count(|| writer.store(0)).1.steps(), 1 + 8 * 6);
    assert_eq!(model::count(|| snapshot.scanner().scan()).1.steps(), 1);
}
