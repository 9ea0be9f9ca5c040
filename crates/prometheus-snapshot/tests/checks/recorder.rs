//! The recorder for the `metrics` facade.

use std::collections::BTreeMap;
use std::thread;

use metrics::{
    Label, counter, describe_counter, describe_gauge, describe_histogram, gauge, histogram,
    with_local_recorder,
};
use metrics_exporter_prometheus::{Matcher, PrometheusBuilder};
use prometheus_client::encoding::prometheus_text;
use prometheus_snapshot::{Error, Recorder, at_one_moment};
use proptest::collection::vec;
use proptest::prelude::*;

use crate::page::Page;
use crate::{registry, samples_of, text_of};

fn samples(recorder: &Recorder) -> Vec<String> {
    samples_of(&text_of(&registry(recorder)))
}

/// The samples after `work` has used a new recorder, whose histograms have no bounds.
fn recorded(work: impl FnOnce(&Recorder)) -> Vec<String> {
    let recorder = Recorder::new([]).unwrap();
    with_local_recorder(&recorder, || work(&recorder));
    samples(&recorder)
}

#[test]
fn names_and_labels_that_come_out_equal_share_a_series() {
    let samples = recorded(|_| {
        counter!("a.b", "c-d" => "1", "e" => "2").increment(1);
        counter!("a_b_total", "e" => "2", "c_d" => "1").increment(1);
        counter!("a b.total", "céd" => "1", "f" => "", "e" => "2").increment(1);
        for name in ["", "9", "_total", "x_total_total"] {
            counter!(name).increment(1);
        }
        gauge!("y_total", "" => "1").set(1);
    });
    let expected = [
        r#"a_b_total{c_d="1",e="2"} 3"#,
        "__total 2",
        "_total_total 1",
        "x_total_total 1",
        r#"y_total{_="1"} 1.0"#,
    ];
    assert_eq!(samples, expected);
}

#[test]
fn a_names_first_kind_wins_and_the_page_says_so() {
    let samples = recorded(|_| {
        for _ in 0..2 {
            histogram!("x").record(1);
            counter!("x").increment(1);
            gauge!("x.count").set(9);
            gauge!("recorder_refused").set(9);
        }
    });
    let expected = [
        r#"recorder_refused{kind="counter",name="x_total"} 1"#,
        r#"recorder_refused{kind="gauge",name="x_count"} 1"#,
        r#"recorder_refused{kind="gauge",name="recorder_refused"} 1"#,
        "x_sum 2.0",
        "x_count 2",
        r#"x_bucket{le="+Inf"} 2"#,
    ];
    assert_eq!(samples, expected);
}

#[test]
fn a_flood_of_label_sets_is_counted_in_one_series_and_keeps_no_memory() {
    let flood = |name, ids: std::ops::Range<u32>| {
        ids.for_each(|id| counter!(name, "id" => id.to_string()).increment(1));
    };
    let samples = recorded(|recorder| {
        flood("old", 0..1);
        recorder.set_max_series(1);
        for name in ["old", "new"] {
            flood(name, 0..2);
            assert_eq!(testkit::alloc::measure(|| flood(name, 2..1001)).1.bytes, 0);
        }
        counter!("new", "__id" => "1").increment(1);
        counter!("new", "a.b" => "1", "a_b" => "2").increment(1);
    });
    let expected = [
        r#"old_total{id="0"} 2"#,
        r#"old_total{id="__overflow__"} 1000"#,
        r#"new_total{id="0"} 1"#,
        r#"new_total{id="__overflow__"} 1000"#,
        r#"new_total{id="__invalid__"} 2"#,
    ];
    assert_eq!(samples, expected);
}

#[test]
fn a_macro_call_on_a_known_series_allocates_nothing() {
    recorded(|_| {
        let calls = || {
            counter!("a", "b" => "c").increment(1);
            gauge!("d.e").set(1);
            histogram!("f").record_many(1, 3);
        };
        calls();
        assert_eq!(testkit::alloc::measure(calls).1.allocations, 0);
    });
}

