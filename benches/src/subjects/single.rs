//! This library's structures, through their public interfaces.

use std::any::Any;

use single_scanner::CSnap;

use super::{CSNAP, SINGLE};
use crate::subject::{Cell, Handles, Reader, Role, Subject, Writer, look, zeros};
use crate::work::Read;

const FITS: &str = "the sizes are within the limits";

pub fn all<T: Cell>() -> Vec<Subject> {
    use Role::{Default, Paper};
    use single_scanner::algorithm as s;

    let whole = |name, role, build| Subject {
        reads: &[Read::Scan],
        ..Subject::new::<T>(name, role, build)
    };
    vec![
        whole(SINGLE, Default, single::<T, s::Tuned>),
        whole("single-scanner TOpt", Paper, single::<T, s::TOpt>),
        whole("single-scanner Rt", Paper, single::<T, s::Rt>),
        whole("single-scanner RtOpt", Paper, single::<T, s::RtOpt>),
        whole(CSNAP, Default, csnap::<T>),
    ]
}

/// Arithmetic exists only for integers, so a generic handle is taken as the `u64` one that it is.
/// The compiler settles the check.
fn integers<H: Any>(handle: &mut dyn Any) -> &mut H {
    handle.downcast_mut().expect("only `u64` subjects add")
}

fn single<T: Cell, A: single_scanner::algorithm::Algorithm>(len: usize, writers: usize) -> Handles {
    let cells = single_scanner::Snapshot::with_algorithm(zeros::<T>(len), writers, A::default());
    let cells = cells.expect(FITS);
    Handles::new(writers, |_| cells.writer().expect(FITS), cells.scanner().expect(FITS))
}

impl<T: Cell, A: single_scanner::algorithm::Algorithm> Writer for single_scanner::Writer<T, A> {
    fn store(&mut self, index: usize, number: u64) {
        self.store(index, T::of(number));
    }

    fn add(&mut self, index: usize) {
        integers::<single_scanner::Writer<u64, A>>(self).fetch_add(index, 1);
    }
}

impl<T: Cell, A: single_scanner::algorithm::Algorithm> Reader for single_scanner::Scanner<T, A> {
    fn scan(&mut self) -> u64 {
        look(self.scan())
    }
}

fn csnap<T: Cell>(len: usize, writers: usize) -> Handles {
    let cells = CSnap::new(zeros::<T>(len)).expect(FITS);
    Handles::new(writers, |_| cells.clone(), (cells.clone(), Vec::new()))
}

impl<T: Cell> Writer for CSnap<T> {
    fn store(&mut self, index: usize, number: u64) {
        Self::store(self, index, T::of(number));
    }

    fn add(&mut self, index: usize) {
        integers::<CSnap<u64>>(self).fetch_add(index, 1);
    }
}

impl<T: Cell> Reader for (CSnap<T>, Vec<T>) {
    fn scan(&mut self) -> u64 {
        self.0.scan_into(&mut self.1);
        look(&self.1)
    }
}
