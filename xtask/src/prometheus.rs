//! `cargo xtask test --prometheus`: a real server scrapes the `server` example under load.
//!
//! Both listen on loopback ports that the system picks, and that they then report.

use std::collections::BTreeMap;
use std::fmt::Write as _;
use std::fs::{self, File};
use std::io::{self, Write as _};
use std::net::TcpStream;
use std::path::{Path, PathBuf};
use std::process::{Child, Command};
use std::thread;
use std::time::Duration;

use anyhow::{Context, Result, bail, ensure};
use serde_json::Value;
use xshell::cmd;

use crate::workspace::{Workspace, stage};

const MISSING: &str = "cannot run `prometheus` and `promtool`. Install them with `apt-get install \
    prometheus` or `brew install prometheus`, or put those from https://prometheus.io/download/ on \
    the PATH";

/// Some builds give no version, so an old server is known by what it does.
const TOO_OLD: &str = "this Prometheus is too old: it is ready, and has not logged the port that it \
    took. Use release 2.42 or later";

/// Each scrapes once a second, so some scrapes overlap and none is hurried.
const JOBS: usize = 8;

const CLIENTS: u32 = 4;

/// How often each client sends each of [`REQUESTS`].
const ROUNDS: u32 = 500;

/// A path, in which `#` stands for the round, and the route and status that it is counted under.
const REQUESTS: [(&str, &str, &str); 6] = [
    ("/hello/%22Zo%C3%AB%F0%9F%A6%80%5Cn%0A%0D%09%7D%2C#", "/hello/{name}", "200"),
    ("/sleep/10", "/sleep/{millis}", "200"),
    ("/sleep/never", "/sleep/{millis}", "400"),
    ("/rooms/0/enter", "/rooms/{room}/enter", "200"),
    ("/rooms/0/close", "/rooms/{room}/close", "200"),
    ("/nowhere", "unknown", "404"),
];

/// The name in the first round's first request.
const NAME: &str = "\"Zoë🦀\\n\n\r\t},0";

/// The example's help for its greetings, and its limit on their series.
const HELP: &str = "Times we said \"hello\", by name.\nTry /hello/Zoë or /hello/a\\b.";
const MAX_NAMES: u32 = 20;

/// How many of the example's requests may sleep at a time.
const BEDS: u32 = 64;

