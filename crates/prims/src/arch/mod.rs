//! Two x86-64 instructions that pay for themselves, and what stands in for them elsewhere.

cfg_select! {
    all(target_arch = "x86_64", target_pointer_width = "64", target_feature = "sse2", not(miri)) => {
        pub(crate) use x86_64::{WideLoads, prefetch_for_write};
        mod x86_64;
    }
    _ => {
        pub(crate) use portable::{WideLoads, prefetch_for_write};
        mod portable;
    }
}
