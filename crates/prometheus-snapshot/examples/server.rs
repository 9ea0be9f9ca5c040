//! An axum service that times its own requests, by route and status.
//!
//! ```text
//! cargo run --release -p prometheus-snapshot --example server -- [ADDRESS]
//! curl http://127.0.0.1:9464/hello/you
//! curl http://127.0.0.1:9464/sleep/30
//! curl http://127.0.0.1:9464/rooms/7/enter
//! curl http://127.0.0.1:9464/rooms/7/close
//! curl http://127.0.0.1:9464/metrics
//! ```
//!
//! However busy it is, in every scrape the requests started are those in flight plus those finished,
//! each finished one has been timed, and the beds that are taken and free add up. A room has a series
//! from its first visit until it closes. To have Prometheus scrape it:
//!
//! ```yaml
//! scrape_configs:
//!   - job_name: server
//!     static_configs:
//!       - targets: ["127.0.0.1:9464"]
//! ```

use std::error::Error;
use std::process::ExitCode;
use std::sync::Arc;
use std::time::{Duration, Instant, SystemTime};
use std::{env, io};

use axum::Router;
use axum::extract::{MatchedPath, Path, Request, State};
use axum::http::{HeaderMap, StatusCode, header};
use axum::middleware::{self, Next};
use axum::response::{IntoResponse, Response};
use axum::routing::get;
use prometheus_client::encoding::{EncodeLabelSet, prometheus_text};
use prometheus_client::metrics::family::Family;
use prometheus_client::metrics::histogram::exponential_buckets;
use prometheus_client::registry::{Registry, Unit};
use prometheus_snapshot::{Counter, Gauge, Histogram, Metrics, at_one_moment, encode};
use tokio::net::TcpListener;
use tokio::sync::{Semaphore, oneshot};
use tokio::{signal, task, time};

const OPENMETRICS: &str = "application/openmetrics-text; version=1.0.0; charset=utf-8";

/// How many requests may sleep at a time.
const BEDS: usize = 64;

/// nginx's status for a request whose client left before the answer.
const ABANDONED: u16 = 499;

/// How long requests have to finish after Ctrl-C.
const GRACE: Duration = Duration::from_secs(5);

#[derive(Clone, Debug, PartialEq, Eq, Hash, EncodeLabelSet)]
struct Outcome {
    route: String,
    status: u16,
}

