//! Copies chosen rows of several arrays into one column.
use crate::column::{Column, SHORT_CELL, Validity, bit, item_range, pack_bits};
use crate::job::{Array, Buffer, Buffers, Layout, Slice};
use crate::picks::{Pair, Picks, SPARE_BYTES, halves, pair};
use geocluster_kernel::{Error, Result};
use std::ops::Range;

/// Cells up to this long travel in one word, with their length in its last byte.
const WORD_CELL: usize = 7;
/// In that byte: the word holds the cell's array and row instead.
const LONG_CELL: u8 = 0x80;

pub fn take<const WIDTH: usize>(
    arrays: impl Iterator<Item = Option<Buffer>>,
    picks: Picks,
    buffers: Buffers,
) -> Vec<[u8; WIDTH]> {
    picks.map(&arrays.map(|buffer| buffers.items(buffer)).collect::<Vec<_>>(), |values, row| values[row])
}

pub fn points(slices: &[Slice], picks: Picks, buffers: Buffers) -> Vec<Vec<f64>> {
    let column = |at: usize| {
        let values = take(slices.iter().map(|slice| Some(slice.points[at])), picks, buffers);
        values.into_iter().map(f64::from_le_bytes).collect()
    };
    (0..slices.first().map_or(0, |slice| slice.points.len())).map(column).collect()
}

fn bytes_of<'a>(arrays: &[&Array], buffers: Buffers<'a>) -> Vec<&'a [u8]> {
    arrays.iter().map(|array| buffers.items::<1>(array.values).as_flattened()).collect()
}

fn take_fixed(arrays: &[&Array], width: usize, picks: Picks, buffers: Buffers) -> Vec<u8> {
    let values = arrays.iter().map(|array| array.values);
    match width {
        1 => take::<1>(values, picks, buffers).into_flattened(),
        2 => take::<2>(values, picks, buffers).into_flattened(),
        4 => take::<4>(values, picks, buffers).into_flattened(),
        8 => take::<8>(values, picks, buffers).into_flattened(),
        _ => {
            let (values, list) = (bytes_of(arrays, buffers), picks.list(arrays.len()));
            let mut taken = Vec::with_capacity(list.len() * width + SPARE_BYTES);
            list.iter().map(halves).for_each(|(array, row)| taken.extend(&values[array][row * width..][..width]));
            taken
        }
    }
}

/// The rows that the arrays' bitmaps call valid.
fn stored_validity(arrays: &[&Array], picks: Picks, buffers: Buffers) -> Validity {
    let bitmaps: Vec<Option<&[u8]>> = arrays.iter().map(|array| array.validity.map(|bits| buffers.get(bits))).collect();
    if bitmaps.iter().all(Option::is_none) {
        return Validity::default();
    }
    let flags = picks.map(&bitmaps, |bits, row| [u8::from(bits.is_none_or(|bits| bit(bits, row)))]);
    Validity::of(flags.iter().map(|&[flag]| flag == 1))
}

/// A column of 64-bit integers, whose arrays may each hold them in another way.
fn take_integers(arrays: &[&Array], picks: Picks, stored: Validity, buffers: Buffers) -> Column {
    // No time that JavaScript knows is this early.
    const NO_TIME: i64 = i64::MIN;
    let sources: Vec<_> = arrays.iter().map(|array| (array.layout, array.first, buffers.items(array.values))).collect();
    let values = picks.map(&sources, |(layout, first, values), row| match layout {
        Layout::Counter => (first + row as i64).to_le_bytes(),
        Layout::Time => {
            let time = f64::from_le_bytes(values[row]);
            // This rounds down without `floor`, which is a library call on plain x86-64.
            let whole = (time as i64).saturating_sub(i64::from((time as i64) as f64 > time));
            if time.is_nan() { NO_TIME } else { whole }.to_le_bytes()
        }
        _ => values[row],
    });
    if arrays.iter().all(|array| array.layout != Layout::Time) {
        return Column::fixed(values, stored);
    }
    let validity =
        Validity::of(values.iter().enumerate().map(|(at, &time)| stored.has(at) && time != NO_TIME.to_le_bytes()));
    Column::fixed(values, validity)
}

