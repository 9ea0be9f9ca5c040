//! For x86-64.
#![expect(unsafe_code, reason = "stable Rust has no safe form of these instructions")]

use std::arch::asm;
use std::arch::x86_64::__m128i;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::SeqCst;

use portable_atomic::AtomicU128;

/// Knows how this processor loads 128 bits at once.
///
/// portable-atomic picks the same instruction, but reaches it through a function pointer at every
/// load. Asking once and inlining it halves the time of a partial scan.
#[derive(Clone, Copy, Debug)]
pub(crate) struct WideLoads {
    vector: bool,
}

impl WideLoads {
    pub(crate) fn detect() -> Self {
        Self { vector: AtomicU128::is_lock_free() && is_x86_feature_detected!("avx") }
    }

    /// A sequentially consistent load.
    #[inline]
    pub(crate) fn load(self, word: &AtomicU128) -> u128 {
        if !self.vector {
            return word.load(SeqCst);
        }
        let bits: __m128i;
        // SAFETY: the word is live and aligned, and a processor with AVX makes this load atomic.
        // portable-atomic takes no lock here, so it writes the word whole and fences each store,
        // which makes a plain load sequentially consistent. Without `readonly`, the compiler moves
        // no shared access across the block.
        unsafe {
            asm!(
                "vmovdqa {bits}, xmmword ptr [{address}]",
                address = in(reg) word.as_ptr(),
                bits = out(xmm_reg) bits,
                options(nostack, preserves_flags),
            );
        }
        bytemuck::cast(bits)
    }
}

#[inline]
pub(crate) fn prefetch_for_write(word: &AtomicU64) {
    // std cannot ask for the instruction itself. Only processors older than SSSE3 reject it.
    if is_x86_feature_detected!("ssse3") {
        // SAFETY: a prefetch changes nothing that a program can see, and never faults.
        unsafe {
            asm!("prefetchw [{}]", in(reg) word.as_ptr(), options(readonly, nostack, preserves_flags));
        }
    }
}
