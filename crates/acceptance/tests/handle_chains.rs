//! A handle may keep the last values that it saw. A chain through those must not deepen the stack.

use std::any::Any;
use std::sync::Arc;

use prims::Error;
use testkit::{ChainLink, stayed_shallow};

type Link = Option<Arc<ChainLink<Handle>>>;
type Handle = Box<dyn Any + Send + Sync>;

/// `see` makes an object of one link, lets a handle see it, replaces it, and returns the handle.
#[track_caller]
fn stays_shallow(see: impl Fn(Link) -> Result<Handle, Error>) {
    let first = Arc::new(ChainLink(None));
    let link = |last, _| see(Some(last)).map(|handle| Arc::new(ChainLink(Some(handle))));
    let last = match (0..200).try_fold(Arc::clone(&first), link) {
        Err(Error::NoWideCas) => return,
        last => last.unwrap(),
    };
    prims::reclaim();
    drop(last);
    stayed_shallow().expect("too many destructors were nested");
    assert_eq!(Arc::strong_count(&first), 1);
}

/// One test, since a `reclaim` on another thread could be dropping some of the links.
#[test]
fn a_chain_through_handles_stays_shallow() {
    stays_shallow(|link| {
        let cells = single_scanner::Snapshot::new([link], 1)?;
        let mut scanner = cells.scanner()?;
        scanner.scan();
        cells.writer()?.store(0, None);
        Ok(Box::new(scanner))
    });
    stays_shallow(|link| {
        let cells = partial_snapshot::Snapshot::new([link], 2)?;
        let mut scanner = cells.scanner()?;
        scanner.scan_all();
        cells.writer()?.store(0, None);
        Ok(Box::new(scanner))
    });
    stays_shallow(|link| {
        let cells = adaptive_rmw_snapshot::Snapshot::new([link], 1)?;
        let mut scanner = cells.scanner()?;
        drop(scanner.observe(0));
        cells.store(0, None);
        Ok(Box::new(scanner))
    });
    stays_shallow(|link| {
        let paper = maxarray_snapshot::algorithm::ReadWrite;
        let cells = maxarray_snapshot::Snapshot::with_algorithm([link, None], paper)?;
        let (mut scanner, mut writer) = (cells.scanner(), cells.writer(1)?);
        writer.store(None);
        drop(scanner.scan());
        cells.writer(0)?.store(None);
        Ok(Box::new((scanner, writer)))
    });
    stays_shallow(|link| {
        let cells = f_snapshot::Snapshot::new([link, None], 1, |links: &[Link]| links[0].clone())?;
        let (mut scanner, mut writer) = (cells.scanner()?, cells.writer(1)?);
        writer.store(None);
        drop(scanner.scan());
        cells.writer(0)?.store(None);
        Ok(Box::new((scanner, writer)))
    });
}
