//! Memory is taken at construction, and never again.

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
    assert_eq!(std::thread::spawn(work).join().unwrap(), NOTHING);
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

#[test]
fn a_cell_takes_what_the_docs_say() {
    let bytes = |len| measure(|| Snapshot::new((0..len).map(|_| [0_u8; 64])).unwrap()).1.bytes;
    let each = (bytes(2000) - bytes(1000)) / 1000;
    assert!((4 * 64..=4 * 64 + 97).contains(&each), "{each}");
}
