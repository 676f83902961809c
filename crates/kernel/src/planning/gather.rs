//! Copies a shard's rows into one tree: first into buckets, which are then arranged side by side.
use super::tree::{Layout, Nodes, Tree, arrange};
use crate::error::{Result, ensure};
use crate::random::Random;
use crate::rows::batch::Batch;
use crate::rows::frame::Frame;
use crate::rows::tile::{BLOCK, Tile, blocks};
use crate::shard::{Shard, Unit};
use crate::workers::{Workers, map};

/// Up to this many rows, every distinct point is a leaf.
pub const FEW_ROWS: usize = 1 << 17;
const LEAF: usize = 32;
const BUCKET_ROWS: usize = 1 << 13;
const MOST_DEPTH: u32 = 14;
const SAMPLE_PER_BUCKET: usize = 16;

choice! {
    /// What a row adds to its cluster's load.
    pub enum Load {
        Weight = "weight",
        Count = "count",
        /// The batches' last column, which the frame leaves out.
        Column = "column",
    }
}

/// A complete tree of cuts. The children of cut i are 2i and 2i + 1.
struct Router {
    depth: u32,
    cuts: Vec<(usize, f64)>,
}

impl Router {
    /// Cuts each part of the sample at its mean, across the axis along which it varies most.
    fn cut(&mut self, at: usize, sample: Vec<&[f64]>) {
        if at >= self.cuts.len() || sample.is_empty() {
            return;
        }
        let moments = (0..sample[0].len()).map(|axis| {
            let mean = sample.iter().map(|point| point[axis]).sum::<f64>() / sample.len() as f64;
            (axis, mean, sample.iter().map(|point| (point[axis] - mean) * (point[axis] - mean)).sum::<f64>())
        });
        let (axis, mean, _) = moments.max_by(|a, b| a.2.total_cmp(&b.2)).unwrap_or_default();
        self.cuts[at] = (axis, mean);
        let (high, low) = sample.into_iter().partition(|point| point[axis] > mean);
        self.cut(2 * at, low);
        self.cut(2 * at + 1, high);
    }

    fn route(&self, tile: &Tile) -> [u16; BLOCK] {
        // Rows in curve order mostly go the same way together.
        let mut extents = [(f64::NEG_INFINITY, f64::INFINITY); 3];
        with_simd!(tile.level, |s| for (extent, axis) in extents.iter_mut().zip(&tile.axes) {
            *extent = axis.extent(s);
        });
        let mut shared = 1;
        while let Some(&(axis, cut)) = self.cuts.get(shared) {
            let Some(&(low, _)) = extents.get(axis).filter(|(low, high)| *low > cut || *high <= cut) else { break };
            shared = 2 * shared + usize::from(low > cut);
        }
        let mut places = [shared as u16; BLOCK];
        for _ in shared.ilog2()..self.depth {
            for (row, place) in places.iter_mut().enumerate() {
                let (axis, cut) = self.cuts[usize::from(*place)];
                *place = 2 * *place + u16::from(tile.axes[axis].rows()[row] > cut);
            }
        }
        places.map(|place| place - (1 << self.depth))
    }
}

/// Each used row of a tile: its place there, and in its batch.
fn used_rows<'t>(tile: &'t Tile) -> impl Iterator<Item = (usize, usize)> + 't {
    let present = (0..tile.len).filter(|&at| tile.present.rows()[at] > 0.0);
    present.map(|at| (at, tile.base + usize::from(tile.offsets[at])))
}

fn each_tile(shard: &Shard, frame: &Frame, units: &[Unit], mut visit: impl FnMut(&Tile, &Batch)) {
    let mut tile = Tile::new(shard.level, frame);
    for unit in units {
        let batch = &shard.batches[unit.batch];
        for block in blocks(unit.rows.clone()) {
            if tile.load(batch, block) {
                visit(&tile, batch);
            }
        }
    }
}

/// The sample follows each row's place in the input, and so is the same however the rows are stored.
fn plan_routes(shard: &Shard, frame: &Frame, rows: usize, workers: &dyn Workers) -> Result<Router> {
    let depth = (rows / BUCKET_ROWS).max(1).ilog2().min(MOST_DEPTH);
    let (random, share) = (Random::new(0, 0), (SAMPLE_PER_BUCKET << depth) as f64 / rows as f64);
    let drawn = map(workers, shard.units.iter(), |Unit { batch, rows }| {
        let batch = &shard.batches[*batch];
        let is_drawn = |&row: &usize| random.at(batch.source_rows.at(row)) < share && batch.is_used(row);
        let offsets: Vec<u16> = rows.clone().filter(is_drawn).map(|row| (row - rows.start) as u16).collect();
        let (mut tile, mut points) = (Tile::new(shard.level, frame), Vec::new());
        for offsets in offsets.chunks(BLOCK) {
            tile.gather(batch, rows.start, offsets);
            points
                .extend(used_rows(&tile).map(|(at, row)| (batch.source_rows.at(row), Vec::from_iter(tile.point(at)))));
        }
        points
    })?;
    let mut sample: Vec<(u64, Vec<f64>)> = drawn.into_iter().flatten().collect();
    sample.sort_by_key(|&(row, _)| row);
    let mut router = Router { depth, cuts: vec![(0, 0.0); 1 << depth] };
    router.cut(1, sample.iter().map(|(_, point)| &point[..]).collect());
    Ok(router)
}

