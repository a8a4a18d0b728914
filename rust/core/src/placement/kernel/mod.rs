//! The slot search, sixteen gaps at a time, in the best instructions that the processor has.
//!
//! A time is stored shifted left by [`SLOT_BITS`]. The low bits of a gap's opening hold its slot,
//! so that one minimum over the lanes gives the start, the best fit and where to find it.
//! There is no AVX-512 kernel: scans are short, and on a Skylake Xeon it made decoding slower.

#[cfg(target_arch = "x86_64")]
#[allow(unsafe_code)]
mod avx2;
mod portable;

pub(crate) const LANES: usize = 16;
pub(crate) const SLOT_BITS: u32 = 7;
pub(crate) const SLOT_MASK: i32 = (1 << SLOT_BITS) - 1;
/// The rank when no gap fits.
pub(crate) const NO_FIT: i32 = i32::MAX;

/// Sixteen gaps. An empty lane closes at 0.
#[derive(Clone, Copy, Default)]
#[repr(C, align(64))]
pub(crate) struct Lanes {
    pub opens: [i32; LANES],
    pub closes: [i32; LANES],
    /// A gap's class as one bit; in a summary of a page, the length of its longest gap.
    pub tag: [i32; LANES],
}

/// A booking that starts at `start` or later, lasts `length` and reaches `until`, all shifted.
#[derive(Clone, Copy)]
pub(crate) struct Query {
    pub start: i32,
    pub length: i32,
    pub until: i32,
}

pub(crate) trait Kernel: Copy {
    /// The lowest rank among the gaps of `classes` that fit.
    ///
    /// A gap that opens later than the query's start ranks by its opening. One that is open by
    /// then has its time bits flipped: it ranks below those, and lowest if it opened last.
    fn best(self, gaps: &[Lanes], query: Query, classes: i32) -> i32;

    /// A bit for each page that may hold a gap that fits and opens by `latest`.
    fn promising(self, summaries: &Lanes, query: Query, latest: i32) -> u32;
}

/// Work that is compiled once per kernel. `run` must be `#[inline(always)]` to gain from it.
pub(crate) trait Task {
    type Output;
    fn run<K: Kernel>(self, kernel: K) -> Self::Output;
}

/// An instruction set that this processor is known to have.
#[derive(Clone, Copy)]
pub struct Isa(Choice);

#[derive(Clone, Copy)]
enum Choice {
    #[cfg(target_arch = "x86_64")]
    Avx2(avx2::Avx2),
    Portable,
}

impl Isa {
    /// All that can run here, the fastest first.
    pub fn available() -> Vec<Self> {
        let choices = [
            #[cfg(target_arch = "x86_64")]
            avx2::Avx2::detect().map(Choice::Avx2),
            Some(Choice::Portable),
        ];
        choices.into_iter().flatten().map(Self).collect()
    }

    pub fn name(self) -> &'static str {
        match self.0 {
            #[cfg(target_arch = "x86_64")]
            Choice::Avx2(_) => "avx2",
            Choice::Portable => "portable",
        }
    }

    #[inline]
    pub(crate) fn run<T: Task>(self, task: T) -> T::Output {
        match self.0 {
            #[cfg(target_arch = "x86_64")]
            Choice::Avx2(kernel) => kernel.run(task),
            Choice::Portable => portable::Portable.run(task),
        }
    }
}
