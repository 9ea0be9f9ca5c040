//! Plain, wide values on real threads, where a sanitizer or a weak ordering would show.

use std::thread;

use buffered_snapshot::Snapshot;

/// One writer and one scanner flat out, which the kit's crowd of threads seldom is.
#[test]
fn views_are_whole_and_in_step_and_know_what_changed() {
    let _alone = testkit::exclusive();
    let rounds = crate::scale(500_000);
    let cells = Snapshot::new([[0; 24]; 2]).unwrap();
    let mut scanner = cells.scanner().unwrap();
    thread::scope(|scope| {
        let writer = scope.spawn(|| {
            let (mut first, mut second) = (cells.writer(0).unwrap(), cells.writer(1).unwrap());
            for round in 1..=rounds {
                first.store([round; 24]);
                second.update(|value| value.iter_mut().for_each(|part| *part += 1));
            }
        });
        let (mut last, mut over) = ([0, 0], false);
        while !over {
            over = writer.is_finished();
            let view = scanner.scan();
            let now = [view[0][0], view[1][0]];
            assert!(now[0] == now[1] || now[0] == now[1] + 1, "{now:?}");
            for cell in 0..2 {
                assert_eq!(view[cell], [now[cell]; 24]);
                assert!(now[cell] >= last[cell], "{now:?} after {last:?}");
                assert_eq!(view.changed(cell), now[cell] != last[cell]);
            }
            last = now;
        }
    });
    assert!(scanner.scan().iter().all(|value| *value == [rounds; 24]));
}
