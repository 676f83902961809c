//! Copies chosen rows of several arrays into one column, laid out as Arrow lays it out.
use crate::job::{Array, Buffer, Buffers, Layout, Slice};
use geocluster_kernel::{Error, Result};

/// Arrow's buffers end on a cache line, and short cells are copied in whole words. This much spare serves both.
const SPARE_BYTES: usize = 64;
const SHORT_CELL: usize = 16;

/// A row of one of several arrays: the row's four bytes, then the array's.
pub type Pick = [u8; 8];

fn pick(array: usize, row: usize) -> Pick {
    ((array as u64) << 32 | row as u64).to_le_bytes()
}

#[inline(always)]
pub fn place(pick: &Pick) -> (usize, usize) {
    let both = u64::from_le_bytes(*pick);
    ((both >> 32) as usize, both as u32 as usize)
}

pub fn picks_of(rows: impl Iterator<Item = usize>) -> Vec<Pick> {
    rows.map(|row| pick(0, row)).collect()
}

pub fn selected(slices: &[Slice], buffers: Buffers) -> Vec<Pick> {
    let mut picks = Vec::with_capacity(slices.iter().map(|slice| slice.count).sum());
    for (array, &Slice { skip, count, used, order, .. }) in slices.iter().enumerate() {
        if order.is_some() {
            let rows = &buffers.items(order)[skip..skip + count];
            picks.extend(rows.iter().map(|&row| pick(array, u32::from_le_bytes(row) as usize)));
        } else if let Some(used) = used {
            let rows = buffers.get(used).iter().enumerate().filter(|(_, used)| **used != 0);
            picks.extend(rows.skip(skip).take(count).map(|(row, _)| pick(array, row)));
        } else {
            picks.extend((skip..skip + count).map(|row| pick(array, row)));
        }
    }
    picks
}

#[inline(always)]
pub fn bit(bits: &[u8], at: usize) -> bool {
    bits[at / 8] >> (at % 8) & 1 == 1
}

pub fn pack_bits(bits: impl ExactSizeIterator<Item = bool>) -> Vec<u8> {
    let mut packed = vec![0; bits.len().div_ceil(8)];
    bits.enumerate().for_each(|(at, bit)| packed[at / 8] |= u8::from(bit) << (at % 8));
    packed
}

/// Which rows of a column have a value.
#[derive(Default)]
pub struct Validity {
    pub nulls: usize,
    /// Empty when there are no nulls.
    pub bits: Vec<u8>,
}

impl Validity {
    pub fn of(rows: impl ExactSizeIterator<Item = bool> + Clone) -> Self {
        let nulls = rows.clone().filter(|valid| !valid).count();
        Self { nulls, bits: if nulls > 0 { pack_bits(rows) } else { Vec::new() } }
    }

    #[inline(always)]
    pub fn has(&self, row: usize) -> bool {
        self.nulls == 0 || bit(&self.bits, row)
    }
}

#[derive(Default)]
pub struct Column {
    pub len: usize,
    /// None for Arrow's null type, which has no buffers.
    pub validity: Option<Validity>,
    pub offsets: Option<Vec<[u8; 4]>>,
    pub values: Option<Vec<u8>>,
    pub children: Vec<Column>,
}

impl Column {
    pub fn fixed<const WIDTH: usize>(values: Vec<[u8; WIDTH]>, validity: Validity) -> Self {
        Self { len: values.len(), validity: Some(validity), values: Some(values.into_flattened()), ..Self::default() }
    }

    pub fn nulls(&self) -> usize {
        self.validity.as_ref().map_or(self.len, |validity| validity.nulls)
    }

    #[inline(always)]
    pub fn has(&self, row: usize) -> bool {
        self.validity.as_ref().is_some_and(|validity| validity.has(row))
    }

    #[inline(always)]
    pub fn bytes(&self) -> &[u8] {
        self.values.as_deref().unwrap_or_default()
    }

    #[inline(always)]
    pub fn items<const WIDTH: usize>(&self) -> &[[u8; WIDTH]] {
        self.bytes().as_chunks().0
    }

    #[inline(always)]
    pub fn cell(&self, row: usize) -> &[u8] {
        &self.bytes()[item_range(self.offsets.as_deref().unwrap_or_default(), row)]
    }
}

#[inline(always)]
fn item_range(offsets: &[[u8; 4]], row: usize) -> std::ops::Range<usize> {
    u32::from_le_bytes(offsets[row]) as usize..u32::from_le_bytes(offsets[row + 1]) as usize
}

