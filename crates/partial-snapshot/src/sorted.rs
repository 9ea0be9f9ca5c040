//! Sets of cells, as sorted lists.

/// The items in rising order, each once.
pub fn set(items: impl Iterator<Item = usize>) -> Vec<usize> {
    let mut set: Vec<usize> = items.collect();
    #[expect(
        clippy::stable_sort_primitive,
        reason = "it merges runs, and these are a few sorted lists"
    )]
    set.sort();
    set.dedup();
    set
}

/// Where `item` stands in a [`set`] that has it.
pub fn place(set: &[usize], item: usize) -> usize {
    // In a scan of all cells, each stands at its own index.
    if set.get(item) == Some(&item) { item } else { set.partition_point(|&other| other < item) }
}
