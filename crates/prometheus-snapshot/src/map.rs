//! A hash map that only grows, and whose readers never wait or write.
//!
//! The entries lie in a list, and never move. An *index* is an open-addressed array of their
//! positions, at most three quarters full. Growing makes an index of twice the size and keeps the
//! old ones, which a reader may still be in. Together they take less room than the newest.
//!
//! Keys may come from a service's clients, and the fast hash resists crafted keys only weakly. So it
//! picks just the first [`FAST_PROBES`] slots that a key may lie in, and the standard library's hash
//! picks the rest. Keys that collide in the first cost that many comparisons more, and no worse.

use std::hash::{BuildHasher, Hash, Hasher, RandomState};
use std::sync::atomic::Ordering::SeqCst;

use prims::sync::Ordered;

use crate::fast_hash::Seeds;
use crate::list::List;

/// Fewer than one key in a thousand needs more by chance.
const FAST_PROBES: usize = 16;

const FIRST_SLOTS: usize = 8;

/// What a map can hash. Keys that are equal must have the same fast hash.
pub(crate) trait MapKey {
    fn hash_fast(&self, state: &mut impl Hasher);

    /// Keys that differ must give `state` different input. If equal keys do too, a search may miss.
    fn hash_in_full(&self, state: &mut impl Hasher);
}

impl<K: Hash + ?Sized> MapKey for K {
    #[inline]
    fn hash_fast(&self, state: &mut impl Hasher) {
        self.hash(state);
    }

    fn hash_in_full(&self, state: &mut impl Hasher) {
        self.hash(state);
    }
}

/// One thread at a time may insert, under a lock of the caller's.
pub(crate) struct Map<K, V> {
    fast: Seeds,
    strong: RandomState,
    /// In the order of their insertion.
    entries: List<(K, V)>,
    /// The last one has every entry whose insertion has returned.
    indexes: List<Box<[Ordered<u64>]>>,
}

/// An index's word. It is zero, or has a key's fast hash above its entry's position plus one.
#[derive(Clone, Copy)]
struct Slot(u64);

#[expect(clippy::cast_possible_truncation, reason = "each half is meant")]
impl Slot {
    fn new(hash: u32, position: usize) -> Self {
        let number = u32::try_from(position + 1).expect("a list has fewer than 2^32 items");
        Self(u64::from(hash) << 32 | u64::from(number))
    }

    #[inline]
    fn hash(self) -> u32 {
        (self.0 >> 32) as u32
    }

    #[inline]
    fn position(self) -> Option<usize> {
        (self.0 as u32 as usize).checked_sub(1)
    }
}

/// An entry with this hash, in the first three slots of its probe. Most keys lie there, but the
/// processor cannot predict in which, so the choice is made with no branch.
#[inline]
fn likely_position(index: &[Ordered<u64>], hash: u32) -> Option<usize> {
    // A slot that matches is left with no high half, and so is the least.
    let slot = |distance| {
        let at = (hash as usize).wrapping_add(distance) & (index.len() - 1);
        index[at].load(SeqCst) ^ u64::from(hash) << 32
    };
    let least = Slot(slot(0).min(slot(1)).min(slot(3)));
    least.position().filter(|_| least.hash() == 0)
}

impl<K: Send + Sync, V: Send + Sync> Map<K, V> {
    pub(crate) fn new() -> Self {
        let (fast, strong) = (Seeds::new(), RandomState::new());
        Self { fast, strong, entries: List::new(), indexes: List::new() }
    }

    pub(crate) fn len(&self) -> usize {
        self.entries.len()
    }

    /// The entries that there are now, oldest first. [`find`](Self::find) may still miss the last.
    pub(crate) fn iter(&self) -> impl Iterator<Item = &(K, V)> {
        self.entries.iter()
    }

    /// The value at a position that `find` or `insert` has returned.
    #[inline]
    pub(crate) fn at(&self, position: usize) -> &V {
        &self.entries.at(position).1
    }

