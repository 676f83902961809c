//! A binary tree of balls over points. Its nodes stand for their rows at any resolution.
//! Its shape and the order of its rows depend on the rows alone, so plain sums over it repeat to the bit.
use super::geometry::{line, squared};
use crate::rows::tile::{greater, lesser};
use std::ops::Range;

/// Covers the rounding of a radius.
const WIDENING: f64 = 1.0 + 1e-12;

/// A record holds a point, then any weight and load, then its row's number.
#[derive(Clone, Copy)]
pub struct Layout {
    pub dims: usize,
    pub stride: usize,
    pub weight_at: Option<usize>,
    pub load_at: Option<usize>,
    /// Turns the number at `load_at` into a load.
    pub load_factor: f64,
}

impl Layout {
    pub fn bare(dims: usize) -> Self {
        Self { dims, stride: dims + 1, weight_at: None, load_at: None, load_factor: 1.0 }
    }

    #[inline(always)]
    fn weight(&self, record: &[f64]) -> f64 {
        self.weight_at.map_or(1.0, |at| record[at])
    }

    #[inline(always)]
    fn load(&self, record: &[f64]) -> f64 {
        self.load_at.map_or(1.0, |at| record[at] * self.load_factor)
    }
}

#[derive(Clone, Copy)]
pub struct Node {
    pub start: u32,
    pub end: u32,
    pub children: Option<[u32; 2]>,
    /// About the node's mean. Zero where all its rows are one point.
    pub radius: f64,
    pub weight: f64,
    pub load: f64,
}

impl Node {
    #[inline(always)]
    pub fn rows(&self) -> Range<usize> {
        self.start as usize..self.end as usize
    }
}

/// Children come before their parent.
#[derive(Default)]
pub struct Nodes {
    pub list: Vec<Node>,
    means: Vec<f64>,
}

impl Nodes {
    pub fn join(&mut self, dims: usize, children: [u32; 2]) -> u32 {
        let [a, b] = children.map(|child| self.list[child as usize]);
        let [from, to] = children.map(|child| child as usize * dims);
        let (weight, at) = (a.weight + b.weight, self.means.len());
        let share = if weight > 0.0 { b.weight / weight } else { 0.5 };
        for axis in 0..dims {
            self.means.push(self.means[from + axis] + share * (self.means[to + axis] - self.means[from + axis]));
        }
        let span = |child: Node, mean: usize| line(&self.means[mean..][..dims], &self.means[at..]) + child.radius;
        let radius = greater(span(a, from), span(b, to)) * WIDENING;
        let load = a.load + b.load;
        self.list.push(Node { start: a.start, end: b.end, children: Some(children), radius, weight, load });
        self.list.len() as u32 - 1
    }

    /// Takes in a subtree whose rows start at `first_row`, and returns its root.
    pub fn append(&mut self, subtree: Self, first_row: u32) -> u32 {
        let shift = self.list.len() as u32;
        self.means.extend(subtree.means);
        self.list.extend(subtree.list.into_iter().map(|node| Node {
            start: node.start + first_row,
            end: node.end + first_row,
            children: node.children.map(|children| children.map(|child| child + shift)),
            ..node
        }));
        self.list.len() as u32 - 1
    }
}

/// Spreads 10 bits to every third place.
#[inline(always)]
fn spread(bits: u64) -> u64 {
    let bits = (bits | bits << 16) & 0x0300_00ff;
    let bits = (bits | bits << 8) & 0x0300_f00f;
    let bits = (bits | bits << 4) & 0x030c_30c3;
    (bits | bits << 2) & 0x0924_9249
}

/// Sorts entries, each a Morton key above the index of a record, and makes nodes over them.
struct Builder<'a> {
    layout: Layout,
    records: &'a [f64],
    leaf: usize,
    nodes: Nodes,
}

