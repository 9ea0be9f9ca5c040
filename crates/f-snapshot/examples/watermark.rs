//! The lowest unfinished offset across workers, polled by a hot reader.
//!
//! Workers count the lines of a file, a chunk at a time, and finish out of order. The reader never
//! rests: it polls the watermark and commits the chunks below it, in order, as a consumer of a log
//! would. Each chunk that it commits must really be finished, and the total agrees with `wc -l`.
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
use std::sync::OnceLock;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::{env, thread};

use f_snapshot::{Snapshot, Writer};

const WORKERS: usize = 4;
const CHUNK: u64 = 16 << 10;

#[derive(Clone)]
enum Status {
    /// The worker has nothing unfinished below this offset, and will take nothing below it.
    From(u64),
    Done,
}

/// Everything below this offset is finished.
fn watermark(workers: &[Status]) -> u64 {
    let offset = |status: &Status| match *status {
        Status::From(offset) => offset,
        Status::Done => u64::MAX,
    };
    workers.iter().map(offset).min().unwrap_or(u64::MAX)
}

struct Job<'a> {
    path: &'a Path,
    /// The first chunk that nobody has taken.
    next: AtomicU64,
    /// The number of lines in each chunk, once it is finished.
    lines: Vec<OnceLock<usize>>,
}

impl Job<'_> {
    fn work(&self, mut status: Writer<Status, u64>) -> io::Result<()> {
        let mut file = File::open(self.path)?;
        let mut bytes = Vec::new();
        loop {
            // Until the store below, the worker's older and lower offset covers this chunk.
            let chunk = self.next.fetch_add(1, Relaxed);
            let Some(lines) = usize::try_from(chunk).ok().and_then(|at| self.lines.get(at)) else {
                status.store(Status::Done);
                return Ok(());
            };
            status.store(Status::From(chunk * CHUNK));
            file.seek(SeekFrom::Start(chunk * CHUNK))?;
            bytes.clear();
            file.by_ref().take(CHUNK).read_to_end(&mut bytes)?;
            lines.get_or_init(|| bytes.iter().map(|&byte| usize::from(byte == b'\n')).sum());
        }
    }
}

#[derive(Default)]
struct Report {
    lines: usize,
    chunks: usize,
    polls: u64,
    advances: u64,
}

fn count_lines(path: &Path) -> Result<Report, Box<dyn Error>> {
    let metadata = fs::metadata(path)?;
    if !metadata.is_file() {
        return Err("not a regular file".into());
    }
    let lines = (0..metadata.len().div_ceil(CHUNK)).map(|_| OnceLock::new()).collect();
    let job = &Job { path, next: AtomicU64::new(0), lines };
    let statuses = Snapshot::new(vec![Status::From(0); WORKERS], 1, watermark)?;
    let mut scanner = statuses.scanner()?;

    thread::scope(|threads| {
        let mut workers = Vec::new();
        for index in 0..WORKERS {
            let status = statuses.writer(index)?;
            workers.push(threads.spawn(move || job.work(status)));
        }
        let (mut report, mut last) = (Report::default(), 0);
        loop {
            // Looked at first, so that the last poll follows every store.
            let over = workers.iter().all(thread::ScopedJoinHandle::is_finished);
            let now = scanner.scan();
            assert!(now >= last, "the watermark fell from {last} to {now}");
            report.polls += 1;
            report.advances += u64::from(now > last);
            last = now;
            while report.chunks < job.lines.len() && (report.chunks as u64) < now / CHUNK {
                report.lines += job.lines[report.chunks].get().expect("it is below the watermark");
                report.chunks += 1;
            }
            if over {
                break;
            }
        }
        for worker in workers {
            worker.join().expect("workers do not panic")?;
        }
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
        Ok(Report { lines, chunks, polls, advances }) => {
            println!("{lines} lines in {}", path.display());
            println!("{WORKERS} workers finished {chunks} chunks, which were committed in order");
            println!("{polls} polls saw the watermark advance {advances} times");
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
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("log");
    assert!(count_lines(&path).is_err() && count_lines(folder.path()).is_err());
    for lines in [0, 1, 4096, 100_001] {
        fs::write(&path, "abc\n".repeat(lines)).unwrap();
        assert_eq!(count_lines(&path).unwrap().lines, lines);
    }
}