pub fn run(workspace: &Workspace) -> Result<()> {
    let shell = &workspace.shell;
    for program in ["prometheus", "promtool"] {
        let version = cmd!(shell, "{program} --version").quiet().read().context(MISSING)?;
        eprintln!("{}", version.lines().next().unwrap_or_default());
    }
    let build = workspace.cargo("build", &["prometheus-snapshot".to_owned()]);
    stage("the example", || build.args(["--example", "server"]).run())?;

    stage("Prometheus", || {
        let folder = shell.create_temp_dir()?;
        let mut example = Command::new(workspace.target.join("debug/examples/server"));
        let mut example = Server::start(example.arg("127.0.0.1:0"), folder.path(), "example")?;
        let prometheus = start_prometheus(folder.path(), &example.address)?;

        wait_for("every target to be up", || Ok(prometheus.number("sum(up)")? == Some(JOBS)))?;
        load(&example.address)?;
        // Each job has seen the last request, so none has a scrape of the load left to store.
        let all = CLIENTS * ROUNDS;
        let after = format!(r#"count(http_requests_finished_total{{status="404"}} == {all})"#);
        wait_for("scrapes after the load", || Ok(prometheus.number(&after)? == Some(JOBS)))?;
        check(&prometheus)?;
        check_rooms(&prometheus, &example.address)?;
        drop(prometheus);

        // This asks for no format, as `curl` does.
        let (_, page) = get(&example.address, "/metrics")?;
        cmd!(shell, "promtool check metrics").stdin(page).quiet().run()?;
        eprintln!("promtool accepts the plain page");

        let id = example.child.id().to_string();
        cmd!(shell, "sh -c 'kill -INT $0' {id}").quiet().run()?;
        wait_for("the example to stop", || Ok(example.child.try_wait()?.is_some()))?;
        let (status, log) = (example.child.wait()?, fs::read_to_string(&example.log)?);
        let clean = status.success() && log.lines().skip(1).eq(["stopped"]);
        ensure!(clean, "after Ctrl-C the example ended with {status}:\n{log}");
        Ok(())
    })
}

fn start_prometheus(folder: &Path, target: &str) -> Result<Server> {
    let mut config = "global: { scrape_interval: 1s }\nscrape_configs:\n".to_owned();
    for job in 0..JOBS {
        writeln!(config, "- {{ job_name: j{job}, static_configs: [targets: ['{target}']] }}")?;
    }
    fs::write(folder.join("prometheus.yml"), config)?;
    let mut command = Command::new("prometheus");
    command.args(["--config.file=prometheus.yml", "--storage.tsdb.path=data"]);
    let server = Server::start(command.arg("--web.listen-address=127.0.0.1:0"), folder, "server")?;
    wait_for("Prometheus to be ready", || Ok(get(&server.address, "/-/ready")?.0 == "200"))?;
    Ok(server)
}

fn load(address: &str) -> Result<()> {
    let client = || {
        for (round, (path, _, expected)) in (0..ROUNDS).flat_map(|n| REQUESTS.map(|it| (n, it))) {
            let (status, _) = get(address, &path.replace('#', &round.to_string()))?;
            ensure!(status == expected, "{path} gave status {status}");
        }
        Ok(())
    };
    thread::scope(|scope| {
        let clients: Vec<_> = (0..CLIENTS).map(|_| scope.spawn(client)).collect();
        clients.into_iter().try_for_each(|client| client.join().expect("a client does not panic"))
    })
}

/// Checks every sample that the server has stored.
fn check(prometheus: &Server) -> Result<()> {
    let scrapes = prometheus.scrapes()?;
    let mut busy = 0;
    for ((job, time), scrape) in &scrapes {
        scrape.check().with_context(|| format!("in the scrape by {job} at {time}"))?;
        // Scrapes are in flight too, but only the clients ask for a missing page.
        let sent = scrape.sum("http_requests_finished_total", &[("status", "404")]);
        busy += usize::from(0.0 < sent && sent < f64::from(CLIENTS * ROUNDS));
    }
    ensure!(busy >= JOBS, "only {busy} scrapes were taken under load");

    let polled = scrapes.values().any(|scrape| scrape.sum("beds_taken", &[]) > 0.0);
    ensure!(polled, "no scrape saw a bed taken");

    let (_, last) = scrapes.iter().max_by_key(|((_, time), _)| time).context("no scrapes")?;
    for (_, route, status) in REQUESTS {
        let labels = [("route", route), ("status", status)];
        let counted = last.sum("http_requests_finished_total", &labels);
        equal(&format!("requests for {route}, and those sent"), counted, CLIENTS * ROUNDS)?;
    }
    let greetings = |name| last.sum("greetings_total", &[("name", name)]);
    equal(&format!("greetings for {NAME:?}, and those sent"), greetings(NAME), CLIENTS)?;
    let past = CLIENTS * (ROUNDS - MAX_NAMES);
    equal("greetings past the limit, and those sent", greetings("__overflow__"), past)?;
    let help = &prometheus.api("metadata?metric=greetings")?["greetings"][0]["help"];
    ensure!(help == HELP, "the help arrived as {help}");

    let samples: usize = scrapes.values().map(|scrape| scrape.0.len()).sum();
    eprintln!("{samples} samples of {} scrapes agree, {busy} scrapes under load", scrapes.len());
    Ok(())
}

/// Checks that a series appears, goes when it is removed, and starts from zero when it comes back.
fn check_rooms(prometheus: &Server, example: &str) -> Result<()> {
    let rounds: [(&[&str], _); 3] =
        [(&["enter", "enter"], Some(2 * JOBS)), (&["close"], None), (&["enter"], Some(JOBS))];
    for (actions, visits) in rounds {
        for action in actions {
            get(example, &format!("/rooms/1/{action}"))?;
        }
        let shown = || Ok(prometheus.number("sum(room_visits_total)")? == visits);
        wait_for(&format!("every job to see the room after {actions:?}"), shown)?;
    }
    Ok(())
}

#[expect(clippy::float_cmp, reason = "they are whole numbers")]
fn equal(what: &str, left: f64, right: impl Into<f64>) -> Result<()> {
    let right = right.into();
    ensure!(left == right, "{what} differ: {left} and {right}");
    Ok(())
}

/// The samples that one job stored with one timestamp, each with its labels.
#[derive(Debug, Default)]
struct Scrape(Vec<(Value, f64)>);

impl Scrape {
    fn select<'a>(
        &'a self,
        name: &'a str,
        labels: &'a [(&str, &str)],
    ) -> impl Iterator<Item = &'a (Value, f64)> {
        self.0.iter().filter(move |(found, _)| {
            found["__name__"] == name && labels.iter().all(|&(name, value)| found[name] == value)
        })
    }

    fn sum(&self, name: &str, labels: &[(&str, &str)]) -> f64 {
        self.select(name, labels).map(|(_, value)| value).sum()
    }

    fn check(&self) -> Result<()> {
        equal("`up` and 1", self.sum("up", &[]), 1)?;
        let [started, in_flight, finished, timed] = [
            "http_requests_started_total",
            "http_requests_in_flight",
            "http_requests_finished_total",
            "http_request_seconds_count",
        ]
        .map(|name| self.sum(name, &[]));
        ensure!(in_flight >= 1.0, "the scrape itself is not in flight");
        equal("requests started, and in flight or finished", started, in_flight + finished)?;
        equal("requests finished and timed", finished, timed)?;
        let beds = self.sum("beds_taken", &[]) + self.sum("beds_free", &[]);
        equal("the beds taken or free, and all beds", beds, BEDS)?;
        // Each client closes the room after its own visit, so any more are of an earlier series.
        let visits = self.sum("room_visits_total", &[]);
        ensure!(visits <= f64::from(CLIENTS), "a room that was closed has {visits} visits");
        for (labels, count) in self.select("http_request_seconds_count", &[]) {
            let labels = ["route", "status"].map(|name| (name, text(&labels[name])));
            let finished = self.sum("http_requests_finished_total", &labels);
            equal("a route's requests finished and timed", finished, *count)?;
            self.check_histogram(&labels, *count)?;
        }
        Ok(())
    }

    /// The buckets must rise to the count, and the sum must lie within what they allow.
    fn check_histogram(&self, labels: &[(&str, &str)], count: f64) -> Result<()> {
        let mut buckets = Vec::new();
        for (labels, below) in self.select("http_request_seconds_bucket", labels) {
            buckets.push((text(&labels["le"]).parse::<f64>()?, *below));
        }
        buckets.sort_by(|a, b| a.0.total_cmp(&b.0));
        let (mut floor, mut counted, mut least, mut most) = (0.0, 0.0, 0.0, 0.0);
        for (bound, below) in buckets {
            ensure!(below >= counted, "the buckets of {labels:?} fall");
            if below > counted {
                least += (below - counted) * floor;
                most += (below - counted) * bound;
            }
            (floor, counted) = (bound, below);
        }
        ensure!(floor.is_infinite(), "{labels:?} has no +Inf bucket");
        equal("the last bucket and the count", counted, count)?;
        let sum = self.sum("http_request_seconds_sum", labels);
        ensure!((least..=most).contains(&sum), "the sum of {labels:?} does not fit its buckets");
        Ok(())
    }
}