/// The loop holds nothing but independent loads, so many cache misses are waited for together.
fn take<const WIDTH: usize>(arrays: &[&[[u8; WIDTH]]], picks: &[Pick]) -> Vec<[u8; WIDTH]> {
    let mut taken = Vec::with_capacity(picks.len() + SPARE_BYTES);
    match arrays {
        [only] => taken.extend(picks.iter().map(|pick| only[place(pick).1])),
        _ => taken.extend(picks.iter().map(place).map(|(array, row)| arrays[array][row])),
    }
    taken
}

pub fn take_from<const WIDTH: usize>(
    arrays: impl Iterator<Item = Option<Buffer>>,
    picks: &[Pick],
    buffers: Buffers,
) -> Vec<[u8; WIDTH]> {
    take(&arrays.map(|buffer| buffers.items(buffer)).collect::<Vec<_>>(), picks)
}

pub fn points(slices: &[Slice], picks: &[Pick], buffers: Buffers) -> Vec<Vec<f64>> {
    let column = |at: usize| {
        let arrays: Vec<&[[u8; 8]]> = slices.iter().map(|slice| buffers.items(slice.points[at])).collect();
        picks.iter().map(place).map(|(array, row)| f64::from_le_bytes(arrays[array][row])).collect()
    };
    (0..slices.first().map_or(0, |slice| slice.points.len())).map(column).collect()
}

fn take_fixed(arrays: &[&Array], width: usize, picks: &[Pick], buffers: Buffers) -> Vec<u8> {
    let values = arrays.iter().map(|array| array.values);
    match width {
        4 => take_from::<4>(values, picks, buffers).into_flattened(),
        8 => take_from::<8>(values, picks, buffers).into_flattened(),
        _ => {
            let values: Vec<&[u8]> = values.map(|values| buffers.items::<1>(values).as_flattened()).collect();
            let mut taken = Vec::with_capacity(picks.len() * width + SPARE_BYTES);
            picks.iter().map(place).for_each(|(array, row)| taken.extend(&values[array][row * width..][..width]));
            taken
        }
    }
}

/// The rows that the arrays' bitmaps call valid.
fn stored_validity(arrays: &[&Array], picks: &[Pick], buffers: Buffers) -> Validity {
    let bitmaps: Vec<Option<&[u8]>> = arrays.iter().map(|array| array.validity.map(|bits| buffers.get(bits))).collect();
    if bitmaps.iter().all(Option::is_none) {
        return Validity::default();
    }
    Validity::of(picks.iter().map(place).map(|(array, row)| bitmaps[array].is_none_or(|bits| bit(bits, row))))
}

/// A column of 64-bit integers, whose arrays may each hold them in another way.
fn take_integers(arrays: &[&Array], picks: &[Pick], stored: &Validity, buffers: Buffers) -> Column {
    let sources: Vec<_> = arrays.iter().map(|array| (array.layout, array.first, buffers.items(array.values))).collect();
    let mut values = Vec::with_capacity(picks.len() + SPARE_BYTES);
    values.extend(picks.iter().map(place).map(|(array, row)| match sources[array] {
        (Layout::Counter, first, _) => (first + row as i64).to_le_bytes(),
        (_, _, values) => values[row],
    }));
    let is_double = |pick: &Pick| sources[place(pick).0].0 == Layout::Time;
    let cells = picks.iter().zip(&values).enumerate();
    let validity = Validity::of(
        cells.map(|(at, (pick, value))| stored.has(at) && !(f64::from_le_bytes(*value).is_nan() && is_double(pick))),
    );
    for (_, value) in picks.iter().zip(&mut values).filter(|(pick, _)| is_double(pick)) {
        let time = f64::from_le_bytes(*value);
        // This rounds down without `floor`, which is a library call on plain x86-64.
        *value = (time as i64).saturating_sub(i64::from((time as i64) as f64 > time)).to_le_bytes();
    }
    Column::fixed(values, validity)
}

/// Where each picked cell starts in its array, and its offsets in the column. A null cell is empty.
fn take_ranges(
    arrays: &[&Array],
    picks: &[Pick],
    validity: &Validity,
    buffers: Buffers,
) -> Result<(Vec<u32>, Vec<[u8; 4]>)> {
    let from: Vec<&[[u8; 4]]> = arrays.iter().map(|array| buffers.items(array.offsets)).collect();
    let mut offsets = Vec::with_capacity(picks.len() + 1 + SPARE_BYTES);
    offsets.resize(picks.len() + 1, [0; 4]);
    let mut total = 0u64;
    let cells = picks.iter().map(place).zip(&mut offsets[1..]).enumerate();
    let starts = cells.map(|(at, ((array, row), end))| {
        let range = item_range(from[array], row);
        total += if validity.has(at) { range.len() as u64 } else { 0 };
        *end = (total as u32).to_le_bytes();
        range.start as u32
    });
    let starts = starts.collect();
    if total > i32::MAX as u64 {
        return Err(Error::Malformed("over 2 GiB of one column in one batch of rows. Leave it out with --keep"));
    }
    Ok((starts, offsets))
}

