//! `partial-snapshot`.

use partial_snapshot::algorithm::{Algorithm, Full, LlSc, PerComponent, ReadWrite, Tuned};
use partial_snapshot::{Scanner, Snapshot};

use super::{FITS, PARTIAL};
use crate::subject::{Cell, FEW, Handles, Reader, Role, Subject, Writer, look, zeros};
use crate::work::Read;

pub fn all<T: Cell>() -> Vec<Subject> {
    let reads = &[Read::Scan, Read::Few];
    let subject =
        |name, role, build| Subject { adds: false, reads, ..Subject::new::<T>(name, role, build) };
    vec![
        subject(PARTIAL, Role::Default, build::<T, Tuned>),
        subject("partial-snapshot ReadWrite", Role::Paper, build::<T, ReadWrite>),
        subject("partial-snapshot PerComponent", Role::Paper, build::<T, PerComponent>),
        subject("partial-snapshot LlSc", Role::Paper, build::<T, LlSc>),
        subject("partial-snapshot Full", Role::Paper, build::<T, Full>),
    ]
}

fn build<T: Cell, A: Algorithm>(len: usize, writers: usize) -> Handles {
    let cells = Snapshot::with_algorithm(zeros::<T>(len), writers + 1, A::default()).expect(FITS);
    Handles::new(writers, |_| cells.writer().expect(FITS), cells.scanner().expect(FITS))
}

impl<T: Cell, A: Algorithm> Writer for partial_snapshot::Writer<T, A> {
    fn store(&mut self, index: usize, number: u64) {
        self.store(index, T::of(number));
    }
}

impl<T: Cell, A: Algorithm> Reader for Scanner<T, A> {
    fn scan(&mut self) -> u64 {
        look(self.scan_all())
    }

    fn few(&mut self, indices: &[usize; FEW]) -> u64 {
        self.scan(indices).iter().map(T::number).sum()
    }
}
