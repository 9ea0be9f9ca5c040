//! Compiles and runs the samples in the README and the manual. They live here because this is the
//! one package that depends on all five crates.

#[cfg(doctest)]
#[doc = include_str!("../../README.md")]
struct Readme;

#[cfg(doctest)]
#[doc = include_str!("../../docs/choosing.md")]
struct Choosing;
