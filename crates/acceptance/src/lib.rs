//! Compiles and runs the samples in the README and the manual. The tests beside it use several
//! crates at once.

#[cfg(doctest)]
#[doc = include_str!("../../../README.md")]
struct Readme;

#[cfg(doctest)]
#[doc = include_str!("../../../docs/choosing.md")]
struct Choosing;