#[test]
fn bounds_are_checked_and_cannot_change_once_used() {
    assert!(matches!(Recorder::new([2.0, 1.0]), Err(Error::InvalidBound { index: 1, .. })));
    recorded(|recorder| {
        assert!(matches!(recorder.set_bounds("x", [f64::NAN]), Err(Error::InvalidBound { .. })));
        histogram!("a.b").record(1);
        let late = recorder.set_bounds("a-b", [1.0]).unwrap_err();
        assert_eq!(late.to_string(), "there is already a metric called \"a_b\"");
    });
}

#[test]
fn record_many_is_one_update_however_many() {
    let samples = recorded(|_| {
        histogram!("x").record_many(0.5, 1 << 31);
        histogram!("x").record_many(f64::INFINITY, 2);
        histogram!("x").record_many(f64::NAN, 0);
    });
    assert_eq!(samples[..2], ["x_sum 1073741824.0", "x_count 2147483650"]);
}

#[test]
#[cfg(target_pointer_width = "64")]
fn buckets_whose_total_overflows_still_rise() {
    let samples = recorded(|recorder| {
        recorder.set_bounds("x", [1.0]).unwrap();
        histogram!("x").record_many(0, usize::MAX);
        histogram!("x").record(5);
    });
    assert!(samples[1..].iter().all(|line| line.ends_with(" 18446744073709551615")), "{samples:?}");
}

#[test]
fn absolute_inside_a_scrape_sees_earlier_calls() {
    let samples = recorded(|recorder| {
        counter!("x").absolute(5);
        at_one_moment(|| {
            assert_eq!(samples(recorder), ["x_total 5"]);
            (0..2).for_each(|_| counter!("x").absolute(7));
        });
    });
    assert_eq!(samples, ["x_total 7"]);
}

/// More threads than a series has handles.
#[test]
fn threads_that_race_for_names_and_series_lose_nothing() {
    let recorder = Recorder::new([]).unwrap();
    let work = || {
        for n in 0..100_u64 {
            counter!(format!("a.{}", n % 10), "b" => (n / 10).to_string()).increment(1);
            counter!("highest").absolute(n);
        }
    };
    thread::scope(|scope| {
        (0..40).for_each(|_| _ = scope.spawn(|| with_local_recorder(&recorder, work)));
    });
    let (highest, rest): (Vec<_>, Vec<_>) =
        samples(&recorder).into_iter().partition(|line| line.starts_with("highest"));
    assert_eq!(highest, ["highest_total 99"]);
    assert!(rest.len() == 100 && rest.iter().all(|line| line.ends_with("} 40")), "{rest:?}");
}

#[derive(Clone, Debug)]
enum Call {
    Increment(u64),
    Absolute(u64),
    Set(f64),
    Raise(f64),
    Lower(f64),
    Record(f64),
    RecordMany(f64, usize),
    Describe,
    Scrape,
}

const COUNTERS: [&str; 3] = ["hits", "cache.misses_total", "2xx"];
const GAUGES: [&str; 3] = ["queue:len", "température", "used_total"];
const HISTOGRAMS: [&str; 3] = ["wait", "body.bytes", "two\nlines"];
const LABELS: [&[(&str, &str)]; 5] = [
    &[],
    &[("a", "1")],
    &[("a", "\"Zoë\"\n")],
    &[("a", "1"), ("b.c", "2")],
    &[("b.c", "2"), ("a", "1")],
];

fn make(call: &Call, name: usize, labels: usize) {
    let labels: Vec<Label> = LABELS[labels].iter().map(Label::from).collect();
    match *call {
        Call::Increment(n) => counter!(COUNTERS[name], labels).increment(n),
        Call::Absolute(n) => counter!(COUNTERS[name], labels).absolute(n),
        Call::Set(value) => gauge!(GAUGES[name], labels).set(value),
        Call::Raise(value) => gauge!(GAUGES[name], labels).increment(value),
        Call::Lower(value) => gauge!(GAUGES[name], labels).decrement(value),
        Call::Record(value) => histogram!(HISTOGRAMS[name], labels).record(value),
        Call::RecordMany(value, n) => histogram!(HISTOGRAMS[name], labels).record_many(value, n),
        Call::Describe => {
            describe_counter!(COUNTERS[name], "A \"counter\".");
            describe_gauge!(GAUGES[name], "A gauge,\nin two lines.");
            describe_histogram!(HISTOGRAMS[name], "A histogram.");
        }
        Call::Scrape => {}
    }
}

