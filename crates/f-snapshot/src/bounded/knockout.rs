//! The flags, and a scan that finds a new enough one in O(m) steps for m flags.
//!
//! The paper takes a snapshot of the flags. That is more than a scan needs, since Lemma 12 ranks any
//! *two* flags that stand at one moment. So here a *champion* meets each other flag in a *bout*, and
//! the newer of the two goes on. This is our own construction.
//!
//! A bout needs its two flags to have stood together, and nothing here may count. So the scan makes
//! its *ack* bit equal to the champion's *poke* bit, reads the challenger, and reads the champion
//! again. Every store ends by making the two bits differ. If they do, the bout is a *miss*.
//!
//! Invariants:
//!
//! 1. A flag is *sealed* before its writer reads an ack: only the pokes are still open. So if the
//!    bits agree, the champion was sealed before the challenger was read. No writer reads a flag, so
//!    it might as well have been published by then, and Lemma 12 applies.
//! 2. The champion never falls in rank, and is at least as new as each flag that it has passed.
//! 3. A champion's second miss shows a store that began during this scan, whose answer will do.

use std::sync::Arc;

use prims::register::Register;
use prims::sync::mark;
use prims::{Error, Guard, Value, limits};

use super::flag::{self, Flag, Peer};
use super::flag_array::FlagArray;

/// The flags in plain registers.
pub struct Knockout<D: Value> {
    /// One for each writer (`Flags`).
    flags: Box<[Register<Arc<Raised<D>>>]>,
    /// A row for each scanner, with a bit for each flag.
    acks: Box<[Register<bool>]>,
}

/// A published flag.
#[derive(Hash)]
struct Raised<D> {
    flag: Flag<D>,
    /// For each scanner, the opposite of its ack as this store read it.
    pokes: Box<[bool]>,
}

impl<D: Value> FlagArray<D> for Knockout<D> {
    fn new(len: usize, scanners: usize, flag: impl Fn(usize) -> Flag<D>) -> Result<Self, Error> {
        let acks = limits::array(scanners * len, |_| Register::new(false))?;
        limits::check_room::<Raised<D>>(len, len * size_of::<Peer>() + scanners)?;
        let raised = |index| Raised { flag: flag(index), pokes: vec![false; scanners].into() };
        Ok(Self {
            flags: limits::array(len, |index| Register::new(Arc::new(raised(index))))?,
            acks,
        })
    }

    /// It takes one step, and one more for each scanner.
    fn raise(&self, index: usize, flag: Flag<D>, guard: &Guard) {
        mark("sealed");
        let pokes = self.rows().map(|acks| !acks[index].load()).collect();
        self.flags[index].store_under(Arc::new(Raised { flag, pokes }), guard);
    }

    /// A bout takes 3 steps. There are m - 1 challengers, and at most as many champions, each of
    /// which repeats at most one bout. With the first read that makes 6m - 5.
    fn scan<'a>(&'a self, scanner: usize, guard: &'a Guard) -> &'a D {
        let acks = self.rows().nth(scanner).expect("each scanner has a row");
        let read = |index: usize| self.flags[index].peek(guard).record();
        let (mut best, mut champion, mut missed) = (0, read(0), false);
        let mut next = 1;
        while next < self.flags.len() {
            let ack = champion.pokes[scanner];
            acks[best].store(ack);
            let challenger = read(next);
            champion = read(best);
            if champion.pokes[scanner] == ack {
                if flag::older((best, &champion.flag), (next, &challenger.flag)) {
                    (best, champion, missed) = (next, challenger, false);
                }
                next += 1;
            } else if missed {
                mark("missed twice");
                break;
            } else {
                mark("repeated a bout");
                missed = true;
            }
        }
        &champion.flag.answer
    }
}

impl<D: Value> Knockout<D> {
    fn rows(&self) -> impl Iterator<Item = &[Register<bool>]> {
        self.acks.chunks_exact(self.flags.len())
    }

    /// The flag of the writer `index`.
    #[cfg(test)]
    pub fn flag<'a>(&'a self, index: usize, guard: &'a Guard) -> &'a Flag<D> {
        &self.flags[index].peek(guard).record().flag
    }
}

/// Hashes every register, so that a test can see the whole state come round again.
#[cfg(test)]
impl<D: Value + std::hash::Hash> std::hash::Hash for Knockout<D> {
    fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
        let Self { flags, acks } = self;
        flags.iter().for_each(|flag| flag.load().hash(state));
        acks.iter().for_each(|ack| ack.load().hash(state));
    }
}