fn layout_for(frame: &Frame, load: Load) -> Layout {
    let dims = frame.dims();
    let (weight_at, next) = (frame.weighted.then_some(dims), dims + usize::from(frame.weighted));
    let (load_at, load_factor) = match load {
        Load::Weight => (weight_at, 1.0 / frame.weight_factor),
        Load::Count => (None, 1.0),
        Load::Column => (Some(next), 1.0),
    };
    Layout { dims, stride: next + usize::from(load == Load::Column) + 1, weight_at, load_at, load_factor }
}

fn join_all(nodes: &mut Nodes, dims: usize, roots: &[Option<u32>]) -> Option<u32> {
    if let [root] = *roots {
        return root;
    }
    let (low, high) = roots.split_at(roots.len() / 2);
    match (join_all(nodes, dims, low), join_all(nodes, dims, high)) {
        (Some(low), Some(high)) => Some(nodes.join(dims, [low, high])),
        (low, high) => low.or(high),
    }
}

/// `rows` is the number of used rows.
pub fn gather(shard: &Shard, frame: &Frame, load: Load, rows: usize, workers: &dyn Workers) -> Result<Tree> {
    ensure(shard.width == frame.width() + usize::from(load == Load::Column), "a frame for another number of columns")?;
    ensure((1..u32::MAX as usize).contains(&rows), "more rows than sites and limits can take")?;
    let (layout, router) = (layout_for(frame, load), plan_routes(shard, frame, rows, workers)?);
    let stripes: Vec<&[Unit]> = shard.units.chunks(shard.units.len().div_ceil(4 * workers.count()).max(1)).collect();
    let routed = map(workers, stripes.iter(), |units| {
        let (mut buckets, mut counts) = (Vec::new(), vec![0; router.cuts.len()]);
        each_tile(shard, frame, units, |tile, _| {
            let routes = router.route(tile);
            buckets.extend(used_rows(tile).map(|(at, _)| routes[at]));
        });
        buckets.iter().for_each(|&bucket| counts[usize::from(bucket)] += 1);
        (buckets, counts)
    })?;
    ensure(routed.iter().map(|(buckets, _)| buckets.len()).sum::<usize>() == rows, "only a part of the rows")?;

    let mut records = vec![0.0; rows * layout.stride];
    let mut shares: Vec<Vec<_>> = stripes.iter().map(|_| Vec::new()).collect();
    let (mut rest, mut sizes) = (&mut records[..], vec![0; router.cuts.len()]);
    for (bucket, size) in sizes.iter_mut().enumerate() {
        for (share, (_, counts)) in shares.iter_mut().zip(&routed) {
            let own = rest.split_off_mut(..counts[bucket] * layout.stride).unwrap_or_default();
            share.push(own.chunks_exact_mut(layout.stride));
            *size += counts[bucket];
        }
    }
    map(workers, stripes.iter().zip(routed).zip(shares), |((units, (buckets, _)), mut share)| {
        let mut buckets = buckets.into_iter();
        each_tile(shard, frame, units, |tile, batch| {
            for ((at, row), bucket) in used_rows(tile).zip(&mut buckets) {
                let Some(record) = share[usize::from(bucket)].next() else { continue };
                record.iter_mut().zip(tile.point(at)).for_each(|(to, from)| *to = from);
                if let Some(place) = layout.weight_at {
                    record[place] = tile.weights.rows()[at];
                }
                if load == Load::Column {
                    record[layout.stride - 2] = batch.values[shard.width - 1][row];
                }
                record[layout.stride - 1] = batch.source_rows.at(row) as f64;
            }
        });
    })?;

    let (mut rest, leaf) = (&mut records[..], if rows <= FEW_ROWS { 1 } else { LEAF });
    let buckets: Vec<_> =
        sizes.iter().map(|size| rest.split_off_mut(..size * layout.stride).unwrap_or_default()).collect();
    let subtrees = map(workers, buckets.into_iter(), |own| (!own.is_empty()).then(|| arrange(layout, own, leaf)))?;
    let (mut nodes, mut roots, mut first_row) = (Nodes::default(), Vec::new(), 0);
    for (subtree, size) in subtrees.into_iter().zip(sizes) {
        roots.push(subtree.map(|subtree| nodes.append(subtree, first_row)));
        first_row += size as u32;
    }
    join_all(&mut nodes, layout.dims, &roots);
    Ok(Tree { layout, records, nodes })
}