impl<'a> Builder<'a> {
    #[inline(always)]
    fn record(&self, entry: u64) -> &'a [f64] {
        &self.records[entry as u32 as usize * self.layout.stride..][..self.layout.stride]
    }

    fn sort_by_row(&self, entries: &mut [u64]) {
        entries.sort_unstable_by_key(|&entry| self.record(entry)[self.layout.stride - 1].to_bits());
    }

    /// Keys the entries along the three widest axes of their box.
    fn sort(&mut self, entries: &mut [u64], start: usize) -> u32 {
        let dims = self.layout.dims;
        let mut extents = vec![(f64::INFINITY, f64::NEG_INFINITY); dims];
        for &entry in &*entries {
            for (extent, &value) in extents.iter_mut().zip(self.record(entry)) {
                *extent = (lesser(value, extent.0), greater(value, extent.1));
            }
        }
        let mut axes: Vec<(usize, f64, f64)> =
            extents.iter().enumerate().map(|(axis, &(low, high))| (axis, low, high - low)).collect();
        axes.sort_by(|a, b| b.2.total_cmp(&a.2));
        axes.truncate(3);
        if axes[0].2 < 1e-300 {
            self.sort_by_row(entries);
            return self.add_leaf(entries, start);
        }
        // With more axes than a key holds, each key takes one bit of three, and the next turns to the others.
        let scale = if dims <= 3 { 1023.99 } else { 1.99 } / axes[0].2;
        for entry in &mut *entries {
            let record = self.record(*entry);
            let cell = |&(axis, low, _): &(usize, f64, f64)| u64::from(((record[axis] - low) * scale) as u32);
            let key = axes.iter().fold(0, |key, axis| key << 1 | spread(cell(axis)));
            *entry = key << 32 | u64::from(*entry as u32);
        }
        entries.sort_unstable();
        self.divide(entries, start)
    }

    fn divide(&mut self, entries: &mut [u64], start: usize) -> u32 {
        if entries.len() <= self.leaf {
            let ties = entries.chunk_by_mut(|a, b| a >> 32 == b >> 32).filter(|tie| tie.len() > 1);
            ties.for_each(|tie| self.sort_by_row(tie));
            return self.add_leaf(entries, start);
        }
        let differing = (entries[0] ^ entries[entries.len() - 1]) >> 32;
        if differing == 0 {
            return self.sort(entries, start);
        }
        let middle = entries.partition_point(|entry| entry >> (32 + differing.ilog2()) & 1 == 0);
        let (low, high) = entries.split_at_mut(middle);
        let children = [self.divide(low, start), self.divide(high, start + middle)];
        self.nodes.join(self.layout.dims, children)
    }

    /// Sums are taken about the first row, so that a heap's mean is exactly its point.
    fn add_leaf(&mut self, entries: &[u64], start: usize) -> u32 {
        let (layout, at) = (self.layout, self.nodes.means.len());
        let first = &self.record(entries[0])[..layout.dims];
        let (mut weight, mut load) = (0.0, 0.0);
        for &entry in entries {
            weight += layout.weight(self.record(entry));
            load += layout.load(self.record(entry));
        }
        for (axis, origin) in first.iter().enumerate() {
            let moment = |&entry: &u64| layout.weight(self.record(entry)) * (self.record(entry)[axis] - origin);
            let shift = if weight > 0.0 { entries.iter().map(moment).sum::<f64>() / weight } else { 0.0 };
            self.nodes.means.push(origin + shift);
        }
        let gap = |&entry: &u64| squared(&self.record(entry)[..layout.dims], &self.nodes.means[at..]);
        let radius = entries.iter().map(gap).fold(0.0, greater).sqrt() * WIDENING;
        let (start, end) = (start as u32, (start + entries.len()) as u32);
        self.nodes.list.push(Node { start, end, children: None, radius, weight, load });
        self.nodes.list.len() as u32 - 1
    }
}

