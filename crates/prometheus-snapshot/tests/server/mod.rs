//! The tests of the `server` example, over loopback.

#[path = "../page/mod.rs"]
mod page;

use std::io::{self, Write};
use std::net::{SocketAddr, TcpStream};
use std::thread;

use openmetrics_parser::prometheus::parse_prometheus;
use prometheus_client::encoding::prometheus_text::CONTENT_TYPE as PLAIN;
use tokio::net::TcpListener;
use tokio::runtime::Runtime;
use tokio::sync::oneshot;

use self::page::{Page, labels};
use super::{App, OPENMETRICS, serve};

/// Runs `client` beside a server. It also gets a function that asks the server to stop.
fn with_server(client: impl FnOnce(SocketAddr, Box<dyn FnOnce()>)) {
    let runtime = Runtime::new().unwrap();
    let listener = runtime.block_on(TcpListener::bind("127.0.0.1:0")).unwrap();
    let address = listener.local_addr().unwrap();
    let (running, stopped) = oneshot::channel::<()>();
    let server = runtime.spawn(serve(App::new().unwrap(), listener, async {
        _ = stopped.await;
        Ok(())
    }));
    client(address, Box::new(|| drop(running)));
    runtime.block_on(server).unwrap().unwrap();
}

fn ask_with(address: SocketAddr, path: &str, headers: &str) -> TcpStream {
    let mut stream = TcpStream::connect(address).unwrap();
    stream.write_all(format!("GET {path} HTTP/1.0\r\n{headers}\r\n").as_bytes()).unwrap();
    stream
}

fn ask(address: SocketAddr, path: &str) -> TcpStream {
    ask_with(address, path, "Accept: application/openmetrics-text\r\n")
}

fn get(address: SocketAddr, path: &str) -> String {
    io::read_to_string(ask(address, path)).unwrap()
}

/// Scrapes, and checks that every request is accounted for.
fn scrape(address: SocketAddr) -> Page {
    let response = get(address, "/metrics");
    let (head, body) = response.split_once("\r\n\r\n").unwrap();
    assert!(head.contains(OPENMETRICS), "{head}");
    let page = Page::parse(body);
    let ended = page.total("http_requests_finished");
    assert_eq!(page.total("http_requests_started"), page.total("http_requests_in_flight") + ended);
    assert_eq!(page.total("beds_taken") + page.total("beds_free"), 64);
    let [mut finished, mut timed] =
        ["http_requests_finished", "http_request_seconds"].map(|name| page.counts(name));
    // A series may be new, and so far in one family only.
    finished.retain(|_, count| *count != 0);
    timed.retain(|_, count| *count != 0);
    assert_eq!(finished, timed);
    page
}

fn scrape_until(address: SocketAddr, wanted: impl Fn(&Page) -> bool) {
    assert!((0..10_000).any(|_| wanted(&scrape(address))), "no scrape showed it");
}

fn finished(page: &Page, route: &str, status: &str) -> Option<i64> {
    let outcome = labels([("route", route), ("status", status)]);
    page.counts("http_requests_finished").remove(&outcome)
}

#[test]
fn scrapes_under_load_account_for_every_request() {
    with_server(|address, _stop| {
        let client = move || {
            for n in 0..25 {
                for path in [&format!("/hello/%22{n}%5C%0A"), "/sleep/1", "/sleep/no", "/nowhere"] {
                    get(address, path);
                }
            }
        };
        let clients = [(); 4].map(|()| thread::spawn(client));
        while !clients.iter().all(thread::JoinHandle::is_finished) {
            scrape(address);
        }

        let page = scrape(address);
        for (route, status) in [
            ("/hello/{name}", "200"),
            ("/sleep/{millis}", "200"),
            ("/sleep/{millis}", "400"),
            ("unknown", "404"),
        ] {
            assert_eq!(finished(&page, route, status), Some(100), "{route} {status}");
        }
        let greetings = page.counts("greetings");
        assert_eq!(greetings[&labels([("name", "\"0\\\n")])], 4);
        assert_eq!(greetings[&labels([("name", "__overflow__")])], 20);
        assert_eq!(page.series("last_greeting_timestamp_seconds").count(), 1);
    });
}

#[test]
fn a_request_whose_client_leaves_is_finished_too() {
    with_server(|address, _stop| {
        let leaving = ask(address, "/sleep/60000");
        // The scrape is in flight itself.
        scrape_until(address, |page| page.total("http_requests_in_flight") == 2);
        scrape_until(address, |page| page.total("beds_taken") == 1);
        drop(leaving);
        scrape_until(address, |page| finished(page, "/sleep/{millis}", "499") == Some(1));
    });
}

#[test]
fn stopping_lets_a_request_in_flight_finish() {
    with_server(|address, stop| {
        let waiting = ask(address, "/sleep/300");
        scrape_until(address, |page| {
            page.total("http_requests_in_flight") == 2
                || finished(page, "/sleep/{millis}", "200") == Some(1)
        });
        stop();
        assert!(io::read_to_string(waiting).unwrap().ends_with("Slept for 300 ms.\n"));
    });
}

#[test]
fn a_room_has_a_series_until_it_closes() {
    with_server(|address, _stop| {
        let visits_after = |paths: &[&str]| {
            for path in paths {
                get(address, &format!("/rooms/{path}"));
            }
            scrape(address).counts("room_visits")
        };
        let room = |number, visits| (labels([("room", number)]), visits);
        let both = visits_after(&["1/enter", "2/enter", "1/enter"]);
        assert_eq!(both, [room("1", 2), room("2", 1)].into());
        assert_eq!(visits_after(&["1/close"]), [room("2", 1)].into());
        assert_eq!(visits_after(&["2/close", "1/enter"]), [room("1", 1)].into());
    });
}

#[test]
fn the_page_is_plain_text_unless_openmetrics_is_asked_for() {
    const PROMETHEUS: &str = "application/openmetrics-text;version=1.0.0;q=0.5,\
        application/openmetrics-text;version=0.0.1;q=0.4,text/plain;version=0.0.4;q=0.3,*/*;q=0.2";

    with_server(|address, _stop| {
        for (accept, format) in [
            (None, PLAIN),
            (Some("*/*"), PLAIN),
            (Some("text/plain; version=0.0.4"), PLAIN),
            (Some("application/openmetrics-text; q=0"), PLAIN),
            (Some("application/openmetrics-text; q=0.5, text/plain"), PLAIN),
            (Some("text/html, Application/OpenMetrics-Text"), OPENMETRICS),
            (Some(PROMETHEUS), OPENMETRICS),
        ] {
            let header = accept.map(|it| format!("Accept: {it}\r\n")).unwrap_or_default();
            let response = io::read_to_string(ask_with(address, "/metrics", &header)).unwrap();
            let (head, body) = response.split_once("\r\n\r\n").unwrap();
            assert!(head.contains(format), "{accept:?}: {head}");
            assert_eq!(body.ends_with("# EOF\n"), format == OPENMETRICS);
            if format == PLAIN {
                assert!(parse_prometheus(body).unwrap().families.contains_key("beds_free"));
            }
        }
    });
}
