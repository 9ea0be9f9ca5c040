//! The verification layers that every algorithm goes through.
//!
//! A crate describes each of its algorithms as a [`Subject`]: how to build it, how to run an
//! [`Op`] on it, and how many steps that may take. Then [`checks!`] gives it the tests that run on
//! real threads, and [`models!`] those that need a build with `--cfg snapshot_model`.
//! [`broken`] has two short adapters to read first.
#![expect(clippy::missing_panics_doc, reason = "a check fails by panicking")]
#![expect(clippy::must_use_candidate, reason = "test code")]

pub mod alloc;
pub mod broken;
pub mod checks;
pub mod gauges;
mod history;
#[cfg(snapshot_model)]
pub mod model;
mod nesting;
mod op;
mod scenario;
mod settings;
mod shape;
mod spec;
mod subject;
mod values;
mod workload;

pub use history::{Cost, Event, History};
pub use nesting::{ChainLink, stayed_shallow};
pub use op::{Op, Ret};
pub use scenario::Scenario;
pub use settings::{Rng, deep, exclusive, has_wide_cas, seed, slowdown};
pub use shape::{Role, Shape};
pub use spec::{Spec, fold};
pub use subject::{Handle, Object, Process, Reads, Stall, Subject, Writes, handle, object};
pub use values::{NeverCloned, Sample, Tracked, Values};

/// Ends a test on a processor with no 128-bit compare-and-swap. There, the type's [`suite!`] asserts
/// that it is refused.
#[macro_export]
macro_rules! needs_wide_cas {
    () => {
        if !$crate::has_wide_cas() {
            return;
        }
    };
}

/// Lists each `name => subject` once, for both test targets of a crate.
///
/// It defines `for_each_subject!`, which passes the list to [`checks!`] or [`models!`]. The subjects
/// and the rest of that target can name the type `Shared`, an `Arc` whose drops are counted.
#[macro_export]
macro_rules! subjects {
    ($($list:tt)*) => {
        macro_rules! for_each_subject {
            ($suite:path) => {
                type Shared = ::std::sync::Arc<$crate::Tracked>;

                $suite! { $($list)* }
            };
        }
    };
}

/// Makes a module of the real-thread tests for each `name => subject`.
#[macro_export]
macro_rules! checks {
    ($($name:ident => $subject:expr),* $(,)?) => {$(
        $crate::suite!(checks, $name, $subject,
            sequential histories invariants churn runtimes panics drop_panics foreign_code
            own_operations reclaim_elsewhere unpinned chains memory limits bad_index);
    )*};
}

/// Makes a module of the model checks for each `name => subject`.
#[macro_export]
macro_rules! models {
    ($($name:ident => $subject:expr),* $(,)?) => {$(
        $crate::suite!(model, $name, $subject, loom shuttle sleepers frozen flat_out stalls steps);
    )*};
}

/// Makes a module `name` with one test for each listed function of [`mod@checks`] or `model`. A
/// building block that is no snapshot uses it to pick the layers that apply.
#[macro_export]
macro_rules! suite {
    ($layer:ident, $name:ident, $subject:expr, $($test:ident)*) => {
        mod $name {
            use super::*;
            $(
                #[test]
                fn $test() {
                    $subject.run($crate::$layer::$test);
                }
            )*
        }
    };
}
