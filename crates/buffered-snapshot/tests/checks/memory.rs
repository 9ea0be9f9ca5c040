//! Memory is taken at construction, and never again.

use std::sync::Arc;
use std::thread;

use buffered_snapshot::Snapshot;
use testkit::alloc::{Usage, measure};

const NOTHING: Usage = Usage { allocations: 0, bytes: 0 };

#[test]
fn nothing_allocates_after_construction() {
    let cells = Snapshot::new([[0_u64; 8]; 4]).unwrap();
    // A new thread, so that nothing it may need has been set up already.
    let work = move || {
        let rounds = || {
            for round in 0..100 {
                let mut writer = cells.clone().writer(round % 4).unwrap();
                let mut scanner = cells.scanner().unwrap();
                assert!(cells.writer(round % 4).is_err() && cells.scanner().is_err());
                writer.store([1; 8]);
                writer.update(|value| value[0] += 1);
                assert_eq!(scanner.scan()[round % 4][0], 2);
            }
        };
        measure(rounds).1
    };
    assert_eq!(thread::spawn(work).join().unwrap(), NOTHING);
}

#[test]
fn a_vec_or_a_string_keeps_its_capacity() {
    let lists = Snapshot::from_fn(1, |_| Vec::with_capacity(64)).unwrap();
    let texts = Snapshot::new(["x".repeat(64)]).unwrap();
    let (mut list, mut text) = (lists.writer(0).unwrap(), texts.writer(0).unwrap());
    let mut scanners = (lists.scanner().unwrap(), texts.scanner().unwrap());
    let ((), usage) = measure(|| {
        for len in (0..500).map(|round| round * 7 % 65) {
            list.update(|list| list.resize(len, 0_u8));
            text.update(|text| {
                text.clear();
                text.extend(std::iter::repeat_n('y', len));
            });
            if len % 3 == 0 {
                assert_eq!((scanners.0.scan()[0].len(), scanners.1.scan()[0].len()), (len, len));
            }
        }
    });
    assert_eq!(usage, NOTHING);
}

/// The pattern of the front page, with values that own memory.
#[test]
fn readers_with_an_array_each_neither_allocate_nor_free() {
    let last = crate::scale(2000);
    let arrays = [(); 3].map(|()| Snapshot::new([Arc::new([0; 16])]).unwrap());
    let mut writers = arrays.each_ref().map(|array| array.writer(0).unwrap());
    thread::scope(|threads| {
        for array in &arrays {
            let mut scanner = array.scanner().unwrap();
            let follow = move || {
                let mut seen = 0;
                while seen < last {
                    let view = scanner.scan();
                    assert!(view[0][0] >= seen && *view[0] == [view[0][0]; 16]);
                    seen = view[0][0];
                    thread::yield_now();
                }
            };
            threads.spawn(move || assert_eq!(measure(follow).1, NOTHING));
        }
        for round in 1..=last {
            let value = Arc::new([round; 16]);
            for writer in &mut writers {
                writer.store(Arc::clone(&value));
            }
        }
    });
}

#[test]
fn a_cell_takes_what_the_docs_say() {
    let bytes = |len| measure(|| Snapshot::new((0..len).map(|_| [0_u8; 64])).unwrap()).1.bytes;
    let each = (bytes(2000) - bytes(1000)) / 1000;
    assert!((4 * 64..=4 * 64 + 97).contains(&each), "{each}");
}
