//! How a crate describes an algorithm to the kit.

use std::fmt;
use std::sync::Arc;

use prims::Error;

use crate::history::History;
use crate::op::{Op, Ret};
use crate::settings::{self, Rng};
use crate::shape::{Role, Shape};
use crate::spec::Spec;
use crate::values::Values;

/// What a subject's writers can do.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Writes {
    /// Writer `i` stores to cell `i`, so there are as many cells as writers.
    Own,
    /// `Store`, to any cell.
    Store,
    /// `Store`, `Load`, `Swap` and `CompareExchange`.
    Exchange,
    /// Those, and the seven integer operations.
    Arithmetic,
}

impl Writes {
    /// All the cell operations that `T` has.
    pub fn all<T: 'static>() -> Self {
        let integer = std::any::TypeId::of::<T>() == std::any::TypeId::of::<u64>();
        if integer { Self::Arithmetic } else { Self::Exchange }
    }
}

/// What a subject's scanners can do.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reads {
    /// `Scan`.
    Whole,
    /// `Scan`, `ScanOf` and `Load`.
    Subset,
    /// `Click` and `Observe`. Opening a scanner clicks.
    Clicked,
    /// `Fold`.
    Folded,
}

/// Which operation stalls in a stall test.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[expect(missing_docs)]
pub enum Stall {
    Read,
    Store,
}

/// An open handle: it runs operations.
pub type Handle = Box<dyn FnMut(&Op) -> Ret + Send>;

/// A built object: it opens handles.
pub type Object = Arc<dyn Fn(Role) -> Result<Handle, Error> + Send + Sync>;

/// Makes a [`Handle`] of a closure.
pub fn handle(run: impl FnMut(&Op) -> Ret + Send + 'static) -> Handle {
    Box::new(run)
}

/// Makes an [`Object`] of a closure.
pub fn object(open: impl Fn(Role) -> Result<Handle, Error> + Send + Sync + 'static) -> Object {
    Arc::new(open)
}

type Build = dyn Fn(Shape, Values) -> Result<Object, Error> + Send + Sync;
type Workload = fn(&mut Rng, Shape, Role) -> Vec<Op>;
type Bound = dyn Fn(Shape, &Op) -> u64 + Send + Sync;

/// One algorithm with one value type. Set the optional fields with `Subject { .., ..new }`.
#[derive(Clone)]
#[expect(clippy::struct_excessive_bools, reason = "independent facts about an algorithm")]
pub struct Subject {
    /// Its name in reports.
    pub name: String,
    /// What its writers do.
    pub writes: Writes,
    /// What its scanners do.
    pub reads: Reads,
    /// Builds an object.
    pub build: Arc<Build>,
    /// The documented most steps of an operation. Every model holds every operation to it.
    pub bound: Arc<Bound>,
    /// The most writers to test with. 1,024 unless set.
    pub max_writers: usize,
    /// The most scanners that it admits. No limit unless set.
    pub max_scanners: usize,
    /// Whether a writer beyond the shape's is refused. True unless set.
    pub limits_writers: bool,
    /// Whether a scanner beyond the shape's is refused. True unless set.
    pub limits_scanners: bool,
    /// Whether its writers also have `Peek`.
    pub peeks: bool,
    /// Whether it needs a 128-bit compare-and-swap.
    pub wide_cas: bool,
    /// Whether its cells must start at zero.
    pub zeroed: bool,
    /// Whether it promises flat memory even while a thread is stalled mid-operation.
    pub flat_when_stalled: bool,
    /// Where it promises no such thing: the stalls in which the stall test must find no growth.
    pub flat_in_test: &'static [Stall],
    /// Whether it keeps old values with no reclaimer, and so drops them as a `Vec` would.
    pub drops_in_place: bool,
    /// Whether the models run the real reclaimer, and stand in only for crossbeam-epoch. Each of its
    /// accesses, and each pin, is then a step.
    pub real_reclaimer: bool,
    /// The marks that the shuttle runs must pass: its helping and recycling paths.
    pub paths: Vec<&'static str>,
    /// loom's preemption bound for three threads: 2 unless set. Two threads get one more, and so
    /// does `--deep`.
    pub preemptions: usize,
    /// The share of the usual number of random runs and operations, in percent. Lower it for an
    /// algorithm whose operations take hundreds of steps.
    pub effort: usize,
    /// For a building block: draws operations in place of `writes` and `reads`.
    pub workload: Option<Workload>,
    /// What `Fold` reads, if not [`fold`](crate::fold). For `invariants` and `stalls`, its lowest
    /// bit must mean the same.
    pub function: Option<fn(&[u64]) -> u64>,
    /// Decides whether a history is right. Linearizability unless set.
    pub judge: fn(&History) -> Result<(), String>,
    /// Decides whether a history's costs are right. The models ask this of every execution, and
    /// `judge` only of one whose calls and results are new.
    pub audit: fn(&History) -> Result<(), String>,
}