fn call() -> impl Strategy<Value = Call> {
    let float = crate::exact_float;
    prop_oneof![
        (0..100_u64).prop_map(Call::Increment),
        (0..300_u64).prop_map(Call::Absolute),
        float().prop_map(Call::Set),
        float().prop_map(Call::Raise),
        float().prop_map(Call::Lower),
        float().prop_map(Call::Record),
        (float(), 0..5_usize).prop_map(|(value, n)| Call::RecordMany(value, n)),
        Just(Call::Describe),
        Just(Call::Scrape),
    ]
}

/// What a page in the plain text format says, whatever its order and its way of writing numbers.
/// A type or a help is an entry with no value.
fn content(page: &str) -> BTreeMap<Vec<&str>, Option<f64>> {
    let mut content = BTreeMap::new();
    // A line that ends in a space is an empty help.
    for line in page.lines().filter(|line| !line.is_empty() && !line.ends_with(' ')) {
        let (mut key, value) = match line.rsplit_once(' ').filter(|_| !line.starts_with('#')) {
            Some((series, value)) => {
                (series.split(['{', ',', '}']).collect(), Some(value.parse().unwrap()))
            }
            None => (vec![line], None),
        };
        key.sort_unstable();
        assert!(content.insert(key, value).is_none(), "{line} is repeated");
    }
    content
}

proptest! {
    #![proptest_config(crate::cases(96))]

    #[test]
    fn any_calls_give_the_exporters_samples(calls in vec((call(), 0..3_usize, 0..5_usize), 0..40)) {
        let (usual, special) = ([-1.0, 0.5, 8.0], [0.0, 16.0]);
        let ours = Recorder::new(usual).unwrap();
        ours.set_bounds(HISTOGRAMS[1], special).unwrap();
        let theirs = PrometheusBuilder::new().with_recommended_naming(true).set_buckets(&usual);
        let name = Matcher::Full(HISTOGRAMS[1].to_owned());
        let theirs = theirs.unwrap().set_buckets_for_metric(name, &special).unwrap().build_recorder();

        for (call, name, labels) in calls.into_iter().chain([(Call::Scrape, 0, 0)]) {
            with_local_recorder(&ours, || make(&call, name, labels));
            with_local_recorder(&theirs, || make(&call, name, labels));
            if matches!(call, Call::Scrape) {
                let (mut page, expected) = (String::new(), theirs.handle().render());
                prometheus_text::encode(&mut page, &registry(&ours)).unwrap();
                prop_assert_eq!(content(&page), content(&expected));
            }
        }
    }

    #[test]
    fn any_text_makes_one_valid_series(
        [name, label, value, help] in [crate::AWKWARD_TEXT; 4],
        kind in 0..3,
    ) {
        let recorder = Recorder::new([1.0]).unwrap();
        let labels = vec![Label::new(label, value.clone())];
        with_local_recorder(&recorder, || match kind {
            0 => (counter!(name.clone(), labels).increment(1), describe_counter!(name, help.clone())),
            1 => (describe_gauge!(name.clone(), help.clone()), gauge!(name, labels).set(1)),
            _ => (histogram!(name.clone(), labels).record(1), describe_histogram!(name, help.clone())),
        });
        let page = Page::parse(&text_of(&registry(&recorder)));
        let [(name, family)] = Vec::from_iter(&page.0.families)[..] else { panic!("not one family") };
        prop_assert_eq!(&family.help, &help);
        let [(labels, 1)] = &Vec::from_iter(page.counts(name))[..] else { panic!("not one update") };
        let values: Vec<_> = labels.values().collect();
        prop_assert!(values == [&value] || values == ["__invalid__"], "{:?}", labels);
    }
}
