//! Steps that keep each row rounded, with an upper bound on its distance from its centre and a lower bound for each
//! group of the others (Ding and others' Yinyang k-means). A move of the centres loosens the bounds by as much. A row
//! is scored only for the groups whose bounds then reach it, and read again only if it moves or is a close call.
use super::WIDTH;
use super::panels::{Grouping, MOST_GROUPS, Panels, SLACK};
use super::product::{Found, Product, set_bits};
use super::rounding::{Shape, round_rows};
use crate::assign::centers::{Centers, NO_LABEL};
use crate::assign::quantised::MOST_BYTES;
use crate::error::Result;
use crate::rows::batch::Batch;
use crate::rows::frame::Frame;
use crate::rows::tile::{BLOCK, Block, Tile, blocks, write_mean_terms};
use crate::shard::{Shard, Unit};
use crate::simd::{NarrowLanes, Simd, Vector};
use crate::sums::exact::{ExactSums, Slots};
use crate::workers::{Workers, fold};
use std::ops::Range;

/// The rows in one task. Their words stay in the cache while the panels go by.
const PIECE: usize = 4 * BLOCK;

/// What a task remembers of its rows. Each block has a slot for each row of its tile.
struct Piece {
    batch: usize,
    rows: Range<usize>,
    /// `NO_LABEL` in a slot with no used row.
    labels: Vec<u16>,
    /// From the first of `rows`.
    offsets: Vec<u16>,
    shapes: Vec<Shape>,
    uppers: Vec<f32>,
}

/// The rounded rows and bounds of as many of a shard's first units as fit.
pub struct WideRows {
    pub units: usize,
    grouping: Grouping,
    pieces: Vec<Piece>,
    /// These two are each one allocation, so that they can lie on huge pages.
    words: Vec<i32>,
    lowers: Vec<f32>,
}

/// One piece, with its words and lower bounds.
type Task<'t> = ((&'t mut Piece, &'t mut [i32]), &'t mut [f32]);

fn slots(rows: &Range<usize>) -> usize {
    rows.len().next_multiple_of(BLOCK)
}

impl WideRows {
    pub fn new(shard: &Shard, centers: &Centers) -> Self {
        let grouping = Grouping::by_nearness(shard.level, centers);
        let (words, lowers) = (centers.dims.div_ceil(2), grouping.groups().next_multiple_of(WIDTH));
        let (most, mut total) = (MOST_BYTES / (4 * (words + lowers) + 20), 0);
        let (mut pieces, mut units) = (Vec::new(), 0);
        for &Unit { batch, ref rows } in &shard.units {
            if total + slots(rows) > most {
                break;
            }
            (total, units) = (total + slots(rows), units + 1);
            pieces.extend(rows.clone().step_by(PIECE).map(|start| Piece {
                batch,
                rows: start..rows.end.min(start + PIECE),
                labels: Vec::new(),
                offsets: Vec::new(),
                shapes: Vec::new(),
                uppers: Vec::new(),
            }));
        }
        Self { units, grouping, pieces, words: vec![0; total * words], lowers: vec![0.0; total * lowers] }
    }

    /// Brings `sums` up to date, now that each centre has moved by at most its entry in `moves`.
    pub fn advance(
        &mut self,
        shard: &Shard,
        (frame, centers, moves): (&Frame, &Centers, &[f64]),
        sums: &mut ExactSums,
        workers: &dyn Workers,
    ) -> Result<()> {
        let (panels, homes) = (&Panels::new(shard.level, centers, &self.grouping), &self.grouping.homes());
        let moves: &Vec<f32> = &moves.iter().map(|&by| by as f32 * (1.0 + SLACK) + f32::MIN_POSITIVE).collect();
        let mut group_moves = [0f32; MOST_GROUPS];
        for (&home, by) in homes.iter().zip(moves) {
            group_moves[usize::from(home)] = by.max(group_moves[usize::from(home)]);
        }
        let (mut words, mut lowers) = (&mut self.words[..], &mut self.lowers[..]);
        let tasks = self.pieces.iter_mut().filter_map(|piece| {
            let count = slots(&piece.rows);
            let lowers = lowers.split_off_mut(..count * WIDTH * panels.group_vectors())?;
            Some(((piece, words.split_off_mut(..count * panels.words)?), lowers))
        });
        let mut tasks: Vec<Task> = tasks.collect();
        if shard.backwards {
            tasks.reverse();
        }
        let layout = sums.layout().clone();
        let start = || WideStep {
            centers,
            panels,
            homes,
            moves,
            group_moves,
            product: Product::default(),
            lists: vec![Vec::new(); panels.groups],
            tile: Tile::new(shard.level, frame),
            terms: vec![Block::ZERO; 1 + centers.dims],
            changes: ExactSums::with_capacity(layout.clone(), centers.count()),
            slots: vec![None; centers.count()],
        };
        let work = |step: &mut WideStep, task: Task| {
            let batch = &shard.batches[task.0.0.batch];
            if task.0.0.labels.is_empty() { step.begin(batch, task) } else { step.advance(batch, task) }
        };
        let merged = fold(workers, tasks.into_iter(), start, work, WideStep::merge)?;
        merged.changed().for_each(|(id, slot)| sums.add_slot(id, &merged.changes, slot));
        Ok(())
    }

