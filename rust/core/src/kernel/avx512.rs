//! One 512-bit register holds all sixteen lanes.

use std::arch::x86_64::*;

use super::{Kernel, LANES, Lanes, NO_FIT, Query, SLOT_MASK, Task};

/// Proof that the processor has AVX-512F.
#[derive(Clone, Copy)]
pub(super) struct Avx512(());

impl Avx512 {
    pub fn detect() -> Option<Self> {
        is_x86_feature_detected!("avx512f").then_some(Self(()))
    }

    #[inline]
    pub fn run<T: Task>(self, task: T) -> T::Output {
        #[target_feature(enable = "avx512f")]
        fn compiled<T: Task>(kernel: Avx512, task: T) -> T::Output {
            task.run(kernel)
        }
        // SAFETY: `self` exists only if the feature was detected.
        unsafe { compiled(self, task) }
    }

    #[inline(always)]
    fn load(self, values: &[i32; LANES]) -> __m512i {
        // SAFETY: the feature was detected, and the array is the 64 bytes that are read.
        unsafe { _mm512_loadu_epi32(values.as_ptr()) }
    }
}

impl Kernel for Avx512 {
    #[inline(always)]
    fn best(self, gaps: &[Lanes], query: Query, classes: i32) -> i32 {
        // SAFETY: the feature was detected, and these intrinsics touch no memory.
        unsafe {
            let start = _mm512_set1_epi32(query.start);
            let length = _mm512_set1_epi32(query.length);
            let until = _mm512_set1_epi32(query.until);
            let classes = _mm512_set1_epi32(classes);
            let flip = _mm512_set1_epi32(!SLOT_MASK);
            let mut best = _mm512_set1_epi32(NO_FIT);
            for lanes in gaps {
                let (opens, closes) = (self.load(&lanes.opens), self.load(&lanes.closes));
                let fits = _mm512_test_epi32_mask(self.load(&lanes.tag), classes);
                let fits = _mm512_mask_cmpge_epi32_mask(fits, closes, until);
                let span = _mm512_sub_epi32(closes, opens);
                let fits = _mm512_mask_cmpge_epi32_mask(fits, span, length);
                let open = _mm512_cmple_epi32_mask(opens, start);
                let rank = _mm512_mask_xor_epi32(opens, open, opens, flip);
                best = _mm512_mask_min_epi32(best, fits, best, rank);
            }
            _mm512_reduce_min_epi32(best)
        }
    }

    #[inline(always)]
    fn promising(self, summaries: &Lanes, query: Query, latest: i32) -> u32 {
        let opens = self.load(&summaries.opens);
        let (closes, longest) = (self.load(&summaries.closes), self.load(&summaries.tag));
        // SAFETY: the feature was detected, and these intrinsics touch no memory.
        unsafe {
            let may = _mm512_cmpge_epi32_mask(closes, _mm512_set1_epi32(query.until));
            let may = _mm512_mask_cmpge_epi32_mask(may, longest, _mm512_set1_epi32(query.length));
            _mm512_mask_cmple_epi32_mask(may, opens, _mm512_set1_epi32(latest)).into()
        }
    }
}
