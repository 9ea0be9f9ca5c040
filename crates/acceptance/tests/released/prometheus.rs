//! `prometheus-snapshot`.

use std::fmt::Debug;
use std::hash::Hash;
use std::sync::LazyLock;
use std::thread;

use prometheus_client::collector::Collector;
use prometheus_client::encoding::EncodeLabelSet;
use prometheus_snapshot::prometheus_client::{encoding::text::encode, registry::Registry};
use prometheus_snapshot::{
    Change, Counter, Error, Family, Gauge, Histogram, Metrics, SnapshotError,
};

use crate::common::{auto_traits, handle, movable, panics, plain, signatures};

type Pairs = Vec<(&'static str, &'static str)>;

fn page(metrics: &Metrics) -> String {
    let (mut registry, mut page) = (Registry::default(), String::new());
    let collector: Box<dyn Collector> = Box::new(metrics.clone());
    registry.register_collector(collector);
    encode(&mut page, &registry).unwrap();
    page
}

#[track_caller]
fn shows(metrics: &Metrics, lines: &[&str]) {
    let page = page(metrics);
    for line in lines {
        assert!(page.lines().any(|shown| shown == *line), "no {line:?} in:\n{page}");
    }
}

#[test]
fn signatures() {
    const MAX_BOUNDS: usize = Histogram::MAX_BOUNDS;
    signatures! {
        Metrics::new => fn() -> Metrics;
        Metrics::apply => fn(&Metrics, &[Change]);
        Metrics::counter => fn(&Metrics, &str, &str) -> Result<Counter<u64>, Error>;
        Metrics::float_counter => fn(&Metrics, &str, &str) -> Result<Counter<f64>, Error>;
        Metrics::gauge => fn(&Metrics, &str, &str) -> Result<Gauge, Error>;
        Metrics::histogram => fn(&Metrics, &str, &str, Vec<f64>) -> Result<Histogram, Error>;
        <Counter>::inc => fn(&Counter<u64>);
        Counter::<u64>::inc_by => fn(&Counter, u64);
        Counter::<u64>::adding => fn(&Counter, u64) -> Change;
        Counter::<f64>::inc => fn(&Counter<f64>);
        Counter::<f64>::inc_by => fn(&Counter<f64>, f64);
        Counter::<f64>::adding => fn(&Counter<f64>, f64) -> Change;
        Gauge::inc => fn(&Gauge);
        Gauge::dec => fn(&Gauge);
        Gauge::inc_by => fn(&Gauge, i64);
        Gauge::dec_by => fn(&Gauge, i64);
        Gauge::adding => fn(&Gauge, i64) -> Change;
        Histogram::observe => fn(&Histogram, f64);
        Histogram::observing => fn(&Histogram, f64) -> Change;
    }
    assert_eq!(MAX_BOUNDS, 1 << 16);
}

/// A counter can be named, cloned and printed with no bound of this crate's.
#[derive(Clone, Debug)]
struct Counters<N>(Counter, Counter<N>);

#[test]
fn every_kind() -> Result<(), Error> {
    let metrics = Metrics::default();
    let counters =
        Counters(metrics.counter("jobs", "Run.")?, metrics.float_counter("cost", "Spent")?);
    let Counters(jobs, cost) = counters.clone();
    let queued = metrics.clone().gauge("queued", "Two\nlines.")?;
    let time = metrics.histogram("time", "Taken.", [1.0, 2.0, f64::INFINITY])?;
    jobs.inc();
    jobs.inc_by(2);
    cost.inc();
    for amount in [0.5, -1.0, f64::NAN, f64::INFINITY] {
        cost.inc_by(amount);
    }
    queued.clone().inc();
    queued.inc_by(10);
    queued.dec();
    queued.dec_by(3);
    time.clone().observe(1.0);
    time.observe(f64::NAN);
    let batch = [jobs.adding(4), cost.adding(0.25), queued.adding(-9), time.observing(1.5)];
    metrics.apply(&batch);
    metrics.apply(&[]);
    let expected = r#"# HELP jobs Run.
# TYPE jobs counter
jobs_total 7
# HELP cost Spent
# TYPE cost counter
cost_total 1.75
# HELP queued Two\nlines.
# TYPE queued gauge
queued -2
# HELP time Taken.
# TYPE time histogram
time_sum 2.5
time_count 3
time_bucket{le="1.0"} 1
time_bucket{le="2.0"} 2
time_bucket{le="+Inf"} 3
# EOF
"#;
    assert_eq!(page(&metrics), expected);

    // A batch with another set's metric changes nothing.
    let foreign = Metrics::new().gauge("foreign", "")?;
    assert!(panics(|| metrics.apply(&[batch[0], foreign.adding(1)])));
    assert_eq!(page(&metrics), expected);
    metrics.apply(&[batch[3]; 100]);
    shows(&metrics, &["time_count 103"]);

    plain(batch[0]);
    let all = (counters, queued, time, batch);
    handle(&all);
    auto_traits(&all);
    handle(&metrics);
    movable(&metrics);
    Ok(())
}

