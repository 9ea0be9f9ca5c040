//! `changed` is exact in every interleaving.

use std::mem;
use std::sync::{Arc, Mutex};

use buffered_snapshot::Snapshot;
use testkit::{Op, Ret, Role, Scenario, Shape, Subject, Values, handle, model, object};

use crate::{adapter, stores};

/// One cell, whose stores must all differ, so that a change is a different value.
fn comparing() -> Subject {
    let build = |shape: Shape, _: Values| {
        let cells = Snapshot::new(shape.initial())?;
        let last = Arc::new(Mutex::new(0));
        Ok(object(move |role| match role {
            Role::Writer(index) => {
                let mut writer = cells.writer(index)?;
                Ok(handle(move |op| {
                    let Op::Store(_, value) = *op else { panic!("{op:?} is no store") };
                    writer.store(value);
                    Ret::Done
                }))
            }
            Role::Scanner(_) => {
                let (mut scanner, last) = (cells.scanner()?, Arc::clone(&last));
                Ok(handle(move |_| {
                    let view = scanner.scan();
                    let last = mem::replace(&mut *last.lock().unwrap(), view[0]);
                    assert_eq!(view.changed(0), view[0] != last, "{view:?} after {last}");
                    Ret::view(view)
                }))
            }
        }))
    };
    Subject { name: "Buffered<changed>".into(), build: Arc::new(build), ..adapter::stored() }
}

#[test]
fn a_cell_has_changed_just_when_it_shows_another_store() {
    let subject = comparing();
    let scans = [Op::Scan, Op::Scan, Op::Reopen, Op::Scan];
    let scenario = Scenario::new(&subject, 1, &[&stores(0, 1..=5)], &[&scans]);
    model::loom_on(&subject, "changed", &scenario, 4).assert_passed(&subject.paths);
}
