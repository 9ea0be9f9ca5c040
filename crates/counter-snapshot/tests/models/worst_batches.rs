//! The batches that take the most steps. Each must reach its bound, so that one more step fails.

use counter_snapshot::{Change, Counter, Gauge, Number, Snapshot, Writer};
use testkit::Op::{self, Batch as Changes, Scan, Store};
use testkit::gauges::SET_UNIT;
use testkit::model::Go::{self, Finish, Ops, Steps, Until};
use testkit::model::{count, interrupt};
use testkit::{Scenario, Subject};

use crate::adapter::steps::{Batch, Edit, Source};
use crate::{adapter, batch, race, steps_and_bound};

/// The 33rd writer or thread of an object, whose other cells fill the first chunk. Its shard has
/// the second chunk, in which all the later cells lie.
struct Far {
    snapshot: Snapshot,
    writer: Option<Writer>,
}

impl Far {
    const THREAD: usize = 32;

    fn each() -> [Self; 2] {
        [true, false].map(|has_writer| {
            let snapshot = Snapshot::new();
            let first = snapshot.counters::<u64>(512 + 16).unwrap().at(512);
            let writer = (0..=Self::THREAD).map(|_| snapshot.writer()).collect::<Vec<_>>().pop();
            let mut far = Self { snapshot, writer: writer.filter(|_| has_writer) };
            far.apply(&[first.add(1)]);
            far
        })
    }

    fn apply(&mut self, changes: &[Change]) {
        match &mut self.writer {
            Some(writer) => writer.apply(changes),
            None => self.snapshot.apply_as(Self::THREAD, changes),
        }
    }

    /// The steps of a batch that follows a scan.
    fn steps(&mut self, changes: &[Change]) -> usize {
        self.snapshot.scanner().unwrap().scan();
        count(|| self.apply(changes)).1.steps().try_into().unwrap()
    }

    #[track_caller]
    fn assert_worst(&mut self, changes: &[(Change, Edit)], reuses: bool) {
        let source = if self.writer.is_some() { Source::Writer } else { Source::Budget };
        let (changes, edits): (Vec<_>, Vec<_>) = changes.iter().copied().unzip();
        let bound = Batch { source, find: 3, shard: 2, writers: 1, reuses }.steps(&edits);
        assert_eq!(self.steps(&changes), bound, "{edits:?}");
    }

    /// Adds to a counter that has a new block to itself.
    fn plain(&self) -> (Change, Edit) {
        (self.snapshot.counters::<u64>(16).unwrap().at(0).add(1), Edit::Plain)
    }

    /// A gauge with a new block to itself. Another writer has set it, so an add must close.
    fn gauge<T: Number>(&self) -> Gauge<T> {
        let [gauge, _] = [(); 2].map(|()| self.snapshot.gauge().unwrap());
        self.snapshot.apply_as(0, &[gauge.set(T::default())]);
        gauge
    }

    /// A gauge whose slot has something in each word that an earlier life can have written.
    fn reused_gauge<T: Number>(&mut self, [large, small]: [T; 2]) -> Gauge<T> {
        let old = self.snapshot.owned::<Gauge<T>>().unwrap();
        for change in [old.add(large), old.set(large), old.add(large), old.add(small)] {
            self.apply(&[change]);
        }
        drop(old);
        self.snapshot.gauge().unwrap()
    }
}

#[test]
fn counters_in_new_copies_and_in_reserved_ones() {
    for mut far in Far::each() {
        for len in [1, 4, 5] {
            let changes: Vec<_> = (0..len).map(|_| far.plain()).collect();
            far.assert_worst(&changes, false);
        }
    }
    let [mut far, _] = Far::each();
    for len in [1, 4, 5] {
        let changes: Vec<_> = (0..len).map(|_| far.plain().0).collect();
        assert_eq!(far.steps(&changes), 18 * len + if len <= 4 { 12 } else { 9 });
        assert_eq!(far.steps(&changes), 11 * len + 9);
    }
}

#[test]
fn slots_in_new_copies() {
    for mut far in Far::each() {
        let snapshot = far.snapshot.clone();
        let buckets = |len| snapshot.buckets(len).unwrap();
        let observe =
            |len| (buckets(len).observe(0, 1.0), Edit::InSlot { width: len + 2, words: 2 });
        let counter = snapshot.owned::<Counter<u64>>().unwrap();
        let add = (counter.add(1), Edit::InSlot { width: 2, words: 1 });
        far.assert_worst(&[observe(2), observe(14), add], false);

        let [whole, float] = [false, true].map(|float| Edit::Add { float });
        far.assert_worst(&[(far.gauge().add(1_u64), whole), (far.gauge().add(1.0), float)], false);
        let set = (far.gauge().set(1_u64), Edit::Set { float: false });
        far.assert_worst(&[set, (far.gauge().add(1_u64), whole), observe(6), far.plain()], false);
    }
}

#[test]
fn slots_that_are_reused() {
    for mut far in Far::each() {
        let old = far.snapshot.owned_buckets(14).unwrap();
        (0..14).for_each(|index| far.apply(&[old.observe(index, 1.0)]));
        drop(old);
        let observe = far.snapshot.buckets(14).unwrap().observe(0, 1.0);
        far.assert_worst(&[(observe, Edit::InSlot { width: 16, words: 2 })], true);

        let changes = [
            (far.reused_gauge([1_u64; 2]).set(1), Edit::Set { float: false }),
            (far.reused_gauge([1_u64; 2]).add(1), Edit::Add { float: false }),
            (far.reused_gauge([1e30, 1.0]).set(1.0), Edit::Set { float: true }),
            (far.reused_gauge([1e30, 1.0]).add(1.0), Edit::Add { float: true }),
        ];
        far.assert_worst(&changes, true);
    }
}

