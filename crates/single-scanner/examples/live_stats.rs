//! Counts the files, bytes and lines below a folder with several threads, and watches live.
//!
//! ```text
//! cargo run --release -p single-scanner --example live_stats -- [DIR]
//! ```
//!
//! The workers keep each counter twice: in a snapshot, and in a bare array of atomics. The reporter
//! reads both as fast as it can, and checks what the order of the workers' writes implies. A scan
//! can never break those rules. A pass over the bare array can, and the program counts how often.
//!
//! Symbolic links below DIR are not followed, so the totals agree with
//! `find DIR -type f -exec cat {} + | wc -lc`.

use std::error::Error;
use std::fs::File;
use std::io::{self, IsTerminal, Read};
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::sync::atomic::Ordering::SeqCst;
use std::sync::atomic::{AtomicU64, AtomicUsize};
use std::time::{Duration, Instant};
use std::{env, fs, thread};

use single_scanner::{Snapshot, Writer};
use walkdir::WalkDir;

const WORKERS: u64 = 4;

// The cells. For a file, a worker raises STARTED first and FINISHED or UNREADABLE last. For a
// line, it raises BYTES, then LINES, then the line's bucket.
const STARTED: usize = 0;
const BYTES: usize = 1;
const LINES: usize = 2;
const BUCKETS: usize = 3;
const FINISHED: usize = BUCKETS + SHORTEST.len();
const UNREADABLE: usize = FINISHED + 1;
const CELLS: usize = UNREADABLE + 1;

/// The length of the shortest line in each bucket, without its newline.
const SHORTEST: [u64; 8] = [0, 1, 16, 32, 64, 128, 256, 1024];

/// Whether the counters could ever have had these values together.
fn possible(cells: &[u64]) -> bool {
    let at_most_one_each_behind =
        |ahead: u64, behind| ahead.checked_sub(behind).is_some_and(|gap| gap <= WORKERS);
    let buckets = &cells[BUCKETS..FINISHED];
    let least_bytes = buckets.iter().zip(SHORTEST).map(|(lines, len)| lines * (len + 1)).sum();
    at_most_one_each_behind(cells[STARTED], cells[FINISHED] + cells[UNREADABLE])
        && at_most_one_each_behind(cells[LINES], buckets.iter().sum())
        && cells[BYTES] >= least_bytes
}

/// A worker's access to both copies of the counters.
struct Counters<'a> {
    writer: Writer<u64>,
    bare: &'a [AtomicU64],
}

impl Counters<'_> {
    fn add(&mut self, cell: usize, amount: u64) {
        self.writer.fetch_add(cell, amount);
        self.bare[cell].fetch_add(amount, SeqCst);
    }

    fn count_file(&mut self, path: &Path) {
        self.add(STARTED, 1);
        match File::open(path).and_then(|file| self.count_lines(file)) {
            Ok(()) => self.add(FINISHED, 1),
            Err(error) => {
                eprintln!("cannot read {}: {error}", path.display());
                self.add(UNREADABLE, 1);
            }
        }
    }

    /// Works on bytes, in fixed memory, so that binary files and huge lines are no special case.
    fn count_lines(&mut self, mut file: File) -> io::Result<()> {
        let mut buffer = [0; 16 << 10];
        let mut line_len = 0;
        loop {
            let filled = match file.read(&mut buffer) {
                Ok(0) => return Ok(()),
                Err(error) if error.kind() == io::ErrorKind::Interrupted => continue,
                result => result?,
            };
            for piece in buffer[..filled].split_inclusive(|&byte| byte == b'\n') {
                self.add(BYTES, piece.len() as u64);
                line_len += piece.len() as u64;
                if piece.ends_with(b"\n") {
                    self.add(LINES, 1);
                    self.add(BUCKETS + SHORTEST.partition_point(|&len| len < line_len) - 1, 1);
                    line_len = 0;
                }
            }
        }
    }
}

#[derive(Debug, Default)]
struct Report {
    totals: Vec<u64>,
    reads: u64,
    impossible_scans: u64,
    impossible_bare_reads: u64,
}

fn list_files(dir: &Path) -> Result<Vec<PathBuf>, String> {
    fs::read_dir(dir).map_err(|error| format!("cannot open folder {}: {error}", dir.display()))?;
    let entries = WalkDir::new(dir).into_iter();
    let entries = entries.filter_map(|entry| entry.inspect_err(|e| eprintln!("skipped: {e}")).ok());
    Ok(entries.filter(|entry| entry.file_type().is_file()).map(|e| e.path().to_owned()).collect())
}

