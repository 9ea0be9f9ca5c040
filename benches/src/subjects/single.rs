//! `single-scanner`.

use single_scanner::algorithm::{Algorithm, CSnapAlgorithm, Clearing, Rt, RtOpt, TOpt, Tuned};
use single_scanner::{CSnap, Scanner, Snapshot};

use super::{CSNAP, FITS, SINGLE, integers};
use crate::subject::{Cell, Handles, Reader, Role, Subject, Writer, look, zeros};
use crate::work::Read;

pub fn all<T: Cell>() -> Vec<Subject> {
    let subject = |name, role, build| Subject {
        reads: &[Read::Scan],
        ..Subject::new::<T>(name, role, build)
    };
    vec![
        subject(SINGLE, Role::Default, single::<T, Tuned>),
        subject("single-scanner TOpt", Role::Paper, single::<T, TOpt>),
        subject("single-scanner Rt", Role::Paper, single::<T, Rt>),
        subject("single-scanner RtOpt", Role::Paper, single::<T, RtOpt>),
        subject(CSNAP, Role::Default, csnap::<T, Tuned>),
        subject("single-scanner CSnap Clearing", Role::Paper, csnap::<T, Clearing>),
    ]
}

fn single<T: Cell, A: Algorithm>(len: usize, writers: usize) -> Handles {
    let cells = Snapshot::with_algorithm(zeros::<T>(len), writers, A::default());
    let cells = cells.expect(FITS);
    Handles::new(writers, |_| cells.writer().expect(FITS), cells.scanner().expect(FITS))
}

impl<T: Cell, A: Algorithm> Writer for single_scanner::Writer<T, A> {
    fn store(&mut self, index: usize, number: u64) {
        self.store(index, T::of(number));
    }

    fn add(&mut self, index: usize) {
        integers::<single_scanner::Writer<u64, A>>(self).fetch_add(index, 1);
    }
}

impl<T: Cell, A: Algorithm> Reader for Scanner<T, A> {
    fn scan(&mut self) -> u64 {
        look(self.scan())
    }
}

fn csnap<T: Cell, A: CSnapAlgorithm>(len: usize, writers: usize) -> Handles {
    let cells = CSnap::with_algorithm(zeros::<T>(len), A::default()).expect(FITS);
    Handles::new(writers, |_| cells.clone(), (cells.clone(), Vec::new()))
}

impl<T: Cell, A: CSnapAlgorithm> Writer for CSnap<T, A> {
    fn store(&mut self, index: usize, number: u64) {
        Self::store(self, index, T::of(number));
    }

    fn add(&mut self, index: usize) {
        integers::<CSnap<u64, A>>(self).fetch_add(index, 1);
    }
}

impl<T: Cell, A: CSnapAlgorithm> Reader for (CSnap<T, A>, Vec<T>) {
    fn scan(&mut self) -> u64 {
        self.0.scan_into(&mut self.1);
        look(&self.1)
    }
}