fn check_size(bytes: u64) -> Result<()> {
    if bytes > i32::MAX as u64 {
        return Err(Error::Malformed("over 2 GiB of one column in one batch of rows. Leave it out with --keep"));
    }
    Ok(())
}

/// The offsets of cells of these sizes. A null cell is empty.
#[inline(always)]
fn offsets_of(sizes: impl ExactSizeIterator<Item = usize>, validity: &Validity) -> Result<Vec<[u8; 4]>> {
    let mut offsets = Vec::with_capacity(sizes.len() + 1 + SPARE_BYTES);
    let mut total = 0u64;
    offsets.push([0; 4]);
    offsets.extend(sizes.enumerate().map(|(at, size)| {
        total += if validity.has(at) { size as u64 } else { 0 };
        (total as u32).to_le_bytes()
    }));
    check_size(total)?;
    Ok(offsets)
}

/// An array's index, offsets and bytes.
type Cells<'a> = (usize, &'a [[u8; 4]], &'a [u8]);

fn join_cells(from: &[Cells], stretches: Vec<(usize, Range<usize>)>) -> Result<(Vec<[u8; 4]>, Vec<u8>)> {
    let mut offsets = Vec::with_capacity(stretches.iter().map(|(_, rows)| rows.len()).sum::<usize>() + 1 + SPARE_BYTES);
    let mut pieces = Vec::new();
    let mut total = 0;
    offsets.push([0; 4]);
    for (array, rows) in stretches {
        let (_, ends, bytes) = from[array];
        let range = item_range(ends, rows.start).start..item_range(ends, rows.end - 1).end;
        let shift = (total as u32).wrapping_sub(range.start as u32);
        offsets.extend(ends[1..][rows].iter().map(|&end| u32::from_le_bytes(end).wrapping_add(shift).to_le_bytes()));
        total += range.len() as u64;
        pieces.push(&bytes[range]);
    }
    check_size(total)?;
    Ok((offsets, pieces.concat()))
}

/// The offsets and the bytes.
fn take_bytes(
    arrays: &[&Array],
    picks: Picks,
    validity: &Validity,
    buffers: Buffers,
) -> Result<(Vec<[u8; 4]>, Vec<u8>)> {
    let from = bytes_of(arrays, buffers).into_iter().zip(arrays).enumerate();
    let from: Vec<_> = from.map(|(at, (bytes, array))| (at, buffers.items(array.offsets), bytes)).collect();
    if let Some(stretches) = picks.stretches().filter(|_| validity.nulls == 0) {
        return join_cells(&from, stretches);
    }
    let mut words = picks.map(&from, |(array, offsets, bytes), row| {
        let range = item_range(offsets, row);
        let (mut word, last) = match bytes[range.start..].first_chunk() {
            Some(&word) if range.len() <= WORD_CELL => (word, range.len() as u8),
            _ => (pair(array, row), LONG_CELL),
        };
        word[WORD_CELL] = last;
        word
    });
    let place = |word: &Pair| (halves(word).0 & 0xff_ffff, halves(word).1);
    let sizes = words.iter_mut().map(|word| {
        if word[WORD_CELL] != LONG_CELL {
            return usize::from(word[WORD_CELL]);
        }
        let (array, row) = place(word);
        let range = item_range(from[array].1, row);
        // From here on it holds the cell's start, which spares a second look-up.
        word[..4].copy_from_slice(&(range.start as u32).to_le_bytes());
        range.len()
    });
    let offsets = offsets_of(sizes, validity)?;
    let total = u32::from_le_bytes(offsets[words.len()]) as usize;
    let mut taken = vec![0; total + SPARE_BYTES];
    // The next cell overwrites what a move of a fixed size writes in excess.
    for (at, word) in words.iter().enumerate() {
        let range = item_range(&offsets, at);
        if word[WORD_CELL] != LONG_CELL {
            taken[range.start..][..word.len()].copy_from_slice(word);
            continue;
        }
        let (array, start) = place(word);
        let cell = &from[array].2[start..];
        match cell.first_chunk::<SHORT_CELL>() {
            Some(short) if range.len() <= SHORT_CELL => taken[range.start..][..SHORT_CELL].copy_from_slice(short),
            _ => taken[range.clone()].copy_from_slice(&cell[..range.len()]),
        }
    }
    taken.truncate(total);
    Ok((offsets, taken))
}

