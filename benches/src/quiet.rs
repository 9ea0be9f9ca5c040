//! The time of one operation on one thread, by criterion.

use std::fs;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use criterion::{Criterion, SamplingMode};
use gag::Gag;

use crate::results::{Metric, Sample};
use crate::subject::{Handles, Until};
use crate::work::{self, Read, Work};

pub struct Stopwatch {
    /// How long to measure for, or `None` to run the operation once.
    time: Option<Duration>,
    folder: PathBuf,
}

impl Stopwatch {
    pub fn new(time: Option<Duration>, out: &Path) -> Self {
        Self { time, folder: out.join("criterion") }
    }

    pub fn time(&self, work: Work, mut handles: Handles, cells: usize) -> Result<Sample> {
        let indices = work::indices(0..cells, 0, 1);
        let mut changes = indices.chunks_exact(cells.div_ceil(100)).cycle();
        let (writer, reader) = (&mut handles.writers[0], &mut handles.reader);
        // An object that has never been scanned may have less to do.
        reader.scan();
        let nanos = self.median(|count| match work {
            Work::Write(write) => timed(|| writer.repeat(write, &indices, Until::Done(count))),
            Work::Read(read) => timed(|| reader.repeat(read, &indices, Until::Done(count))),
            _ => (0..count).zip(&mut changes).fold(Duration::ZERO, |total, (turn, changed)| {
                writer.rewrite(changed, turn);
                total + timed(|| reader.repeat(Read::Scan, &indices, Until::Done(1)))
            }),
        })?;
        Ok((Metric::Nanos, nanos))
    }

    /// The nanoseconds per operation, given a routine that times a number of them.
    fn median(&self, mut routine: impl FnMut(u64) -> Duration) -> Result<f64> {
        let Some(time) = self.time else { return Ok(routine(1).as_secs_f64() * 1e9) };
        if self.folder.exists() {
            fs::remove_dir_all(&self.folder)?;
        }
        // criterion prints six lines per round, and only its command line could stop it.
        let _silence = (Gag::stdout()?, Gag::stderr()?);
        let mut criterion = Criterion::default().output_directory(&self.folder);
        let mut group = criterion.benchmark_group("quiet");
        group.sampling_mode(SamplingMode::Flat).sample_size(10).nresamples(1001);
        group.warm_up_time(time / 5).measurement_time(time);
        group.bench_function("operation", |bencher| bencher.iter_custom(&mut routine));
        group.finish();
        let estimates = fs::read(self.folder.join("quiet/operation/new/estimates.json"))?;
        let estimates: serde_json::Value = serde_json::from_slice(&estimates)?;
        estimates["median"]["point_estimate"].as_f64().context("criterion gave no median")
    }
}

fn timed(work: impl FnOnce() -> u64) -> Duration {
    let start = Instant::now();
    work();
    start.elapsed()
}
