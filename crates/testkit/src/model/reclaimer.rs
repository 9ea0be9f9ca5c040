//! The models' stand-in for crossbeam-epoch, whose pins are per OS thread.
//!
//! It frees garbage at the first moment that the epoch contract allows: as soon as every pin that
//! was open at the retirement has ended. Code that relies on more than the contract finds its
//! value dropped, or its address reused.
//!
//! As a rule the garbage is the values themselves, and this replaces the whole reclaimer. For a subject
//! with `real_reclaimer` it is the closures that end grace periods, as it is for crossbeam-epoch.

use std::collections::VecDeque;

type Free = Box<dyn FnOnce()>;

#[derive(Default)]
pub(super) struct Reclaimer {
    next_ticket: u64,
    /// The open pins, oldest first, each with its thread if that is inside an operation.
    open: Vec<(u64, Option<usize>)>,
    /// Garbage, oldest first, each with the first ticket that cannot have seen it.
    retired: VecDeque<(u64, Free)>,
}

impl Reclaimer {
    pub(super) fn pin(&mut self, thread: Option<usize>) -> u64 {
        let ticket = self.next_ticket;
        self.next_ticket += 1;
        self.open.push((ticket, thread));
        ticket
    }

    pub(super) fn unpin(&mut self, ticket: u64) {
        self.open.retain(|&(open, _)| open != ticket);
    }

    pub(super) fn is_pinned(&self, thread: usize) -> bool {
        self.open.iter().any(|&(_, holder)| holder == Some(thread))
    }

    pub(super) fn retire(&mut self, free: Free) {
        self.retired.push_back((self.next_ticket, free));
    }

    /// The next piece of garbage that no pin protects.
    pub(super) fn expired(&mut self) -> Option<Free> {
        let oldest = self.open.first().map_or(u64::MAX, |&(ticket, _)| ticket);
        self.retired.pop_front_if(|(safe_from, _)| *safe_from <= oldest).map(|(_, free)| free)
    }
}
