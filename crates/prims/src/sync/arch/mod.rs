//! A few x86-64 instructions that pay for themselves, and what stands in for them elsewhere.
//!
//! Miri cannot run assembly, and `ThreadSanitizer` cannot see the order that it gives.

#[cfg_attr(
    all(
        target_arch = "x86_64",
        target_pointer_width = "64",
        target_feature = "sse2",
        not(any(miri, thread_sanitizer))
    ),
    path = "x86_64.rs"
)]
#[cfg_attr(
    not(all(
        target_arch = "x86_64",
        target_pointer_width = "64",
        target_feature = "sse2",
        not(any(miri, thread_sanitizer))
    )),
    path = "portable.rs"
)]
mod chosen;

pub use chosen::prefetch_for_write;
pub(crate) use chosen::{WideLoads, compare_and_set, detect};
