//! `f-snapshot`.

use std::sync::Arc;

use f_snapshot::algorithm::{Algorithm, BoundedFlags, Tuned};
use f_snapshot::{Error, Scanner, Snapshot, Value, Writer};

use crate::common::{handle, marker};

fn generic<T: Clone + Send + Sync + 'static, D: Value, A: Algorithm>(
    [old, new]: [T; 2],
    function: impl Fn(&[T]) -> D + Send + Sync + 'static,
    algorithm: A,
) -> Result<D, Error> {
    let cells: Snapshot<T, D, A> = Snapshot::with_algorithm(vec![old; 2], 2, function, algorithm)?;
    let (mut writer, mut scanner): (Writer<T, D, A>, Scanner<T, D, A>) =
        (cells.clone().writer(1)?, cells.scanner()?);
    let () = writer.store(new);
    assert_eq!([cells.len(), cells.max_scanners(), writer.index() + 1], [2; 3]);
    assert!(!cells.is_empty());
    let answer = scanner.scan();
    handle(&(cells, writer, scanner));
    Ok(answer)
}

#[test]
fn every_marker() -> Result<(), Error> {
    let joined = |cells: &[&str]| Arc::new(cells.concat());
    assert_eq!(*generic(["a", "b"], joined, marker(Tuned))?, "ab");
    assert_eq!(*generic(["a", "b"], joined, marker(BoundedFlags))?, "ab");
    Ok(())
}

#[test]
fn the_default() -> Result<(), Error> {
    // A closure that is not unwind safe.
    let add: Box<dyn Fn(u8, u8) -> u8 + Send + Sync> = Box::new(|a, b| a + b);
    let sum: Snapshot<u8, u8> = Snapshot::new([1, 2], 1, move |cells| add(cells[0], cells[1]))?;
    let (mut writer, mut scanner): (Writer<_, _>, Scanner<_, _>) = (sum.writer(0)?, sum.scanner()?);
    writer.store(5);
    assert_eq!(scanner.scan(), 7);
    handle(&(sum, writer, scanner));
    Ok(())
}