fn count(files: &[PathBuf]) -> Result<Report, Box<dyn Error>> {
    let snapshot = Snapshot::new([0; CELLS], WORKERS.try_into()?)?;
    let bare = [const { AtomicU64::new(0) }; CELLS];
    let next_file = AtomicUsize::new(0);
    let mut scanner = snapshot.scanner()?;
    let mut report = Report::default();

    thread::scope(|threads| {
        let mut workers = Vec::new();
        for _ in 0..WORKERS {
            let mut counters = Counters { writer: snapshot.writer()?, bare: &bare };
            let next_file = &next_file;
            workers.push(threads.spawn(move || {
                while let Some(path) = files.get(next_file.fetch_add(1, SeqCst)) {
                    counters.count_file(path);
                }
            }));
        }

        let interval = Duration::from_millis(if io::stderr().is_terminal() { 200 } else { 1000 });
        let mut shown = Instant::now();
        while !workers.iter().all(thread::ScopedJoinHandle::is_finished) {
            let view = scanner.scan();
            let bare_view = bare.each_ref().map(|cell| cell.load(SeqCst));
            report.reads += 1;
            report.impossible_scans += u64::from(!possible(view));
            report.impossible_bare_reads += u64::from(!possible(&bare_view));
            if shown.elapsed() >= interval {
                shown = Instant::now();
                let (done, lines, bytes) = (view[FINISHED], view[LINES], view[BYTES]);
                eprintln!("{done} of {} files, {lines} lines, {bytes} bytes", files.len());
            }
        }
        Ok::<(), single_scanner::Error>(())
    })?;
    report.totals = scanner.scan().to_vec();
    Ok(report)
}

fn print(Report { totals, reads, impossible_scans, impossible_bare_reads }: &Report) {
    println!("files  {} ({} unreadable)", totals[STARTED], totals[UNREADABLE]);
    println!("lines  {}\nbytes  {}\n\nline length", totals[LINES], totals[BYTES]);
    for (shortest, &lines) in SHORTEST.iter().zip(&totals[BUCKETS..]) {
        let bar: String = (0..lines * 50 / totals[LINES].max(1)).map(|_| '#').collect();
        println!("  from {shortest:>4}  {lines:>10}  {bar}");
    }
    println!("\nimpossible states in {reads} reads of each:");
    println!("  snapshot      {impossible_scans}\n  bare atomics  {impossible_bare_reads}");
}

fn run() -> Result<(), Box<dyn Error>> {
    const USAGE: &str = "usage: live_stats [DIR]";
    let dir = match &env::args_os().skip(1).collect::<Vec<_>>()[..] {
        [] => PathBuf::from("."),
        [flag] if flag == "-h" || flag == "--help" => {
            println!("{USAGE}");
            return Ok(());
        }
        [dir] => PathBuf::from(dir),
        _ => return Err(USAGE.into()),
    };
    let report = count(&list_files(&dir)?)?;
    print(&report);
    if report.impossible_scans > 0 {
        return Err("a scan returned a state that never existed".into());
    }
    Ok(())
}

fn main() -> ExitCode {
    run().map_or_else(
        |error| {
            eprintln!("error: {error}");
            ExitCode::FAILURE
        },
        |()| ExitCode::SUCCESS,
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn counts_awkward_files_as_wc_does() {
        let dir = tempfile::tempdir().unwrap();
        let path = |name| dir.path().join(name);
        fs::write(path("empty"), "").unwrap();
        fs::write(path("binary"), b"\xff\0\n\xfe").unwrap();
        fs::write(path("long"), "x".repeat(100_000) + "\n\n").unwrap();
        fs::write(path("gone"), "listed, then unreadable\n").unwrap();
        #[cfg(unix)]
        std::os::unix::fs::symlink(dir.path(), path("loop")).unwrap();

        let files = list_files(dir.path()).unwrap();
        fs::remove_file(path("gone")).unwrap();
        let report = count(&files).unwrap();
        assert_eq!(report.totals, [4, 100_006, 3, 1, 1, 0, 0, 0, 0, 0, 1, 3, 1]);
        assert_eq!(report.impossible_scans, 0);
    }

    #[test]
    fn names_a_missing_folder() {
        let error = list_files(Path::new("no/such/folder")).unwrap_err();
        assert!(error.starts_with("cannot open folder no/such/folder"), "{error}");
    }

    #[test]
    fn knows_an_impossible_state() {
        let mut cells = [0; CELLS];
        assert!(possible(&cells));
        cells[FINISHED] = 1;
        assert!(!possible(&cells));
    }
}
