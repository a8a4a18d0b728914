//! A knapsack whose items come in groups, each of which costs something to bring in.

use smallvec::SmallVec;

use crate::Minute;

/// Minutes are counted in cells so large that a knapsack has no more than this many. Rounding each
/// item down only lets more of them in.
const MOST_CELLS: usize = 128;

/// What a knapsack can hold.
pub struct Sizes {
    /// By item.
    pub cells: Vec<usize>,
    /// Each number of cells that it may use, the largest last, with the extra that this takes.
    steps: Vec<(usize, f64)>,
}

impl Sizes {
    /// It holds at `most` so many of the `minutes` of its items.
    pub fn new(
        minutes: impl Iterator<Item = Minute>,
        most: Minute,
        extra: impl Fn(Minute) -> f64,
    ) -> Self {
        let (mut cells, most): (Vec<_>, _) =
            (minutes.map(|own| own as usize).collect(), most.max(0) as usize);
        let common = cells.iter().copied().fold(0, greatest_common_divisor).max(1);
        let unit = common * (most / common).div_ceil(MOST_CELLS).max(1);
        cells.iter_mut().for_each(|own| *own /= unit);
        let mut steps = Vec::<(usize, f64)>::new();
        for size in (0..=most / unit).rev() {
            let extra = extra((size * unit) as Minute);
            if steps.last().is_none_or(|larger| extra < larger.1) {
                steps.push((size, extra));
            }
        }
        steps.reverse();
        Self { cells, steps }
    }
}

fn greatest_common_divisor(a: usize, b: usize) -> usize {
    if b == 0 { a } else { greatest_common_divisor(b, a % b) }
}

/// The best choice of items, with its gain and the extra that its size takes.
pub struct Choice {
    pub gain: f64,
    pub extra: f64,
    pub names: SmallVec<[usize; 16]>,
}

/// Each row has the most that each number of cells gains.
#[derive(Default)]
pub struct Knapsack {
    width: usize,
    rows: Vec<f64>,
    /// How each row after the first came about.
    origins: Vec<Origin>,
    /// A count of the work done, in steps of about a nanosecond.
    pub steps: u64,
}

#[derive(Clone, Copy)]
pub struct Item {
    pub name: usize,
    pub cells: usize,
    pub gain: f64,
}

enum Origin {
    /// From the row before, with the choice of this item.
    Item(Item),
    /// From the row before, less the cost of a group.
    Group,
    /// The better of the row before and this one, which is without that group.
    Either(usize),
}

impl Knapsack {
    pub fn clear(&mut self, sizes: &Sizes) {
        self.width = sizes.steps.last().map_or(0, |largest| largest.0) + 1;
        self.origins.clear();
        self.rows.resize(self.rows.len().max(self.width), 0.0);
        self.rows[..self.width].fill(0.0);
    }

    pub fn offer(&mut self, cost: f64, items: &[Item]) {
        if items.iter().map(|item| item.gain).sum::<f64>() <= cost {
            return;
        }
        let (without, width) = (self.origins.len(), self.width);
        self.add_row(Origin::Group, |_, last, row| {
            row.iter_mut().zip(last).for_each(|(new, old)| *new = old - cost);
        });
        for &item in items.iter().filter(|item| item.cells < width) {
            self.add_row(Origin::Item(item), |_, last, row| {
                row[..item.cells].copy_from_slice(&last[..item.cells]);
                let pairs = last[item.cells..].iter().zip(last);
                for (new, (&old, &less)) in row[item.cells..].iter_mut().zip(pairs) {
                    *new = larger(old, less + item.gain);
                }
            });
        }
        self.add_row(Origin::Either(without), |all, last, row| {
            let pairs = last.iter().zip(&all[without * width..]);
            row.iter_mut().zip(pairs).for_each(|(new, (&a, &b))| *new = larger(a, b));
        });
    }

    /// Each unit of extra costs `price`.
    pub fn best(&self, sizes: &Sizes, price: f64) -> Choice {
        let mut best = Choice { gain: f64::NEG_INFINITY, extra: 0.0, names: SmallVec::new() };
        let (mut row, mut cell) = (self.origins.len(), 0);
        let at = |row: usize, cell: usize| self.rows[row * self.width + cell];
        for &(cells, extra) in &sizes.steps {
            if at(row, cells) - price * extra > best.gain {
                (best.gain, best.extra, cell) = (at(row, cells) - price * extra, extra, cells);
            }
        }
        while row > 0 {
            row = match self.origins[row - 1] {
                Origin::Either(without) if at(without, cell) >= at(row, cell) => without,
                Origin::Item(item) if at(row, cell) > at(row - 1, cell) => {
                    best.names.push(item.name);
                    cell -= item.cells;
                    row - 1
                }
                _ => row - 1,
            };
        }
        best
    }

    /// `fill` gets all rows so far, the last of them, and the new one.
    #[inline(always)]
    fn add_row(&mut self, origin: Origin, fill: impl FnOnce(&[f64], &[f64], &mut [f64])) {
        self.origins.push(origin);
        let start = self.origins.len() * self.width;
        self.rows.resize(self.rows.len().max(start + self.width), 0.0);
        let (all, row) = self.rows.split_at_mut(start);
        fill(all, &all[start - self.width..], &mut row[..self.width]);
        self.steps += 8 + self.width as u64 / 3;
    }
}

/// Unlike `f64::max`, which minds NaN, this becomes one vector instruction.
#[inline(always)]
fn larger(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}
