//! The free gaps of every pool: find one, book it, and undo bookings.

mod directory;
mod page;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use crate::instance::{Instance, Need, Window};
use crate::placement::kernel::{Kernel, LANES, NO_FIT, Query, SLOT_BITS, SLOT_MASK};
use crate::{FOREVER, Minute};
use directory::Directory;
use page::{Gap, Page, SLOTS, ceiling};

/// Copying a page back takes about as long as undoing this many bookings.
const UNDOS_PER_COPY: usize = 3;

/// Where a gap is kept. Good until the next booking in its pool.
#[derive(Clone, Copy, Default)]
pub struct Spot(u32);

impl Spot {
    #[inline(always)]
    fn new(page: usize, slot: usize) -> Self {
        Self((page * SLOTS + slot) as u32)
    }

    #[inline(always)]
    fn parts(self) -> (usize, usize) {
        (self.0 as usize / SLOTS, self.0 as usize % SLOTS)
    }
}

/// A need without its further words of classes, and so small and flat.
#[derive(Clone, Copy)]
pub struct Lookup {
    pub start: Minute,
    pub end: Minute,
    pool: u32,
    classes: i32,
    pub first: u8,
    pub last: u8,
}

impl From<&Need> for Lookup {
    fn from(need: &Need) -> Self {
        let &Need { pool, first, start, last, end, .. } = need;
        let (pool, first, last) = (pool as u32, first as u8, last as u8);
        Self { start, end, pool, classes: classes(need, 0), first, last }
    }
}

/// A gap and its page's length before a booking. A length of `SLOTS` stands for a repacking.
#[derive(Clone, Copy)]
struct Undo {
    spot: Spot,
    len: u32,
    opens: Minute,
    closes: Minute,
}

#[derive(Clone)]
pub struct Gaps {
    /// Page `i` is the first of pool `i`. Further pages follow.
    pages: Vec<Page>,
    /// One per pool; empty while a pool has only its first page.
    directories: Vec<Directory>,
    log: Vec<Undo>,
    /// Pages as they were before a repacking, and whether that added a page.
    repacked: Vec<(Page, bool)>,
    /// The pages and directories with nothing booked.
    unbooked: Arc<(Vec<Page>, Vec<Directory>)>,
}

impl Gaps {
    pub fn new(instance: &Instance) -> Self {
        let mut shortest = vec![FOREVER; instance.pools.len()];
        for need in instance.surgeries.iter().flat_map(|surgery| &surgery.needs) {
            shortest[need.pool] = shortest[need.pool].min(need.length());
        }
        let mut gaps = Self {
            pages: (0..).zip(&shortest).map(|(pool, &least)| Page::new(pool, 0, least)).collect(),
            directories: vec![Directory::default(); shortest.len()],
            log: Vec::new(),
            repacked: Vec::new(),
            unbooked: Arc::default(),
        };
        for (pool, windows) in instance.pools.iter().enumerate() {
            let mut windows = windows.clone();
            windows.retain(|w| w.closes - w.opens >= shortest[pool]);
            windows.sort_by_key(|w| (w.class / 32, w.opens));
            let words = windows.chunk_by(|a, b| a.class / 32 == b.class / 32);
            // One page is quickest. Failing that, small ones make each visit cheap.
            let fill = if windows.len() < SLOTS * 7 / 8 { SLOTS } else { 3 * LANES };
            for (index, chunk) in words.flat_map(|w| w.chunks(fill)).enumerate() {
                let mut page = Page::new(pool as u32, chunk[0].class / 32, shortest[pool]);
                for w in chunk {
                    let class_bit = 1 << (w.class % 32);
                    page.push(Gap { opens: w.opens, closes: w.closes, unit: w.unit, class_bit });
                }
                if index == 0 && page.word == 0 {
                    gaps.pages[pool] = page;
                } else {
                    gaps.add_page(page);
                }
            }
        }
        gaps.unbooked = Arc::new((gaps.pages.clone(), gaps.directories.clone()));
        gaps
    }

    /// The earliest start, from `start` on, of a booking of `need` that reaches `until`.
    /// Of the gaps that allow that start, the spot is of the one that opened last.
    #[inline(always)]
    pub fn find<K: Kernel>(
        &mut self,
        kernel: K,
        need: &Need,
        start: Minute,
        until: Minute,
    ) -> Option<(Minute, Spot)> {
        self.look_up(kernel, &need.into(), || need, start, until)
    }

