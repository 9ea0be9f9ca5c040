//! The two components.

/// One of the two components of a max array.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Side {
    /// The first component.
    Left,
    /// The second component.
    Right,
}

/// The values that the two components had at one moment.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Pair {
    /// The largest value written to [`Side::Left`], or zero.
    pub left: u64,
    /// The largest value written to [`Side::Right`], or zero.
    pub right: u64,
}
