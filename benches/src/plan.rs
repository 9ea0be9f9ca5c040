//! Which rows run, and in what order.

use std::thread;
use std::time::{Duration, Instant};

use anyhow::{Result, ensure};

use crate::args::Args;
use crate::host::{self, Host};
use crate::jobs::job::{Contender, Job};
use crate::quiet::Stopwatch;
use crate::report::targets;
use crate::results::{Group, Metric, Results, Row, Sample};
use crate::subject::{Handles, Role, Subject};
use crate::work::{Read, SIZES, Work, Write};
use crate::{alloc, jobs, subjects, threaded};

/// Without `--full`, the papers' algorithms and `Arc` values run at one size: this one, or the
/// largest that the type allows.
const USUAL: usize = 1024;

/// The rows of one work, size and kind of value, before they are run.
struct Planned {
    group: Group,
    entrants: Entrants,
}

enum Entrants {
    Subjects(Vec<Subject>),
    Contenders(Vec<Contender>),
}

pub fn run(args: &Args) -> Result<Results> {
    let cores = args.threads.map_or_else(thread::available_parallelism, Ok)?.get();
    let mut plan = plan(args, cores);
    plan.extend(plan_jobs(args, cores));
    ensure!(!plan.is_empty(), "no row matches `{}`", args.filter.join(" "));
    let (start, total) = (Instant::now(), plan.len());
    let (mut groups, mut host) = (Vec::new(), Host::new());
    for (done, planned) in plan.into_iter().enumerate() {
        eprintln!("[{}/{total}, {:.0?}] {}", done + 1, start.elapsed(), planned.group.name());
        groups.push(measure(planned, args, &mut host)?);
    }
    let (processor, seconds) = (host::processor(), start.elapsed().as_secs());
    Ok(Results { processor, cores, seconds, disturbed: host.disturbed, groups })
}

/// Whether a row earns its time in a run with no options. The rest mostly repeat what another size
/// or another work shows, and a filter brings them back.
fn is_telling(group: &Group, role: Role) -> bool {
    let basic = matches!(group.work, Work::Write(Write::Store) | Work::Read(Read::Scan));
    if group.value != "u64" {
        return basic && role != Role::Paper;
    }
    if role == Role::Paper {
        return basic || matches!(group.work, Work::Read(Read::Few | Read::Largest) | Work::Memory);
    }
    let sizes: &[usize] = match group.work {
        Work::Write(Write::Add) | Work::ScanAfterWrites | Work::Memory | Work::Apart => &[USUAL],
        Work::WritersOnly | Work::AllCores | Work::Crowded => &[16_384],
        Work::Read(Read::Touch) => &[],
        // These are charted against the size.
        _ => &SIZES,
    };
    sizes.contains(&group.cells) || targets::judge(group)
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
                let headline = value == "u64" && subject.role != Role::Paper;
                let usual = cells == USUAL || (cells < USUAL && subject.max_cells < USUAL);
                let telling = !args.filter.is_empty() || is_telling(&group, subject.role);
                let chosen = ((headline || usual) && telling) || args.full || args.once;
                chosen && args.names(&group, subject.name)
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
                plan.push(Planned { group, entrants: Entrants::Subjects(subjects) });
            }
        }
    }
    plan
}

/// The jobs with a contender that the filter names. All of a job's contenders run together.
fn plan_jobs(args: &Args, cores: usize) -> impl Iterator<Item = Planned> {
    jobs::all().into_iter().filter_map(move |job| {
        let Job { name, description, value, cells, writers, contenders, .. } = job;
        let work = Work::Job(name, description);
        let group = Group { work, value, cells, writers, rows: Vec::new() };
        let fits = writers <= cores && (!args.once || cells <= SIZES[1]);
        let wanted = contenders.iter().any(|contender| args.names(&group, contender.name));
        (fits && wanted).then_some(Planned { group, entrants: Entrants::Contenders(contenders) })
    })
}

/// Runs the entrants in turn, for several rounds, so that a drifting machine treats all alike.
/// Each round builds them afresh, and starts with a different one.
fn measure(
    Planned { mut group, entrants }: Planned,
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
    group.rows = match &entrants {
        Entrants::Subjects(all) => all.iter().map(|one| Row::new(one.name, one.role)).collect(),
        Entrants::Contenders(all) => all.iter().map(|one| Row::new(one.name, one.role)).collect(),
    };
    let turn = |at: usize| {
        let subject = match &entrants {
            Entrants::Subjects(subjects) => subjects[at],
            Entrants::Contenders(contenders) => return Ok((contenders[at].run)(time)),
        };
        let build = || (subject.build)(group.cells, group.writers);
        anyhow::Ok(match group.work {
            Work::Memory => vec![memory(build, group.cells)],
            Work::Write(_) | Work::Read(_) | Work::ScanAfterWrites => {
                vec![stopwatch.time(group.work, build(), group.cells)?]
            }
            work => threaded::run(work, build(), group.cells, time),
        })
    };
    let len = group.rows.len();
    for round in 0..rounds {
        let order = (0..len).map(|turn| (turn + round) % len);
        let all = || order.clone().map(turn).collect::<Result<Vec<_>>>();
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

#[cfg(test)]
mod tests {
    use clap::Parser;

    use super::*;

    #[test]
    fn the_default_run_has_both_rows_of_every_target() {
        let args = Args::parse_from(["benches", "--out", "unused"]);
        let rows = |Planned { group, entrants }| {
            let names: Vec<_> = match entrants {
                Entrants::Subjects(all) => all.iter().map(|one| one.name).collect(),
                Entrants::Contenders(all) => all.iter().map(|one| one.name).collect(),
            };
            Group { rows: names.iter().map(|name| Row::new(name, Role::Peer)).collect(), ..group }
        };
        let groups = plan(&args, 2).into_iter().chain(plan_jobs(&args, 64)).map(rows).collect();
        assert_eq!(targets::absent(&Results { groups, ..Results::default() }), [""; 0]);
    }
}
