//! `prims::blocks`.

use std::fmt::Debug;
use std::sync::Arc;

use prims::blocks::{
    ActiveSet, BoundedMaxRegister, Clock, Link, LlSc, MaxHandle, Member, UnboundedMaxRegister,
    WordMaxRegister,
};
use prims::{Error, Inline, Value};

use crate::common::{auto_traits, handle, signatures};

fn covariant<'a, 'b: 'a, T: Value>(link: Link<'b, T>) -> Link<'a, T> {
    link
}

/// Returns the values before and after.
fn linked<T: Value>([old, new]: [T; 2]) -> Result<[T; 2], Error> {
    let cell: LlSc<T> = LlSc::new(old.clone())?;
    let stale: Link<'_, T> = covariant(cell.load_linked());
    let before: T = T::clone(stale.value());
    let stored: bool = cell.load_linked().store_conditional(new);
    assert!(stored && !stale.store_conditional(old));
    handle(&cell);
    let after = cell.load_linked().value().clone();
    Ok([before, after])
}

fn printed<T: Value + Debug>(link: &Link<'_, T>) -> String {
    format!("{link:?}")
}

#[test]
fn ll_sc() -> Result<(), Error> {
    assert_eq!(linked([1, 2])?, [1, 2]);
    assert_eq!(linked([Inline('a'); 2])?, [Inline('a'); 2]);
    assert_eq!(linked([1, 2].map(Arc::new))?, [1, 2].map(Arc::new));
    assert_eq!(linked([Some(Arc::new(1)), None])?, [Some(Arc::new(1)), None]);

    let cells = (LlSc::new(77)?, LlSc::new(Arc::new(1))?);
    assert!(printed(&cells.0.load_linked()).contains("77"));
    auto_traits(&cells);
    auto_traits(&(cells.0.load_linked(), cells.1.load_linked()));
    Ok(())
}

#[test]
fn a_clock() {
    signatures! {
        Clock::new => fn(u64) -> Clock;
        Clock::now => fn(&Clock) -> u64;
        Clock::tick => fn(&Clock) -> u64;
    }
    let clock = Clock::new(5);
    assert_eq!([clock.tick(), clock.tick(), clock.now()], [5, 6, 7]);
    handle(&clock);
    auto_traits(&clock);
}

#[test]
fn max_registers() -> Result<(), Error> {
    signatures! {
        WordMaxRegister::read => fn(&WordMaxRegister) -> u64;
        WordMaxRegister::write => fn(&WordMaxRegister, u64);
        BoundedMaxRegister::new => fn(u64) -> BoundedMaxRegister;
        BoundedMaxRegister::read => fn(&BoundedMaxRegister) -> u64;
        BoundedMaxRegister::write => fn(&BoundedMaxRegister, u64) -> Result<(), Error>;
        UnboundedMaxRegister::new => fn(usize, usize) -> Result<UnboundedMaxRegister, Error>;
        UnboundedMaxRegister::handle => fn(&UnboundedMaxRegister) -> Result<MaxHandle, Error>;
        MaxHandle::read => fn(&mut MaxHandle) -> u64;
        MaxHandle::write => fn(&mut MaxHandle, u64) -> Result<(), Error>;
    }
    let (word, bounded) = (WordMaxRegister::new(), BoundedMaxRegister::new(9));
    let unbounded = UnboundedMaxRegister::new(1, 9)?;
    let mut caller = unbounded.clone().handle()?;
    for value in [9, 3] {
        word.write(value);
        bounded.write(value)?;
        caller.write(value)?;
    }
    assert!(matches!(bounded.write(10), Err(Error::TooLarge { given: 10, limit: 9, .. })));
    assert_eq!(caller.write(19), Err(Error::IncrementTooLarge { given: 19, limit: 18 }));
    assert_eq!([word.read(), bounded.read(), caller.read()], [9; 3]);
    assert_eq!(WordMaxRegister::default().read(), 0);

    assert!(matches!(unbounded.handle(), Err(Error::NoFreeHandle { limit: 1, .. })));
    assert!(matches!(UnboundedMaxRegister::new(0, 1), Err(Error::TooSmall { .. })));
    UnboundedMaxRegister::new(1024, 1024)?;
    let all = (word, bounded, unbounded, caller);
    handle(&all);
    auto_traits(&all);
    Ok(())
}

#[test]
fn an_active_set() -> Result<(), Error> {
    signatures! {
        ActiveSet::new => fn(usize) -> Result<ActiveSet, Error>;
        ActiveSet::member => fn(&ActiveSet) -> Result<Member, Error>;
        ActiveSet::is_empty => fn(&ActiveSet) -> bool;
        Member::join => fn(&mut Member);
        Member::leave => fn(&mut Member);
        Member::index => fn(&Member) -> usize;
    }
    let set = ActiveSet::new(2)?;
    let (mut first, mut second) = (set.clone().member()?, set.member()?);
    assert!(matches!(set.member(), Err(Error::NoFreeHandle { limit: 2, .. })));
    first.join();
    second.join();
    first.leave();
    let mut found: Vec<usize> = Vec::new();
    let () = set.for_each(|index| found.push(index));
    assert_eq!((found, set.is_empty()), (vec![second.index()], false));
    drop(second);
    assert!(set.is_empty() && set.member().is_ok());

    assert!(matches!(ActiveSet::new(0), Err(Error::TooSmall { .. })));
    ActiveSet::new(65_536)?;
    let all = (set, first);
    handle(&all);
    auto_traits(&all);
    Ok(())
}