#[test]
fn inference() -> Result<(), Error> {
    let metrics = Metrics::new();
    metrics.counter("a", "")?.inc();
    metrics.float_counter("b", "")?.inc();
    metrics.gauge("c", "")?.inc();
    metrics.histogram("d", "", [])?.observe(1.into());
    metrics.counter("e", "")?.inc_by(1 << 40);
    metrics.gauge("f", "")?.dec_by(2_u8.into());
    metrics.gauge(&'g'.to_string(), "")?.inc_by("3".parse().unwrap());
    [metrics.gauge("h", "")?].iter().for_each(Gauge::inc);
    [metrics.gauge("i", "")?].iter().for_each(Gauge::dec);
    [metrics.counter("j", "")?].iter().for_each(<Counter>::inc);
    shows(&metrics, &["a_total 1", "b_total 1.0", "c 1", "d_sum 1.0", "e_total 1099511627776"]);
    shows(&metrics, &["f -2", "g 3", "h 1", "i -1", "j_total 1"]);

    // The label set's type comes from the look-up.
    metrics.counter_family("k", "")?.get_or_create(&[("x", 1)]).inc();
    metrics.float_counter_family("l", "")?.get_or_create(&vec![("x", "y")]).inc();
    metrics.gauge_family("m", "")?.get_or_create(&[("x", String::from("y"))]).dec();
    let bounds = (1..3).map(f64::from);
    metrics.histogram_family("n", "", bounds)?.try_get_or_create(&[("x", 1)])?.observe(2.0);
    shows(&metrics, &[r#"k_total{x="1"} 1"#, r#"l_total{x="y"} 1.0"#, r#"m{x="y"} -1"#]);
    shows(&metrics, &[r#"n_count{x="1"} 1"#]);
    Ok(())
}

#[test]
fn in_a_static() {
    static METRICS: LazyLock<Metrics> = LazyLock::new(Metrics::new);
    static JOBS: LazyLock<Counter> = LazyLock::new(|| METRICS.counter("jobs", "").unwrap());
    thread::spawn(|| JOBS.inc()).join().unwrap();
    shows(&METRICS, &["jobs_total 1"]);
}

/// A family can be named, cloned and printed with no bounds at all.
fn unbounded<S, M>(family: &Family<S, M>) -> Family<S, M> {
    fn anything(_: &(impl Debug + Unpin)) {}
    anything(family);
    family.clone()
}

fn look_up<'a, S, M>(family: &'a Family<S, M>, labels: &S) -> &'a M
where
    S: EncodeLabelSet + Clone + Hash + Eq + Send + Sync + 'static,
    M: Clone + Send + Sync,
{
    signatures! {
        Family::get => for<'f> fn(&'f Family<S, M>, &S) -> Option<&'f M>;
        Family::try_get_or_create => for<'f> fn(&'f Family<S, M>, &S) -> Result<&'f M, Error>;
        Family::max_series => fn(&Family<S, M>) -> usize;
        Family::set_max_series => fn(&Family<S, M>, usize);
    }
    assert!(family.get(labels).is_none() && family.max_series() == 10_000);
    let metric: &M = family.get_or_create(labels);
    assert!(unbounded(family).get(labels).is_some() && family.try_get_or_create(labels).is_ok());
    metric
}

fn families<S>(metrics: &Metrics, labels: &S) -> Result<(), Error>
where
    S: EncodeLabelSet + Clone + Hash + Eq + Send + Sync + 'static,
{
    let a: Family<S, Counter> = metrics.counter_family::<S>("a", "")?;
    let b: Family<S, Counter<f64>> = metrics.float_counter_family::<S>("b", "")?;
    let c: Family<S, Gauge> = metrics.gauge_family::<S>("c", "")?;
    // The bounds may be borrowed.
    let bounds = Vec::from([1.0]);
    let d: Family<S, Histogram> = metrics.histogram_family::<S>("d", "", bounds.iter().copied())?;
    metrics.apply(&[
        look_up(&a, labels).adding(1),
        look_up(&b, labels).adding(2.5),
        look_up(&c, labels).adding(-3),
        look_up(&d, labels).observing(4.5),
    ]);
    handle(&(a, b, c, d));
    Ok(())
}

#[test]
fn every_family() -> Result<(), Error> {
    // It is not `Debug`.
    #[derive(Clone, PartialEq, Eq, Hash, EncodeLabelSet)]
    struct Labels {
        code: u16,
    }
    let metrics = Metrics::new();
    families(&metrics, &Labels { code: 7 })?;
    shows(&metrics, &[r#"a_total{code="7"} 1"#, r#"b_total{code="7"} 2.5"#]);
    shows(&metrics, &[r#"c{code="7"} -3"#, r#"d_sum{code="7"} 4.5"#]);
    Ok(())
}

#[test]
fn shared_series() -> Result<(), Error> {
    let metrics = Metrics::new();
    let visits = metrics.counter_family::<Pairs>("visits", "")?;
    assert_eq!(page(&metrics), "# EOF\n");
    visits.get_or_create(&vec![("a", "1"), ("b", "\"")]).inc();
    visits.get_or_create(&vec![("b", "\""), ("c", ""), ("a", "1")]).inc();

    let bad = vec![("__a", "1")];
    let refused = visits.try_get_or_create(&bad);
    assert!(matches!(refused, Err(Error::InvalidLabel { name, .. }) if name == "__a"));
    visits.get_or_create(&bad).inc_by(3);

    movable(&visits);
    visits.set_max_series(1);
    let late = vec![("a", "2")];
    assert_eq!(visits.try_get_or_create(&late).err(), Some(Error::TooManySeries { limit: 1 }));
    visits.get_or_create(&late).inc_by(4);
    assert!(visits.get(&late).is_none() && visits.max_series() == 1);
    let series = [
        r#"visits_total{a="1",b="\""} 2"#,
        r#"visits_total{a="__invalid__",b="__invalid__"} 3"#,
        r#"visits_total{a="__overflow__",b="__overflow__"} 4"#,
    ];
    shows(&metrics, &series);
    Ok(())
}

#[test]
fn refusals() -> Result<(), Error> {
    let metrics = Metrics::new();
    metrics.histogram("x", "", [1.0])?;
    for bad in ["", "1st", "a b", "jobs_total"] {
        let refused = metrics.counter(bad, "");
        assert!(matches!(refused, Err(Error::InvalidName { name, .. }) if name == bad));
    }
    let taken = Error::NameTaken { name: "x_count".to_owned(), by: "x".to_owned() };
    assert_eq!(metrics.gauge("x_count", "").err(), Some(taken));
    let unsorted = metrics.histogram("y", "", [2.0, 1.0]);
    assert!(matches!(unsorted, Err(Error::InvalidBound { index: 1, bound: 1.0, .. })));
    let too_many = metrics.histogram("y", "", (0..=1 << 16).map(f64::from));
    assert!(matches!(too_many, Err(Error::NoRoom(SnapshotError::TooLarge { .. }))));
    let family = metrics.histogram_family("y", "", [1.0])?;
    assert!(matches!(family.try_get_or_create(&[("le", 1)]), Err(Error::InvalidLabel { .. })));
    Ok(())
}

#[test]
fn errors() {
    let cause: SnapshotError = counter_snapshot::Error::OutOfMemory { bytes: 1 };
    let all = [
        Error::InvalidName { name: String::new(), reason: "why" },
        Error::NameTaken { name: String::new(), by: String::new() },
        Error::InvalidLabel { name: String::new(), reason: "why" },
        Error::InvalidBound { index: 1_usize, bound: 1_f64, reason: "why" },
        Error::TooManySeries { limit: 1_usize },
        Error::NoRoom(cause.clone()),
    ];
    assert_eq!(all[5], Error::from(cause));
    for error in all {
        handle(&error);
        auto_traits(&error);
        let boxed: Box<dyn std::error::Error + Send + Sync> = error.clone().into();
        assert!(!boxed.to_string().is_empty() && boxed.downcast_ref() == Some(&error));
    }
}

// Since the third release.

#[test]
fn named_metrics_are_set_and_read() -> Result<(), Error> {
    let metrics = Metrics::new();
    let (jobs, queued) = (metrics.counter("jobs", "")?, metrics.gauge("queued", "")?);
    let time = metrics.histogram("time", "", [1.0])?;
    queued.set(7);
    metrics.apply(&[jobs.adding(2), queued.setting(-1), time.observing(0.5)]);
    assert_eq!((jobs.get(), queued.get(), time.count(), time.sum()), (2, -1, 1, 0.5));
    shows(&metrics, &["queued -1"]);
    auto_traits(&(metrics.gauge_family::<Pairs>("depth", "")?, metrics));
    Ok(())
}
