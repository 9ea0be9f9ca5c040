//! Serves a latency histogram as Prometheus text, while workers keep adding to it.
//!
//! ```text
//! cargo run --release -p single-scanner --example prometheus -- [ADDRESS]
//! curl http://127.0.0.1:9464/metrics
//! ```
//!
//! An observation adds to one bucket, and the page derives the cumulative buckets and the count
//! from one scan. So they always agree, and are what the histogram really was at one moment. The
//! sum has a cell of its own, written first: it may include one more observation per worker.
//!
//! For a real service use the `prometheus-snapshot` crate, whose sums agree too, and whose metrics
//! have labels and work from any thread. Its `server` example is the place to start.

use std::error::Error;
use std::fmt;
use std::hint::black_box;
use std::io::{self, BufRead, BufReader, Read, Write};
use std::net::{TcpListener, TcpStream};
use std::time::{Duration, Instant};
use std::{env, thread};

use single_scanner::{Scanner, Snapshot, Writer};

const WORKERS: usize = 3;

/// The upper bound of each bucket but the last, in microseconds.
const BOUNDS: [u64; 5] = [10, 30, 100, 300, 1000];

/// The cells are the buckets, and then the sum in nanoseconds.
const SUM: usize = BOUNDS.len() + 1;

fn observe(histogram: &mut Writer<u64>, latency: Duration) {
    let bucket = BOUNDS.partition_point(|&bound| Duration::from_micros(bound) < latency);
    histogram.fetch_add(SUM, latency.as_nanos().try_into().unwrap_or(u64::MAX));
    histogram.fetch_add(bucket, 1);
}

/// One scan of the histogram, which prints in Prometheus's text format.
struct Page<'a>(&'a [u64]);

impl fmt::Display for Page<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "# HELP sort_seconds How long it took to sort a list.")?;
        writeln!(f, "# TYPE sort_seconds histogram")?;
        let bounds = BOUNDS.map(|bound| Duration::from_micros(bound).as_secs_f64().to_string());
        let mut count = 0;
        for (bound, bucket) in bounds.iter().map(String::as_str).chain(["+Inf"]).zip(self.0) {
            count += bucket;
            writeln!(f, "sort_seconds_bucket{{le=\"{bound}\"}} {count}")?;
        }
        writeln!(f, "sort_seconds_sum {}", Duration::from_nanos(self.0[SUM]).as_secs_f64())?;
        writeln!(f, "sort_seconds_count {count}")
    }
}

/// Answers one request. However slow the client is, no worker waits for it.
fn respond(mut client: &TcpStream, histogram: &mut Scanner<u64>) -> io::Result<()> {
    client.set_read_timeout(Some(Duration::from_secs(2)))?;
    let lines = BufReader::new(client.take(16 << 10)).lines();
    let head = lines.take_while(|line| !line.as_ref().is_ok_and(String::is_empty));
    let (status, body) = match head.collect::<io::Result<Vec<_>>>()?.first() {
        Some(request) if request.starts_with("GET /metrics ") => {
            ("200 OK", Page(histogram.scan()).to_string())
        }
        _ => ("404 Not Found", "try /metrics\n".to_owned()),
    };
    let kind = "Content-Type: text/plain; version=0.0.4";
    let length = body.len();
    write!(client, "HTTP/1.0 {status}\r\n{kind}\r\nContent-Length: {length}\r\n\r\n{body}")
}

fn work(mut histogram: Writer<u64>) {
    for len in (100..20_000_u32).step_by(271).cycle() {
        let mut list: Vec<u32> = (0..len).map(|n| n.wrapping_mul(0x9e37_79b9)).collect();
        let start = Instant::now();
        black_box(&mut list).sort_unstable();
        observe(&mut histogram, start.elapsed());
        thread::sleep(Duration::from_millis(1));
    }
}

fn main() -> Result<(), Box<dyn Error>> {
    let address = env::args().nth(1).unwrap_or("127.0.0.1:9464".to_owned());
    let listener = TcpListener::bind(&address)
        .map_err(|error| format!("cannot listen on {address}: {error}"))?;
    let histogram = Snapshot::new([0; SUM + 1], WORKERS)?;
    for _ in 0..WORKERS {
        let writer = histogram.writer()?;
        thread::spawn(move || work(writer));
    }
    println!("serving http://{}/metrics", listener.local_addr()?);
    let mut scanner = histogram.scanner()?;
    for client in listener.incoming() {
        if let Err(error) = client.and_then(|client| respond(&client, &mut scanner)) {
            eprintln!("a request failed: {error}");
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn get(path: &str, histogram: &Snapshot<u64>) -> String {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let mut client = TcpStream::connect(listener.local_addr().unwrap()).unwrap();
        write!(client, "GET {path} HTTP/1.1\r\nAccept: */*\r\n\r\n").unwrap();
        respond(&listener.accept().unwrap().0, &mut histogram.scanner().unwrap()).unwrap();
        io::read_to_string(client).unwrap()
    }

    #[test]
    fn buckets_are_cumulative_and_end_in_the_count() {
        let histogram = Snapshot::new([0; SUM + 1], 1).unwrap();
        for micros in [10, 11, 30, 5000] {
            observe(&mut histogram.writer().unwrap(), Duration::from_micros(micros));
        }
        let page = get("/metrics", &histogram);
        let samples: Vec<_> =
            page.lines().filter_map(|l| l.strip_prefix("sort_seconds_")).collect();
        let expected = [
            r#"bucket{le="0.00001"} 1"#,
            r#"bucket{le="0.00003"} 3"#,
            r#"bucket{le="0.0001"} 3"#,
            r#"bucket{le="0.0003"} 3"#,
            r#"bucket{le="0.001"} 3"#,
            r#"bucket{le="+Inf"} 4"#,
            "sum 0.005051",
            "count 4",
        ];
        assert_eq!(samples, expected);
        assert!(get("/", &histogram).starts_with("HTTP/1.0 404"));
    }
}
