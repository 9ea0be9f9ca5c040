//! More threads than cores, with every type of cell at once, under each kind of budget. Nothing is
//! recorded that could order them, so each moment must show by itself that it is whole.

use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::thread;

use counter_snapshot::{Buckets, Counter, Counters, Gauge, Moment, Owned, Readers, Snapshot};
use rand::{RngExt, SeedableRng};
use testkit::{Rng, deep, exclusive, seed, slowdown};

const THREADS: u64 = 8;

struct Service {
    snapshot: Snapshot,
    readers: Readers,
    /// Each batch moves amounts between random ones, so they add up to zero.
    accounts: Counters<i64>,
    /// Each batch adds one to all of these.
    batches: Counter<u64>,
    level: Gauge<f64>,
    sizes: Buckets,
    /// They lie in different blocks, and are always set alike.
    twins: [Gauge<u64>; 2],
}

impl Service {
    fn new(budget: usize) -> Self {
        let snapshot = Snapshot::with_budget(budget);
        let [first, _, second] = [(); 3].map(|()| snapshot.gauge().unwrap());
        Self {
            readers: snapshot.scanner().unwrap().share(),
            accounts: snapshot.counters(2000).unwrap(),
            batches: snapshot.counter().unwrap(),
            level: snapshot.gauge().unwrap(),
            sizes: snapshot.buckets(20).unwrap(),
            twins: [first, second],
            snapshot,
        }
    }

    fn work(&self, rounds: u64, mut rng: Rng) {
        let mut own: Owned<Gauge<u64>> = self.snapshot.owned().unwrap();
        let (mut stale, mut expected, mut changes) = (None, 0, Vec::new());
        for _ in 0..rounds {
            let size = self.sizes.observe(rng.random_range(0..20), 1.0);
            changes.extend([self.batches.add(1), self.level.add(1.0), size, own.add(1)]);
            expected += 1;
            if rng.random_ratio(1, 4) {
                let value = rng.random();
                changes.extend(self.twins.map(|twin| twin.set(value)).into_iter().chain(stale));
            }
            let moves = if rng.random_ratio(1, 64) { 60 } else { rng.random_range(0..2) };
            for amount in (1..=moves).flat_map(|amount| [amount, -amount]) {
                changes.push(self.accounts.at(rng.random_range(0..2000)).add(amount));
            }
            self.snapshot.apply(&changes);
            changes.clear();
            if rng.random_ratio(1, 100) {
                assert_eq!(self.readers.get(*own), expected);
                (stale, expected) = (Some(own.set(1 << 40)), 0);
                own = self.snapshot.owned().unwrap();
            }
        }
    }

    /// The number of batches.
    #[expect(clippy::cast_precision_loss, clippy::float_cmp, reason = "small whole numbers")]
    fn audit(&self, moment: &Moment) -> u64 {
        let (batches, sizes) = (moment.get(self.batches), moment.get(self.sizes));
        assert_eq!(self.accounts.iter().map(|account| moment.get(account)).sum::<i64>(), 0);
        assert_eq!([moment.get(self.level), sizes.sum], [batches as f64; 2]);
        assert_eq!(sizes.count(), batches);
        assert_eq!(moment.get(self.twins[0]), moment.get(self.twins[1]));
        batches
    }
}

fn stress(budget: usize) {
    let (_alone, service, over) = (exclusive(), &Service::new(budget), AtomicBool::new(false));
    let rounds = if deep() { 300_000 } else { 15_000 } / slowdown() as u64;
    let watch = || {
        let mut last = 0;
        while !over.load(Relaxed) {
            let batches = service.audit(&service.readers.moment());
            assert!(batches >= last);
            last = service.readers.get(service.sizes).count();
            assert!(last >= batches);
        }
    };
    thread::scope(|threads| {
        threads.spawn(watch);
        let rngs = (0..THREADS).map(|thread| Rng::seed_from_u64(seed() ^ thread));
        let all: Vec<_> =
            rngs.map(|rng| threads.spawn(move || service.work(rounds, rng))).collect();
        let failed = all.into_iter().filter_map(|thread| thread.join().err()).count();
        over.store(true, Relaxed);
        assert_eq!(failed, 0);
    });
    assert_eq!(service.audit(&service.readers.moment()), THREADS * rounds);
}

#[test]
fn with_the_budget_spent() {
    stress(0);
}

#[test]
fn with_the_budget_running_out() {
    stress(100_000);
}

#[test]
fn with_the_budget_unspent() {
    stress(usize::MAX);
}
