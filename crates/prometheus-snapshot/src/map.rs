//! A hash map that only grows, and whose readers never wait or write.
//!
//! It is a digital search tree on the keys' hashes (Coffman and Eve, 1970). Each node holds an
//! entry, and the next few bits of a hash pick one of its children. Nothing is ever moved or
//! rehashed, and an insertion fills one empty link.

use std::hash::{BuildHasher, Hash, RandomState};
use std::sync::atomic::Ordering::SeqCst;

use prims::sync::Ordered;

use crate::list::List;

/// The bits of a hash that each level uses.
const BITS: u32 = 3;
const CHILDREN: usize = 1 << BITS;

/// One thread at a time may insert, under a lock of the caller's.
pub(crate) struct Map<K, V> {
    /// Random, since keys may come from a service's clients.
    hasher: RandomState,
    /// In the order of their insertion. The first is the root.
    nodes: List<Node<K, V>>,
    /// How many of them a search can reach.
    linked: Ordered<u64>,
}

struct Node<K, V> {
    hash: u64,
    key: K,
    value: V,
    /// The index of a node that is in place, or 0 for none.
    children: [Ordered<u64>; CHILDREN],
}

impl<K: Hash + Eq + Send + Sync, V: Send + Sync> Map<K, V> {
    pub(crate) fn new() -> Self {
        Self { hasher: RandomState::new(), nodes: List::new(), linked: Ordered::new(0) }
    }

    /// How many entries there are. A later [`get`](Self::get) finds each of them.
    #[expect(clippy::cast_possible_truncation, reason = "it was a `usize`")]
    pub(crate) fn len(&self) -> usize {
        self.linked.load(SeqCst) as usize
    }

    /// The entries that there are now, oldest first.
    pub(crate) fn iter(&self) -> impl Iterator<Item = (&K, &V)> {
        self.nodes.iter().map(|node| (&node.key, &node.value))
    }

    #[inline]
    pub(crate) fn get(&self, key: &K) -> Option<&V> {
        self.search(self.hasher.hash_one(key), key).ok()
    }

    /// The value of `key`, which is made if there is none.
    pub(crate) fn get_or_insert<E>(
        &self,
        key: K,
        make: impl FnOnce() -> Result<V, E>,
    ) -> Result<&V, E> {
        let hash = self.hasher.hash_one(&key);
        self.search(hash, &key).or_else(|link| {
            let node = Node { hash, key, value: make()?, children: Default::default() };
            let index = self.nodes.push(node);
            if let Some(link) = link {
                link.store(index as u64, SeqCst);
            }
            self.linked.store(index as u64 + 1, SeqCst);
            Ok(&self.nodes.at(index).value)
        })
    }

    /// The value of `key`, or else the empty link where it belongs. The root needs none.
    #[inline]
    #[expect(clippy::cast_possible_truncation, reason = "the low bits, and what was a `usize`")]
    fn search(&self, hash: u64, key: &K) -> Result<&V, Option<&Ordered<u64>>> {
        if self.len() == 0 {
            return Err(None);
        }
        let (mut node, mut path) = (self.nodes.at(0), hash);
        while node.hash != hash || node.key != *key {
            let link = &node.children[path as usize % CHILDREN];
            node = match link.load(SeqCst) {
                0 => return Err(Some(link)),
                index => self.nodes.at(index as usize),
            };
            path >>= BITS;
        }
        Ok(&node.value)
    }
}
