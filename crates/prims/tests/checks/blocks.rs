//! A block copy gives what a load of each register gives.

use std::fmt::Debug;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::SeqCst;
use std::thread;

use prims::register::{BLOCK, Register, copy_blocks};
use prims::{Garbage, Guard, Inline, Value};

/// Every length past three blocks, from an aligned cell and from one that is not, to each place
/// within 32 bytes.
fn agrees_with_loads<T: Value + PartialEq + Debug>(value: impl Fn(u8) -> T) {
    let garbage = Garbage::new();
    let cells: Vec<_> = (1..=202).map(|number| Register::new(value(number))).collect();
    let mut buffer = vec![value(0); 205];
    for (start, place) in [(0, 0), (0, 1), (0, 2), (0, 3), (1, 0), (1, 1), (1, 2), (1, 3)] {
        for len in 0..=200 {
            let (cells, view) = (&cells[start..][..len], &mut buffer[place..][..len + 2]);
            view.fill(value(0));
            let mut blocks = Vec::new();
            let copied = |block, view: &mut [T]| blocks.push((block, view.to_vec()));
            copy_blocks(cells, &mut view[1..=len], &Guard::new(&garbage), copied);
            assert!(view[1..=len].chunks(BLOCK).map(Vec::from).enumerate().eq(blocks));
            let loaded = cells.iter().map(Register::load);
            let expected: Vec<T> = [value(0)].into_iter().chain(loaded).chain([value(0)]).collect();
            assert_eq!(view, expected, "{len} cells from {start} to {place}");
        }
    }
}

#[test]
fn every_kind_of_value_at_every_length() {
    let _alone = testkit::exclusive();
    agrees_with_loads(|number| u64::from(number) * 0x0101_0101_0101_0100);
    agrees_with_loads(|number| -i32::from(number));
    agrees_with_loads(|number| number);
    agrees_with_loads(|number| number % 3 == 1);
    agrees_with_loads(f64::from);
    agrees_with_loads(f32::from);
    agrees_with_loads(|number| Inline([number, 1, !number]));
    agrees_with_loads(|number| Inline([number, 2, 3, 4, 5, 6, 7, !number]));
    agrees_with_loads(Arc::new);
}

/// A writer goes from the last cell to the first, so an earlier cell is never ahead of a later one
/// that is read after it. Both halves of a value are the same, unless a load tears it.
#[test]
fn cells_are_read_whole_and_in_order() {
    let (garbage, done) = (Garbage::new(), AtomicBool::new(false));
    let cells: Vec<_> = (0..=BLOCK).map(|_| Register::new(Inline([0_u32; 2]))).collect();
    thread::scope(|threads| {
        threads.spawn(|| {
            for round in 1..50_000 {
                cells.iter().rev().for_each(|cell| cell.store(Inline([round; 2])));
            }
            done.store(true, SeqCst);
        });
        let mut view = [Inline([0; 2]); BLOCK];
        for start in (0..2).cycle().take_while(|_| !done.load(SeqCst)) {
            copy_blocks(&cells[start..][..BLOCK], &mut view, &Guard::new(&garbage), |_, _| ());
            assert!(view.is_sorted() && view.iter().all(|both| both[0] == both[1]), "{view:?}");
        }
    });
}