impl Subject {
    /// A subject with the default settings.
    pub fn new(
        name: impl Into<String>,
        writes: Writes,
        reads: Reads,
        bound: impl Fn(Shape, &Op) -> u64 + Send + Sync + 'static,
        build: impl Fn(Shape, Values) -> Result<Object, Error> + Send + Sync + 'static,
    ) -> Self {
        Self {
            name: name.into(),
            writes,
            reads,
            build: Arc::new(build),
            bound: Arc::new(bound),
            max_writers: 1024,
            max_scanners: usize::MAX,
            limits_writers: true,
            limits_scanners: true,
            peeks: false,
            wide_cas: false,
            zeroed: false,
            flat_when_stalled: false,
            flat_in_test: &[],
            drops_in_place: false,
            real_reclaimer: false,
            paths: Vec::new(),
            preemptions: 2,
            effort: 100,
            workload: None,
            function: None,
            judge: History::linearize,
            audit: |_| Ok(()),
        }
    }

    /// Runs `test`. If the processor lacks what the subject needs, asserts its refusal instead.
    pub fn run(&self, test: impl FnOnce(&Self)) {
        if self.wide_cas && !settings::has_wide_cas() {
            let built = (self.build)(self.shape(2, 2, 1), Values::default());
            assert_eq!(built.err(), Some(Error::NoWideCas), "{self:?}");
        } else {
            test(self);
        }
    }

    /// The nearest shape that this subject can have.
    pub fn shape(&self, cells: usize, writers: usize, scanners: usize) -> Shape {
        let writers = writers.min(self.max_writers);
        let cells = if self.writes == Writes::Own { writers } else { cells };
        Shape { cells, writers, scanners: scanners.min(self.max_scanners), zeroed: self.zeroed }
    }

    /// Builds an object, and opens a handle for each of the shape's roles.
    pub fn open(&self, shape: Shape, values: &Values) -> (Object, Vec<Process>) {
        let object = (self.build)(shape, values.clone()).expect("the shape is within the limits");
        let processes = shape.roles().map(|role| Process::open(&object, role)).collect();
        (object, processes)
    }

    /// The specification of a fresh object.
    pub fn spec(&self, shape: Shape) -> Spec {
        let clickers = if self.reads == Reads::Clicked { shape.scanners } else { 0 };
        Spec::new(shape.initial().collect(), shape.writers..shape.writers + clickers)
            .with_function(self.function)
    }

    /// The operations with which a scanner reads every cell.
    pub fn read_all(&self, shape: Shape) -> Vec<Op> {
        match self.reads {
            Reads::Whole => vec![Op::Scan],
            Reads::Subset => vec![Op::ScanOf((0..shape.cells).collect())],
            Reads::Clicked => {
                [Op::Click].into_iter().chain((0..shape.cells).map(Op::Observe)).collect()
            }
            Reads::Folded => vec![Op::Fold],
        }
    }

    /// A store to `cell` by `writer`, or to its own cell if that is all it may write.
    pub fn store(&self, writer: usize, cell: usize, value: u64) -> Op {
        Op::Store(if self.writes == Writes::Own { writer } else { cell }, value)
    }

    /// `usual`, adjusted for this subject's effort, `--deep` and a slow platform.
    pub fn scale(&self, usual: usize) -> usize {
        let depth = if settings::deep() { 10 } else { 1 };
        (usual * self.effort * depth).div_ceil(100 * settings::slowdown())
    }
}

impl fmt::Debug for Subject {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.name)
    }
}

/// A handle that can be dropped and taken again.
pub struct Process {
    object: Object,
    role: Role,
    handle: Option<Handle>,
}

impl Process {
    /// Takes a handle.
    pub fn open(object: &Object, role: Role) -> Self {
        let mut process = Self { object: Arc::clone(object), role, handle: None };
        process.run(&Op::Reopen);
        process
    }

    /// Runs one operation.
    pub fn run(&mut self, op: &Op) -> Ret {
        if *op == Op::Reopen {
            self.handle = None;
        }
        // A reopening that panicked has left no handle either.
        let open = || (self.object)(self.role).expect("there is a slot for each role");
        let handle = self.handle.get_or_insert_with(open);
        if *op == Op::Reopen { Ret::Done } else { handle(op) }
    }
}

impl fmt::Debug for Process {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.role.fmt(f)
    }
}
