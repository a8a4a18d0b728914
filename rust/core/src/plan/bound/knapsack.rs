//! A knapsack whose items come in groups, each of which costs something to bring in.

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
    /// Begins one with at most so many `cells`.
    pub fn clear(&mut self, cells: usize) {
        self.width = cells + 1;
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

    /// The most that it gains with one of `sizes`, each a number of cells and its cost. Calls `take`
    /// with the name of each item in it.
    pub fn best(&self, sizes: &[(usize, f64)], mut take: impl FnMut(usize)) -> f64 {
        let (mut row, mut cell, mut best) = (self.origins.len(), 0, f64::NEG_INFINITY);
        let at = |row: usize, cell: usize| self.rows[row * self.width + cell];
        for &(cells, cost) in sizes {
            if at(row, cells) - cost > best {
                (best, cell) = (at(row, cells) - cost, cells);
            }
        }
        while row > 0 {
            row = match self.origins[row - 1] {
                Origin::Either(without) if at(without, cell) >= at(row, cell) => without,
                Origin::Item(item) if at(row, cell) > at(row - 1, cell) => {
                    take(item.name);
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
