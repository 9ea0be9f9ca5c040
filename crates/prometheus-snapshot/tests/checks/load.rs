//! Scrapes beside writers, and beside each other.

use std::fmt;
use std::panic::{self, AssertUnwindSafe, RefUnwindSafe, UnwindSafe};
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{LazyLock, mpsc};
use std::thread;
use std::time::Duration;

use openmetrics_parser::OpenMetricsValue;
use prometheus_client::encoding::text::encode;
use prometheus_snapshot::{Counter, Family, Gauge, Histogram, Metrics, Recorder};

use crate::page::{Page, buckets};
use crate::{registry, scrape};

type Route = [(&'static str, u32); 1];

struct Service {
    metrics: Metrics,
    started: Counter,
    in_flight: Gauge,
    finished: Family<Route, Counter>,
    busy: Counter<f64>,
    seconds: Family<Route, Histogram>,
}

impl Service {
    fn new() -> Self {
        let metrics = Metrics::new();
        let service = Self {
            started: metrics.counter("started", "").unwrap(),
            in_flight: metrics.gauge("in_flight", "").unwrap(),
            finished: metrics.counter_family("finished", "").unwrap(),
            busy: metrics.float_counter("busy", "").unwrap(),
            seconds: metrics.histogram_family("seconds", "", [1.0, 2.0]).unwrap(),
            metrics,
        };
        service.finished.set_max_series(6);
        service.seconds.set_max_series(6);
        service
    }

    /// A request that takes 1, 2 or 3 seconds, so that the buckets tell the sum exactly.
    fn serve(&self, route: u32, turn: u32) {
        let (route, seconds) = ([("route", route)], f64::from(turn % 3 + 1));
        self.metrics.apply(&[self.started.adding(1), self.in_flight.adding(1)]);
        self.metrics.apply(&[
            self.in_flight.adding(-1),
            self.finished.get_or_create(&route).adding(1),
            self.busy.adding(seconds),
            self.seconds.get_or_create(&route).observing(seconds),
        ]);
    }
}

/// Checks that the page is of one moment, and returns how many requests had finished.
fn check(page: &Page) -> i64 {
    let finished = page.total("finished");
    assert!((0..=3).contains(&page.total("in_flight")));
    assert_eq!(page.total("started"), page.total("in_flight") + finished);
    assert_eq!(page.total("seconds"), finished);
    let sums = page.series("seconds").map(|(_, value)| {
        let OpenMetricsValue::Histogram(histogram) = value else { panic!("{value:?}") };
        let [one, two, all] = buckets(histogram)[..] else { panic!("{histogram:?}") };
        let sum = one + 2 * (two - one) + 3 * (all - two);
        assert_eq!(histogram.sum.unwrap().as_i64(), Some(sum));
        sum
    });
    assert_eq!(page.total("busy"), sums.sum::<i64>());
    finished
}

#[test]
fn concurrent_scrapes_under_load_are_each_one_moment() {
    static SERVICE: LazyLock<Service> = LazyLock::new(Service::new);

    let stop = AtomicBool::new(false);
    let write = || {
        let turns = (0_u32..).take_while(|_| !stop.load(Relaxed));
        // New routes appear during the run, and then pass the limit.
        turns.map(|turn| SERVICE.serve(turn % (turn.isqrt() / 16 + 1), turn)).count()
    };
    let read = || {
        let (mut last, mut moved) = (0, 0);
        while moved < 40_usize.div_ceil(testkit::slowdown()) {
            let finished = check(&scrape(&SERVICE.metrics));
            assert!(finished >= last);
            moved += usize::from(finished > last);
            last = finished;
        }
    };
    let served: usize = thread::scope(|scope| {
        let writers = [(); 3].map(|()| scope.spawn(write));
        let readers = [(); 2].map(|()| scope.spawn(read)).map(thread::ScopedJoinHandle::join);
        stop.store(true, Relaxed);
        assert!(readers.iter().all(Result::is_ok));
        writers.map(|writer| writer.join().unwrap()).iter().sum()
    });
    assert_eq!(check(&scrape(&SERVICE.metrics)), i64::try_from(served).unwrap());
}

/// A page that runs some code when the encoder first writes to it.
struct Slow<F> {
    text: String,
    meanwhile: Option<F>,
}

impl<F: FnOnce()> fmt::Write for Slow<F> {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        self.meanwhile.take().into_iter().for_each(|meanwhile| meanwhile());
        self.text.write_str(text)
    }
}

/// Scrapes, and runs `meanwhile` part of the way through encoding the family `finished`.
fn scrape_slowly(service: &Service, meanwhile: impl FnOnce()) -> Page {
    let mut page = Slow { text: String::new(), meanwhile: Some(meanwhile) };
    encode(&mut page, &registry(&service.metrics)).unwrap();
    Page::parse(&page.text)
}

/// A service that has served 200 routes, which is more text than the encoder buffers.
fn wide_service() -> Service {
    let service = Service::new();
    service.finished.set_max_series(201);
    (0..200).for_each(|route| service.serve(route, route));
    service
}

#[test]
fn a_stalled_scrape_holds_up_nothing() {
    let service = &wide_service();
    thread::scope(|scope| {
        let page = scrape_slowly(service, || {
            let (done, wait) = mpsc::channel();
            scope.spawn(move || {
                // A known label set, a new one, one past the limit, and a new metric.
                (199..202).for_each(|route| service.serve(route, 0));
                service.metrics.counter("late", "").unwrap().inc();
                let page = scrape(&service.metrics);
                done.send((check(&page), page.total("late"))).unwrap();
            });
            // The timeout only turns a deadlock into a failure.
            assert_eq!(wait.recv_timeout(Duration::from_mins(1)), Ok((203, 1)));
        });
        assert_eq!((check(&page), page.total("late")), (200, 0));
    });
}

#[test]
fn a_scrape_that_panics_spoils_no_later_one() {
    let service = wide_service();
    let scrape_and_panic = || scrape_slowly(&service, || panic!("in the page's writer"));
    assert!(panic::catch_unwind(AssertUnwindSafe(scrape_and_panic)).is_err());
    service.serve(0, 0);
    assert_eq!(check(&scrape(&service.metrics)), 201);
}

#[test]
fn everything_may_be_used_across_a_caught_panic() {
    fn unwind_safe<T: UnwindSafe + RefUnwindSafe>() {}
    unwind_safe::<(Metrics, Family<Route, Histogram>, Counter, Counter<f64>, Gauge, Histogram)>();
    unwind_safe::<Recorder>();
}
