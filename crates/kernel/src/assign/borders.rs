//! Steps for rows that have a tree. A block with one possible owner moves between the sums whole. A block on a border
//! keeps its labels and Hamerly's bound (see bounds.rs), and only the moves of its own few candidates use that up.
use crate::assign::bounds::{SLACK, gaps};
use crate::assign::candidates::{BlockCandidates, Candidates, Refilter, closing_among};
use crate::assign::centers::{Centers, NO_LABEL, Nearest};
use crate::assign::tree::Tree;
use crate::rows::batch::Batch;
use crate::rows::tile::{BLOCK, Block, Tile, write_mean_terms};
use crate::simd::{LANES, ROUNDER, Simd, Vector, prefetch};
use crate::sums::exact::{ExactSums, Slots};
use std::ops::Range;

/// Drift and limits are counted in ticks, this many to the block's diagonal, so that a limit fits 16 bits.
const TICKS_PER_DIAGONAL: f64 = 8192.0;
/// Past this drift too little of the 16 bits is left, and the block starts afresh.
const MOST_DRIFT: f64 = 49_152.0;
/// With more expired rows than this, reading the whole block is faster than picking them.
const MOST_PICKED: usize = 56;

/// What the rows of a block on a border remember: 4 bytes each.
struct RowBounds {
    /// The drift at which each row's label expires. A row that is not used has the greatest.
    limits: [u16; BLOCK],
    labels: [u16; BLOCK],
}

struct Border {
    ticks_per_length: f64,
    /// The most that the gap of a row can have closed since the whole block was scanned.
    drift: f64,
    least_limit: u16,
    rows: Box<RowBounds>,
}

/// Where a block's rows stand in the sums.
enum BlockLabels {
    /// All in one cluster, or with [`NO_LABEL`] in none yet.
    Whole(u16),
    Split(Border),
}

/// What a unit with a tree remembers between steps.
#[derive(Default)]
pub struct CachedBlocks {
    candidates: Candidates,
    blocks: Vec<BlockLabels>,
}

impl Border {
    fn new(label: u16, diagonal: f64) -> Self {
        let rows = Box::new(RowBounds { limits: [u16::MAX; BLOCK], labels: [label; BLOCK] });
        Self { ticks_per_length: TICKS_PER_DIAGONAL / (diagonal + 1e-100), drift: 0.0, least_limit: 0, rows }
    }

    /// Lists the rows that have reached their limits. False if there are too many.
    #[inline(always)]
    fn list_expired(&self, first: usize, expired: &mut Vec<u16>) -> bool {
        let (drift, listed) = (self.drift as u16, expired.len());
        let mut flags = [0u8; BLOCK];
        flags.iter_mut().zip(&self.rows.limits).for_each(|(flag, &limit)| *flag = u8::from(limit <= drift));
        let mut rows = 0u128;
        for (group, flags) in flags.as_chunks::<8>().0.iter().enumerate() {
            // The product gathers the low bit of each byte in its top byte.
            rows |= u128::from(u64::from_le_bytes(*flags).wrapping_mul(0x0102_0408_1020_4080) >> 56) << (8 * group);
        }
        while rows != 0 && expired.len() - listed <= MOST_PICKED {
            expired.push((first + rows.trailing_zeros() as usize) as u16);
            rows &= rows - 1;
        }
        if rows != 0 {
            expired.truncate(listed);
        }
        rows == 0
    }
}

/// One thread's part in a step.
pub struct TreeStep<'a> {
    centers: &'a Centers<'a>,
    /// How far each centre has moved since the last step.
    moves: &'a [f64],
    /// The change in each cluster's sums.
    pub sums: ExactSums,
    tile: Tile<'a>,
    nearest: Box<Nearest>,
    terms: Vec<Block>,
    /// What the walk of a unit leaves to scan: whole blocks, and blocks with some rows that have expired.
    to_scan: Vec<usize>,
    to_pick: Vec<usize>,
    expired: Vec<u16>,
}

impl<'a> TreeStep<'a> {
    pub fn new(centers: &'a Centers<'a>, moves: &'a [f64], tile: Tile<'a>, sums: ExactSums) -> Self {
        let terms = vec![Block::ZERO; 1 + centers.dims];
        Self {
            centers,
            moves,
            sums,
            tile,
            nearest: Nearest::new(),
            terms,
            to_scan: Vec::new(),
            to_pick: Vec::new(),
            expired: Vec::new(),
        }
    }

    pub fn advance(&mut self, batch: &Batch, tree: &Tree, refilter: &mut Refilter, cached: &mut CachedBlocks) {
        let Range { start, end } = tree.rows;
        let CachedBlocks { candidates, blocks } = cached;
        blocks.resize_with(tree.rows.len().div_ceil(BLOCK), || BlockLabels::Whole(NO_LABEL));
        refilter.advance(tree, candidates, &mut |found| self.revisit(tree, &mut blocks[found.block], found));
        self.list_expired(batch, start, blocks);
        for at in (0..self.expired.len()).step_by(BLOCK) {
            self.tile.gather(batch, start, &self.expired[at..self.expired.len().min(at + BLOCK)]);
            self.relabel(tree, cached);
        }
        self.expired.clear();
        while let Some(block) = self.to_scan.pop() {
            let (first, upcoming) =
                (start + block * BLOCK, self.to_scan.last().map_or(end, |next| start + next * BLOCK));
            if let BlockLabels::Split(border) = &mut cached.blocks[block] {
                border.drift = 0.0;
            }
            if self.tile.load_before(batch, first..end.min(first + BLOCK), upcoming) {
                self.relabel(tree, cached);
            }
            if let [owner] = *cached.candidates.of_block(block) {
                cached.blocks[block] = BlockLabels::Whole(owner);
            }
        }
    }