/// In the first chunk, reusing a counter's slot takes longer than allocating its copy.
#[test]
fn a_counter_in_a_reused_slot() {
    let snapshot = Snapshot::new();
    let mut writer = snapshot.writer();
    let mut steps = || {
        let counter = snapshot.owned::<Counter<u64>>().unwrap();
        snapshot.scanner().unwrap().scan();
        usize::try_from(count(|| writer.apply(&[counter.add(1)])).1.steps()).unwrap()
    };
    for reuses in [false, true] {
        let batch = Batch { source: Source::Writer, find: 1, shard: 1, writers: 1, reuses };
        assert_eq!(steps(), batch.steps(&[Edit::InSlot { width: 2, words: 1 }]));
    }
}

/// The first change is written and taken back. A scan begins, and the change is written again. The
/// second change goes to a new home.
#[test]
fn the_budget_runs_out() {
    let with_scan_at = |step| {
        let snapshot = Snapshot::with_budget(1);
        let (buckets, counter) = (snapshot.buckets(14).unwrap(), snapshot.counter().unwrap());
        let changes = [buckets.observe(0, 1.0), counter.add(1_u64)];
        let mut scanner = snapshot.scanner().unwrap();
        snapshot.apply_as(0, &[]);
        scanner.scan();
        let apply = || count(|| snapshot.apply_as(0, &changes)).1.steps();
        interrupt(step, move || _ = scanner.scan(), apply)
    };
    let batch =
        Batch { source: Source::LastOfBudget, find: 1, shard: 1, writers: 1, reuses: false };
    let bound = batch.steps(&[Edit::InSlot { width: 16, words: 2 }, Edit::Plain]);
    // It would take a step more if another thread spent the budget just as this one tried to pay, and
    // three more to search a home of the first block.
    assert_eq!((0..100).map(with_scan_at).max(), Some(bound as u64 - 4));
}

const WRITERS: usize = 3;

const LAST: usize = WRITERS - 1;

/// Each writer applies `op` after a scan.
fn all_apply(subject: &Subject, cells: usize, op: Op) -> Scenario {
    race(subject, cells, &[&[op][..]; WRITERS], 0).after(WRITERS, &[Scan])
}

/// The writers take one step each in turn, so the last loses every race. With `makes_shards` they
/// first get through raising the number of shards, which takes each one step more than the one before.
fn lockstep(makes_shards: bool) -> Vec<Go> {
    let round = |first: usize| (first..WRITERS).map(|writer| Steps(writer, 1));
    let start = if makes_shards { 0..3 + WRITERS } else { 0..0 };
    let start = start.flat_map(|at| round(at.saturating_sub(3)));
    start.chain((0..200).flat_map(|_| round(0))).collect()
}

#[track_caller]
fn assert_last_is_worst(subject: &Subject, race: &Scenario, script: &[Go], short_by: u64) {
    let (steps, bound) = steps_and_bound(subject, race, script, LAST);
    assert_eq!(steps + short_by, bound, "{subject:?}");
}

#[test]
fn a_first_set_loses_every_race() {
    // In a home, the winners are ahead by the time that they record their tickets.
    for (subject, short_by) in [(adapter::gauges(), 0), (adapter::gauges_in_homes(), LAST as u64)] {
        let race = all_apply(&subject, 1, Changes(vec![Store(0, SET_UNIT)]));
        assert_last_is_worst(&subject, &race, &lockstep(true), short_by);
    }
}

#[test]
fn a_first_add_loses_every_race_for_a_home() {
    let subject = adapter::stores_in_homes();
    let stores: Vec<_> = (0..WRITERS).map(|writer| [Store(writer, 1)]).collect();
    let stores: Vec<_> = stores.iter().map(|ops| &ops[..]).collect();
    let race = race(&subject, WRITERS, &stores, 0).after(WRITERS, &[Scan]);
    assert_last_is_worst(&subject, &race, &lockstep(true), 0);
}

#[test]
fn a_first_batch_loses_every_race_for_a_writer() {
    let subject = adapter::growing();
    let race = all_apply(&subject, 1, batch(&[], 1));
    // The bound also allows for the others to add a cell each.
    assert_last_is_worst(&subject, &race, &lockstep(false), LAST as u64);
}

/// The budget is spent, and the others hold all but the last copy of two chains.
#[test]
fn a_batch_walks_whole_chains() {
    let subject = adapter::budgeted();
    let twice = [batch(&[1, 2], 2), batch(&[1, 2], 4)];
    let race = race(&subject, 3, &[&twice[..]; WRITERS], 1);
    let race = (0..WRITERS).fold(race, |race, writer| race.after(writer, &[batch(&[0], 1)]));
    let hold = [0, 1, 2].map(|writer| Until(writer, "read the epoch"));
    let script = [&hold[..], &[Ops(0, 1), Ops(1, 1), Ops(2, 1), Finish(WRITERS)], &hold].concat();
    let (steps, _) = steps_and_bound(&subject, &race, &script, LAST);

    let batch = Batch { source: Source::Homes, find: 1, shard: 1, writers: WRITERS, reuses: false };
    // Racing the others to allocate the first home would take `WRITERS + 2` steps more.
    assert_eq!(steps, (batch.steps(&[Edit::Plain; 2]) - (WRITERS + 2)) as u64);
}
