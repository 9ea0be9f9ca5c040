//! An axum service that times its own requests, by route and status.
//!
//! ```text
//! cargo run --release -p prometheus-snapshot --example server -- [ADDRESS]
//! curl http://127.0.0.1:9464/hello/you
//! curl http://127.0.0.1:9464/sleep/30
//! curl http://127.0.0.1:9464/metrics
//! ```
//!
//! However busy it is, in every scrape the requests started are those in flight plus those finished,
//! and each finished one has been timed. To have Prometheus scrape it:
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
use std::sync::atomic::AtomicU64;
use std::time::{Duration, Instant, SystemTime};
use std::{env, io};

use axum::Router;
use axum::extract::{MatchedPath, Path, Request, State};
use axum::http::{StatusCode, header};
use axum::middleware::{self, Next};
use axum::response::{IntoResponse, Response};
use axum::routing::get;
use prometheus_client::encoding::{EncodeLabelSet, text};
use prometheus_client::metrics::gauge::Gauge as SettableGauge;
use prometheus_client::metrics::histogram::exponential_buckets;
use prometheus_client::registry::Registry;
use prometheus_snapshot::{Counter, Family, Gauge, Histogram, Metrics};
use tokio::net::TcpListener;
use tokio::sync::oneshot;
use tokio::{signal, task, time};

const OPENMETRICS: &str = "application/openmetrics-text; version=1.0.0; charset=utf-8";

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
    metrics: Metrics,
    started: Counter,
    in_flight: Gauge,
    finished: Family<Outcome, Counter>,
    seconds: Family<Outcome, Histogram>,
    greetings: Family<[(&'static str, String); 1], Counter>,
    /// Any thread sets it, so it is prometheus-client's own, and outside the cut.
    last_greeting: SettableGauge<f64, AtomicU64>,
}

impl App {
    fn new() -> Result<Self, prometheus_snapshot::Error> {
        let (metrics, mut registry) = (Metrics::new(), Registry::default());
        registry.register_collector(Box::new(metrics.clone()));
        let last_greeting = SettableGauge::default();
        registry.register("last_greeting_timestamp_seconds", "Unix time", last_greeting.clone());

        // Clients choose these labels, so the family is kept small.
        let help = "Times we said \"hello\", by name.\nTry /hello/Zoë or /hello/a\\b.";
        let greetings = metrics.counter_family("greetings", help)?;
        greetings.set_max_series(20);

        let bounds = exponential_buckets(0.000_25, 4.0, 7);
        Ok(Self {
            started: metrics.counter("http_requests_started", "Requests received.")?,
            in_flight: metrics.gauge("http_requests_in_flight", "Requests being served.")?,
            finished: metrics.counter_family("http_requests_finished", "Requests served.")?,
            seconds: metrics.histogram_family("http_request_seconds", "Time to answer.", bounds)?,
            greetings,
            last_greeting,
            registry,
            metrics,
        })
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
        app.metrics.apply(&[app.started.adding(1), app.in_flight.adding(1)]);
        let outcome = Outcome { route: route.to_owned(), status: ABANDONED };
        Self { app, outcome, began: Instant::now() }
    }
}

impl Drop for Flight {
    fn drop(&mut self) {
        let Self { app, outcome, began } = self;
        app.metrics.apply(&[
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

async fn sleep(Path(millis): Path<u16>) -> String {
    time::sleep(Duration::from_millis(millis.into())).await;
    format!("Slept for {millis} ms.\n")
}

async fn scrape(State(app): State<Arc<App>>) -> Response {
    // Scrapes queue on a lock, so they stay off the threads that serve requests.
    let page = task::spawn_blocking(move || {
        let mut page = String::new();
        text::encode(&mut page, &app.registry).map(|()| page)
    });
    match page.await {
        Ok(Ok(page)) => ([(header::CONTENT_TYPE, OPENMETRICS)], page).into_response(),
        _ => StatusCode::INTERNAL_SERVER_ERROR.into_response(),
    }
}

/// Serves until `stop` is done, and then lets the requests in flight finish.
async fn serve(
    app: App,
    listener: TcpListener,
    stop: impl Future<Output = io::Result<()>>,
) -> io::Result<()> {
    let app = Arc::new(app);
    let router = Router::new()
        .route("/hello/{name}", get(hello))
        .route("/sleep/{millis}", get(sleep))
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
