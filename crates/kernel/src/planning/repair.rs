//! Brings whole rows within the load limits, by shifting and swapping those near borders.
//!
//! Each centre charges for load outside its limits, and raises the charge for as long as it has any (Yagiura,
//! Ibaraki and Glover). So an excess is handed on until it reaches a centre with room.
use super::assignment::Instance;
use super::geometry::squared;
use super::problem::{Center, packed};
use super::rule::Rule;
use crate::error::Result;
use crate::rows::tile::greater;
use std::collections::VecDeque;

/// At each level of effort: the rows of a cluster that may move, the centres that each may go to, and the rounds.
const LEVELS: [(usize, usize, usize); 3] = [(24, 4, 40), (96, 8, 400), (512, 48, 1000)];
const RAISE: f64 = 1.25;
/// Lets sums of decimals fill a capacity.
const ROUNDING: f64 = 1e-13;
const MOST_WORK: usize = 2_000_000_000;

struct Row {
    point: usize,
    load: f64,
    /// Each centre that it may go to with the cost there, and which of them has it.
    options: Vec<(u32, f64)>,
    choice: usize,
}

struct Bin {
    bounds: (f64, f64),
    load: f64,
    charge: f64,
    rows: Vec<usize>,
    neighbors: Vec<u32>,
    queued: bool,
}

impl Bin {
    #[inline(always)]
    fn excess(&self, more: f64) -> f64 {
        greater(self.load + more - self.bounds.1, 0.0) + greater(self.bounds.0 - self.load - more, 0.0)
    }
}

/// A row's way to another centre: the row and its option, its load, and the change in cost.
type Shift = (Option<(usize, usize)>, f64, f64);

struct Packing {
    rows: Vec<Row>,
    bins: Vec<Bin>,
    queue: VecDeque<usize>,
    tiny: f64,
    work: usize,
}

impl Packing {
    /// The first is to move nothing.
    fn list_shifts(&self, from: usize, to: usize, shifts: &mut Vec<Shift>) {
        shifts.clear();
        shifts.push((None, 0.0, 0.0));
        for &at in &self.bins[from].rows {
            let Row { load, options, choice, .. } = &self.rows[at];
            if let Some(option) = options.iter().position(|option| option.0 as usize == to) {
                shifts.push((Some((at, option)), *load, options[option].1 - options[*choice].1));
            }
        }
    }

    fn enqueue(&mut self, bin: usize) {
        if !std::mem::replace(&mut self.bins[bin].queued, true) {
            self.queue.push_back(bin);
        }
    }

    fn shift(&mut self, at: usize, option: usize) {
        let row = &mut self.rows[at];
        let (from, to, load) = (row.options[row.choice].0 as usize, row.options[option].0 as usize, row.load);
        row.choice = option;
        self.bins[from].rows.retain(|&other| other != at);
        self.bins[from].load -= load;
        self.bins[to].rows.push(at);
        self.bins[to].load += load;
        self.enqueue(from);
        self.enqueue(to);
    }

    /// Makes each queued centre's best shift or swap with a neighbour, until none pays.
    fn settle(&mut self) {
        let (mut outward, mut inward) = (Vec::new(), Vec::new());
        while let Some(a) = self.queue.pop_front().filter(|_| self.work < MOST_WORK) {
            self.bins[a].queued = false;
            let (own, mut best) = (&self.bins[a], (-self.tiny, [None; 2]));
            for &b in &own.neighbors {
                let other = &self.bins[b as usize];
                self.list_shifts(a, b as usize, &mut outward);
                self.list_shifts(b as usize, a, &mut inward);
                let charged = (own.charge * own.excess(0.0) + other.charge * other.excess(0.0)) * (1.0 - 1e-9);
                for &(out, sent, cost) in &outward {
                    for &(back, received, more) in &inward {
                        let charges =
                            own.charge * own.excess(received - sent) + other.charge * other.excess(sent - received);
                        if cost + more + charges - charged < best.0 {
                            best = (cost + more + charges - charged, [out, back]);
                        }
                    }
                }
                self.work += 2 * outward.len() * inward.len() + 5 * (own.rows.len() + other.rows.len());
            }
            best.1.into_iter().flatten().for_each(|(at, option)| self.shift(at, option));
        }
    }
}

