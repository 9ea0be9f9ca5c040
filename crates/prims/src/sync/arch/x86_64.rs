//! For x86-64.
#![expect(unsafe_code, reason = "stable Rust has no safe form of these instructions")]

use std::arch::asm;
use std::arch::x86_64::__m128i;
use std::ptr;
use std::sync::atomic::Ordering::{Relaxed, SeqCst};
use std::sync::atomic::{AtomicBool, AtomicU64};

use crossbeam_utils::CachePadded;
use portable_atomic::AtomicU128;

/// What [`detect`] has found. Either answer is safe to act on, so the flags order nothing.
struct Features {
    /// An aligned 16-byte load is atomic, and portable-atomic takes no lock.
    vector: AtomicBool,
    prefetch: AtomicBool,
}

static FEATURES: CachePadded<Features> =
    CachePadded::new(Features { vector: AtomicBool::new(false), prefetch: AtomicBool::new(false) });

/// Asks the processor. Until then, the rest of this file does without its shortcuts.
pub(crate) fn detect() {
    let vector = AtomicU128::is_lock_free() && is_x86_feature_detected!("avx");
    FEATURES.vector.store(vector, Relaxed);
    // std cannot ask for the instruction itself. Only processors older than SSSE3 reject it.
    FEATURES.prefetch.store(is_x86_feature_detected!("ssse3"), Relaxed);
}

/// Knows how this processor loads 128 bits at once.
///
/// portable-atomic picks the same instruction, but reaches it through a function pointer at every
/// load. Inlining it halves the time of a partial scan.
#[derive(Clone, Copy, Debug)]
pub(crate) struct WideLoads {
    vector: bool,
}

impl WideLoads {
    #[inline]
    pub(crate) fn detected() -> Self {
        Self { vector: FEATURES.vector.load(Relaxed) }
    }

    /// A sequentially consistent load.
    #[inline]
    pub(crate) fn load(self, word: &AtomicU128) -> u128 {
        #[cold]
        fn without_vectors(word: &AtomicU128) -> u128 {
            word.load(SeqCst)
        }

        if !self.vector {
            return without_vectors(word);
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

    /// As sequentially consistent loads of each word in turn, if the processor can load two at once
    /// and the first is aligned for that. No wider load is promised to be atomic.
    #[inline]
    pub(crate) fn load_eight(self, words: &[AtomicU64; 8]) -> Option<[u64; 8]> {
        if !self.vector || words.as_ptr().addr() % 16 != 0 {
            return None;
        }
        let (first, second, third, fourth): (__m128i, __m128i, __m128i, __m128i);
        // SAFETY: the words are live and aligned, and a processor with AVX makes each load atomic.
        // It keeps loads in order, and a plain load is what `SeqCst` compiles to. Without
        // `readonly`, the compiler moves no shared access across the block.
        unsafe {
            asm!(
                "vmovdqa {first}, xmmword ptr [{address}]",
                "vmovdqa {second}, xmmword ptr [{address} + 16]",
                "vmovdqa {third}, xmmword ptr [{address} + 32]",
                "vmovdqa {fourth}, xmmword ptr [{address} + 48]",
                address = in(reg) words.as_ptr(),
                first = out(xmm_reg) first,
                second = out(xmm_reg) second,
                third = out(xmm_reg) third,
                fourth = out(xmm_reg) fourth,
                options(nostack, preserves_flags),
            );
        }
        Some(bytemuck::cast([first, second, third, fourth]))
    }
}

#[inline]
pub(crate) fn prefetch_for_write<T>(word: &T) {
    if FEATURES.prefetch.load(Relaxed) {
        let address = ptr::from_ref(word);
        // SAFETY: a prefetch changes nothing that a program can see, and never faults.
        unsafe {
            asm!("prefetchw [{}]", in(reg) address, options(readonly, nostack, preserves_flags));
        }
    }
}