    /// The position and the value of the key that equals `wanted`, which must hash as that does.
    #[inline]
    pub(crate) fn find<Q: MapKey + ?Sized>(&self, wanted: &Q) -> Option<(usize, &V)>
    where
        K: PartialEq<Q>,
    {
        let (index, hash) = (self.indexes.last()?, self.fast_hash(wanted));
        if let Some(position) = likely_position(index, hash) {
            let (key, value) = self.entries.at(position);
            if key == wanted {
                return Some((position, value));
            }
        }
        self.search(index, hash, wanted)
    }

    #[cold]
    fn search<Q: MapKey + ?Sized>(
        &self,
        index: &[Ordered<u64>],
        hash: u32,
        wanted: &Q,
    ) -> Option<(usize, &V)>
    where
        K: PartialEq<Q>,
    {
        self.probe(
            index.len(),
            hash,
            || wanted,
            |at| {
                let slot = Slot(index[at].load(SeqCst));
                let Some(position) = slot.position() else { return Some(None) };
                if slot.hash() != hash {
                    return None;
                }
                let (key, value) = self.entries.at(position);
                (key == wanted).then_some(Some((position, value)))
            },
        )
    }

    /// Adds a key that is not in the map, and returns its position.
    pub(crate) fn insert(&self, key: K, value: V) -> usize
    where
        K: MapKey,
    {
        // A key's `Hash` may panic, so all hashing comes before the entry is pushed.
        let (index, hash) = (self.index_with_room(), self.fast_hash(&key));
        let is_free = |at: usize| (index[at].load(SeqCst) == 0).then_some(at);
        let free = self.probe(index.len(), hash, || &key, is_free);
        let position = self.entries.push((key, value));
        index[free].store(Slot::new(hash, position).0, SeqCst);
        position
    }

    fn index_with_room(&self) -> &[Ordered<u64>]
    where
        K: MapKey,
    {
        let old = self.indexes.last().map_or(&[][..], |index| index);
        if self.len() < old.len() / 4 * 3 {
            return old;
        }
        let mut new = vec![0; FIRST_SLOTS.max(2 * old.len())];
        for slot in old.iter().map(|slot| Slot(slot.load(SeqCst))) {
            let Some(position) = slot.position() else { continue };
            let key = || &self.entries.at(position).0;
            let free = self.probe(new.len(), slot.hash(), key, |at| (new[at] == 0).then_some(at));
            new[free] = slot.0;
        }
        self.indexes.at(self.indexes.push(new.into_iter().map(Ordered::new).collect()))
    }

    /// Visits the slots where a key may lie in an index of `len`, until `visit` has an answer. It
    /// must have one for an empty slot.
    #[inline]
    fn probe<'k, Q: MapKey + ?Sized + 'k, T>(
        &self,
        len: usize,
        fast_hash: u32,
        key: impl FnOnce() -> &'k Q,
        visit: impl Fn(usize) -> Option<T>,
    ) -> T {
        // Steps of 1, 2, 3 and so on reach every slot, since `len` is a power of two.
        let (mut at, mut step, mut key) = (fast_hash as usize, 0, Some(key));
        loop {
            if let Some(answer) = visit(at & (len - 1)) {
                return answer;
            }
            step += 1;
            at = at.wrapping_add(step);
            if let Some(key) = key.take_if(|_| step == FAST_PROBES) {
                (at, step) = (self.strong_hash(key()), 0);
            }
        }
    }

    #[inline]
    #[expect(clippy::cast_possible_truncation, reason = "32 bits are enough")]
    fn fast_hash(&self, key: &(impl MapKey + ?Sized)) -> u32 {
        let mut state = self.fast.hasher();
        key.hash_fast(&mut state);
        state.finish() as u32
    }

    #[cold]
    #[expect(clippy::cast_possible_truncation, reason = "the low bits pick a slot")]
    fn strong_hash(&self, key: &(impl MapKey + ?Sized)) -> usize {
        let mut state = self.strong.build_hasher();
        key.hash_in_full(&mut state);
        state.finish() as usize
    }
}