fn child<'a>(arrays: &[&'a Array], at: usize) -> Vec<&'a Array> {
    arrays.iter().map(|array| &array.children[at]).collect()
}

/// The offsets and the items.
fn take_lists(
    arrays: &[&Array],
    picks: Picks,
    validity: &Validity,
    buffers: Buffers,
) -> Result<(Vec<[u8; 4]>, Column)> {
    let from: Vec<&[[u8; 4]]> = arrays.iter().map(|array| buffers.items(array.offsets)).collect();
    let list = picks.list(arrays.len());
    let ranges = list.iter().map(halves).map(|(array, row)| (array, item_range(from[array], row)));
    let offsets = offsets_of(ranges.clone().map(|(_, range)| range.len()), validity)?;
    let present = ranges.enumerate().filter(|(at, _)| validity.has(*at));
    let items: Vec<Pair> = present.flat_map(|(_, (array, range))| range.map(move |item| pair(array, item))).collect();
    Ok((offsets, gather(&child(arrays, 0), Picks::Listed(&items), buffers)?))
}

fn take_fixed_lists(items: &[&Array], size: usize, picks: Picks, buffers: Buffers) -> Result<Column> {
    // Lists of plain numbers, as embeddings are, move whole.
    if items.iter().all(|items| items.layout == Layout::Fixed && items.validity.is_none()) {
        let values = Some(take_fixed(items, size * items[0].width, picks, buffers));
        return Ok(Column {
            len: size * picks.len(),
            validity: Some(Validity::default()),
            values,
            ..Column::default()
        });
    }
    let items_of = |(array, row): (usize, usize)| (0..size).map(move |item| pair(array, row * size + item));
    let list: Vec<Pair> = picks.list(items.len()).iter().map(halves).flat_map(items_of).collect();
    gather(items, Picks::Listed(&list), buffers)
}

pub fn gather(arrays: &[&Array], picks: Picks, buffers: Buffers) -> Result<Column> {
    let Array { layout, width, .. } = *arrays[0];
    let mut validity = stored_validity(arrays, picks, buffers);
    let mut column = Column { len: picks.len(), ..Column::default() };
    match layout {
        Layout::Null => return Ok(column),
        Layout::Fixed if arrays.iter().all(|array| array.layout == layout) => {
            column.values = Some(take_fixed(arrays, width, picks, buffers));
        }
        Layout::Fixed | Layout::Time | Layout::Counter => return Ok(take_integers(arrays, picks, validity, buffers)),
        Layout::Number => {
            let mut values = take(arrays.iter().map(|array| array.values), picks, buffers);
            if validity.nulls > 0 {
                (0..values.len()).filter(|&at| !validity.has(at)).for_each(|at| values[at] = f64::NAN.to_le_bytes());
            }
            validity = Validity::of(values.iter().map(|value| !f64::from_le_bytes(*value).is_nan()));
            column.values = Some(values.into_flattened());
        }
        Layout::Bits => {
            let flags = picks.map(&bytes_of(arrays, buffers), |bits, row| [u8::from(bit(bits, row))]);
            column.values = Some(pack_bits(flags.iter().map(|&[flag]| flag == 1)));
        }
        Layout::Bytes => {
            let (offsets, values) = take_bytes(arrays, picks, &validity, buffers)?;
            (column.offsets, column.values) = (Some(offsets), Some(values));
        }
        Layout::List => {
            let (offsets, items) = take_lists(arrays, picks, &validity, buffers)?;
            (column.offsets, column.children) = (Some(offsets), vec![items]);
        }
        Layout::FixedList => column.children.push(take_fixed_lists(&child(arrays, 0), width, picks, buffers)?),
        Layout::Struct => {
            let children = (0..arrays[0].children.len()).map(|at| gather(&child(arrays, at), picks, buffers));
            column.children = children.collect::<Result<_>>()?;
        }
    }
    Ok(Column { validity: Some(validity), ..column })
}
