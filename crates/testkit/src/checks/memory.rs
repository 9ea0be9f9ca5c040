//! Memory must not grow with the length of a run.

use crate::alloc;
use crate::settings::exclusive;
use crate::subject::Subject;
use crate::values::Values;

/// Room for the few replaced values that wait. A leak of 8 bytes per write is above it.
const SLACK: isize = 512 << 10;

/// Compares the memory in use after 20,000 writes and after ten times as many, without help from
/// `reclaim`. One writer and one scanner stay idle throughout; another scans, if it is admitted.
pub fn memory(subject: &Subject) {
    let _alone = exclusive();
    let shape = subject.shape(4, 4, 2);
    let values = Values::default();
    let read = subject.read_all(shape);
    for writes_per_scan in [4, usize::MAX] {
        let (object, mut processes) = subject.open(shape, &values);
        let mut run = |writes: usize| {
            for turn in 1..=writes {
                let writer = turn % 3;
                processes[writer].run(&subject.store(writer, turn % 4, turn as u64));
                if turn % writes_per_scan == 0 {
                    for op in &read {
                        processes[shape.writers].run(op);
                    }
                }
            }
        };
        let short = subject.scale(20_000);
        run(short);
        let ((), growth) = alloc::measure(|| run(9 * short));
        assert!(growth.bytes < SLACK, "{subject:?} grew by {} bytes", growth.bytes);
        drop((object, processes));
        values.assert_all_dropped();
    }
}
