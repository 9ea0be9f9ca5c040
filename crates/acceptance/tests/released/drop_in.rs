//! `prometheus-snapshot`'s metrics in prometheus-client's registry and families, since the third
//! release.

use std::fmt::{self, Debug};
use std::rc::Rc;

use prometheus_client::encoding::EncodeMetric;
use prometheus_client::metrics::{MetricType, TypedMetric, family::Family};
use prometheus_client::registry::{Registry, Unit};
use prometheus_snapshot::{
    Change, Counter, Gauge, Histogram, Metrics, Number, at_one_moment, encode,
};

use crate::common::{auto_traits, handle, panics, signatures};

type Labels = [(&'static str, &'static str); 1];

/// `fmt::Write` is all that it asks of the page.
fn write<W: fmt::Write>(page: &mut W, registry: &Registry) {
    signatures! {
        encode::<W> => fn(&mut W, &Registry) -> fmt::Result;
    }
    encode(page, registry).unwrap();
}

pub fn page(registry: &Registry) -> String {
    let mut page = String::new();
    write(&mut page, registry);
    page
}

#[track_caller]
pub fn shows(registry: &Registry, lines: &[&str]) {
    let page = page(registry);
    for line in lines {
        assert!(page.lines().any(|shown| shown == *line), "no {line:?} in:\n{page}");
    }
}

#[test]
fn signatures() {
    signatures! {
        Metrics::global => fn() -> &'static Metrics;
        <Counter>::get => fn(&Counter<u64>) -> u64;
        Counter::<f64>::get => fn(&Counter<f64>) -> f64;
        <Gauge>::get => fn(&Gauge<i64>) -> i64;
        Histogram::new => fn(Vec<f64>) -> Histogram;
        Histogram::sum => fn(&Histogram) -> f64;
        Histogram::count => fn(&Histogram) -> u64;
    }
    assert!(std::ptr::eq(Metrics::global(), Metrics::global()));
}

/// The metrics can be named, cloned, printed and typed with no bound of this crate's.
#[derive(Clone, Debug)]
struct Unbounded<N>(Gauge<N>);

fn types<N>() -> [&'static str; 3] {
    [Counter::<N>::TYPE, Gauge::<N>::TYPE, Histogram::TYPE].map(|kind| match kind {
        MetricType::Counter => "counter",
        MetricType::Gauge => "gauge",
        MetricType::Histogram => "histogram",
        _ => "other",
    })
}

fn implied<N: Copy + Debug + Default + PartialOrd + Send + Sync + 'static>() -> N {
    N::default()
}

fn gauge<N: Number>([two, three, five]: [N; 3], registry: &mut Registry, name: &str) -> Gauge<N> {
    signatures! {
        Gauge::inc => fn(&Gauge<N>);
        Gauge::dec => fn(&Gauge<N>);
        Gauge::inc_by => fn(&Gauge<N>, N);
        Gauge::dec_by => fn(&Gauge<N>, N);
        Gauge::set => fn(&Gauge<N>, N);
        Gauge::adding => fn(&Gauge<N>, N) -> Change;
        Gauge::setting => fn(&Gauge<N>, N) -> Change;
        Gauge::get => fn(&Gauge<N>) -> N;
    }
    let unbounded = Unbounded(Gauge::<N>::default());
    let Unbounded(gauge) = unbounded.clone();
    registry.register(name, "", gauge.clone());
    assert_eq!(gauge.get(), implied());
    gauge.set(two);
    gauge.inc();
    assert_eq!(gauge.get(), three);
    gauge.inc_by(five);
    gauge.dec_by(five);
    gauge.dec();
    assert_eq!(gauge.get(), two);
    Metrics::global().apply(&[gauge.setting(three), gauge.adding(two)]);
    assert_eq!(gauge.get(), five);
    handle(&unbounded);
    gauge
}

#[test]
fn gauges_of_every_number() {
    let mut registry = Registry::default();
    auto_traits(&gauge([2_i64, 3, 5], &mut registry, "signed"));
    auto_traits(&gauge([2_u64, 3, 5], &mut registry, "unsigned"));
    auto_traits(&gauge([2_f64, 3.0, 5.0], &mut registry, "float"));
    shows(&registry, &["signed 5", "unsigned 5", "float 5.0"]);
    assert_eq!(types::<Rc<()>>(), ["counter", "gauge", "histogram"]);
}