    /// The labels that the last step gave the tile of a block, if it is kept here. Rows that are not used get that of
    /// the row which they repeat.
    pub fn labels(&self, batch: usize, block_start: usize) -> Option<Block> {
        let piece = self
            .pieces
            .get(self.pieces.partition_point(|piece| (piece.batch, piece.rows.end) <= (batch, block_start)))?;
        let held = &piece.labels[block_start - piece.rows.start..][..BLOCK];
        let first = *held.iter().find(|&&label| label != NO_LABEL)?;
        let mut labels = Block::ZERO;
        for (label, &held) in labels.rows_mut().iter_mut().zip(held) {
            *label = if held == NO_LABEL { first } else { held }.into();
        }
        Some(labels)
    }
}

/// One thread's part in a step.
struct WideStep<'a> {
    centers: &'a Centers<'a>,
    panels: &'a Panels,
    homes: &'a [u8],
    moves: &'a [f32],
    group_moves: [f32; MOST_GROUPS],
    product: Product,
    /// For each group, the rows to score.
    lists: Vec<Vec<u16>>,
    tile: Tile<'a>,
    terms: Vec<Block>,
    /// The sums of all clusters take megabytes, so only those that change get a slot.
    changes: ExactSums,
    slots: Vec<Option<u32>>,
}

