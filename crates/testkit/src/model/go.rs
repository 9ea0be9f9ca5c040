//! The lines of a script.

use super::execution::Progress;

/// One line of a script: a thread runs alone, and then waits just before its next step.
///
/// When the script is over, the unfinished threads run to their ends, lowest number first.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Go {
    /// The thread takes this many steps, or all that it has left.
    Steps(usize, u64),
    /// The thread takes this many steps that are not loads, or all that it has left.
    Writes(usize, u64),
    /// The thread returns from this many operations, or all that it has left.
    Ops(usize, u64),
    /// The thread runs until it next passes this mark. It is a failure if it never does.
    Until(usize, &'static str),
    /// The thread runs to its end.
    Finish(usize),
}

impl Go {
    pub(super) fn thread(self) -> usize {
        let (Self::Steps(thread, _)
        | Self::Writes(thread, _)
        | Self::Ops(thread, _)
        | Self::Until(thread, _)
        | Self::Finish(thread)) = self;
        thread
    }

    /// What this line counts, and by how much it must rise.
    pub(super) fn measure(self, progress: &Progress) -> (u64, u64) {
        match self {
            Self::Steps(_, steps) => (progress.steps, steps),
            Self::Writes(_, writes) => (progress.writes, writes),
            Self::Ops(_, ops) => (progress.ops, ops),
            Self::Until(_, label) => {
                (progress.marks.iter().filter(|&&mark| mark == label).count() as u64, 1)
            }
            Self::Finish(_) => (0, 1),
        }
    }
}
