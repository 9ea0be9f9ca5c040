//! `counter-snapshot`'s shared readers, since the third release.

use std::thread;

use counter_snapshot::{Cell, Counter, Error, Moment, Owned, Readers, Scanner, Snapshot};

use crate::common::{auto_traits, handle, panics, signatures};

fn both_ways<C: Cell>(readers: &Readers, cell: C) -> [C::Value; 2] {
    signatures! {
        Readers::get::<C> => fn(&Readers, C) -> C::Value;
        Moment::get::<C> => fn(&Moment, C) -> C::Value;
    }
    [readers.get(cell), readers.moment().get(cell)]
}

/// It asks nothing of `C`.
fn has<C>(moment: &Moment, cell: &Owned<C>) -> bool {
    signatures! {
        Moment::has::<C> => fn(&Moment, &Owned<C>) -> bool;
    }
    moment.has(cell)
}

#[test]
fn every_cell() -> Result<(), Error> {
    signatures! {
        Scanner::share => fn(Scanner) -> Readers;
        Readers::moment => fn(&Readers) -> Moment;
    }
    let snapshot = Snapshot::new();
    let readers = snapshot.scanner()?.share();
    let (jobs, level, time) = (snapshot.counter()?, snapshot.gauge()?, snapshot.buckets(2)?);
    let (most, least) = (snapshot.maximum()?, snapshot.minimum::<u64>()?);
    snapshot.apply(&[jobs.add(2_u64), level.set(-3_i64), time.observe(1, 0.5), most.offer(1.5)]);
    assert_eq!((both_ways(&readers, jobs), both_ways(&readers, level)), ([2; 2], [-3; 2]));
    assert_eq!(both_ways(&readers, time).map(|totals| totals.counts), [[0, 1]; 2]);
    assert_eq!(both_ways(&readers, most), [Some(1.5); 2]);
    assert_eq!(both_ways(&readers, least), [None; 2]);
    // A method can be called on each result only if its type is known by then.
    assert_eq!((readers.get(jobs).pow(2), readers.moment().get(level).abs()), (4, 3));

    let all = (readers.moment(), readers);
    handle(&all);
    auto_traits(&all);
    Ok(())
}

#[test]
fn a_moment_stays() -> Result<(), Error> {
    let snapshot = Snapshot::new();
    let (early, readers) = (snapshot.owned::<Counter<u64>>()?, snapshot.scanner()?.share());
    snapshot.apply(&[early.add(1)]);
    let moment = readers.moment();
    let late = snapshot.owned::<Counter<u64>>()?;
    snapshot.apply(&[early.add(1), late.add(5)]);
    assert_eq!((readers.get(*early), readers.get(*late)), (2, 5));
    assert_eq!((moment.get(*early), moment.clone().get(*late)), (1, 0));
    assert!(has(&moment, &early) && !has(&moment, &late));

    let foreign = Snapshot::new().owned::<Counter<u64>>()?;
    assert!(panics(|| readers.get(*foreign)));
    assert!(panics(|| moment.get(*foreign)) && panics(|| moment.has(&foreign)));
    assert_eq!(readers.moment().get(*early), 2);

    drop((snapshot, readers));
    assert_eq!(thread::spawn(move || moment.get(*early)).join().unwrap(), 1);
    Ok(())
}

#[test]
fn the_last_clone_frees_the_scanner() -> Result<(), Error> {
    let snapshot = Snapshot::new();
    let readers = snapshot.scanner()?.share();
    let (clone, _moment) = (readers.clone(), readers.moment());
    drop(readers);
    assert!(matches!(snapshot.scanner(), Err(Error::NoFreeHandle { .. })));
    drop(clone);
    snapshot.scanner().map(drop)
}
