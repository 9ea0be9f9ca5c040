//! Which rows run, and in what order.

use std::thread;
use std::time::{Duration, Instant};

use anyhow::{Result, ensure};

use crate::host::Host;
use crate::quiet::Stopwatch;
use crate::report::targets;
use crate::results::{Group, Metric, Results, Row, Sample};
use crate::subject::{Handles, Role, Subject};
use crate::work::Work;
use crate::{Args, alloc, subjects, threaded};

const SIZES: [usize; 4] = [64, 1024, 16_384, 262_144];

/// Without `--full`, the papers' algorithms and `Arc` values run at one size: this one, or the
/// largest that the type allows.
const USUAL: usize = 1024;

/// The rows of one work, size and kind of value, before they are run.
struct Planned {
    group: Group,
    subjects: Vec<Subject>,
}

pub fn run(args: &Args) -> Result<Results> {
    let cores = args.threads.map_or_else(thread::available_parallelism, Ok)?.get();
    let plan = plan(args, cores);
    ensure!(!plan.is_empty(), "no row matches `{}`", args.filter.join(" "));
    let (start, total) = (Instant::now(), plan.len());
    let (mut groups, mut host) = (Vec::new(), Host::new());
    for (done, planned) in plan.into_iter().enumerate() {
        eprintln!("[{}/{total}, {:.0?}] {}", done + 1, start.elapsed(), planned.group.name());
        groups.push(measure(planned, args, &mut host)?);
    }
    Ok(Results { cores, seconds: start.elapsed().as_secs(), disturbed: host.disturbed, groups })
}

fn plan(args: &Args, cores: usize) -> Vec<Planned> {
    let all = subjects::all();
    let sizes = if args.once { &SIZES[..1] } else { &SIZES };
    let mut plan = Vec::new();
    for (work, ..) in Work::ALL {
        let Some(writers) = work.writers(cores) else { continue };
        for (value, &cells) in
            ["u64", "Arc"].into_iter().flat_map(|v| sizes.iter().map(move |m| (v, m)))
        {
            let group = Group { work, value, cells, writers, rows: Vec::new() };
            let wanted = |subject: &Subject| {
                let name = format!("{} {}", group.name(), subject.name);
                let headline = value == "u64" && subject.role != Role::Paper;
                let usual = cells == USUAL || (cells < USUAL && subject.max_cells < USUAL);
                (headline || usual || args.full || args.once)
                    && args.filter.iter().all(|word| name.contains(word.as_str()))
            };
            let able = |subject: &&Subject| subject.value == value && subject.can(work, cells);
            // A ratio needs its other half, so the limit and the peers run beside any match.
            let subjects: Vec<Subject> = (all.iter().filter(able))
                .filter(|subject| {
                    matches!(subject.role, Role::Limit | Role::Peer) || wanted(subject)
                })
                .copied()
                .collect();
            let matched = subjects.iter().any(wanted) || targets::need(&group, &args.filter);
            if matched && writers <= cells {
                plan.push(Planned { group, subjects });
            }
        }
    }
    plan
}

/// Runs the subjects in turn, for several rounds, so that a drifting machine treats all alike.
/// Each round builds them afresh, and starts with a different one.
fn measure(
    Planned { mut group, subjects }: Planned,
    args: &Args,
    host: &mut Host,
) -> Result<Group> {
    let timed = !args.once && group.work != Work::Memory;
    let (rounds, millis) = match (timed, args.full) {
        (false, _) => (1, 1),
        (_, true) => (9, 100),
        _ if targets::judge(&group) => (11, 40),
        _ => (3, 25),
    };
    let time = Duration::from_millis(millis);
    let stopwatch = Stopwatch::new((!args.once).then_some(time), &args.out);
    group.rows = subjects.iter().map(Row::new).collect();
    let turn = |subject: &Subject| {
        let build = || (subject.build)(group.cells, group.writers);
        let samples = match group.work {
            Work::Memory => vec![memory(build, group.cells)],
            Work::Write(_) | Work::Read(_) | Work::ScanAfterWrites => {
                vec![stopwatch.time(group.work, build(), group.cells)?]
            }
            work => threaded::run(work, build(), group.cells, time),
        };
        single_scanner::reclaim();
        anyhow::Ok(samples)
    };
    for round in 0..rounds {
        let order = (0..subjects.len()).map(|turn| (turn + round) % subjects.len());
        let all = || order.clone().map(|at| turn(&subjects[at])).collect::<Result<Vec<_>>>();
        let samples = if timed { host.undisturbed(all) } else { all() }?;
        order.zip(samples).for_each(|(at, samples)| group.rows[at].record(samples));
    }
    Ok(group)
}

#[expect(clippy::cast_precision_loss, reason = "far below 2^52")]
fn memory(build: impl FnOnce() -> Handles, cells: usize) -> Sample {
    let (_handles, usage) = alloc::measure(|| {
        let mut handles = build();
        handles.writers[0].store(0, 1);
        handles.reader.scan();
        single_scanner::reclaim();
        handles
    });
    (Metric::BytesPerCell, usage.bytes as f64 / cells as f64)
}