/// Puts one or more records in tree order. A leaf has at most `leaf` rows, unless they are all one point.
pub fn arrange(layout: Layout, records: &mut [f64], leaf: usize) -> Nodes {
    let unsorted = records.to_vec();
    let mut entries: Vec<u64> = (0..(records.len() / layout.stride) as u64).collect();
    let mut builder = Builder { layout, records: &unsorted, leaf, nodes: Nodes::default() };
    builder.sort(&mut entries, 0);
    for (record, &entry) in records.chunks_exact_mut(layout.stride).zip(&entries) {
        record.iter_mut().zip(builder.record(entry)).for_each(|(to, from)| *to = *from);
    }
    builder.nodes
}

pub struct Tree {
    pub layout: Layout,
    pub records: Vec<f64>,
    pub nodes: Nodes,
}

impl Tree {
    /// For look-ups among one or more points, which are numbered from 0.
    pub fn over(dims: usize, points: &[f64]) -> Self {
        let layout = Layout::bare(dims);
        let numbered =
            points.chunks(dims).zip(0..).flat_map(|(point, at)| point.iter().copied().chain([f64::from(at)]));
        let mut records: Vec<f64> = numbered.collect();
        let nodes = arrange(layout, &mut records, 8);
        Self { layout, records, nodes }
    }

    pub fn len(&self) -> usize {
        self.records.len() / self.layout.stride
    }

    pub fn root(&self) -> u32 {
        self.nodes.list.len() as u32 - 1
    }

    #[inline(always)]
    pub fn node(&self, id: u32) -> &Node {
        &self.nodes.list[id as usize]
    }

    #[inline(always)]
    pub fn mean(&self, id: u32) -> &[f64] {
        &self.nodes.means[id as usize * self.layout.dims..][..self.layout.dims]
    }

    #[inline(always)]
    fn record(&self, row: usize) -> &[f64] {
        &self.records[row * self.layout.stride..][..self.layout.stride]
    }

    #[inline(always)]
    pub fn point(&self, row: usize) -> &[f64] {
        &self.record(row)[..self.layout.dims]
    }

    #[inline(always)]
    pub fn weight(&self, row: usize) -> f64 {
        self.layout.weight(self.record(row))
    }

    #[inline(always)]
    pub fn load(&self, row: usize) -> f64 {
        self.layout.load(self.record(row))
    }

    /// The row's place in the input.
    #[inline(always)]
    pub fn number(&self, row: usize) -> f64 {
        self.record(row)[self.layout.stride - 1]
    }

    /// Visits nodes from the root down and in row order, entering those for which `enter` is true.
    pub fn walk(&self, mut enter: impl FnMut(u32, &Node) -> bool) {
        let mut waiting = vec![self.root()];
        while let Some(id) = waiting.pop() {
            if let (true, Some([low, high])) = (enter(id, self.node(id)), self.node(id).children) {
                waiting.extend([high, low]);
            }
        }
    }

    /// The `count` nearest of the accepted rows with their distances, nearest first, and only one of each heap.
    pub fn nearest(&self, point: &[f64], count: usize, accept: impl Fn(usize) -> bool) -> Vec<(f64, u32)> {
        let mut found: Vec<(f64, u32)> = Vec::with_capacity(count + 1);
        let mut waiting = vec![(0.0, self.root())];
        while let Some((least, id)) = waiting.pop() {
            if found.len() == count && least >= found[count - 1].0 {
                continue;
            }
            let node = self.node(id);
            if let Some(children) = node.children {
                let [a, b] = children.map(|child| (line(self.mean(child), point) - self.node(child).radius, child));
                waiting.extend(if a.0 < b.0 { [b, a] } else { [a, b] });
                continue;
            }
            for row in node.rows().filter(|&row| accept(row)).take(if node.radius > 0.0 { usize::MAX } else { 1 }) {
                let gap = line(self.point(row), point);
                found.insert(found.partition_point(|other| other.0 <= gap), (gap, row as u32));
                found.truncate(count);
            }
        }
        found
    }
}
