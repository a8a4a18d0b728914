//! Two 256-bit registers hold the sixteen lanes.

use std::arch::x86_64::*;

use super::{Kernel, LANES, Lanes, NO_FIT, Query, SLOT_MASK, Task};

/// Proof that the processor has AVX2.
#[derive(Clone, Copy)]
pub(super) struct Avx2(());

impl Avx2 {
    pub fn detect() -> Option<Self> {
        is_x86_feature_detected!("avx2").then_some(Self(()))
    }

    #[inline]
    pub fn run<T: Task>(self, task: T) -> T::Output {
        #[target_feature(enable = "avx2")]
        fn compiled<T: Task>(kernel: Avx2, task: T) -> T::Output {
            task.run(kernel)
        }
        // SAFETY: `self` exists only if the feature was detected.
        unsafe { compiled(self, task) }
    }

    /// The openings, closings and tags of eight lanes.
    #[inline(always)]
    fn load(self, lanes: &Lanes, half: usize) -> [__m256i; 3] {
        let half = |values: &[i32; LANES]| values[half * 8..][..8].as_ptr().cast();
        // SAFETY: the feature was detected, and each slice is the 32 bytes that are read.
        unsafe {
            [
                _mm256_loadu_si256(half(&lanes.opens)),
                _mm256_loadu_si256(half(&lanes.closes)),
                _mm256_loadu_si256(half(&lanes.tag)),
            ]
        }
    }
}

impl Kernel for Avx2 {
    #[inline(always)]
    fn best(self, gaps: &[Lanes], query: Query, classes: i32) -> i32 {
        // SAFETY: the feature was detected, and these intrinsics touch no memory.
        unsafe {
            let start = _mm256_set1_epi32(query.start);
            let length = _mm256_set1_epi32(query.length);
            let until = _mm256_set1_epi32(query.until);
            let classes = _mm256_set1_epi32(classes);
            let flip = _mm256_set1_epi32(!SLOT_MASK);
            let no_fit = _mm256_set1_epi32(NO_FIT);
            let mut best = no_fit;
            for lanes in gaps {
                for half in 0..2 {
                    let [opens, closes, tag] = self.load(lanes, half);
                    let early = _mm256_cmpgt_epi32(until, closes);
                    let short = _mm256_cmpgt_epi32(length, _mm256_sub_epi32(closes, opens));
                    let shared = _mm256_and_si256(tag, classes);
                    let foreign = _mm256_cmpeq_epi32(shared, _mm256_setzero_si256());
                    let unfit = _mm256_or_si256(_mm256_or_si256(early, short), foreign);
                    let later = _mm256_cmpgt_epi32(opens, start);
                    let rank = _mm256_xor_si256(opens, _mm256_andnot_si256(later, flip));
                    best = _mm256_min_epi32(best, _mm256_blendv_epi8(rank, no_fit, unfit));
                }
            }
            let upper = _mm256_extracti128_si256::<1>(best);
            let best = _mm_min_epi32(_mm256_castsi256_si128(best), upper);
            let best = _mm_min_epi32(best, _mm_shuffle_epi32::<0b01_00_11_10>(best));
            _mm_cvtsi128_si32(_mm_min_epi32(best, _mm_shuffle_epi32::<0b10_11_00_01>(best)))
        }
    }

    #[inline(always)]
    fn promising(self, summaries: &Lanes, query: Query, latest: i32) -> u32 {
        let mut hopeless = 0;
        for half in 0..2 {
            let [opens, closes, longest] = self.load(summaries, half);
            // SAFETY: the feature was detected, and these intrinsics touch no memory.
            let bits = unsafe {
                let early = _mm256_cmpgt_epi32(_mm256_set1_epi32(query.until), closes);
                let short = _mm256_cmpgt_epi32(_mm256_set1_epi32(query.length), longest);
                let late = _mm256_cmpgt_epi32(opens, _mm256_set1_epi32(latest));
                let any = _mm256_or_si256(_mm256_or_si256(early, short), late);
                _mm256_movemask_ps(_mm256_castsi256_ps(any))
            };
            hopeless |= (bits as u32) << (8 * half);
        }
        !hopeless & 0xFFFF
    }
}