    /// As `find`. It asks for the need itself only in a pool of more than 32 classes.
    #[inline(always)]
    pub fn look_up<'a, K: Kernel>(
        &mut self,
        kernel: K,
        lookup: &Lookup,
        need: impl Fn() -> &'a Need,
        start: Minute,
        until: Minute,
    ) -> Option<(Minute, Spot)> {
        if until > FOREVER {
            return None;
        }
        let query = Query {
            start: ceiling(start),
            length: (lookup.end - lookup.start) << SLOT_BITS,
            until: until << SLOT_BITS,
        };
        let pool = lookup.pool as usize;
        let first = &self.pages[pool];
        let (rank, page) = if first.entry.is_none() {
            (kernel.best(first.lanes(), query, lookup.classes), pool)
        } else {
            let classes = |word| if word == 0 { lookup.classes } else { classes(need(), word) };
            self.search_directory(kernel, pool, classes, query)
        };
        let spot = Spot::new(page, (rank & SLOT_MASK) as usize);
        (rank != NO_FIT).then_some((start.max(rank >> SLOT_BITS), spot))
    }

    #[inline(always)]
    fn search_directory<K: Kernel>(
        &mut self,
        kernel: K,
        pool: usize,
        classes: impl Fn(u32) -> i32,
        query: Query,
    ) -> (i32, usize) {
        let directory = &mut self.directories[pool];
        let (mut best, mut latest) = ((NO_FIT, pool), NO_FIT);
        for group in 0..directory.summaries.len() {
            let mut unseen = kernel.promising(&directory.summaries[group], query, latest);
            while unseen != 0 {
                let entry = group * LANES + unseen.trailing_zeros() as usize;
                unseen &= unseen - 1;
                let index = directory.pages[entry];
                let page = &mut self.pages[index];
                let rank = kernel.best(page.lanes(), query, classes(page.word));
                // On a tie in time the earlier page wins, as the earlier slot does within one.
                if rank | SLOT_MASK < best.0 & !SLOT_MASK {
                    (best, latest) = ((rank, index), query.start.max(rank));
                    unseen &= kernel.promising(&directory.summaries[group], query, latest);
                } else if page.stale {
                    page.stale = false;
                    directory.set(entry as u32, page.summary());
                }
            }
        }
        best
    }

    /// As `find`, on one unit. Slow.
    pub fn find_on(
        &mut self,
        unit: u32,
        need: &Need,
        start: Minute,
        until: Minute,
    ) -> Option<(Minute, Spot)> {
        let (directory, mut best) = (&mut self.directories[need.pool], None::<(Minute, Spot)>);
        for entry in 0..directory.pages.len().max(1) {
            let index = directory.pages.get(entry).copied().unwrap_or(need.pool);
            let page = &mut self.pages[index];
            if let Some(entry) = page.entry {
                if std::mem::take(&mut page.stale) {
                    directory.set(entry, page.summary());
                }
                let [first, last, longest] = directory.get(entry).map(|time| time >> SLOT_BITS);
                if last < until || longest < need.length() || best.is_some_and(|b| b.0 <= first) {
                    continue;
                }
            }
            for (slot, gap) in page.gaps().filter(|(_, gap)| gap.unit == unit) {
                let found = start.max(gap.opens);
                if gap.class_bit & classes(need, page.word) != 0
                    && gap.closes >= until.max(gap.opens + need.length())
                    && best.is_none_or(|best| found < best.0)
                {
                    best = Some((found, Spot::new(index, slot)));
                }
            }
        }
        best
    }

    /// The units that still have a gap for `need`, in order.
    pub fn units(&self, need: &Need) -> Vec<u32> {
        let mut units: Vec<u32> = self.usable(need).map(|(_, gap)| gap.unit).collect();
        units.sort_unstable();
        units.dedup();
        units
    }

    /// By pool.
    pub fn free(&self) -> Vec<Vec<Window>> {
        let mut pools = vec![Vec::new(); self.directories.len()];
        for page in &self.pages {
            pools[page.pool as usize].extend(page.gaps().map(|(_, gap)| Window {
                opens: gap.opens,
                closes: gap.closes,
                unit: gap.unit,
                class: 32 * page.word + gap.class_bit.trailing_zeros(),
            }));
        }
        pools
    }

    fn usable(&self, need: &Need) -> impl Iterator<Item = (Spot, Gap)> {
        let further = self.directories[need.pool].pages.iter().skip(1).copied();
        [need.pool].into_iter().chain(further).flat_map(move |index| {
            let page = &self.pages[index];
            page.gaps()
                .filter(move |(_, gap)| gap.class_bit & classes(need, page.word) != 0)
                .map(move |(slot, gap)| (Spot::new(index, slot), gap))
        })
    }

    /// Takes `[start, end)` out of the gap at `spot`, which must contain it. Returns the unit.
    #[inline(always)]
    pub fn book(&mut self, spot: Spot, start: Minute, end: Minute) -> u32 {
        let (index, slot) = spot.parts();
        let page = &mut self.pages[index];
        let (gap, len) = (page.get(slot), page.len);
        self.log.push(Undo { spot, len: len as u32, opens: gap.opens, closes: gap.closes });
        // Which pieces are worth keeping is unpredictable, so nothing here branches on it.
        let pick = std::hint::select_unpredictable::<Minute>;
        let before = start - gap.opens >= page.shortest;
        let after = gap.closes - end >= page.shortest;
        let closes = pick(after, gap.closes, pick(before, start, 0));
        page.set_times(slot, pick(after, end, gap.opens), closes);
        page.set(len, Gap { closes: pick(before & after, start, 0), ..gap });
        page.len += usize::from(before & after);
        page.stale = true;
        if page.len == SLOTS {
            self.repack(index);
        }
        gap.unit
    }

    /// A point to `rewind` to.
    pub fn mark(&self) -> usize {
        self.log.len()
    }

    pub fn rewind(&mut self, mark: usize) {
        if mark == 0 && self.log.len() > UNDOS_PER_COPY * self.pages.len() {
            return self.clear();
        }
        for position in (mark..self.log.len()).rev() {
            let Undo { spot, len, opens, closes } = self.log[position];
            let ((index, slot), len) = (spot.parts(), len as usize);
            if len == SLOTS {
                self.unpack(index);
                continue;
            }
            let page = &mut self.pages[index];
            page.set_times(len, 0, 0);
            page.set_times(slot, opens, closes);
            page.len = len;
            if let Some(entry) = page.entry {
                page.stale = true;
                let directory = &mut self.directories[page.pool as usize];
                directory.widen(entry, opens << SLOT_BITS, ceiling(closes));
            }
        }
        self.log.truncate(mark);
    }

    fn clear(&mut self) {
        let (pages, directories) = &*self.unbooked;
        self.pages.truncate(pages.len());
        self.pages.iter_mut().zip(pages).for_each(|(page, unbooked)| page.restore(unbooked));
        for (directory, unbooked) in self.directories.iter_mut().zip(directories) {
            directory.pages.clone_from(&unbooked.pages);
            directory.summaries.clone_from(&unbooked.summaries);
        }
        self.log.clear();
        self.repacked.clear();
    }

    #[cold]
    fn repack(&mut self, index: usize) {
        let (later, earlier) = self.pages[index].repacked();
        let old = std::mem::replace(&mut self.pages[index], later);
        self.repacked.push((old, earlier.is_some()));
        self.log.push(Undo { spot: Spot::new(index, 0), len: SLOTS as u32, opens: 0, closes: 0 });
        if let Some(page) = earlier {
            self.add_page(page);
        }
    }

    #[cold]
    fn unpack(&mut self, index: usize) {
        let Some((old, added)) = self.repacked.pop() else { return };
        let directory = &mut self.directories[old.pool as usize];
        if added {
            self.pages.pop();
            directory.pop();
        }
        match old.entry {
            Some(entry) => directory.set(entry, old.summary()),
            None if added => directory.pop(),
            None => {}
        }
        self.pages[index] = old;
    }

    fn add_page(&mut self, mut page: Page) {
        let pool = page.pool as usize;
        let (first, directory) = (&mut self.pages[pool], &mut self.directories[pool]);
        if first.entry.is_none() {
            first.entry = Some(directory.push(pool, first.summary()));
        }
        page.entry = Some(directory.push(self.pages.len(), page.summary()));
        self.pages.push(page);
    }
}

#[inline(always)]
fn classes(need: &Need, word: u32) -> i32 {
    need.classes.get(word as usize).map_or(0, |&bits| bits as i32)
}
