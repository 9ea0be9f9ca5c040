//! The two crates with one writer per cell: `maxarray-snapshot` and `f-snapshot`.

use std::hint::black_box;

use f_snapshot::algorithm as function;
use maxarray_snapshot::algorithm as tree;

use super::{FITS, FUNCTION, MAXARRAY};
use crate::subject::{Cell, FEW, Handles, Reader, Role, Subject, Writer, largest, zeros};
use crate::work::Read;

/// Where memory is quadratic, with a writer for every cell, the sizes stop before it takes a
/// gigabyte.
pub fn all<T: Cell>() -> Vec<Subject> {
    let subject = |name, role, build, max_cells, reads| Subject {
        max_cells,
        adds: false,
        reads,
        ..Subject::new::<T>(name, role, build)
    };
    let (view, answer): (&[_], &[_]) = (&[Read::Scan, Read::Few, Read::Largest], &[Read::Largest]);
    vec![
        subject(MAXARRAY, Role::Default, max::<T, tree::Tuned>, usize::MAX, view),
        subject("maxarray-snapshot ReadWrite", Role::Paper, max::<T, tree::ReadWrite>, 64, view),
        subject(FUNCTION, Role::Default, f::<T, function::Tuned>, 1024, answer),
        subject("f-snapshot BoundedFlags", Role::Paper, f::<T, function::BoundedFlags>, 64, answer),
        subject(
            "f-snapshot SnapshotOfFlags",
            Role::Paper,
            f::<T, function::SnapshotOfFlags>,
            64,
            answer,
        ),
    ]
}

/// One thread's share of the cells' writers: every `stride`th.
struct Share<W> {
    writers: Vec<W>,
    stride: usize,
}

impl<W> Share<W> {
    fn new(len: usize, id: usize, stride: usize, writer: impl Fn(usize) -> W) -> Self {
        Self { writers: (id..len).step_by(stride).map(writer).collect(), stride }
    }

    fn of(&mut self, index: usize) -> &mut W {
        &mut self.writers[index / self.stride]
    }
}

fn max<T: Cell, A: tree::Algorithm>(len: usize, writers: usize) -> Handles {
    let cells = maxarray_snapshot::Snapshot::with_algorithm(zeros::<T>(len), A::default());
    let cells = cells.expect(FITS);
    let share = |id| Share::new(len, id, writers, |index| cells.writer(index).expect(FITS));
    Handles::new(writers, share, cells.scanner())
}

impl<T: Cell, A: tree::Algorithm> Writer for Share<maxarray_snapshot::Writer<T, A>> {
    fn store(&mut self, index: usize, number: u64) {
        self.of(index).store(T::of(number));
    }
}

impl<T: Cell, A: tree::Algorithm> Reader for maxarray_snapshot::Scanner<T, A> {
    fn scan(&mut self) -> u64 {
        let view = black_box(self.scan());
        view[view.len() - 1].number()
    }

    /// Finding a cell walks down the tree, in a time that grows with its size. `few` times that.
    fn view(&mut self) {
        black_box(&self.scan());
    }

    fn few(&mut self, indices: &[usize; FEW]) -> u64 {
        let view = self.scan();
        indices.iter().map(|&index| view[index].number()).sum()
    }

    fn largest(&mut self) -> u64 {
        self.scan().iter().map(T::number).fold(0, u64::max)
    }
}

fn f<T: Cell, A: function::Algorithm>(len: usize, writers: usize) -> Handles {
    let cells = f_snapshot::Snapshot::with_algorithm(zeros(len), 1, largest::<T>, A::default());
    let cells = cells.expect(FITS);
    let share = |id| Share::new(len, id, writers, |index| cells.writer(index).expect(FITS));
    Handles::new(writers, share, cells.scanner().expect(FITS))
}

impl<T: Cell, A: function::Algorithm> Writer for Share<f_snapshot::Writer<T, u64, A>> {
    fn store(&mut self, index: usize, number: u64) {
        self.of(index).store(T::of(number));
    }
}

impl<T: Cell, A: function::Algorithm> Reader for f_snapshot::Scanner<T, u64, A> {
    /// It has no other read, so this is what it does beside writers too.
    fn scan(&mut self) -> u64 {
        self.scan()
    }

    fn largest(&mut self) -> u64 {
        self.scan()
    }
}
