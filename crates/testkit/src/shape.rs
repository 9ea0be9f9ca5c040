//! The size of an object, and the handles that it admits.

/// The size of an object.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shape {
    /// The papers' m.
    pub cells: usize,
    /// How many writers it must admit at once.
    pub writers: usize,
    /// How many scanners it must admit at once.
    pub scanners: usize,
    /// Whether every cell starts at zero.
    pub zeroed: bool,
}

impl Shape {
    /// The initial cells. Unless zeroed they are 0, `u64::MAX`, 102, 103 and so on: the two values
    /// that might be mistaken for "none", then distinct ones.
    pub fn initial(self) -> impl Iterator<Item = u64> {
        (0..self.cells as u64).map(move |index| match index {
            _ if self.zeroed => 0,
            0 => 0,
            1 => u64::MAX,
            _ => index.wrapping_add(100),
        })
    }

    /// The role of each thread: writers first, then scanners.
    pub fn roles(self) -> impl Iterator<Item = Role> {
        (0..self.writers).map(Role::Writer).chain((0..self.scanners).map(Role::Scanner))
    }
}

/// Which handle to open. Writers and scanners are each numbered from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[expect(missing_docs)]
pub enum Role {
    Writer(usize),
    Scanner(usize),
}