#[test]
fn in_a_registry() {
    #[derive(Clone, Debug, Default)]
    struct Server {
        jobs: Counter,
        cost: Counter<f64>,
        open: Gauge,
    }
    let (Server { jobs, cost, open }, mut registry) = (Server::default(), Registry::default());
    // The bounds are put in order, and those that cannot be used are dropped.
    let wait = Histogram::new([2.0, f64::NAN, 1.0, 2.0, f64::INFINITY]);
    registry.register("jobs", "Run", jobs.clone());
    registry.register("cost", "Spent", cost.clone());
    let pool = registry.sub_registry_with_prefix("pool");
    pool.register("open", "In use", open.clone());
    pool.register_with_unit("wait", "Taken", Unit::Seconds, wait.clone());
    cost.inc_by(0.5);
    Metrics::global().apply(&[jobs.adding(2), open.setting(-3), wait.observing(1.5)]);
    assert_eq!((jobs.get(), cost.get(), open.get()), (2, 0.5, -3));
    assert_eq!((wait.sum(), wait.count()), (1.5, 1));
    let expected = r#"# HELP jobs Run.
# TYPE jobs counter
jobs_total 2
# HELP cost Spent.
# TYPE cost counter
cost_total 0.5
# HELP pool_open In use.
# TYPE pool_open gauge
pool_open -3
# HELP pool_wait_seconds Taken.
# TYPE pool_wait_seconds histogram
# UNIT pool_wait_seconds seconds
pool_wait_seconds_sum 1.5
pool_wait_seconds_count 1
pool_wait_seconds_bucket{le="1.0"} 0
pool_wait_seconds_bucket{le="2.0"} 1
pool_wait_seconds_bucket{le="+Inf"} 1
# EOF
"#;
    assert_eq!(page(&registry), expected);

    let _: [&dyn EncodeMetric; 4] = [&jobs, &cost, &open, &wait];
    assert!(panics(|| Metrics::new().apply(&[jobs.adding(1)])));
    assert!(panics(|| Histogram::new((0..).map(|bound: u32| bound.into()))));
}

#[test]
fn in_their_families() {
    let (sent, open) = (Family::<Labels, Counter>::default(), Family::<_, Gauge<f64>>::default());
    let wait: Family<Labels, Histogram> = Family::new_with_constructor(|| Histogram::new([1.0]));
    let (labels, mut registry) = ([("to", "a")], Registry::default());
    registry.register("sent", "", sent.clone());
    registry.register("open", "", open.clone());
    registry.register("wait", "", wait.clone());
    sent.get_or_create(&labels).inc_by(2);
    open.get_or_create(&labels).set(0.5);
    wait.get_or_create(&labels).observe(3.0);
    shows(&registry, &[r#"sent_total{to="a"} 2"#, r#"open{to="a"} 0.5"#]);
    shows(&registry, &[r#"wait_count{to="a"} 1"#]);

    assert!(sent.remove(&labels));
    open.clear();
    wait.clear();
    assert!(!page(&registry).contains("to="));
    assert_eq!(sent.get_or_create(&labels).get(), 0);
}

#[test]
fn inference() {
    let (jobs, open): (Counter, Gauge) = Default::default();
    jobs.inc_by(1 << 40);
    open.set("-3".parse().unwrap());
    assert_eq!((jobs.get().ilog2(), open.get().abs()), (40, 3));

    // A gauge's number comes from its use.
    let (size, ratio) = (Gauge::default(), Gauge::default());
    size.set(4_u64);
    ratio.inc_by(0.5);
    assert_eq!(format!("{} {}", size.get().pow(2), ratio.get()), "16 0.5");

    // The bounds may be borrowed, or absent.
    let bounds = Vec::from([1.0]);
    assert_eq!(Histogram::new(bounds.iter().copied()).count() + Histogram::new([]).count(), 0);
}

#[test]
fn one_moment() {
    let (jobs, mut registry) = (<Counter>::default(), Registry::default());
    registry.register("jobs", "", jobs.clone());
    jobs.inc();
    // The closure is called once, and neither it nor its result has to be `Send` or `'static`.
    let local = Rc::new(&jobs);
    let returned = at_one_moment::<Rc<&Counter>>(|| {
        jobs.inc();
        assert_eq!((jobs.get(), at_one_moment(|| jobs.get())), (1, 1));
        shows(&registry, &["jobs_total 1"]);
        local
    });
    assert_eq!(returned.get(), 2);

    // A panic ends the moment.
    assert!(panics(|| at_one_moment(|| panic!("in a scrape"))));
    jobs.inc();
    shows(&registry, &["jobs_total 3"]);
}
