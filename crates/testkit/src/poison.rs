//! Freed memory that stays out of use, so that a model can tell when something follows a pointer to it.

use std::alloc::Layout;
use std::cell::RefCell;
use std::mem::ManuallyDrop;

#[derive(Default)]
struct Quarantine {
    /// A block that holds one of these addresses is kept when it is freed.
    watched: Vec<usize>,
    kept: Vec<Block>,
}

/// Memory that its owner has freed.
pub(crate) type Block = (*mut u8, Layout);

fn holds((start, layout): Block, address: usize) -> bool {
    (start.addr()..start.addr() + layout.size()).contains(&address)
}

thread_local! {
    /// It has no destructor, since the allocator uses it.
    static QUARANTINE: RefCell<Option<ManuallyDrop<Quarantine>>> = const { RefCell::new(None) };
}

/// Runs `work` if there is a quarantine, unless this is the allocator called from such work.
fn with<R>(work: impl FnOnce(&mut Quarantine) -> R) -> Option<R> {
    QUARANTINE.with(|cell| Some(work(cell.try_borrow_mut().ok()?.as_mut()?)))
}

/// Starts a quarantine on this thread.
pub(crate) fn begin() {
    QUARANTINE.set(Some(ManuallyDrop::default()));
}

/// Ends it, and returns the blocks that are still to be given back.
pub(crate) fn end() -> Vec<Block> {
    QUARANTINE
        .take()
        .map(|quarantine| ManuallyDrop::into_inner(quarantine).kept)
        .unwrap_or_default()
}

/// Has the block at `address` poisoned when it is freed.
pub(crate) fn watch(address: usize) {
    with(|quarantine| {
        if !quarantine.watched.contains(&address) {
            quarantine.watched.push(address);
        }
    });
}

/// Whether `address` is in a watched block that has been freed.
pub(crate) fn is_poisoned(address: usize) -> bool {
    with(|quarantine| quarantine.kept.iter().any(|&block| holds(block, address))) == Some(true)
}

/// Says whether the allocator must leave `block` alone for now.
pub(crate) fn keeps(block: Block) -> bool {
    let keep = |quarantine: &mut Quarantine| {
        let watched = quarantine.watched.iter().any(|&address| holds(block, address));
        if watched && !quarantine.kept.contains(&block) {
            quarantine.kept.push(block);
        }
        watched
    };
    with(keep) == Some(true)
}
