//! The shipped code with its real orderings. A wrong version weakens each in turn.

use std::sync::atomic::Ordering::Relaxed;

use buffered_snapshot::Writer;
use prims::sync::Ordered;
use testkit::Op::Scan;
use testkit::model::weak_on;
use testkit::{Sample, Scenario, Subject, Values};

use crate::adapter::{self, stored};
use crate::stores;

/// A value that is read and written `Relaxed`, so that only the protocol hands it over.
struct Unordered(Ordered<u64>);

impl Sample for Unordered {
    const NAME: &'static str = "unordered";

    fn make(number: u64, _: &Values) -> Self {
        Self(Ordered::new(number))
    }

    fn number(&self) -> u64 {
        self.0.load(Relaxed)
    }
}

impl Clone for Unordered {
    fn clone(&self) -> Self {
        Self(Ordered::new(self.number()))
    }
}

/// The writer spoils each draft as soon as it gets it. A scan that holds that buffer, or that reads
/// a buffer too early, returns a value that nobody has stored.
fn spoiling() -> Subject {
    const SPOILT: u64 = 666;

    let write = |writer: &mut Writer<Unordered>, number, _: &Values| {
        writer.draft().0.store(number, Relaxed);
        writer.publish();
        writer.draft().0.store(SPOILT, Relaxed);
    };
    adapter::subject("unordered", 3, write, adapter::numbers)
}

/// The scan misses the word's store, or the second look misses the epoch's, but never both. The
/// store before the race makes the latest buffer differ from the fallback.
#[test]
fn a_scan_holds_no_draft() {
    let subject = spoiling();
    let race =
        Scenario::new(&subject, 1, &[&stores(0, [2, 3])], &[&[Scan]]).after(0, &stores(0, [1]));
    weak_on(&subject, "no draft is held", &race, 3).assert_passed(&subject.paths);
}

#[test]
fn a_buffer_is_filled_again_after_the_next_scan() {
    let subject = spoiling();
    let race = Scenario::new(&subject, 1, &[&stores(0, 1..=3)], &[&[Scan, Scan]]);
    weak_on(&subject, "buffers go round", &race, 2).assert_passed(&subject.paths);
}

#[test]
fn a_scan_shows_no_store_without_an_earlier_one() {
    let subject = stored();
    let race = Scenario::new(&subject, 2, &[&stores(0, [1]), &stores(1, [2])], &[&[Scan]]);
    weak_on(&subject, "two cells", &race, 3).assert_passed(&subject.paths);
}
