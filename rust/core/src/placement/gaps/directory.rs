//! The pages of a large pool, each with a summary that lets a search skip it.
//!
//! A summary may be wider than its page, but never narrower, so no result depends on it.

use crate::placement::kernel::{LANES, Lanes};

#[derive(Clone, Default)]
pub struct Directory {
    pub pages: Vec<usize>,
    pub summaries: Vec<Lanes>,
}

impl Directory {
    /// Returns the new entry.
    pub fn push(&mut self, page: usize, summary: [i32; 3]) -> u32 {
        let entry = self.pages.len() as u32;
        self.pages.push(page);
        self.summaries.resize(self.pages.len().div_ceil(LANES), Lanes::default());
        self.set(entry, summary);
        entry
    }

    pub fn pop(&mut self) {
        self.pages.pop();
        self.set(self.pages.len() as u32, [0; 3]);
    }

    pub fn get(&self, entry: u32) -> [i32; 3] {
        let (lanes, lane) = (&self.summaries[entry as usize / LANES], entry as usize % LANES);
        [lanes.opens[lane], lanes.closes[lane], lanes.tag[lane]]
    }

    #[inline(always)]
    pub fn set(&mut self, entry: u32, [first, last, longest]: [i32; 3]) {
        let (lanes, lane) = self.lane(entry);
        (lanes.opens[lane], lanes.closes[lane], lanes.tag[lane]) = (first, last, longest);
    }

    #[inline(always)]
    pub fn widen(&mut self, entry: u32, opens: i32, closes: i32) {
        let (lanes, lane) = self.lane(entry);
        lanes.opens[lane] = lanes.opens[lane].min(opens);
        lanes.closes[lane] = lanes.closes[lane].max(closes);
        lanes.tag[lane] = lanes.tag[lane].max(closes - opens);
    }

    #[inline(always)]
    fn lane(&mut self, entry: u32) -> (&mut Lanes, usize) {
        (&mut self.summaries[entry as usize / LANES], entry as usize % LANES)
    }
}
