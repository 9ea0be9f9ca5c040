//! `prometheus-snapshot`'s recorder for the `metrics` facade, since the third release.

use prometheus_client::registry::Registry;
use prometheus_snapshot::metrics::{self, counter, describe_counter, gauge, histogram};
use prometheus_snapshot::{Error, Recorder};

use crate::common::{auto_traits, handle, signatures};
use crate::drop_in::shows;

fn registered(recorder: &Recorder) -> Registry {
    let mut registry = Registry::default();
    registry.register_collector(Box::new(recorder.clone()));
    registry
}

#[test]
fn every_kind() -> Result<(), Error> {
    signatures! {
        Recorder::new => fn(Vec<f64>) -> Result<Recorder, Error>;
        Recorder::set_bounds => fn(&Recorder, &str, Vec<f64>) -> Result<(), Error>;
        Recorder::set_max_series => fn(&Recorder, usize);
    }
    // The bounds may be borrowed.
    let bounds = Vec::from([1.0]);
    let recorder = Recorder::new(bounds.iter().copied())?;
    recorder.set_bounds("body.bytes", bounds.iter().map(|bound| bound * 1000.0))?;
    metrics::with_local_recorder(&recorder, || {
        counter!("http.requests", "route" => "/").increment(2);
        describe_counter!("http.requests", "Served.");
        counter!("read_total").absolute(7);
        gauge!("open").set(3);
        gauge!("open").increment(1);
        gauge!("open").decrement(0.5);
        histogram!("wait").record(0.5);
        histogram!("body.bytes").record_many(512, 2);
    });
    let lines = [
        "# HELP http_requests Served.",
        r#"http_requests_total{route="/"} 2"#,
        "read_total 7",
        "open 3.5",
        r#"wait_bucket{le="1.0"} 1"#,
        r#"body_bytes_bucket{le="1000.0"} 2"#,
        "body_bytes_sum 1024.0",
    ];
    shows(&registered(&recorder), &lines);
    handle(&recorder);
    auto_traits(&recorder);
    Ok(())
}

#[test]
fn as_the_global_recorder() -> Result<(), Box<dyn std::error::Error>> {
    let recorder = Recorder::new([])?;
    let registry = registered(&recorder);
    metrics::set_global_recorder(recorder)?;
    std::thread::spawn(|| counter!("jobs").increment(1)).join().unwrap();
    shows(&registry, &["jobs_total 1"]);
    Ok(())
}

#[test]
fn refusals() -> Result<(), Error> {
    assert!(matches!(Recorder::new([2.0, 1.0]), Err(Error::InvalidBound { index: 1, .. })));
    let recorder = Recorder::new([1.0])?;
    recorder.set_max_series(1);
    metrics::with_local_recorder(&recorder, || {
        counter!("visits", "to" => "a").increment(1);
        counter!("visits", "to" => "b").increment(2);
        histogram!("wait").record(1);
        gauge!("wait").set(1);
    });
    assert!(matches!(recorder.set_bounds("wait", [2.0]), Err(Error::NameTaken { .. })));
    let lines = [
        r#"visits_total{to="a"} 1"#,
        r#"visits_total{to="__overflow__"} 2"#,
        r#"recorder_refused{kind="gauge",name="wait"} 1"#,
    ];
    shows(&registered(&recorder), &lines);
    Ok(())
}