impl WideStep<'_> {
    fn slot(&mut self, id: usize) -> u32 {
        *self.slots[id].get_or_insert_with(|| self.changes.open_slot())
    }

    /// Each cluster that has a slot, and that slot.
    fn changed(&self) -> impl Iterator<Item = (usize, usize)> {
        self.slots.iter().enumerate().filter_map(|(id, slot)| slot.map(|slot| (id, slot as usize)))
    }

    fn merge(mut self, other: Self) -> Self {
        for (id, from) in other.changed() {
            let to = self.slot(id);
            self.changes.add_slot(to as usize, &other.changes, from);
        }
        self
    }

    /// Moves the rows of the tile to the clusters `found`, out of any that `held` them.
    fn move_rows(&mut self, found: &[Found], held: Option<&[u16]>) {
        let (mut to, mut from, mut moved): (Slots, Slots, u128) = ([0; BLOCK], [0; BLOCK], 0);
        for (row, &Found { label, .. }) in found.iter().enumerate() {
            if held.is_none_or(|held| held[row] != label) {
                to[row] = self.slot(label.into());
                from[row] = held.map_or(0, |held| self.slot(held[row].into()));
                moved |= 1 << row;
            }
        }
        if moved != 0 {
            let Self { tile, terms, changes, .. } = self;
            with_simd!(tile.level, |s| write_mean_terms(s, &tile.weights, &tile.axes, terms));
            changes.accumulate(tile.level, terms, moved, &to, held.and(Some(&from)));
        }
    }

    /// Takes the bounds of the groups that a row was scored for from the product, where it has the number `scored`.
    #[inline(always)]
    fn tighten<S: Simd>(&self, s: S, scored: usize, shape: Shape, found: Found, lowers: &mut [NarrowLanes]) {
        for (lower, least) in lowers.iter_mut().zip(self.product.least(self.panels, scored)) {
            let least = s.load_narrow(least);
            let was_scored = least.less(s.splat_narrow(f32::INFINITY));
            *lower = self.panels.lower(s, shape, least).select(was_scored, s.load_narrow(lower)).lanes();
        }
        lowers.as_flattened_mut()[usize::from(self.homes[usize::from(found.label)])] = found.others;
    }

    /// Rounds and labels every row.
    fn begin(&mut self, batch: &Batch, ((piece, words), lowers): Task) {
        let (count, panels, vectors) = (slots(&piece.rows), self.panels, self.panels.group_vectors());
        (piece.labels, piece.offsets) = (vec![NO_LABEL; count], vec![0; count]);
        (piece.shapes, piece.uppers) = (vec![Shape::default(); count], vec![0.0; count]);
        lowers.fill(f32::INFINITY);
        for (block, first) in blocks(piece.rows.clone()).zip((0..).step_by(BLOCK)) {
            if !self.tile.load(batch, block) {
                continue;
            }
            let (tile, words) = (&self.tile, &mut words[first * panels.words..]);
            let shapes = round_rows(tile.level, &tile.axes, &panels.origin, words);
            let found = self.product.label_tile(self.centers, panels, tile, (words, &shapes));
            with_simd!(tile.level, |s| for row in (0..tile.len).filter(|&row| tile.present.rows()[row] > 0.0) {
                let slot = first + row;
                (piece.labels[slot], piece.uppers[slot]) = (found[row].label, found[row].upper);
                (piece.offsets[slot], piece.shapes[slot]) = (first as u16 + tile.offsets[row], shapes[row]);
                self.tighten(
                    s,
                    row,
                    shapes[row],
                    found[row],
                    &mut lowers.as_chunks_mut().0[slot * vectors..][..vectors],
                );
            });
            self.move_rows(&found, None);
        }
    }

    /// Loosens every row's bounds, and lists the rows that some group may now reach.
    #[inline(always)]
    fn loosen<S: Simd>(&self, s: S, piece: &mut Piece, lowers: &mut [NarrowLanes], expired: &mut Vec<u16>) {
        let rows = piece.labels.iter().zip(&mut piece.uppers).zip(lowers.chunks_exact_mut(self.panels.group_vectors()));
        for (row, ((&label, upper), lowers)) in rows.enumerate().filter(|(_, ((label, _), _))| **label != NO_LABEL) {
            // The factors outweigh the rounding. A lower bound that is negative stays so.
            *upper = (*upper + self.moves[usize::from(label)]) * (1.0 + 2.0 * f32::EPSILON);
            for (lower, by) in lowers.iter_mut().zip(self.group_moves.as_chunks().0) {
                *lower =
                    ((s.load_narrow(lower) - s.load_narrow(by)) * s.splat_narrow(1.0 - 2.0 * f32::EPSILON)).lanes();
            }
            if reaching(s, lowers, *upper) != 0 {
                expired.push(row as u16);
            }
        }
    }

    fn score_lists(&mut self, words: &[i32], shapes: &[Shape]) {
        for (group, rows) in self.lists.iter_mut().enumerate().filter(|(_, rows)| !rows.is_empty()) {
            self.product.score(self.tile.level, self.panels, group, (words, shapes), rows);
            rows.clear();
        }
    }

    fn advance(&mut self, batch: &Batch, ((piece, words), lowers): Task) {
        let (level, panels, lowers) = (self.tile.level, self.panels, lowers.as_chunks_mut().0);
        let bounds_of = |row: usize| row * panels.group_vectors()..(row + 1) * panels.group_vectors();
        let mut expired = Vec::with_capacity(PIECE);
        with_simd!(level, |s| self.loosen(s, piece, lowers, &mut expired));
        let expired = || expired.iter().map(|&row| usize::from(row));

        // A row's own group comes first, since that gives the tight upper bound by which most others are ruled out.
        self.product.resize(panels, PIECE);
        for row in expired() {
            self.product.clear(panels, row);
            self.lists[usize::from(self.homes[usize::from(piece.labels[row])])].push(row as u16);
        }
        self.score_lists(words, &piece.shapes);
        with_simd!(level, |s| for row in expired() {
            let groups = reaching(s, &lowers[bounds_of(row)], self.product.upper(panels, row, piece.shapes[row]));
            let others = groups & !(1 << self.homes[usize::from(piece.labels[row])]);
            set_bits(others).for_each(|group| self.lists[group].push(row as u16));
        });
        self.score_lists(words, &piece.shapes);

        let (mut to_read, mut found) = (Vec::with_capacity(PIECE), Vec::with_capacity(PIECE));
        with_simd!(level, |s| for row in expired() {
            let nearest = self.product.found(s, panels, row, piece.shapes[row]);
            if nearest.is_sure() && nearest.label == piece.labels[row] {
                piece.uppers[row] = nearest.upper;
                self.tighten(s, row, piece.shapes[row], nearest, &mut lowers[bounds_of(row)]);
            } else {
                to_read.push(row as u16);
                found.push(nearest);
            }
        });
        for (rows, found) in to_read.chunks(BLOCK).zip(found.chunks_mut(BLOCK)) {
            let pick = |from: &[u16]| rows.iter().map(|&row| from[usize::from(row)]).collect::<Vec<_>>();
            self.tile.gather(batch, piece.rows.start, &pick(&piece.offsets));
            self.product.decide((self.centers, panels), &self.tile, (words, &piece.shapes), rows, found);
            self.move_rows(found, Some(&pick(&piece.labels)));
            with_simd!(level, |s| for (row, &found) in rows.iter().map(|&row| usize::from(row)).zip(&*found) {
                (piece.labels[row], piece.uppers[row]) = (found.label, found.upper);
                self.tighten(s, row, piece.shapes[row], found, &mut lowers[bounds_of(row)]);
            });
        }
    }
}

/// A bit for each group whose lower bound is not above `upper`.
#[inline(always)]
fn reaching<S: Simd>(s: S, lowers: &[NarrowLanes], upper: f32) -> u64 {
    let mut groups = 0;
    for (at, lower) in lowers.iter().enumerate() {
        groups |= u64::from(!s.splat_narrow(upper).less_bits(s.load_narrow(lower)) as u16) << (at * WIDTH);
    }
    groups
}
