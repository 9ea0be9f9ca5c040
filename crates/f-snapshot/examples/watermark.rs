//! The lowest unfinished offset across partitions, polled by a reader that never rests.
//!
//! The chunks of a file are dealt out to partitions, as the records of a log would be. Any worker may
//! count the lines in a partition's next chunk, and it reports the partition's progress afterwards.
//! Two reports for one partition can therefore arrive in the wrong order, so they use `store_max`.
//!
//! The reader polls the watermark and commits the chunks below it, in order. Each chunk that it
//! commits must really be finished, and the total agrees with `wc -l`.
//!
//! ```text
//! cargo run --release -p f-snapshot --example watermark -- [FILE]
//! ```
//!
//! Without a file it reads its own executable.

use std::error::Error;
use std::fs::{self, File};
use std::io::{self, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Mutex, OnceLock};
use std::{array, env, thread};

use f_snapshot::{Fold, combine};

const WORKERS: usize = 4;
const PARTITIONS: usize = 3;
const CHUNK: u64 = 16 << 10;

/// Chunk `c` belongs to partition `c % PARTITIONS`.
struct Job<'a> {
    path: &'a Path,
    /// How many chunks the workers have set out to do.
    turns: AtomicUsize,
    /// Each partition's next chunk. One worker at a time works on a partition.
    next: [Mutex<usize>; PARTITIONS],
    /// The number of lines in each chunk, once it is finished.
    lines: Vec<OnceLock<usize>>,
    /// Each partition's first unfinished chunk, as far as it has been reported.
    unfinished: Fold<usize>,
}

impl Job<'_> {
    fn work(&self) -> io::Result<()> {
        let mut file = File::open(self.path)?;
        let mut bytes = Vec::new();
        loop {
            let turn = self.turns.fetch_add(1, Relaxed);
            if turn >= self.lines.len() {
                return Ok(());
            }
            let partition = turn % PARTITIONS;
            let mut next = self.next[partition].lock().expect("workers do not panic");
            let chunk = *next;
            file.seek(SeekFrom::Start(chunk as u64 * CHUNK))?;
            bytes.clear();
            file.by_ref().take(CHUNK).read_to_end(&mut bytes)?;
            let lines = bytes.iter().map(|&byte| usize::from(byte == b'\n')).sum();
            self.lines[chunk].get_or_init(|| lines);
            *next += PARTITIONS;
            drop(next);
            // Another worker may have finished and reported the partition's next chunk by now.
            self.unfinished.store_max(partition, chunk + PARTITIONS);
        }
    }
}

#[derive(Default)]
struct Report {
    lines: usize,
    chunks: usize,
    polls: u64,
    advances: u64,
    /// How often each partition was the furthest behind, just after the watermark had advanced.
    lagged: [u64; PARTITIONS],
}

impl Report {
    /// Commits the chunks that have come below the watermark.
    fn poll(&mut self, job: &Job<'_>) {
        let watermark = job.unfinished.scan();
        assert!(watermark >= self.chunks, "the watermark fell from {} to {watermark}", self.chunks);
        self.polls += 1;
        if watermark == self.chunks {
            return;
        }
        for lines in &job.lines[self.chunks..watermark] {
            self.lines += lines.get().expect("the chunk is below the watermark");
        }
        self.chunks = watermark;
        self.advances += 1;
        let laggard = (0..PARTITIONS).min_by_key(|&partition| job.unfinished.load(partition));
        self.lagged[laggard.expect("there are partitions")] += 1;
    }
}

fn count_lines(path: &Path) -> Result<Report, Box<dyn Error>> {
    let metadata = fs::metadata(path)?;
    if !metadata.is_file() {
        return Err("not a regular file".into());
    }
    let job = &Job {
        path,
        turns: AtomicUsize::new(0),
        next: array::from_fn(Mutex::new),
        lines: (0..metadata.len().div_ceil(CHUNK)).map(|_| OnceLock::new()).collect(),
        unfinished: Fold::new(0..PARTITIONS, combine::Min)?,
    };

    thread::scope(|threads| {
        let workers = [(); WORKERS].map(|()| threads.spawn(|| job.work()));
        let mut report = Report::default();
        while !workers.iter().all(thread::ScopedJoinHandle::is_finished) {
            report.poll(job);
        }
        for worker in workers {
            worker.join().expect("workers do not panic")?;
        }
        report.poll(job);
        Ok(report)
    })
}

fn main() -> ExitCode {
    let Some(path) = env::args_os().nth(1).map(PathBuf::from).or_else(|| env::current_exe().ok())
    else {
        eprintln!("usage: watermark FILE");
        return ExitCode::FAILURE;
    };
    match count_lines(&path) {
        Ok(Report { lines, chunks, polls, advances, lagged }) => {
            println!("{lines} lines in {}", path.display());
            println!("{WORKERS} workers finished {chunks} chunks, which were committed in order");
            println!("{polls} polls saw the watermark advance {advances} times");
            println!("the partitions were seen to lag {lagged:?} times");
            ExitCode::SUCCESS
        }
        Err(error) => {
            eprintln!("watermark: {}: {error}", path.display());
            ExitCode::FAILURE
        }
    }
}

#[test]
fn commits_every_line_once() {
    testkit::needs_wide_cas!();
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("log");
    assert!(count_lines(&path).is_err() && count_lines(folder.path()).is_err());
    for lines in [0, 1, 4096, 100_001] {
        fs::write(&path, "abc\n".repeat(lines)).unwrap();
        assert_eq!(count_lines(&path).unwrap().lines, lines);
    }
}
