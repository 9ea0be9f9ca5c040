//! `buffered-snapshot`.

use std::fmt::Debug;
use std::iter::FusedIterator;
use std::marker::PhantomPinned;
use std::rc::Rc;

use buffered_snapshot::{Error, Iter, Scanner, Snapshot, View, Writer};

use crate::common::{auto_traits, handle, panics, plain, signatures};

/// Only the constructors ask anything of `T`.
fn unbounded<T>(cells: &Snapshot<T>, value: T, check: impl Fn(&T) -> bool) -> Result<(), Error> {
    fn anything(_: &(impl Debug + Unpin)) {}
    signatures! {
        Snapshot::writer => fn(&Snapshot<T>, usize) -> Result<Writer<T>, Error>;
        Snapshot::scanner => fn(&Snapshot<T>) -> Result<Scanner<T>, Error>;
        Writer::store => fn(&mut Writer<T>, T);
        Writer::latest => fn(&Writer<T>) -> &T;
        Writer::draft => fn(&mut Writer<T>) -> &mut T;
        Writer::publish => fn(&mut Writer<T>);
        Scanner::scan => fn(&mut Scanner<T>) -> View<'_, T>;
    }
    let (mut writer, mut scanner) = (cells.clone().writer(1)?, cells.scanner()?);
    writer.store(value);
    let view = scanner.scan();
    let copy = view;
    assert!(check(writer.latest()) && check(&view[1]) && !check(&copy[0]));
    assert_eq!([view.changed(0), view.changed(1)], [false, true]);
    assert_eq!([view.len(), view.iter().clone().len()], [2_usize; 2]);
    assert!(!view.is_empty());
    assert_eq!([cells.len(), scanner.len(), writer.index() + 1], [2_usize; 3]);
    assert!(!cells.is_empty() && !scanner.is_empty());
    anything(&(cells.clone(), writer, scanner));
    Ok(())
}

fn from_fn<T: Send + Sync>(value: impl FnMut(usize) -> T) -> Result<Snapshot<T>, Error> {
    Snapshot::from_fn(2, value)
}

fn new<T: Clone + Send + Sync>(values: impl IntoIterator<Item = T>) -> Result<Snapshot<T>, Error> {
    Snapshot::new(values)
}

fn update<T: Clone, R>(writer: &mut Writer<T>, change: impl FnOnce(&mut T) -> R) -> R {
    writer.update(change)
}

fn crosses_threads<T: Send + Sync>(cells: &Snapshot<T>) -> Result<(), Error> {
    fn crosses(_: &(impl Send + Sync)) {}
    let mut scanner = cells.scanner()?;
    crosses(&(scanner.scan().iter(), cells.clone(), cells.writer(0)?));
    crosses(&scanner.scan());
    crosses(&scanner);
    Ok(())
}

#[test]
fn any_type() -> Result<(), Error> {
    struct Bare(usize, PhantomPinned);
    let mut indices = Vec::new();
    let cells = from_fn(|index| {
        indices.push(index);
        Bare(index, PhantomPinned)
    })?;
    indices.sort_unstable();
    assert_eq!(indices, [0, 0, 0, 0, 1, 1, 1, 1]);
    unbounded(&cells, Bare(7, PhantomPinned), |bare| bare.0 == 7)?;
    crosses_threads(&cells)?;

    // A value may borrow.
    let text = String::from("ab");
    unbounded(&new([&text[..1]; 2])?, &text[1..], |&text| text == "b")
}

#[test]
fn a_writer() -> Result<(), Error> {
    let cells = Snapshot::new([vec![1]])?;
    let (mut writer, mut scanner) = (cells.writer(0)?, cells.scanner()?);
    let local = Rc::new(2);
    let returned = update(&mut writer, move |held| {
        held.push(*local);
        local
    });
    assert_eq!((*returned, &scanner.scan()[0]), (2, &vec![1, 2]));
    *writer.draft() = vec![3];
    assert!(!scanner.scan().changed(0));
    writer.publish();
    assert_eq!(scanner.scan()[0], [3]);

    assert!(matches!(cells.writer(0), Err(Error::CellClaimed { index: 0 })));
    assert!(matches!(cells.writer(1), Err(Error::NoSuchCell { index: 1, len: 1 })));
    assert!(matches!(cells.scanner(), Err(Error::NoFreeHandle { limit: 1, .. })));
    let too_many = Snapshot::from_fn(usize::MAX, |_| 0);
    assert!(matches!(too_many, Err(prims::Error::TooLarge { .. })));
    let all = (cells, writer, scanner);
    handle(&all);
    auto_traits(&all);
    Ok(())
}

fn covariant<'a, 'b: 'a, T>(view: View<'b, T>, iter: Iter<'b, T>) -> (View<'a, T>, Iter<'a, T>) {
    (view, iter)
}

/// What a view gives out borrows the scanner, and not the view.
fn outliving<T>(view: View<'_, T>) -> (Option<&T>, [Iter<'_, T>; 3]) {
    (view.get(0), [view.iter(), (&view).into_iter(), view.into_iter()])
}

fn iterator<'a, T: 'a>(
    iter: impl ExactSizeIterator<Item = &'a T> + DoubleEndedIterator + FusedIterator + Clone + Debug,
) -> Vec<&'a T> {
    iter.rev().collect()
}

#[test]
fn a_view() -> Result<(), Error> {
    let mut scanner = Snapshot::new([1, 2, 3])?.scanner()?;
    let view = scanner.scan();
    let (first, iters) = outliving(view);
    assert_eq!((first, view.get(3)), (Some(&1), None));
    assert_eq!(iters.map(iterator), [[&3, &2, &1]; 3]);
    assert!(panics(|| view[3]) && panics(|| view.changed(3)));
    let (view, mut iter) = covariant(view, view.iter());
    assert_eq!((iter.nth(1), format!("{view:?} {iter:?}")), (Some(&2), "[1, 2, 3] [3]".into()));
    plain(view);
    auto_traits(&iter);
    // An iterator's borrow ends with its last use.
    drop(scanner);
    Ok(())
}

// Since the third release.

fn kept<T: Clone>(view: &View<'_, T>) -> Vec<T> {
    View::to_vec(view)
}

fn alike<'a, T: PartialEq>(one: View<'a, T>, other: View<'a, T>) -> bool {
    one == other
}

fn lawful<T: Eq>(view: View<'_, T>) -> impl Eq {
    view
}

#[test]
fn views_are_copied_and_compared() -> Result<(), Error> {
    let (one, other) = (Snapshot::new([1, 2])?, Snapshot::new([1, 0])?);
    let (mut first, mut second) = (one.scanner()?, other.scanner()?);
    assert!(!alike(first.scan(), second.scan()));
    // Only values count, and not what has changed.
    other.writer(1)?.store(2);
    assert!(lawful(first.scan()) == lawful(second.scan()));
    assert_eq!(kept(&first.scan()), [1, 2]);
    assert!(!alike(first.scan(), Snapshot::new([1])?.scanner()?.scan()));
    Ok(())
}
