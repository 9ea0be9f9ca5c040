//! Follows links through a table that other threads rewire by compare-and-swap.
//!
//! The table holds 64 routes, each a chain of 16 hops, and a pool of free cells. Movers keep
//! replacing hops: they claim a free cell, link it in, and free the old one. Every route is whole
//! at every moment. But a walker that reads the live table can step onto a hop just before it is
//! freed, and go astray. A walker that clicks first cannot.
//!
//! Run it with `cargo run --release -p adaptive-rmw-snapshot --example routes`.

use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::thread;
use std::time::{Duration, Instant};

use adaptive_rmw_snapshot::{Error, Snapshot};

const ROUTES: usize = 64;
const HOPS: usize = 16;
const MOVERS: usize = 2;
const DURATION: Duration = Duration::from_secs(1);

/// Cell r is the start of route r. The hops and the pool follow.
const CELLS: usize = ROUTES * (1 + HOPS) + 16;

/// A cell holds the index of the next hop, or `FREE`, or an `end`.
const FREE: usize = usize::MAX;

/// What the last hop of `route` holds.
fn end(route: usize) -> usize {
    CELLS + route
}

fn initial_link(cell: usize) -> usize {
    match cell / ROUTES {
        ..HOPS => cell + ROUTES,
        HOPS => end(cell % ROUTES),
        _ => FREE,
    }
}

/// Whether `route` leads to its own end in the right number of hops, when read through `link`.
fn is_whole(route: usize, mut link: impl FnMut(usize) -> usize) -> bool {
    (0..=HOPS).try_fold(route, |at, _| (at < CELLS).then(|| link(at))) == Some(end(route))
}

/// Replaces the hop that comes after `depth` others. Each route has one mover; the pool is shared.
fn replace_hop(table: &Snapshot<usize>, route: usize, depth: usize, cursor: &mut usize) {
    let before = (0..depth).fold(route, |at, _| table.load(at));
    let old = table.load(before);
    let after = table.load(old);
    while table.compare_exchange(*cursor, FREE, after).is_err() {
        *cursor = (*cursor + 1) % CELLS;
    }
    assert_eq!(table.compare_exchange(before, old, *cursor), Ok(old));
    assert_eq!(table.compare_exchange(old, after, FREE), Ok(after));
    // The cell just freed is the likeliest to be free next time.
    *cursor = old;
}

/// Rewires the routes of one mover until told to stop, and says how many hops it replaced.
fn keep_moving(table: &Snapshot<usize>, mover: usize, stop: &AtomicBool) -> usize {
    let mut cursor = 0;
    let routes = (mover..ROUTES).step_by(MOVERS);
    let hops = (0..HOPS).flat_map(|depth| routes.clone().map(move |route| (route, depth)));
    let due = hops.cycle().take_while(|_| !stop.load(Relaxed));
    due.map(|(route, depth)| replace_hop(table, route, depth, &mut cursor)).count()
}

fn main() -> Result<(), Error> {
    let table = Snapshot::new((0..CELLS).map(initial_link), 2)?;
    let (mut walker, mut sleeper) = (table.scanner()?, table.scanner()?);
    let stop = AtomicBool::new(false);
    let (mut walks, mut astray_live, mut astray_clicked) = (0_u64, 0_u64, 0_u64);

    let moves: usize = thread::scope(|threads| {
        let (table, stop) = (&table, &stop);
        let spawn = |mover| threads.spawn(move || keep_moving(table, mover, stop));
        let movers: Vec<_> = (0..MOVERS).map(spawn).collect();
        let started = Instant::now();
        for route in (0..ROUTES).cycle().take_while(|_| started.elapsed() < DURATION) {
            walks += 1;
            astray_live += u64::from(!is_whole(route, |cell| table.load(cell)));
            walker.click();
            astray_clicked += u64::from(!is_whole(route, |cell| walker.observe(cell)));
        }
        stop.store(true, Relaxed);
        movers.into_iter().map(|mover| mover.join().expect("a mover does not panic")).sum()
    });

    let unchanged = (0..CELLS).filter(|&cell| sleeper.observe(cell) == initial_link(cell)).count();
    println!("{MOVERS} movers replaced {moves} hops of {ROUTES} routes.");
    println!("Reading the live table: {astray_live} of {walks} walks went astray.");
    println!("After a click:          {astray_clicked} of {walks} walks went astray.");
    println!("A scanner that slept throughout sees {unchanged} of {CELLS} cells as they began.");
    assert_eq!((astray_clicked, unchanged), (0, CELLS));
    Ok(())
}