fn take_bytes(arrays: &[&Array], picks: &[Pick], starts: &[u32], offsets: &[[u8; 4]], buffers: Buffers) -> Vec<u8> {
    let from: Vec<&[u8]> = arrays.iter().map(|array| buffers.items::<1>(array.values).as_flattened()).collect();
    let total = u32::from_le_bytes(offsets[picks.len()]) as usize;
    let mut taken = vec![0; total + SPARE_BYTES];
    for (at, (pick, &start)) in picks.iter().zip(starts).enumerate() {
        let (cell, range) = (&from[place(pick).0][start as usize..], item_range(offsets, at));
        match cell.first_chunk::<SHORT_CELL>() {
            // One move of a fixed size beats a call, and the next cell overwrites the excess.
            Some(short) if range.len() <= SHORT_CELL => taken[range.start..][..SHORT_CELL].copy_from_slice(short),
            _ => taken[range.clone()].copy_from_slice(&cell[..range.len()]),
        }
    }
    taken.truncate(total);
    taken
}

fn child<'a>(arrays: &[&'a Array], at: usize) -> Vec<&'a Array> {
    arrays.iter().map(|array| &array.children[at]).collect()
}

fn list_items(picks: &[Pick], starts: &[u32], offsets: &[[u8; 4]]) -> Vec<Pick> {
    let lists = picks.iter().zip(starts).enumerate();
    let items = lists.flat_map(|(at, (list, &start))| {
        (0..item_range(offsets, at).len()).map(move |item| pick(place(list).0, start as usize + item))
    });
    items.collect()
}

fn fixed_list_items(picks: &[Pick], size: usize) -> Vec<Pick> {
    picks.iter().map(place).flat_map(|(array, row)| (0..size).map(move |item| pick(array, row * size + item))).collect()
}

/// Fixed lists of such items, as embeddings are, move whole.
fn is_dense(items: &[&Array]) -> bool {
    items.iter().all(|items| items.layout == Layout::Fixed && items.validity.is_none())
}

pub fn gather(arrays: &[&Array], picks: &[Pick], buffers: Buffers) -> Result<Column> {
    let Array { layout, width, .. } = *arrays[0];
    let mut validity = stored_validity(arrays, picks, buffers);
    let mut column = Column { len: picks.len(), ..Column::default() };
    match layout {
        Layout::Null => return Ok(column),
        Layout::Fixed if arrays.iter().all(|array| array.layout == layout) => {
            column.values = Some(take_fixed(arrays, width, picks, buffers));
        }
        Layout::Fixed | Layout::Time | Layout::Counter => return Ok(take_integers(arrays, picks, &validity, buffers)),
        Layout::Number => {
            let mut values = take_from(arrays.iter().map(|array| array.values), picks, buffers);
            if validity.nulls > 0 {
                (0..values.len()).filter(|&at| !validity.has(at)).for_each(|at| values[at] = f64::NAN.to_le_bytes());
            }
            validity = Validity::of(values.iter().map(|value| !f64::from_le_bytes(*value).is_nan()));
            column.values = Some(values.into_flattened());
        }
        Layout::Bits => {
            let bits: Vec<&[u8]> = arrays.iter().map(|array| buffers.items::<1>(array.values).as_flattened()).collect();
            column.values = Some(pack_bits(picks.iter().map(place).map(|(array, row)| bit(bits[array], row))));
        }
        Layout::Bytes | Layout::List => {
            let (starts, offsets) = take_ranges(arrays, picks, &validity, buffers)?;
            if layout == Layout::Bytes {
                column.values = Some(take_bytes(arrays, picks, &starts, &offsets, buffers));
            } else {
                column.children.push(gather(&child(arrays, 0), &list_items(picks, &starts, &offsets), buffers)?);
            }
            column.offsets = Some(offsets);
        }
        Layout::FixedList => {
            let items = child(arrays, 0);
            column.children.push(if is_dense(&items) {
                let values = Some(take_fixed(&items, width * items[0].width, picks, buffers));
                Column { len: width * picks.len(), validity: Some(Validity::default()), values, ..Column::default() }
            } else {
                gather(&items, &fixed_list_items(picks, width), buffers)?
            });
        }
        Layout::Struct => {
            let children = (0..arrays[0].children.len()).map(|at| gather(&child(arrays, at), picks, buffers));
            column.children = children.collect::<Result<_>>()?;
        }
    }
    Ok(Column { validity: Some(validity), ..column })
}
