//! Every structure that is timed.

mod adaptive;
mod owned;
mod partial;
mod peers;
mod single;
mod words;

use std::any::Any;
use std::sync::Arc;

use crate::subject::{Cell, Subject};

pub const BARE: &str = "bare array";
pub const MUTEX: &str = "Mutex";
pub const RW_LOCK: &str = "RwLock";
pub const SEQLOCK: &str = "seqlock";
pub const ARC_SWAP: &str = "arc-swap";
pub const LEFT_RIGHT: &str = "left-right";
pub const SINGLE: &str = "single-scanner";
pub const CSNAP: &str = "single-scanner CSnap";
pub const PARTIAL: &str = "partial-snapshot";
pub const ADAPTIVE: &str = "adaptive-rmw-snapshot";
pub const MAXARRAY: &str = "maxarray-snapshot";
pub const FUNCTION: &str = "f-snapshot";

const FITS: &str = "the sizes are within the limits";

pub fn all() -> Vec<Subject> {
    fn of<T: Cell>() -> Vec<Subject> {
        let ours =
            [single::all::<T>(), partial::all::<T>(), adaptive::all::<T>(), owned::all::<T>()];
        [peers::all::<T>(), ours.concat()].concat()
    }
    [words::all(), of::<u64>(), of::<Arc<u64>>()].concat()
}

/// Arithmetic exists only for integers, so a generic handle is taken as the `u64` one that it is.
/// The compiler settles the check.
fn integers<H: Any>(handle: &mut dyn Any) -> &mut H {
    handle.downcast_mut().expect("only `u64` subjects add")
}

#[cfg(test)]
mod tests {
    use crate::work::Read;

    /// A subject that skipped its work would win every row.
    #[test]
    fn every_subject_reads_what_was_written() {
        for subject in super::all() {
            let mut handles = (subject.build)(64, 2);
            let name = (subject.name, subject.value);
            handles.writers[0].rewrite(&[2, 4], 5);
            handles.writers[1].store(63, if subject.adds { 8 } else { 9 });
            if subject.adds {
                handles.writers[1].add(63);
            }
            assert_eq!(handles.reader.scan(), 9, "{name:?}");
            if subject.reads.contains(&Read::Few) {
                assert_eq!(handles.reader.few(&[0, 1, 2, 3, 4, 5, 6, 63]), 19, "{name:?}");
            }
            if subject.reads.contains(&Read::Largest) {
                assert_eq!(handles.reader.largest(), 9, "{name:?}");
            }
        }
    }
}