impl Instance<'_> {
    /// The single rows of each cluster that another centre would serve nearly as well.
    fn movable_rows(&self, rule: &Rule, labels: &[u32], level: usize) -> Result<Vec<Vec<Row>>> {
        let ((most, choices, _), points) = (LEVELS[level], self.points);
        let score = |at: usize, id: u32| {
            rule.score(squared(points.point(at), rule.center(id)), points.terms(at).unwrap_or(rule.terms))
        };
        let mut leads = vec![Vec::new(); rule.prices.len()];
        for (at, (first, cell)) in self.firsts(rule)?.iter().zip(&points.cells).enumerate() {
            if cell.rows().len() == 1 && cell.load > 0.0 {
                let lead =
                    if first.center == labels[at] { (first.second - first.best) * cell.load.sqrt() } else { 0.0 };
                leads[labels[at] as usize].push((lead, at));
            }
        }
        self.each(leads.into_iter().enumerate(), |(home, mut leads)| {
            let home = home as u32;
            leads.sort_by(|a, b| a.0.total_cmp(&b.0));
            // The rows of a heap all tie, and must not crowd out those on the other borders.
            let mut spread: Vec<usize> = Vec::new();
            for (_, at) in leads {
                let same = spread.iter().rev().take_while(|&&other| points.point(other) == points.point(at)).count();
                spread.extend((same <= most / 3).then_some(at));
                if spread.len() == most {
                    break;
                }
            }
            let mut near = rule.all();
            near.sort_by_cached_key(|&id| squared(rule.center(id), rule.center(home)).to_bits());
            near.truncate(16 * choices);
            self.count_work(20 * rule.prices.len() + 30 * spread.len() * near.len());
            let row = |point: usize| {
                let mut others: Vec<(u32, f64)> =
                    near.iter().filter(|&&id| id != home).map(|&id| (id, score(point, id))).collect();
                others.sort_by(|a, b| (a.1 + rule.prices[a.0 as usize]).total_cmp(&(b.1 + rule.prices[b.0 as usize])));
                let (load, own) = (points.cells[point].load, (home, score(point, home)));
                // A row never leaves the radius here: the rising charges would soon outweigh any penalty.
                let reach = points.terms(point).map_or(f64::INFINITY, |terms| terms.reach);
                let is_within = |id: u32| squared(points.point(point), rule.center(id)) <= reach;
                let options =
                    [own].into_iter().chain(others.into_iter().filter(|other| is_within(other.0) || !is_within(home)));
                Row {
                    point,
                    load,
                    options: options.take(choices).map(|(id, score)| (id, score * load)).collect(),
                    choice: 0,
                }
            };
            spread.into_iter().map(row).collect()
        })
    }

    fn packing(&self, centers: &[Center], labels: &[u32], level: usize) -> Result<Packing> {
        let packed = packed(centers);
        let rows: Vec<Row> =
            self.movable_rows(&self.problem.rule(&packed), labels, level)?.into_iter().flatten().collect();
        let (cost, load) =
            rows.iter().fold((1e-200, 1e-100), |sums, row| (sums.0 + row.options[0].1, sums.1 + row.load));
        let bin = |center: &Center| {
            let (least, most) =
                self.problem.loads.as_ref().map_or((0.0, f64::INFINITY), |loads| loads.bounds(center, self.count));
            let (bounds, charge) =
                ((least * (1.0 - ROUNDING), most * (1.0 + ROUNDING)), center.price.abs() + 0.1 * cost / load);
            Bin { bounds, load: 0.0, charge, rows: Vec::new(), neighbors: Vec::new(), queued: true }
        };
        let mut bins: Vec<Bin> = centers.iter().map(bin).collect();
        labels.iter().zip(&self.points.cells).for_each(|(&label, cell)| bins[label as usize].load += cell.load);
        for (at, Row { options, .. }) in rows.iter().enumerate() {
            bins[options[0].0 as usize].rows.push(at);
            for (a, b) in options[1..].iter().flat_map(|option| [(options[0].0, option.0), (option.0, options[0].0)]) {
                if !bins[a as usize].neighbors.contains(&b) {
                    bins[a as usize].neighbors.push(b);
                }
            }
        }
        Ok(Packing {
            tiny: 1e-12 * cost / rows.len().max(1) as f64,
            rows,
            queue: (0..bins.len()).collect(),
            bins,
            work: 0,
        })
    }

    /// Tries up to `levels` levels of effort, and leaves the labels with the least excess that it met.
    pub fn repair(&self, centers: &[Center], labels: &mut [u32], levels: usize) -> Result<bool> {
        for (level, &(_, _, rounds)) in LEVELS.iter().enumerate().take(levels) {
            let mut packing = self.packing(centers, labels, level)?;
            let excess = |packing: &Packing| packing.bins.iter().map(|bin| bin.excess(0.0)).sum::<f64>();
            // Labels that are within the limits give way only to others that are.
            let mut least = excess(&packing);
            for _ in (0..rounds).take_while(|_| !self.workers.cancelled()) {
                packing.settle();
                let left = excess(&packing);
                let change = |row: &Row| row.options[row.choice].1 - row.options[0].1;
                if left < least || (left == 0.0 && packing.rows.iter().map(change).sum::<f64>() < 0.0) {
                    packing.rows.iter().for_each(|row| labels[row.point] = row.options[row.choice].0);
                    least = left;
                }
                if left == 0.0 || packing.work >= MOST_WORK {
                    break;
                }
                for bin in 0..centers.len() {
                    if packing.bins[bin].excess(0.0) > 0.0 {
                        packing.bins[bin].charge *= RAISE;
                        packing.enqueue(bin);
                    }
                }
            }
            self.count_work(packing.work);
            if least == 0.0 {
                return Ok(true);
            }
        }
        Ok(false)
    }
}
