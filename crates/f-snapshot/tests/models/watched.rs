//! What the function is shown, and stores that it refuses, under every kind of schedule.

use std::panic::{self, AssertUnwindSafe};
use std::sync::{Arc, Mutex};

use f_snapshot::Snapshot;
use f_snapshot::algorithm::{Algorithm, BoundedFlags, Tuned};
use testkit::{Event, History, Op, Ret, Role, Shape, Subject, handle, model, object};

use crate::adapter::{self, Fold};

testkit::suite!(model, tuned, watched(Tuned, adapter::tuned::<Fold>()), shuttle sleepers);
testkit::suite!(
    model,
    bounded_flags,
    watched(BoundedFlags, adapter::bounded_flags::<Fold>()),
    sleepers
);

/// The function panics on a quarter of the values, but only at its first call by their own store. So an
/// undo always returns, and meanwhile another writer can publish the value.
fn is_refused(value: u64) -> bool {
    value % 4 == 1
}

/// As `plain`, but a store returns all that the function was shown during it, end to end.
fn watched(algorithm: impl Algorithm, plain: Subject) -> Subject {
    let build = move |shape: Shape, _| {
        let shown = Arc::new(Mutex::new(vec![Vec::new(); shape.writers]));
        let log = Arc::clone(&shown);
        let function = move |cells: &[u64]| {
            if let Some(writer) = model::current_thread() {
                let mut log = log.lock().unwrap();
                log[writer].extend(cells);
                let first = log[writer].len() == cells.len();
                drop(log);
                if first && is_refused(cells[writer]) {
                    panic::resume_unwind(Box::new(Refused));
                }
            }
            testkit::fold(cells.iter().copied())
        };
        let cells = Snapshot::with_algorithm(shape.initial(), shape.scanners, function, algorithm)?;
        Ok(object(move |role| {
            let Role::Writer(index) = role else {
                let mut scanner = cells.scanner()?;
                return Ok(handle(move |_| Ret::Value(scanner.scan())));
            };
            let (mut writer, shown) = (cells.writer(index)?, Arc::clone(&shown));
            Ok(handle(move |op| {
                let Op::Store(_, value) = *op else { panic!("{op:?} is no store") };
                match panic::catch_unwind(AssertUnwindSafe(|| writer.store(value))) {
                    Err(other) if !other.is::<Refused>() => panic::resume_unwind(other),
                    _ => Ret::View(std::mem::take(&mut shown.lock().unwrap()[index])),
                }
            }))
        }))
    };
    let once = Arc::clone(&plain.bound);
    let bound = move |shape, op: &Op| match *op {
        Op::Store(_, value) if is_refused(value) => 2 * once(shape, op),
        _ => once(shape, op),
    };
    Subject {
        name: format!("{algorithm:?}<watched>"),
        build: Arc::new(build),
        bound: Arc::new(bound),
        judge,
        ..plain
    }
}

struct Refused;

/// When a cell may have held a value.
struct Span {
    value: u64,
    from: i64,
    to: i64,
}

/// Each input of the function is a state that the cells may have had during its store, and a refused
/// store is as good as two: its own, and one of the value before.
fn judge(history: &History) -> Result<(), String> {
    let Ret::View(mut settled) = history.start.clone().apply(0, &Op::Scan) else { unreachable!() };
    let for_ever = |value, from| Span { value, from, to: i64::MAX };
    let mut spans: Vec<_> = settled.iter().map(|&value| vec![for_ever(value, 0)]).collect();
    let mut plain = History { start: history.start.clone(), events: Vec::new() };
    for event in &history.events {
        let Op::Store(cell, value) = event.op else {
            plain.events.push(event.clone());
            continue;
        };
        // A store that is helped twice never calls the function.
        let refused = is_refused(value) && event.ret != Ret::View(Vec::new());
        let undo = refused.then_some(settled[cell]);
        for value in [value].into_iter().chain(undo) {
            spans[cell].last_mut().expect("a cell has a value").to = event.returned;
            spans[cell].push(for_ever(value, event.called));
            plain.events.push(Event {
                op: Op::Store(cell, value),
                ret: Ret::Done,
                ..event.clone()
            });
            settled[cell] = value;
        }
    }

    for Event { op, ret, called, returned, .. } in &history.events {
        let Ret::View(shown) = ret else { continue };
        for input in shown.chunks(spans.len()) {
            let held_at = |time| {
                let held = |span: &Span, value| {
                    span.value == value && (span.from..span.to).contains(&time)
                };
                spans
                    .iter()
                    .zip(input)
                    .all(|(spans, &value)| spans.iter().any(|span| held(span, value)))
            };
            if !(*called..*returned).any(held_at) {
                return Err(format!("the function was shown {input:?} during {op:?}"));
            }
        }
    }
    plain.linearize()
}
