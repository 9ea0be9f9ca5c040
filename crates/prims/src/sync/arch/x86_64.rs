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

    /// Copies `words` as sequentially consistent loads of each in turn would, if the processor can
    /// load two at once and they are aligned for that. It says whether it did.
    ///
    /// No wider load is promised to be atomic. The stores are wider, since nobody else sees them.
    ///
    /// # Safety
    ///
    /// `target` is valid for writes of as many bytes as `words` has. It needs no alignment.
    #[inline]
    pub(crate) unsafe fn copy(self, words: &[AtomicU64; 64], target: *mut u8) -> bool {
        if !self.vector || words.as_ptr().addr() % 16 != 0 {
            return false;
        }
        // Copies 32 bytes at each offset `$at`, and 16 at each of `$before` and `$after`.
        macro_rules! copy {
            ([$($before:literal)?], [$($at:literal)*], [$($after:literal)?]) => {
                asm!(
                    $(concat!("vmovdqa xmm0, xmmword ptr [{words} + ", $before, "]"),
                    concat!("vmovups xmmword ptr [{target} + ", $before, "], xmm0"),)?
                    $(concat!("vmovdqa xmm0, xmmword ptr [{words} + ", $at, "]"),
                    concat!("vmovdqa xmm1, xmmword ptr [{words} + ", $at, " + 16]"),
                    "vinsertf128 ymm0, ymm0, xmm1, 1",
                    concat!("vmovups ymmword ptr [{target} + ", $at, "], ymm0"),)*
                    $(concat!("vmovdqa xmm0, xmmword ptr [{words} + ", $after, "]"),
                    concat!("vmovups xmmword ptr [{target} + ", $after, "], xmm0"),)?
                    "vzeroupper",
                    words = in(reg) words.as_ptr(),
                    target = in(reg) target,
                    out("xmm0") _, out("xmm1") _, out("xmm2") _, out("xmm3") _,
                    out("xmm4") _, out("xmm5") _, out("xmm6") _, out("xmm7") _,
                    out("xmm8") _, out("xmm9") _, out("xmm10") _, out("xmm11") _,
                    out("xmm12") _, out("xmm13") _, out("xmm14") _, out("xmm15") _,
                    options(nostack, preserves_flags),
                )
            };
        }
        // SAFETY: the words are live and aligned, and a processor with AVX makes each load atomic.
        // It keeps loads in order, and a plain load is what `SeqCst` compiles to. The compiler
        // moves no shared access across the block. `vzeroupper`, which spares later SSE code a
        // penalty, changes all 16 vector registers, and each is declared.
        unsafe {
            // A store that straddles two cache lines takes twice as long.
            if target.addr() % 32 == 16 {
                copy!([0], [16 48 80 112 144 176 208 240 272 304 336 368 400 432 464], [496]);
            } else {
                copy!([], [0 32 64 96 128 160 192 224 256 288 320 352 384 416 448 480], []);
            }
        }
        true
    }
}

/// A sequentially consistent compare-and-swap, which says whether it succeeded.
///
/// As with a load, portable-atomic reaches the same instruction through a function pointer.
#[inline]
pub(crate) fn compare_and_set(word: &AtomicU128, current: u128, new: u128) -> bool {
    #[cold]
    fn without_vectors(word: &AtomicU128, current: u128, new: u128) -> bool {
        word.compare_exchange(current, new, SeqCst, SeqCst).is_ok()
    }

    if !WideLoads::detected().vector {
        return without_vectors(word, current, new);
    }
    let ([current_low, current_high], [new_low, new_high]): ([u64; 2], [u64; 2]) =
        (bytemuck::cast(current), bytemuck::cast(new));
    let swapped: u64;
    // SAFETY: the word is live and aligned, and portable-atomic takes no lock here, so the processor
    // has this instruction. It is a full fence, and the compiler moves no shared access across the
    // block. `rbx` cannot be an operand, so it is borrowed and put back, and every operand is in a
    // named register so that none is in `rbx`.
    unsafe {
        asm!(
            "xchg rsi, rbx",
            "lock cmpxchg16b xmmword ptr [rdi]",
            "mov rbx, rsi",
            "sete cl",
            in("rdi") word.as_ptr(),
            inout("rax") current_low => _,
            inout("rdx") current_high => _,
            inout("rsi") new_low => _,
            inout("rcx") new_high => swapped,
            options(nostack),
        );
    }
    swapped & 0xff != 0
}

/// Starts fetching the cache line of `word` for writing. It is only a hint, and no step.
#[inline]
pub fn prefetch_for_write<T>(word: &T) {
    if FEATURES.prefetch.load(Relaxed) {
        let address = ptr::from_ref(word);
        // SAFETY: a prefetch changes nothing that a program can see, and never faults.
        unsafe {
            asm!("prefetchw [{}]", in(reg) address, options(readonly, nostack, preserves_flags));
        }
    }
}