struct App {
    registry: Registry,
    beds: Semaphore,
    started: Counter,
    in_flight: Gauge,
    finished: Family<Outcome, Counter>,
    seconds: Family<Outcome, Histogram>,
    beds_taken: Gauge<u64>,
    beds_free: Gauge<u64>,
    visits: Family<[(&'static str, u8); 1], Counter>,
    last_greeting: Gauge<f64>,
    /// Clients choose these labels freely, so this is the kind of family that has a limit.
    greetings: prometheus_snapshot::Family<[(&'static str, String); 1], Counter>,
}

impl App {
    fn new() -> Result<Self, prometheus_snapshot::Error> {
        let limited = Metrics::new();
        let help = "Times we said \"hello\", by name.\nTry /hello/Zoë or /hello/a\\b.";
        let mut app = Self {
            registry: Registry::default(),
            beds: Semaphore::new(BEDS),
            started: Counter::default(),
            in_flight: Gauge::default(),
            finished: Family::default(),
            seconds: Family::new_with_constructor(|| {
                Histogram::new(exponential_buckets(0.000_25, 4.0, 7))
            }),
            beds_taken: Gauge::default(),
            beds_free: Gauge::default(),
            visits: Family::default(),
            last_greeting: Gauge::default(),
            greetings: limited.counter_family("greetings", help)?,
        };
        app.greetings.set_max_series(20);
        app.count_beds();

        let all = &mut app.registry;
        all.register("beds_taken", "Requests that are sleeping", app.beds_taken.clone());
        all.register("beds_free", "Requests that could sleep as well", app.beds_free.clone());
        all.register("room_visits", "Visits since the room opened", app.visits.clone());
        let greeted = app.last_greeting.clone();
        all.register_with_unit("last_greeting_timestamp", "Unix time", Unit::Seconds, greeted);
        all.register_collector(Box::new(limited));
        let http = all.sub_registry_with_prefix("http");
        http.register("requests_started", "Requests received", app.started.clone());
        http.register("requests_in_flight", "Requests being served", app.in_flight.clone());
        http.register("requests_finished", "Requests served", app.finished.clone());
        http.register("request_seconds", "Time to answer", app.seconds.clone());
        Ok(app)
    }

    fn count_beds(&self) {
        let free = self.beds.available_permits();
        Metrics::global().apply(&[
            self.beds_taken.setting((BEDS - free) as u64),
            self.beds_free.setting(free as u64),
        ]);
    }
}

/// Keeps the gauges of things that do not report their own changes up to date.
async fn poll(app: Arc<App>) {
    let mut ticks = time::interval(Duration::from_millis(20));
    loop {
        ticks.tick().await;
        app.count_beds();
    }
}

/// A request in flight. It finishes when it is dropped, since axum drops a handler whose client left.
struct Flight {
    app: Arc<App>,
    outcome: Outcome,
    began: Instant,
}

impl Flight {
    fn begin(app: Arc<App>, route: &str) -> Self {
        Metrics::global().apply(&[app.started.adding(1), app.in_flight.adding(1)]);
        let outcome = Outcome { route: route.to_owned(), status: ABANDONED };
        Self { app, outcome, began: Instant::now() }
    }
}

impl Drop for Flight {
    fn drop(&mut self) {
        let Self { app, outcome, began } = self;
        Metrics::global().apply(&[
            app.in_flight.adding(-1),
            app.finished.get_or_create(outcome).adding(1),
            app.seconds.get_or_create(outcome).observing(began.elapsed().as_secs_f64()),
        ]);
    }
}

async fn measure(State(app): State<Arc<App>>, request: Request, next: Next) -> Response {
    // The route's pattern, since there is no end to the paths.
    let route = request.extensions().get().map_or("unknown", MatchedPath::as_str);
    let mut flight = Flight::begin(app, route);
    let response = next.run(request).await;
    flight.outcome.status = response.status().as_u16();
    response
}

async fn hello(State(app): State<Arc<App>>, Path(name): Path<String>) -> String {
    let answer = format!("Hello, {name}!\n");
    app.greetings.get_or_create(&[("name", name)]).inc();
    app.last_greeting.set(SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default().as_secs_f64());
    answer
}

async fn sleep(State(app): State<Arc<App>>, Path(millis): Path<u16>) -> String {
    let _bed = app.beds.acquire().await;
    time::sleep(Duration::from_millis(millis.into())).await;
    format!("Slept for {millis} ms.\n")
}

async fn enter(State(app): State<Arc<App>>, Path(room): Path<u8>) -> String {
    app.visits.get_or_create(&[("room", room)]).inc();
    format!("Welcome to room {room}.\n")
}

async fn close(State(app): State<Arc<App>>, Path(room): Path<u8>) -> String {
    app.visits.remove(&[("room", room)]);
    format!("Room {room} is closed.\n")
}

async fn scrape(State(app): State<Arc<App>>, headers: HeaderMap) -> Response {
    let quality = |format| quality(&headers, format);
    let wanted = quality("application/openmetrics-text");
    let openmetrics = wanted > 0.0 && wanted >= quality("text/plain");
    // A large page takes a while, so it stays off the threads that serve requests.
    let page = task::spawn_blocking(move || {
        let mut page = String::new();
        if openmetrics {
            encode(&mut page, &app.registry).map(|()| (OPENMETRICS, page))
        } else {
            at_one_moment(|| prometheus_text::encode(&mut page, &app.registry))
                .map(|()| (prometheus_text::CONTENT_TYPE, page))
        }
    });
    let Ok(Ok((format, page))) = page.await else {
        return StatusCode::INTERNAL_SERVER_ERROR.into_response();
    };
    ([(header::CONTENT_TYPE, format), (header::VARY, "accept")], page).into_response()
}

/// How much the client wants `format`, from 0 to 1. It is 0 unless `Accept` names that format.
fn quality(headers: &HeaderMap, format: &str) -> f32 {
    let lines = headers.get_all(header::ACCEPT).iter().filter_map(|line| line.to_str().ok());
    let qualities = lines.flat_map(|line| line.split(',')).filter_map(|choice| {
        let mut parts = choice.split(';').map(str::trim);
        parts.next().filter(|name| name.eq_ignore_ascii_case(format))?;
        parts.find_map(|part| part.strip_prefix("q=")).map_or(Some(1.0), |q| q.parse().ok())
    });
    qualities.fold(0.0, f32::max)
}

/// Serves until `stop` is done, and then lets the requests in flight finish.
async fn serve(
    app: App,
    listener: TcpListener,
    stop: impl Future<Output = io::Result<()>>,
) -> io::Result<()> {
    let app = Arc::new(app);
    tokio::spawn(poll(Arc::clone(&app)));
    let router = Router::new()
        .route("/hello/{name}", get(hello))
        .route("/sleep/{millis}", get(sleep))
        .route("/rooms/{room}/enter", get(enter))
        .route("/rooms/{room}/close", get(close))
        .route("/metrics", get(scrape))
        .layer(middleware::from_fn_with_state(Arc::clone(&app), measure))
        .with_state(app);
    let (open, closed) = oneshot::channel::<()>();
    let server = axum::serve(listener, router).with_graceful_shutdown(async { _ = closed.await });
    let server = tokio::spawn(server.into_future());
    stop.await?;
    drop(open);
    match time::timeout(GRACE, server).await {
        Ok(ended) => ended?,
        Err(_) => {
            eprintln!("closing the connections still open after {GRACE:?}");
            Ok(())
        }
    }
}

async fn run(address: &str) -> Result<(), Box<dyn Error>> {
    let listener = TcpListener::bind(address).await;
    let listener = listener.map_err(|error| format!("cannot listen on {address}: {error}"))?;
    let address = listener.local_addr()?;
    // In this order, so that Ctrl-C is being watched for by the time that we say we are serving.
    let announce = async { println!("serving http://{address}/metrics") };
    tokio::join!(biased; serve(App::new()?, listener, signal::ctrl_c()), announce).0?;
    println!("stopped");
    Ok(())
}

#[tokio::main]
async fn main() -> ExitCode {
    match run(&env::args().nth(1).unwrap_or("127.0.0.1:9464".to_owned())).await {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error}");
            ExitCode::FAILURE
        }
    }
}

#[cfg(test)]
#[path = "../tests/server/mod.rs"]
mod tests;
