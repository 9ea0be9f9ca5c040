//! A program that makes every kind of call that takes a lock.

use prometheus_client::encoding::text;
use prometheus_client::metrics::family::Family as TheirFamily;
use prometheus_client::registry::Registry;
use prometheus_snapshot::metrics::{self, counter, describe_counter};
use prometheus_snapshot::{Counter, Family, Gauge, Histogram, Metrics, Recorder, encode};

type Peer = [(&'static str, u64); 1];

/// One batch counts each job in `jobs`, `level`, `waits` and a series of `by_peer`.
pub struct Service {
    registry: Registry,
    jobs: Counter,
    level: Gauge<f64>,
    waits: Histogram,
    /// Nobody writes to its family, whose lock a fork does not wait for.
    by_peer: Counter,
    named: Metrics,
    visits: Family<Peer, Counter>,
    recorder: Recorder,
}

impl Service {
    /// Each is told a number that rises.
    pub const CALLS: [fn(&Self, u64); 9] = [
        |service, _| service.count(),
        |service, _| _ = service.whole_page(),
        |_, _| make_and_drop(),
        |service, _| _ = service.page(text::encode),
        |service, _| _ = (service.jobs.get(), service.level.get(), service.waits.sum()),
        |service, turn| service.visits.get_or_create(&[("peer", turn)]).inc(),
        |service, turn| _ = service.named.gauge(&format!("named{}", turn % 4), ""),
        |service, turn| service.record(turn),
        |service, _| service.count(),
    ];

    pub fn new() -> Self {
        let (peers, named) = (TheirFamily::<Peer, Counter>::default(), Metrics::new());
        let mut service = Self {
            registry: Registry::default(),
            jobs: Counter::default(),
            level: Gauge::default(),
            waits: Histogram::new([1.0]),
            by_peer: peers.get_or_create_owned(&[("peer", 0)]),
            visits: named.counter_family("visits", "").unwrap(),
            recorder: Recorder::new([]).unwrap(),
            named,
        };
        service.visits.set_max_series(2);
        service.registry.register("jobs", "", service.jobs.clone());
        service.registry.register("level", "", service.level.clone());
        service.registry.register("waits", "", service.waits.clone());
        service.registry.register("by_peer", "", peers);
        service.registry.register_collector(Box::new(service.named.clone()));
        service.registry.register_collector(Box::new(service.recorder.clone()));
        service
    }

    /// Makes every call, and checks that each has its effect. No other thread may be running.
    pub fn check_alone(&self) {
        const LATE: u64 = 1 << 40;

        let before = self.whole_page();
        for call in Self::CALLS {
            call(self, LATE);
        }
        let (after, plain) = (self.whole_page(), self.page(text::encode));
        assert_eq!(after, plain);
        assert_eq!(total(&after, "jobs_total"), total(&before, "jobs_total") + 2);
        assert_eq!(total(&after, "jobs_total"), self.jobs.get());
        assert_eq!(total(&after, "visits_total"), total(&before, "visits_total") + 1);
        assert_eq!(total(&after, "raised_total"), LATE);
        assert!(after.contains("\nnamed0 0\n"), "{after}");
    }

    fn count(&self) {
        let Self { jobs, level, waits, by_peer, .. } = self;
        let batch = [jobs.adding(1), level.adding(1.0), waits.observing(0.5), by_peer.adding(1)];
        Metrics::global().apply(&batch);
    }

    fn record(&self, turn: u64) {
        metrics::with_local_recorder(&self.recorder, || {
            describe_counter!("raised", "Set by `absolute`.");
            counter!("raised").absolute(turn);
            counter!("labelled", "turn" => (turn % 4).to_string()).increment(1);
        });
    }

    fn page(&self, encode: fn(&mut String, &Registry) -> std::fmt::Result) -> String {
        let mut page = String::with_capacity(4096);
        encode(&mut page, &self.registry).unwrap();
        page
    }

    fn whole_page(&self) -> String {
        let page = self.page(encode);
        let totals = ["level", "waits_count", "by_peer_total"].map(|name| total(&page, name));
        assert_eq!(totals, [total(&page, "jobs_total"); 3], "half a batch:\n{page}");
        page
    }
}

/// A new series must start at zero, and have a cell to itself.
fn make_and_drop() {
    let family = TheirFamily::<Peer, Gauge>::default();
    let series = [1, 2, 3].map(|peer| family.get_or_create_owned(&[("peer", peer)]));
    series.iter().for_each(Gauge::inc);
    assert_eq!(series.each_ref().map(Gauge::get), [1; 3]);
}

/// The sum of the samples of this name, which are whole numbers.
fn total(page: &str, name: &str) -> u64 {
    let samples = page.lines().filter(|line| line.starts_with(name));
    let values = samples.map(|line| line.rsplit_once(' ').unwrap().1);
    values.map(|value| value.trim_end_matches(".0").parse::<u64>().unwrap()).sum()
}
