//! Reads one customer's three counters out of a busy table of a million cells.
//!
//! ```text
//! cargo run --release -p partial-snapshot --example orders
//! ```
//!
//! An order is placed, then shipped, then billed, and each stage has a column of its own. So a
//! customer never has more orders shipped than placed, or more billed than shipped. A scan always
//! shows that. Three separate reads may not, and the program counts how often.

use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::thread;
use std::time::{Duration, Instant};

use partial_snapshot::{Error, Snapshot, Writer};

const CUSTOMERS: usize = 333_334;
const CLERKS: usize = 2;

/// The customer's cells in the three columns: placed, shipped and billed.
fn cells(customer: usize) -> [usize; 3] {
    [0, 1, 2].map(|stage| stage * CUSTOMERS + customer)
}

/// Whether these are counters that a customer can have: at most one order is under way.
fn possible([placed, shipped, billed]: [u64; 3]) -> bool {
    placed >= shipped && shipped >= billed && placed <= billed + 1
}

/// Serves the customers that leave `id` when divided by [`CLERKS`]. The first of them places every
/// second order.
fn clerk(id: usize, mut table: Writer<u64>, stop: &AtomicBool) -> u64 {
    let mut orders = vec![0; CUSTOMERS];
    let others = (id..CUSTOMERS).step_by(CLERKS).cycle();
    for customer in others.flat_map(|other| [id, other]).take_while(|_| !stop.load(Relaxed)) {
        orders[customer] += 1;
        for cell in cells(customer) {
            table.store(cell, orders[customer]);
        }
    }
    orders.iter().sum()
}

#[derive(Debug, Default)]
struct Tally {
    orders: u64,
    reads: usize,
    impossible_scans: u64,
    impossible_separate_reads: u64,
}

fn watch(time: Duration) -> Result<Tally, Error> {
    let table = Snapshot::new(vec![0_u64; 3 * CUSTOMERS], CLERKS + 1)?;
    let writers = (0..CLERKS).map(|_| table.writer()).collect::<Result<Vec<_>, _>>()?;
    let (mut scanner, stop) = (table.scanner()?, &AtomicBool::new(false));
    let (start, mut tally) = (Instant::now(), Tally::default());
    thread::scope(|threads| {
        let spawn = |(id, writer)| threads.spawn(move || clerk(id, writer, stop));
        let clerks: Vec<_> = writers.into_iter().enumerate().map(spawn).collect();
        while tally.reads == 0 || start.elapsed() < time {
            let cells = cells(tally.reads % CLERKS);
            let together = scanner.scan(&cells).try_into().expect("it asked for three");
            tally.impossible_scans += u64::from(!possible(together));
            let apart = cells.map(|cell| scanner.scan(&[cell])[0]);
            tally.impossible_separate_reads += u64::from(!possible(apart));
            tally.reads += 1;
        }
        stop.store(true, Relaxed);
        tally.orders = clerks.into_iter().map(|clerk| clerk.join().expect("no panic")).sum();
    });
    Ok(tally)
}

fn main() -> Result<(), Error> {
    let Tally { orders, reads, impossible_scans, impossible_separate_reads } =
        watch(Duration::from_secs(1))?;
    println!("{orders} orders went through while the busiest customers were read {reads} times");
    println!("impossible states from one scan:             {impossible_scans}");
    println!("impossible states from three separate reads: {impossible_separate_reads}");
    Ok(())
}

#[test]
fn no_scan_is_impossible() {
    assert!(possible([2, 2, 1]) && !possible([1, 2, 1]) && !possible([3, 2, 1]));
    assert_eq!(watch(Duration::from_millis(100)).unwrap().impossible_scans, 0);
}