fn text(value: &Value) -> &str {
    value.as_str().unwrap_or_default()
}

fn items(value: &Value) -> &[Value] {
    value.as_array().map_or(&[], Vec::as_slice)
}

/// A process of ours, which is killed when this is dropped.
struct Server {
    child: Child,
    log: PathBuf,
    address: String,
}

impl Server {
    /// Starts it in `folder`, and waits for it to say where it listens.
    fn start(command: &mut Command, folder: &Path, name: &str) -> Result<Self> {
        let log = folder.join(format!("{name}.log"));
        let file = File::create(&log)?;
        let child = command.current_dir(folder).stdout(file.try_clone()?).stderr(file).spawn()?;
        let mut server = Self { child, log, address: String::new() };
        let mut looks_since_ready = 0;
        wait_for(&format!("the {name} to listen"), || {
            let log = fs::read_to_string(&server.log)?;
            ensure!(server.child.try_wait()?.is_none(), "the {name} has ended:\n{log}");
            // Another thread logs the port, so it gets a few looks.
            looks_since_ready += u32::from(log.contains("Server is ready"));
            ensure!(looks_since_ready < 20, TOO_OLD);
            let mut ports = log.split("127.0.0.1:").skip(1).filter_map(|rest| {
                rest.split_once(|next: char| !next.is_ascii_digit())?.0.parse::<u16>().ok()
            });
            let Some(port) = ports.find(|&port| port != 0) else { return Ok(false) };
            server.address = format!("127.0.0.1:{port}");
            Ok(true)
        })?;
        Ok(server)
    }

