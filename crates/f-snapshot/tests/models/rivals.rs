//! Races of three writers and more, in which answers keep coming back.

use testkit::Op::{self, Store};
use testkit::model::Go::{Ops, Steps, Until};
use testkit::model::{Draw, retries_on, short_race, short_races};
use testkit::{Reads, Ret, Scenario, Subject};

use crate::adapter::tree::{self, Highest, Layout};
use crate::adapter::{self, Function};

testkit::suite!(model, tuned, adapter::tuned::<adapter::Fold>(), crossing);

/// Whether an odd number of cells are odd. Any writer can bring the last answer back, which the
/// kit's hash of all cells does not allow.
struct Parity;

impl Function for Parity {
    type Cell = u64;
    type Answer = u64;
    const NAME: &'static str = "parity";
    const READS: Reads = Reads::Folded;

    fn apply(cells: &[u64]) -> u64 {
        cells.iter().fold(0, |parity, cell| parity ^ cell & 1)
    }

    fn ret(answer: u64) -> Ret {
        Ret::Value(answer)
    }
}

fn parity() -> Subject {
    Subject { function: Some(Parity::apply), zeroed: true, ..adapter::tuned::<Parity>() }
}

/// Each rival is about to announce a version of its own when the last writer publishes that version
/// with the old answer. Then the last writer has a new answer, and each rival defeats it once.
#[test]
fn an_announcement_is_lost_to_every_other_writer() {
    const LOST: &str = "lost an announcement";

    let subject = parity();
    for rivals in 1..=4 {
        let last = rivals;
        // The cell's write, the version, a read of each cell, the version again, and the answer.
        let to_announce = (1 + rivals as u64) + 4;
        let mut programs: Vec<Vec<Op>> = (0..rivals).map(|rival| vec![Store(rival, 1)]).collect();
        // Each store but the last undoes what the rivals so far have done to the parity.
        programs.push((0..rivals).chain([rivals - 1]).map(|odd| Store(last, odd as u64)).collect());
        let programs: Vec<&[Op]> = programs.iter().map(Vec::as_slice).collect();
        let race = Scenario::new(&subject, 0, &programs, &[&[Op::Fold, Op::Fold]]);

        let line_up = |rival| [Until(last, "same answer"), Steps(rival, to_announce), Ops(last, 1)];
        let defeat = |rival| [Until(rival, "announced"), Until(last, LOST)];
        let script: Vec<_> = (0..rivals)
            .flat_map(line_up)
            .chain([Steps(last, to_announce + 1)])
            .chain((0..rivals).flat_map(defeat))
            .collect();
        retries_on(&subject, &format!("{rivals} late announcements"), &race, &script, LOST);
    }
}

#[test]
fn answers_come_back_in_short_races() {
    short_races(&parity(), 600_000).assert_passed(&["same answer", "helped"]);
}

/// A maximum falls as one writer lowers a cell, and rises as another raises its neighbour. A third
/// keeps refreshing their parent, and so installs values that were computed at other times.
#[test]
fn a_maximum_falls_and_rises_beside_a_busy_writer() {
    let subject = Subject { effort: 100, ..tree::subject::<Highest>(Layout::FLAT) };
    let writers: [&[Op]; 3] = [&[Store(1, 0), Store(1, 0)], &[Store(0, 0)], &[Store(1, 1)]];
    let race = Scenario::new(&subject, 2, &writers, &[&vec![Op::Fold; 6]]).after(0, &[Store(0, 1)]);
    short_race(&subject, "falls and rises", &race, Draw::Bred, 80_000).assert_passed(&["helped"]);
}
