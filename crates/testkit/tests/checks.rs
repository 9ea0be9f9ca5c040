//! The real-thread checks can fail.

use testkit::{broken, checks};

#[test]
fn the_stress_test_catches_a_plain_collect() {
    let why = checks::try_invariants(&broken::plain_collect(), 200_000_000).unwrap_err();
    assert!(why.starts_with("a scan saw"), "{why}");
}

#[test]
fn a_seqlock_is_consistent() {
    checks::sequential(&broken::seqlock());
    checks::histories(&broken::seqlock());
}

#[test]
#[should_panic(expected = "not linearizable")]
fn the_sequential_test_catches_a_lost_write() {
    let honest = broken::plain_collect();
    let build = honest.build.clone();
    let forgetful = move |shape, values: testkit::Values| {
        let build = build.clone();
        // Each handle gets an array of its own.
        Ok(testkit::object(move |role| build(shape, values.clone())?(role)))
    };
    checks::sequential(&testkit::Subject { build: std::sync::Arc::new(forgetful), ..honest });
}
