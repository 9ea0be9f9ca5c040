//! Label sets, and the limit on them.

use std::cell::Cell;
use std::fmt;
use std::hash::{Hash, Hasher};
use std::panic::{self, AssertUnwindSafe};
use std::sync::Barrier;
use std::thread;

use prometheus_client::encoding::{EncodeLabelSet, LabelSetEncoder};
use prometheus_snapshot::{Error, Metrics};

use crate::page::labels;
use crate::{Pairs, pairs, registry, samples_of, scrape, text_of};

fn samples(metrics: &Metrics) -> Vec<String> {
    samples_of(&text_of(&registry(metrics)))
}

#[test]
fn label_sets_that_prometheus_cannot_tell_apart_share_a_series() {
    let metrics = Metrics::new();
    let family = metrics.gauge_family::<Pairs>("x", "").unwrap();
    for set in [
        pairs([("b", "2"), ("a", "1")]),
        pairs([("a", "1"), ("b", "2")]),
        pairs([("a", "1"), ("c", ""), ("b", "2")]),
        pairs([("a", "2"), ("b", "1")]),
    ] {
        family.get_or_create(&set).inc();
    }
    assert_eq!(samples(&metrics), [r#"x{a="1",b="2"} 3"#, r#"x{a="2",b="1"} 1"#]);
}

#[test]
fn the_limit_counts_series_and_not_their_spellings() {
    let spellings = [
        pairs([("a", "1"), ("b", "2")]),
        pairs([("b", "2"), ("a", "1")]),
        pairs([("a", "1"), ("c", ""), ("b", "2")]),
    ];
    let (metrics, other) = (Metrics::new(), pairs([("a", "2")]));
    let family = metrics.gauge_family::<Pairs>("x", "").unwrap();
    for limit in [1, 2] {
        family.set_max_series(limit);
        spellings.iter().chain([&other]).for_each(|set| family.get_or_create(set).inc());
    }
    let overflow = r#"x{a="__overflow__",b="__overflow__"} 1"#;
    assert_eq!(samples(&metrics), [r#"x{a="1",b="2"} 6"#, overflow, r#"x{a="2"} 1"#]);
}

#[test]
fn past_the_limit_counts_go_to_one_visible_series() {
    let metrics = Metrics::new();
    let family = metrics.counter_family("x", "").unwrap();
    let set = |n: u32| [("a", n), ("b", 0)];
    family.set_max_series(2);
    (0..5).for_each(|n| family.get_or_create(&set(n)).inc());
    let full = family.try_get_or_create(&set(2)).unwrap_err();
    assert_eq!(full.to_string(), "the family is full: its limit is 2 series");

    family.set_max_series(3);
    (2..5).for_each(|n| family.get_or_create(&set(n)).inc());
    family.set_max_series(0);
    (0..5).for_each(|n| family.get_or_create(&set(n)).inc());

    let own = ["0", "1", "2"].map(|n| (labels([("a", n), ("b", "0")]), 2));
    let rest = (labels([("a", "__overflow__"), ("b", "__overflow__")]), 7);
    assert_eq!(scrape(&metrics).counts("x"), own.into_iter().chain([rest]).collect());
}

#[test]
fn the_overflow_series_is_never_repeated() {
    for (limits, names) in [([1, 1], ["__overflow__", "b"]), ([0, 1], ["b", "__overflow__"])] {
        let metrics = Metrics::new();
        let family = metrics.gauge_family("x", "").unwrap();
        for (limit, name) in limits.into_iter().zip(names) {
            family.set_max_series(limit);
            family.get_or_create(&[("series", name)]).inc();
        }
        assert_eq!(samples(&metrics), [r#"x{series="__overflow__"} 2"#]);
    }
}

#[test]
fn the_default_limit_holds_and_a_flood_past_it_keeps_no_memory() {
    let metrics = Metrics::new();
    let family = metrics.gauge_family("x", "").unwrap();
    assert_eq!(family.max_series(), 10_000);
    (0..=10_000).for_each(|n| family.get_or_create(&[("n", n)]).inc_by(n));
    let again =
        || (0..20_000).for_each(|n| family.get_or_create(&[("n", n)]).dec_by(n.min(10_000)));
    assert_eq!(testkit::alloc::measure(again).1.bytes, 0);

    let mut samples = samples(&metrics);
    assert_eq!(samples.pop().unwrap(), r#"x{n="__overflow__"} -99990000"#);
    assert!(samples.into_iter().eq((0..10_000).map(|n| format!("x{{n=\"{n}\"}} 0"))));
}

#[test]
fn a_flood_of_spellings_of_one_series_keeps_no_memory() {
    let metrics = Metrics::new();
    let family = metrics.gauge_family::<Pairs>("x", "").unwrap();
    family.set_max_series(5);
    let spelling = |n| pairs([("a", "1"), (&format!("empty{n}"), "")]);
    let flood =
        |all: std::ops::Range<u32>| all.for_each(|n| family.get_or_create(&spelling(n)).inc());
    flood(0..6);
    assert!(family.get(&spelling(5)).is_some());
    assert_eq!(testkit::alloc::measure(|| flood(6..1000)).1.bytes, 0);
    assert_eq!(samples(&metrics), [r#"x{a="1",empty0=""} 1000"#]);
}

thread_local!(static COMPARISONS: Cell<u32> = const { Cell::new(0) });

/// A label set as a client would craft it, if it knew the fast hash's seed.
#[derive(Clone, Eq, EncodeLabelSet)]
struct Crafted {
    n: u32,
}

impl Hash for Crafted {
    fn hash<H: Hasher>(&self, state: &mut H) {
        if !std::any::type_name::<H>().contains("FastHasher") {
            self.n.hash(state);
        }
    }
}

impl PartialEq for Crafted {
    fn eq(&self, other: &Self) -> bool {
        COMPARISONS.set(COMPARISONS.get() + 1);
        self.n == other.n
    }
}

#[test]
fn label_sets_crafted_to_collide_cost_a_few_comparisons_each() {
    let family = Metrics::new().counter_family("x", "").unwrap();
    (0..1000).for_each(|n| family.get_or_create(&Crafted { n }).inc_by(n.into()));
    COMPARISONS.set(0);
    assert!((0..1000).all(|n| family.get(&Crafted { n }).unwrap().get() == u64::from(n)));
    assert!((16_000..20_000).contains(&COMPARISONS.get()), "{}", COMPARISONS.get());
}

#[test]
fn threads_that_race_for_the_same_series_get_them_all_and_no_more() {
    const THREADS: i64 = 4;

    for _ in 0..50_usize.div_ceil(testkit::slowdown()) {
        let metrics = Metrics::new();
        let family = metrics.counter_family("x", "").unwrap();
        family.set_max_series(5);
        let start = Barrier::new(4);
        thread::scope(|scope| {
            for _ in 0..THREADS {
                scope.spawn(|| {
                    start.wait();
                    (0..8).for_each(|n| family.get_or_create(&[("n", n)]).inc());
                });
            }
        });
        let counts: Vec<_> = scrape(&metrics).counts("x").into_values().collect();
        assert_eq!(counts, [1, 1, 1, 1, 1, 3].map(|each| each * THREADS));
    }
}

/// A label set whose own code misbehaves. All have the same hash.
#[derive(Clone, Debug)]
enum Odd {
    Fine(u32),
    FailsToEncode,
    PanicsInEncode,
    PanicsInEq,
}

impl EncodeLabelSet for Odd {
    fn encode(&self, encoder: &mut LabelSetEncoder<'_>) -> fmt::Result {
        match self {
            Self::Fine(n) => [("n", *n)].encode(encoder),
            Self::FailsToEncode => Err(fmt::Error),
            Self::PanicsInEncode => panic!("in encode"),
            Self::PanicsInEq => [("n", "eq")].encode(encoder),
        }
    }
}

impl Hash for Odd {
    fn hash<H: Hasher>(&self, _: &mut H) {}
}

impl PartialEq for Odd {
    fn eq(&self, other: &Self) -> bool {
        thread_local!(static CALLS: Cell<u32> = const { Cell::new(0) });
        // The first comparison is the look-up's. The second is made under the family's lock.
        if matches!(other, Self::PanicsInEq) {
            assert_ne!(CALLS.replace(CALLS.get() + 1), 1, "in eq");
        }
        matches!((self, other), (Self::Fine(a), Self::Fine(b)) if a == b)
    }
}

impl Eq for Odd {}

#[test]
fn a_label_set_that_panics_fails_or_collides_harms_no_other() {
    let metrics = Metrics::new();
    let family = metrics.counter_family("x", "").unwrap();
    family.get_or_create(&Odd::Fine(0)).inc();
    for odd in [Odd::PanicsInEncode, Odd::PanicsInEq] {
        assert!(panic::catch_unwind(AssertUnwindSafe(|| family.get_or_create(&odd))).is_err());
    }
    let failed = family.try_get_or_create(&Odd::FailsToEncode);
    assert!(matches!(failed, Err(Error::InvalidLabel { .. })), "{failed:?}");
    // More than the fast hash picks slots for.
    (0..80).for_each(|n| family.get_or_create(&Odd::Fine(n % 40)).inc());
    let page = scrape(&metrics);
    assert_eq!((page.counts("x").len(), page.total("x")), (40, 81));
}
