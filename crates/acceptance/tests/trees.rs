//! A type can keep values of its own kind in an array, as a tree keeps its children.

use std::sync::Arc;

/// Defines a `Node` around each type, and requires that it crosses threads.
macro_rules! nodes {
    ($($field:ty;)*) => {$(
        const _: fn() = || {
            struct Node(#[expect(dead_code, reason = "only its type matters")] $field);
            fn crosses_threads<T: Send + Sync>() {}
            crosses_threads::<Node>();
        };
    )*};
}

nodes! {
    prims::blocks::LlSc<Option<Arc<Node>>>;
    single_scanner::CSnap<Option<Arc<Node>>>;
    single_scanner::CSnap<Arc<Node>, single_scanner::algorithm::Clearing>;
    single_scanner::Snapshot<Option<Arc<Node>>>;
    single_scanner::Snapshot<Arc<Node>, single_scanner::algorithm::TOpt>;
    single_scanner::Writer<Option<Arc<Node>>>;
    single_scanner::Scanner<Option<Arc<Node>>>;
    partial_snapshot::Snapshot<Option<Arc<Node>>>;
    partial_snapshot::Snapshot<Arc<Node>, partial_snapshot::algorithm::Full>;
    partial_snapshot::Writer<Option<Arc<Node>>>;
    partial_snapshot::Scanner<Option<Arc<Node>>>;
    adaptive_rmw_snapshot::Snapshot<Option<Arc<Node>>>;
    adaptive_rmw_snapshot::Snapshot<Arc<Node>, adaptive_rmw_snapshot::algorithm::RecordAfterWrite>;
    adaptive_rmw_snapshot::Scanner<Option<Arc<Node>>>;
    maxarray_snapshot::Snapshot<Option<Arc<Node>>>;
    maxarray_snapshot::Snapshot<Option<Node>, maxarray_snapshot::algorithm::ReadWrite>;
    maxarray_snapshot::Writer<Option<Arc<Node>>>;
    maxarray_snapshot::Scanner<Option<Arc<Node>>>;
    maxarray_snapshot::View<Option<Arc<Node>>>;
    f_snapshot::Snapshot<Option<Arc<Node>>, u64>;
    f_snapshot::Snapshot<u64, Option<Arc<Node>>>;
    f_snapshot::Snapshot<Arc<Node>, Arc<Node>, f_snapshot::algorithm::BoundedFlags>;
    f_snapshot::Writer<Option<Arc<Node>>, Option<Arc<Node>>>;
    f_snapshot::Scanner<Option<Arc<Node>>, Option<Arc<Node>>>;
    buffered_snapshot::Snapshot<Option<Arc<Node>>>;
    buffered_snapshot::Writer<Option<Arc<Node>>>;
    buffered_snapshot::Scanner<Option<Arc<Node>>>;
}

#[test]
fn a_tree_keeps_its_children_in_arrays() {
    struct Node(single_scanner::CSnap<Option<Arc<Self>>>);

    fn size(node: &Node) -> usize {
        1 + node.0.scan().iter().flatten().map(|child| size(child)).sum::<usize>()
    }

    let leaf = || single_scanner::CSnap::new([None, None]).map(|children| Arc::new(Node(children)));
    let Ok(root) = leaf() else {
        return assert_eq!(leaf().err(), Some(prims::Error::NoWideCas));
    };
    std::thread::scope(|threads| {
        for side in 0..2 {
            let root = &root;
            threads.spawn(move || root.0.store(side, leaf().ok()));
        }
    });
    assert_eq!(size(&root), 3);
}