    fn api(&self, path: &str) -> Result<Value> {
        let (status, body) = get(&self.address, &format!("/api/v1/{path}"))?;
        ensure!(status == "200", "Prometheus answered {status}: {body}");
        Ok(serde_json::from_str::<Value>(&body)?["data"].take())
    }

    fn query(&self, query: &str) -> Result<Value> {
        let mut path = "query?query=".to_owned();
        query.bytes().try_for_each(|byte| write!(path, "%{byte:02X}"))?;
        Ok(self.api(&path)?["result"].take())
    }

    fn number(&self, query: &str) -> Result<Option<usize>> {
        Ok(text(&self.query(query)?[0]["value"][1]).parse().ok())
    }

    /// All raw samples, by job and by timestamp in milliseconds.
    fn scrapes(&self) -> Result<BTreeMap<(String, u128), Scrape>> {
        let mut scrapes = BTreeMap::<_, Scrape>::new();
        for series in items(&self.query(r#"{job!=""}[1h]"#)?) {
            let labels = &series["metric"];
            for sample in items(&series["values"]) {
                let time = Duration::from_secs_f64(sample[0].as_f64().context("no timestamp")?);
                let scrape = scrapes.entry((text(&labels["job"]).to_owned(), time.as_millis()));
                scrape.or_default().0.push((labels.clone(), text(&sample[1]).parse()?));
            }
        }
        Ok(scrapes)
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        _ = self.child.kill();
        _ = self.child.wait();
    }
}

/// The status and the body. With HTTP/1.0 the body is never chunked.
fn get(address: &str, path: &str) -> Result<(String, String)> {
    let mut stream = TcpStream::connect(address)?;
    stream.set_read_timeout(Some(Duration::from_mins(1)))?;
    stream.write_all(format!("GET {path} HTTP/1.0\r\n\r\n").as_bytes())?;
    let response = io::read_to_string(stream)?;
    let (head, body) = response.split_once("\r\n\r\n").context("the response is cut short")?;
    Ok((head.split(' ').nth(1).unwrap_or_default().to_owned(), body.to_owned()))
}

fn wait_for(what: &str, mut done: impl FnMut() -> Result<bool>) -> Result<()> {
    for _ in 0..600 {
        if done()? {
            return Ok(());
        }
        thread::sleep(Duration::from_millis(100));
    }
    bail!("waited a minute for {what}")
}