    #[inline]
    fn revisit(
        &mut self,
        tree: &Tree,
        labels: &mut BlockLabels,
        BlockCandidates { block, before, now }: BlockCandidates,
    ) {
        match (&mut *labels, now) {
            (BlockLabels::Whole(held), &[owner]) => {
                self.sums.add_digits(owner.into(), tree.digits(block), BLOCK);
                if *held != NO_LABEL {
                    self.sums.subtract_digits((*held).into(), tree.digits(block), BLOCK);
                }
                *held = owner;
            }
            (BlockLabels::Whole(held), _) => {
                *labels = BlockLabels::Split(Border::new(*held, tree.extent(block).diagonal()));
                self.to_scan.push(block);
            }
            (BlockLabels::Split(border), _) => {
                // The limits know nothing of a new candidate. One that has left has used up those of its own rows.
                let mut known = before.iter();
                let has_new = !std::ptr::eq(before, now) && !now.iter().all(|id| known.any(|known| known == id));
                let closing = closing_among(self.moves, before);
                border.drift = (border.drift + closing * border.ticks_per_length) * (1.0 + SLACK);
                if has_new || now.len() == 1 || border.drift > MOST_DRIFT {
                    self.to_scan.push(block);
                } else if closing > 0.0 && border.drift >= border.least_limit.into() {
                    border.rows.limits.iter().step_by(32).for_each(|limit| prefetch(limit));
                    self.to_pick.push(block);
                }
            }
        }
    }

    /// Finds the rows to pick, and prefetches them.
    fn list_expired(&mut self, batch: &Batch, start: usize, blocks: &[BlockLabels]) {
        with_simd!(self.tile.level, |_| for block in self.to_pick.drain(..) {
            let (BlockLabels::Split(border), listed) = (&blocks[block], self.expired.len()) else { continue };
            if !border.list_expired(block * BLOCK, &mut self.expired) {
                self.to_scan.push(block);
            }
            for &offset in &self.expired[listed..] {
                let row = start + usize::from(offset);
                batch
                    .values
                    .iter()
                    .chain(&batch.weights)
                    .for_each(|column| prefetch(column.as_ptr().wrapping_add(row)));
                prefetch(&border.rows.labels[usize::from(offset) % BLOCK]);
            }
        });
    }

    /// Labels the tile's rows, each among the candidates of its own block, and moves those that change between sums.
    fn relabel(&mut self, tree: &Tree, cached: &mut CachedBlocks) {
        let Self { centers, sums, tile, nearest, terms, .. } = self;
        let first = tile.base - tree.rows.start;
        let offsets = &tile.offsets[..tile.len];
        let (mut to, mut from, mut moved, mut done): (Slots, Slots, _, _) = ([0; BLOCK], [0; BLOCK], 0u128, 0);
        while done < offsets.len() {
            let block = (first + usize::from(offsets[done])) / BLOCK;
            let in_block = |offset: &u16| (first + usize::from(*offset)) / BLOCK == block;
            let length = match in_block(&offsets[offsets.len() - 1]) {
                true => offsets.len() - done,
                false => offsets[done..].iter().take_while(|offset| in_block(offset)).count(),
            };
            let (rows, groups) = (done..done + length, done / LANES..(done + length).div_ceil(LANES));
            done = rows.end;
            let BlockLabels::Split(border) = &mut cached.blocks[block] else { continue };
            with_simd!(tile.level, |s| {
                centers.label_groups(s, tile, cached.candidates.of_block(block), groups.clone(), nearest);
                let (scale, drift) = (s.splat(border.ticks_per_length), s.splat(border.drift));
                for group in groups {
                    // Taking off a little over a half makes the rounding go down.
                    let limit = gaps(s, nearest, group) * scale + drift - s.splat(0.501);
                    let limit = limit.min(s.splat(f64::from(u16::MAX - 1))).max(s.splat(0.0));
                    nearest.second.0[group] = (limit + s.splat(ROUNDER)).lanes();
                }
                for row in rows.filter(|&row| tile.present.rows()[row] > 0.0) {
                    let at = (first + usize::from(offsets[row])) % BLOCK;
                    let label = (nearest.labels.rows()[row] + ROUNDER).to_bits() as u16;
                    let held = std::mem::replace(&mut border.rows.labels[at], label);
                    border.rows.limits[at] = nearest.second.rows()[row].to_bits() as u16;
                    if held != label {
                        (to[row], from[row]) = (label.into(), held.into());
                        moved |= 1 << row;
                    }
                }
                border.least_limit = border.rows.limits.iter().fold(u16::MAX, |least, &limit| least.min(limit));
            });
        }
        if moved == 0 {
            return;
        }
        with_simd!(tile.level, |s| write_mean_terms(s, &tile.weights, &tile.axes, terms));
        // Rows that had no label are all the rows of one block.
        if from[moved.trailing_zeros() as usize] == NO_LABEL.into() {
            sums.add_labelled(tile.level, terms, &nearest.labels, Some(tree.digits(first / BLOCK)));
        } else {
            sums.accumulate(tile.level, terms, moved, &to, Some(&from));
        }
    }
}
