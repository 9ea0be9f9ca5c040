//! Histories of concurrent operations, and their linearizability check.

use std::collections::BTreeMap;
use std::fmt;

use porcupine_rs::{Model, Operation};

use crate::op::{Op, Ret};
use crate::spec::Spec;

/// What an operation did to shared memory. Only a model build counts.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Cost {
    /// Loads.
    pub reads: u64,
    /// Stores.
    pub writes: u64,
    /// Read-modify-writes.
    pub updates: u64,
    /// Pins of the reclaimer.
    pub pins: u64,
    /// The marks passed, in order.
    pub marks: Vec<&'static str>,
}

impl Cost {
    /// All shared accesses.
    pub fn steps(&self) -> u64 {
        self.reads + self.writes + self.updates
    }

    /// How often the mark `label` was passed.
    pub fn marked(&self, label: &str) -> usize {
        self.marks.iter().filter(|&&mark| mark == label).count()
    }

    /// Each mark that was passed, and how often.
    pub fn passes(&self) -> impl Iterator<Item = (&'static str, usize)> + use<> {
        let mut passes: Vec<(&str, usize)> = Vec::new();
        for &mark in &self.marks {
            match passes.iter_mut().find(|(seen, _)| *seen == mark) {
                Some((_, times)) => *times += 1,
                None => passes.push((mark, 1)),
            }
        }
        passes.into_iter()
    }
}

/// One finished operation.
#[derive(Clone, Debug)]
pub struct Event {
    /// Who ran it.
    pub thread: usize,
    /// What was asked.
    pub op: Op,
    /// What came back.
    pub ret: Ret,
    /// When it began. All times in a history differ.
    pub called: i64,
    /// When it ended.
    pub returned: i64,
    /// What it took.
    pub cost: Cost,
}

/// All the operations of one execution.
#[derive(Clone, Debug, Default)]
pub struct History {
    /// The object before the first of them.
    pub start: Spec,
    /// The operations, in the order of their calls.
    pub events: Vec<Event>,
}

impl History {
    pub(crate) fn new(start: Spec, mut events: Vec<Event>) -> Self {
        events.sort_by_key(|event| event.called);
        Self { start, events }
    }

    /// The operations of one thread, in order.
    pub fn of(&self, thread: usize) -> impl Iterator<Item = &Event> {
        self.events.iter().filter(move |event| event.thread == thread)
    }

    /// How often the mark `label` was passed.
    pub fn marked(&self, label: &str) -> usize {
        self.events.iter().map(|event| event.cost.marked(label)).sum()
    }

    /// Holds each operation to read and write steps. Taking a handle is no part of an algorithm.
    ///
    /// # Errors
    ///
    /// If one took a read-modify-write step.
    pub fn reads_and_writes_only(&self) -> Result<(), String> {
        match self.events.iter().find(|event| event.op != Op::Reopen && event.cost.updates > 0) {
            Some(event) => Err(format!("{:?} took a read-modify-write step", event.op)),
            None => Ok(()),
        }
    }

    /// Searches, with no time limit, for an order of the operations that respects real time and
    /// the sequential specification.
    ///
    /// # Errors
    ///
    /// If there is none.
    pub fn linearize(&self) -> Result<(), String> {
        let operation = |op, call_time, return_time| Operation::<Checked> {
            client_id: None,
            call_time,
            return_time,
            op,
            metadata: None,
        };
        // A click and its observes are judged as one scan of those cells, at the click. That is the
        // same, and the search then sees a wrong guess at once and not many operations later.
        let scan = |thread| Checked::Call(thread, Op::ScanOf(Vec::new()), Ret::View(Vec::new()));
        let (mut start, mut operations, mut clicks) =
            (self.start.clone(), Vec::new(), BTreeMap::new());
        for thread in start.take_clickers() {
            clicks.insert(thread, operations.len());
            let time = -2 * i64::try_from(clicks.len()).expect("there are few threads");
            operations.push(operation(scan(thread), time, time + 1));
        }
        operations.push(operation(Checked::Start(start), i64::MIN, i64::MIN + 1));
        for &Event { thread, ref op, ref ret, called, returned, .. } in &self.events {
            match (op, ret, clicks.get_mut(&thread)) {
                (Op::Click | Op::Reopen, Ret::Done, Some(last)) => {
                    *last = operations.len();
                    operations.push(operation(scan(thread), called, returned));
                }
                (&Op::Observe(cell), &Ret::Value(value), Some(&mut last)) => {
                    if let Checked::Call(_, Op::ScanOf(cells), Ret::View(values)) =
                        &mut operations[last].op
                    {
                        cells.push(cell);
                        values.push(value);
                    }
                }
                _ => {
                    let call = Checked::Call(thread, op.clone(), ret.clone());
                    operations.push(operation(call, called, returned));
                }
            }
        }
        if porcupine_rs::check_operations(&operations) {
            Ok(())
        } else {
            Err("the history is not linearizable".to_owned())
        }
    }
}

/// porcupine's `init` takes no argument, so the initial state comes as a first operation.
#[derive(Clone, Debug)]
enum Checked {
    Start(Spec),
    Call(usize, Op, Ret),
}

impl Model for Checked {
    type State = Spec;
    type Op = Self;
    type Metadata = ();

    fn init() -> Spec {
        Spec::default()
    }

    fn step(state: &Spec, op: &Self) -> (bool, Spec) {
        match op {
            Self::Start(start) => (true, start.clone()),
            Self::Call(thread, op, ret) => {
                let mut next = state.clone();
                (next.apply(*thread, op) == *ret, next)
            }
        }
    }
}

impl fmt::Display for History {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "from {:?}", self.start)?;
        writeln!(f, "  called returned  thread")?;
        for Event { thread, op, ret, called, returned, cost } in &self.events {
            write!(f, "{called:8} {returned:8}  {thread:6}  {op:?} -> {ret:?}")?;
            let mut marks = cost.marks.clone();
            marks.dedup();
            if marks.is_empty() { writeln!(f) } else { writeln!(f, "  via {marks:?}") }?;
        }
        Ok(())
    }
}
