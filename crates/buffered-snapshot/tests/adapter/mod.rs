//! The three ways to publish, as the verification kit sees them.

use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use buffered_snapshot::{Snapshot, View, Writer};
use prims::register::Register;
use testkit::{
    Op, Reads, Ret, Role, Sample, Shape, Subject, Tracked, Values, Writes, handle, object,
};

/// `write` and `read` may each take `pauses` steps of their own.
pub fn subject<T: Sample>(
    name: &str,
    pauses: u64,
    write: fn(&mut Writer<T>, u64, &Values),
    read: fn(View<'_, T>) -> Vec<u64>,
) -> Subject {
    let bound = move |shape: Shape, op: &Op| match op {
        Op::Store(..) => 3 + pauses,
        _ => shape.cells as u64 + 1 + pauses,
    };
    let build = move |shape: Shape, values: Values| {
        let cells = Snapshot::new(values.initial::<T>(shape))?;
        Ok(object(move |role| match role {
            Role::Writer(index) => {
                let (mut writer, values) = (cells.writer(index)?, values.clone());
                Ok(handle(move |op| {
                    let Op::Store(_, number) = *op else { panic!("{op:?} is no store") };
                    write(&mut writer, number, &values);
                    assert_eq!(writer.latest().number(), number);
                    Ret::Done
                }))
            }
            Role::Scanner(_) => {
                let mut scanner = cells.scanner()?;
                Ok(handle(move |_| Ret::View(read(scanner.scan()))))
            }
        }))
    };
    Subject {
        drops_in_place: true,
        max_scanners: 1,
        flat_when_stalled: true,
        paths: vec!["in doubt", "took the fallback"],
        ..Subject::new(format!("Buffered<{name}>"), Writes::Own, Reads::Whole, bound, build)
    }
}

pub fn numbers<T: Sample>(view: View<'_, T>) -> Vec<u64> {
    view.iter().map(T::number).collect()
}

/// `store`, of values that count their drops.
pub fn stored() -> Subject {
    let write = |writer: &mut Writer<Tracked>, number, values: &Values| {
        writer.store(values.make(number));
    };
    subject("store", 0, write, numbers)
}

/// `update`, with a closure that may panic after it has changed the draft.
pub fn updated() -> Subject {
    let write = |writer: &mut Writer<Tracked>, number, values: &Values| {
        let before = writer.latest().number();
        writer.update(|value| {
            assert_eq!(value.number(), before);
            *value = values.make(number);
            values.burn_fuse();
        });
    };
    subject("update", 0, write, numbers)
}

/// A number, twice. Its halves are atomic so that the compiler assumes nothing of a broken buffer.
struct Halves([AtomicU64; 2]);

impl Sample for Halves {
    const NAME: &'static str = "halves";

    fn make(number: u64, _: &Values) -> Self {
        Self([number, number].map(AtomicU64::new))
    }

    fn number(&self) -> u64 {
        let [first, second] = self.0.each_ref().map(|half| half.load(Relaxed));
        assert_eq!(first, second, "a buffer was written while it was read");
        first
    }
}

impl Clone for Halves {
    fn clone(&self) -> Self {
        Self([self.number(); 2].map(AtomicU64::new))
    }
}

/// A step that does nothing but let a model run other threads.
fn pause() {
    Register::new(false).load();
}

/// `draft` and `publish`. An access to a buffer is no step, so this spreads each over one: a draft
/// is torn from the moment that the writer gets it, and a view is read before and after a pause.
pub fn drafted() -> Subject {
    let write = |writer: &mut Writer<Halves>, number, _: &Values| {
        writer.draft().0[0].store(number, Relaxed);
        pause();
        writer.draft().0[1].store(number, Relaxed);
        writer.publish();
        let [first, second] = &writer.draft().0;
        first.store(!second.load(Relaxed), Relaxed);
    };
    let read = |view: View<'_, Halves>| {
        let before = numbers(view);
        pause();
        assert_eq!(numbers(view), before, "a buffer was written while it was read");
        before
    };
    subject("draft", 1, write, read)
}
