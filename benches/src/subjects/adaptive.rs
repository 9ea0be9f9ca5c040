//! `adaptive-rmw-snapshot`.

use adaptive_rmw_snapshot::algorithm::{Algorithm, RecordAfterWrite, Tuned};
use adaptive_rmw_snapshot::{Scanner, Snapshot};

use super::{ADAPTIVE, FITS, integers};
use crate::subject::{Cell, FEW, Handles, Reader, Role, Subject, Writer, look, zeros};
use crate::work::Read;

pub fn all<T: Cell>() -> Vec<Subject> {
    let reads = &[Read::Scan, Read::Few, Read::Touch];
    let subject = |name, role, build| Subject { reads, ..Subject::new::<T>(name, role, build) };
    vec![
        subject(ADAPTIVE, Role::Default, build::<T, Tuned>),
        subject(
            "adaptive-rmw-snapshot RecordAfterWrite",
            Role::Paper,
            build::<T, RecordAfterWrite>,
        ),
    ]
}

fn build<T: Cell, A: Algorithm>(len: usize, writers: usize) -> Handles {
    let cells = Snapshot::with_algorithm(zeros::<T>(len), 1, A::default()).expect(FITS);
    Handles::new(writers, |_| cells.clone(), (cells.scanner().expect(FITS), Vec::new()))
}

impl<T: Cell, A: Algorithm> Writer for Snapshot<T, A> {
    fn store(&mut self, index: usize, number: u64) {
        Self::store(self, index, T::of(number));
    }

    fn add(&mut self, index: usize) {
        integers::<Snapshot<u64, A>>(self).fetch_add(index, 1);
    }
}

impl<T: Cell, A: Algorithm> Reader for (Scanner<T, A>, Vec<T>) {
    /// The click alone would do for a view, but would flatter it: this observes every cell.
    fn scan(&mut self) -> u64 {
        let (scanner, view) = self;
        scanner.click();
        view.clear();
        view.extend(scanner.observe_all());
        look(view)
    }

    fn few(&mut self, indices: &[usize; FEW]) -> u64 {
        self.0.click();
        self.0.observe_many(indices).map(|value| value.number()).sum()
    }

    fn touch(&mut self) {
        self.0.click();
    }
}
