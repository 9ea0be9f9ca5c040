//! Exact step counts of the paths that the docs promise to be short.

use adaptive_rmw_snapshot::Snapshot;
use testkit::model::count;

#[test]
fn an_uncontended_write_is_two_loads_and_the_operation() {
    let cells = Snapshot::new([0_u64; 2], 2).unwrap();
    let mut scanners = [(); 2].map(|()| cells.scanner().unwrap());
    // A store makes the record that later writes rely on, and so does an observe that cannot glance.
    cells.store(0, 1);
    assert_eq!(scanners[1].observe(1), 0);
    for index in 0..2 {
        let (_, cost) = count(|| cells.fetch_add(index, 1));
        assert_eq!((cost.reads, cost.writes, cost.updates, cost.pins), (2, 0, 1, 0));
    }
}

#[test]
fn a_scanner_that_clicks_alone_only_reads() {
    let cells = Snapshot::new([5_u64, 6], 2).unwrap();
    let mut scanners = [(); 2].map(|()| cells.scanner().unwrap());
    let mut click_and_observe = |scanner: usize| {
        scanners[scanner].click();
        let (sum, cost) = count(|| scanners[scanner].observe_many(&[1, 0, 1]).sum::<u64>());
        assert_eq!((sum, cost.pins), (17, 0));
        (cost.reads, cost.writes + cost.updates)
    };
    for scanner in [0, 1] {
        // The other scanner's click needs a record of each cell.
        assert_ne!(click_and_observe(scanner).1, 0);
        for _ in 0..3 {
            assert_eq!(click_and_observe(scanner), (2 * 4, 0));
        }
    }
}

#[test]
fn a_click_is_five_steps_at_any_size() {
    for (len, scanners) in [(0, 1), (64, 1024), (262_144, 2)] {
        let cells = Snapshot::new(vec![0_u64; len], scanners).unwrap();
        let mut scanner = cells.scanner().unwrap();
        assert_eq!(count(|| scanner.click()).1.steps(), 5);
    }
}

/// The ring goes round twice behind a sleeping scanner, with every slot taken.
#[test]
fn with_more_scanners_only_an_observe_grows() {
    for n in [2, 4, 32, 1024] {
        let ring = crate::adapter::tuned_ring(n) as u64;
        let cells = Snapshot::new([7_u64], n).unwrap();
        let mut scanners: Vec<_> = (0..n).map(|_| cells.scanner().unwrap()).collect();
        for value in 0..2 * ring {
            scanners[1].click();
            let ((), store) = count(|| cells.store(0, value));
            let (seen, observe) = count(|| scanners[0].observe(0));
            assert_eq!((seen, store.pins, observe.pins), (7, 0, 0));
            assert!(store.steps() <= 25, "n = {n}: {store:?}");
            let halvings = u64::from(ring.next_power_of_two().ilog2());
            assert!(observe.steps() <= halvings + 6, "n = {n}: {observe:?}");
        }
    }
}
