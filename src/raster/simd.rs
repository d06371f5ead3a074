//! Picks the vector instructions to use, at run time.
#![allow(unsafe_code)]

use std::sync::LazyLock;

/// Proof that the processor has AVX2 and FMA: only `Backend::available` makes one.
#[cfg(target_arch = "x86_64")]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct HasAvx2(());

/// The same for AVX-512, with AVX2 beside it.
#[cfg(target_arch = "x86_64")]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct HasAvx512(HasAvx2);

#[cfg(target_arch = "x86_64")]
impl HasAvx512 {
    pub fn avx2(self) -> HasAvx2 {
        self.0
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Backend {
    /// The readable reference that the others are tested against.
    Scalar,
    /// 128-bit vectors through `wide`, which on x86 are SSE2.
    Portable,
    #[cfg(target_arch = "aarch64")]
    Neon,
    #[cfg(target_arch = "x86_64")]
    Avx2(HasAvx2),
    #[cfg(target_arch = "x86_64")]
    Avx512(HasAvx512),
}

impl Backend {
    /// Those that this machine has, slowest first.
    pub fn available() -> Vec<Self> {
        #[cfg(target_arch = "x86_64")]
        if is_x86_feature_detected!("avx2") && is_x86_feature_detected!("fma") {
            // The kernels need VBMI. That also rules out the first processors with AVX-512, which slow their clocks for it.
            let is_wide = is_x86_feature_detected!("avx512f")
                && is_x86_feature_detected!("avx512bw")
                && is_x86_feature_detected!("avx512vl")
                && is_x86_feature_detected!("avx512vbmi");
            let avx512 = is_wide.then_some(Self::Avx512(HasAvx512(HasAvx2(()))));
            return [Self::Scalar, Self::Portable, Self::Avx2(HasAvx2(()))].into_iter().chain(avx512).collect();
        }
        vec![
            Self::Scalar,
            Self::Portable,
            #[cfg(target_arch = "aarch64")]
            Self::Neon,
        ]
    }

    /// Whether it has the kernels in fixed point that are written for any width.
    pub fn has_words(self) -> bool {
        !matches!(self, Self::Scalar | Self::Portable)
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Scalar => "scalar",
            Self::Portable => "portable",
            #[cfg(target_arch = "aarch64")]
            Self::Neon => "neon",
            #[cfg(target_arch = "x86_64")]
            Self::Avx2(_) => "avx2",
            #[cfg(target_arch = "x86_64")]
            Self::Avx512(_) => "avx512",
        }
    }

    /// The one that `WARPLINE_SIMD` names if the machine has it, else the fastest.
    #[inline]
    pub fn current() -> Self {
        static CURRENT: LazyLock<Backend> = LazyLock::new(|| {
            let (available, wanted) = (Backend::available(), std::env::var("WARPLINE_SIMD").unwrap_or_default());
            let named = available.iter().find(|backend| backend.name() == wanted);
            named.or(available.last()).copied().unwrap_or(Backend::Portable)
        });
        *CURRENT
    }
}

/// Asks for memory that will soon be needed.
#[inline(always)]
pub fn prefetch<T>(items: &[T]) {
    prefetch_from(items.as_ptr(), items.len());
}

/// The same for `count` items at any address, valid or not.
#[inline(always)]
pub fn prefetch_from<T>(first: *const T, count: usize) {
    #[cfg(target_arch = "x86_64")]
    for offset in (0..count * size_of::<T>()).step_by(64) {
        let address = first.cast::<i8>().wrapping_add(offset);
        // SAFETY: every x86-64 processor has this instruction, and it changes nothing.
        unsafe { std::arch::x86_64::_mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T1 }>(address) };
    }
    let _ = (first, count);
}

/// Runs `work` as compiled for the current back end. Call it through `vectorised!`.
#[inline(always)]
pub fn dispatch<R>(work: impl FnOnce() -> R) -> R {
    #[cfg(target_arch = "x86_64")]
    {
        #[target_feature(enable = "avx2")]
        fn with_avx2<R>(work: impl FnOnce() -> R) -> R {
            work()
        }
        #[target_feature(enable = "avx512f,avx512bw,avx512vl")]
        fn with_avx512<R>(work: impl FnOnce() -> R) -> R {
            work()
        }
        match Backend::current() {
            // SAFETY: this back end exists only where AVX2 was detected.
            Backend::Avx2(_) => return unsafe { with_avx2(work) },
            // SAFETY: this one exists only where those three were.
            Backend::Avx512(_) => return unsafe { with_avx512(work) },
            Backend::Scalar | Backend::Portable => {}
        }
    }
    work()
}

/// Compiles a plain loop once for each back end, for the compiler to vectorise. Whatever the loop calls must be
/// `#[inline(always)]`. Rust never fuses or reorders float operations, so all copies give the same bits.
macro_rules! vectorised {
    ($work:expr) => {
        $crate::raster::simd::dispatch(
            #[inline(always)]
            || $work,
        )
    };
}
pub(crate) use vectorised;
