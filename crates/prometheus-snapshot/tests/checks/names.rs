//! What is refused, and what the error says.

use prometheus_snapshot::{Error, Histogram, Metrics};

use crate::{Pairs, pairs, scrape};

type Make = fn(&Metrics, &str) -> Result<(), Error>;

const COUNTERS: [Make; 4] = [
    |metrics, name| metrics.counter(name, "").map(drop),
    |metrics, name| metrics.float_counter(name, "").map(drop),
    |metrics, name| metrics.counter_family::<Pairs>(name, "").map(drop),
    |metrics, name| metrics.float_counter_family::<Pairs>(name, "").map(drop),
];
const GAUGES: [Make; 2] = [
    |metrics, name| metrics.gauge(name, "").map(drop),
    |metrics, name| metrics.gauge_family::<Pairs>(name, "").map(drop),
];
const HISTOGRAMS: [Make; 2] = [
    |metrics, name| metrics.histogram(name, "", [1.0]).map(drop),
    |metrics, name| metrics.histogram_family::<Pairs>(name, "", [1.0]).map(drop),
];

fn all() -> impl Iterator<Item = Make> {
    COUNTERS.into_iter().chain(GAUGES).chain(HISTOGRAMS)
}

#[test]
fn a_bad_name_is_refused() {
    for make in all() {
        let metrics = Metrics::new();
        for name in ["", "1st", "a-b", "a.b", "a b", "a\n", "é", "a{b=\"c\"}"] {
            let expected =
                format!("bad metric name {name:?}: it must match [a-zA-Z_:][a-zA-Z0-9_:]*");
            assert_eq!(make(&metrics, name).unwrap_err().to_string(), expected);
        }
        for name in ["a", "_", ":a:B_9"] {
            assert_eq!(make(&metrics, name), Ok(()));
        }
    }
    for make in COUNTERS {
        let error = make(&Metrics::new(), "hits_total").unwrap_err();
        assert!(error.to_string().contains("leave out the _total"), "{error}");
    }
}

#[test]
fn a_repeated_name_is_refused() {
    for (first, second) in all().flat_map(|first| all().map(move |second| (first, second))) {
        let metrics = Metrics::new();
        first(&metrics, "x").unwrap();
        let error = second(&metrics.clone(), "x").unwrap_err();
        assert_eq!(error.to_string(), "there is already a metric called \"x\"");
    }
}

#[test]
fn a_name_that_a_suffix_repeats_is_refused_in_either_order() {
    let counters = COUNTERS.map(|make| (make, &["x_total", "x_created"][..]));
    let histograms =
        HISTOGRAMS.map(|make| (make, &["x_bucket", "x_sum", "x_count", "x_created"][..]));
    for (make, taken) in counters.into_iter().chain(histograms) {
        for &name in taken {
            for [(first, by), (second, name)] in
                [[(make, "x"), (GAUGES[0], name)], [(GAUGES[0], name), (make, "x")]]
            {
                let metrics = Metrics::new();
                first(&metrics, by).unwrap();
                let expected = Error::NameTaken { name: name.to_owned(), by: by.to_owned() };
                assert_eq!(second(&metrics, name), Err(expected));
            }
        }
    }
}

#[test]
fn bad_bounds_are_refused_and_leave_the_name_free() {
    const UNSORTED: &str = "the bounds must be sorted, each above the one before";
    const NO_NUMBER: &str = "a bound cannot be NaN or minus infinity";

    let metrics = Metrics::new();
    for (bounds, which, why) in [
        ([1.0, 3.0, 2.0], "2 at index 2", UNSORTED),
        ([1.0, 1.0, 2.0], "1 at index 1", UNSORTED),
        ([-0.0, 0.0, 2.0], "0 at index 1", UNSORTED),
        ([1.0, f64::INFINITY, 2.0], "2 at index 2", UNSORTED),
        ([f64::NAN, 1.0, 2.0], "NaN at index 0", NO_NUMBER),
        ([1.0, 2.0, f64::NAN], "NaN at index 2", NO_NUMBER),
        ([f64::NEG_INFINITY, 1.0, 2.0], "-inf at index 0", NO_NUMBER),
    ] {
        let alone = metrics.histogram("x", "", bounds).unwrap_err();
        let family = metrics.histogram_family::<Pairs>("x", "", bounds).unwrap_err();
        for error in [alone, family] {
            assert_eq!(error.to_string(), format!("bad bound {which}: {why}"));
        }
    }
    let endless = metrics.histogram("x", "", (0..).map(|n: u32| n.into())).unwrap_err();
    let expected = "the number of bounds is too large: got 65537, and the limit is 65536";
    assert_eq!(endless.to_string(), expected);
    metrics.histogram("x", "", (0..).map(|n: u32| n.into()).take(Histogram::MAX_BOUNDS)).unwrap();
}

#[test]
fn a_bad_label_name_is_refused_or_counted_apart() {
    let metrics = Metrics::new();
    let family = metrics.histogram_family::<Pairs>("x", "", []).unwrap();
    family.get_or_create(&pairs([("a", "fine")])).observe(1.0);
    let cases = [
        (pairs([("", "v")]), "\"\": it must match"),
        (pairs([("a", "v"), ("b-c", "v")]), "\"b-c\": it must match"),
        (pairs([("a:b", "v")]), "\"a:b\": it must match"),
        (pairs([("9", "v")]), "\"9\": it must match"),
        (pairs([("a\nx 1\nx{b", "v")]), "it must match"),
        (pairs([("a=\"", "v")]), "does not encode to labels"),
        (pairs([("a=\"v\"} 0\nx{b", "v")]), "does not encode to labels"),
        (pairs([("a=\"\\x\",b", "v")]), "does not encode to labels"),
        (pairs([("__name__", "v")]), "names that start with __"),
        (pairs([("le", "1")]), "\"le\": a histogram uses it"),
        (pairs([("a", "1"), ("b", ""), ("a", "2")]), "\"a\": it is in the label set twice"),
    ];
    for (labels, cause) in &cases {
        let error = family.try_get_or_create(labels).unwrap_err();
        assert!(error.to_string().contains(cause), "{labels:?}: {error}");
        family.get_or_create(labels).observe(1.0);
        assert!(family.get(labels).is_none());
    }
    let expected = [("fine", 1), ("__invalid__", 11)];
    let expected = expected.map(|(value, count)| (crate::page::labels([("a", value)]), count));
    assert_eq!(scrape(&metrics).counts("x"), expected.into());

    let counters = metrics.counter_family::<Pairs>("y", "").unwrap();
    assert!(counters.try_get_or_create(&pairs([("le", "1")])).is_ok());
}
