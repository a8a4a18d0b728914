//! Remembers how far like surgeries had to look, so that the next need not look there again.
//!
//! When equipment is scarce, weeks of free rooms and free equipment never coincide. Bookings only
//! take time away, so where a room and its equipment had no time for one operation, they have none
//! for a longer one. No placement depends on this; only the time that it takes to find.

use std::collections::BTreeMap;

use crate::Minute;
use crate::instance::{Instance, Surgery};

/// A group remembers a start for this many lengths of operation.
const LENGTHS: usize = 8;
/// In a shorter list or a smaller group, too little is learnt to pay for the bookkeeping.
const SHORTEST_LIST: usize = 600;
const SMALLEST_GROUP: usize = 24;

/// A surgery's place in a group whose first needs start together and differ only in length.
#[derive(Clone, Copy)]
pub struct Member {
    group: u32,
    /// What the cache knows holds from this start on, which is past all of the group's releases.
    pub from: Minute,
    /// How many needs the group shares.
    pub needs: u8,
    /// The longest of the group's lengths that is no longer than its own, and the shortest that
    /// is no shorter.
    reads: u8,
    writes: u8,
}

/// For each group and length, the start before which the shared needs never all fit.
#[derive(Clone)]
pub struct NoFitCache {
    known: Vec<[Minute; LENGTHS]>,
    /// When a group learnt something, and what it knew before.
    log: Vec<(usize, u32, [Minute; LENGTHS])>,
}

impl NoFitCache {
    pub fn new(members: impl Iterator<Item = Member>) -> Self {
        let groups = members.map(|member| member.group as usize + 1).max().unwrap_or(0);
        Self { known: vec![[0; LENGTHS]; groups], log: Vec::new() }
    }

    #[inline(always)]
    pub fn of(&self, member: Member) -> Minute {
        self.known[member.group as usize][usize::from(member.reads)]
    }

    /// Notes that `member` had no earlier `start`, with the bookings up to `mark`.
    #[inline(always)]
    pub fn learn(&mut self, member: Member, start: Minute, mark: usize) {
        let known = &mut self.known[member.group as usize];
        self.log.push((mark, member.group, *known));
        for (length, known) in known.iter_mut().enumerate() {
            *known = (*known).max(if length >= member.writes.into() { start } else { 0 });
        }
    }

    #[inline]
    pub fn rewind(&mut self, mark: usize) {
        while let Some((_, group, known)) = self.log.pop_if(|(learnt, ..)| *learnt >= mark) {
            self.known[group as usize] = known;
        }
    }
}

/// Each need's pool, classes, and length beyond that of the first.
type Likeness<'a> = Vec<(usize, &'a [u32], Minute)>;

/// Puts each surgery in the group with which it shares most needs, of those that are large enough.
pub fn members(instance: &Instance) -> Vec<Option<Member>> {
    let surgeries = &instance.surgeries;
    if surgeries.len() < SHORTEST_LIST {
        return Vec::new();
    }
    let smallest = SMALLEST_GROUP.max(surgeries.len() / 400);
    let likenesses: Vec<Likeness> = surgeries.iter().map(likeness).collect();
    let mut sizes = BTreeMap::<&[_], usize>::new();
    for likeness in &likenesses {
        (2..=likeness.len()).for_each(|needs| *sizes.entry(&likeness[..needs]).or_default() += 1);
    }
    let mut groups = BTreeMap::<&[_], Vec<usize>>::new();
    for (surgery, likeness) in likenesses.iter().enumerate() {
        let mut shared = (2..=likeness.len()).rev().map(|needs| &likeness[..needs]);
        if let Some(shared) = shared.find(|shared| sizes[shared] >= smallest) {
            groups.entry(shared).or_default().push(surgery);
        }
    }
    let mut members = vec![None; surgeries.len()];
    for (group, (shared, mut own)) in (0..).zip(groups) {
        let length = |surgery: usize| surgeries[surgery].needs[0].length();
        own.sort_by_key(|&surgery| length(surgery));
        let lengths: [_; LENGTHS] = std::array::from_fn(|i| length(own[i * own.len() / LENGTHS]));
        let released = |&s: &usize| surgeries[s].release + surgeries[s].needs[0].start;
        let (from, needs) = (own.iter().map(released).fold(0, Minute::max), shared.len() as u8);
        for surgery in own {
            let reads = lengths.partition_point(|&other| other <= length(surgery)) as u8 - 1;
            let writes = lengths.partition_point(|&other| other < length(surgery)) as u8;
            members[surgery] = Some(Member { group, from, needs, reads, writes });
        }
    }
    members
}

fn likeness(surgery: &Surgery) -> Likeness<'_> {
    let Some(first) = surgery.needs.first() else { return Vec::new() };
    (surgery.needs.iter().take(u8::MAX.into()))
        .take_while(|need| (need.first, need.start) == (first.first, first.start))
        .map(|need| (need.pool, &need.classes[..], need.length() - first.length()))
        .collect()
}
