//! The C functions. Each hands its results to a `Sink`, which copies them, so no memory changes hands.
//! One that returns false has handed over a message instead.
//!
//! Callers must pass slices that are valid and aligned for the call, and for `geocluster_open` until the shard is closed.
use crate::decimal;
use crate::records::{Dialect, TextColumn};
use geocluster_kernel::{Batch, Level, OneThread, Result, Shard, SourceRows, compute, curve_order, finish, merge};
use std::borrow::Cow;
use std::panic::{AssertUnwindSafe, catch_unwind};

#[repr(C)]
pub struct Slice<T> {
    start: *const T,
    length: usize,
}

impl<T> Slice<T> {
    fn get<'a>(&self) -> &'a [T] {
        // SAFETY: slices come only from callers, who promise this. An empty one may have any address.
        if self.length == 0 { &[] } else { unsafe { std::slice::from_raw_parts(self.start, self.length) } }
    }
}

/// Types with no padding.
trait Plain: Copy {}
impl Plain for u8 {}
impl Plain for i32 {}
impl Plain for u32 {}
impl Plain for usize {}
impl Plain for f64 {}

#[repr(transparent)]
#[derive(Clone, Copy)]
pub struct Sink(extern "C" fn(*const u8, usize));

impl Sink {
    fn put<T: Plain>(self, items: &[T]) {
        (self.0)(items.as_ptr().cast(), size_of_val(items));
    }

    fn put_column(self, column: &TextColumn) {
        self.put(&column.offsets);
        self.put(&column.bytes);
    }

    /// A panic that got past here would abort the executor's Python.
    fn guarded(self, work: impl FnOnce() -> Result<()>) -> bool {
        let message = match catch_unwind(AssertUnwindSafe(work)) {
            Ok(Ok(())) => return true,
            Ok(Err(error)) => error.to_string(),
            Err(_) => "The kernel failed. This is a fault in geocluster.".to_owned(),
        };
        self.put(message.as_bytes());
        false
    }
}

/// Records in a mapped file.
#[repr(C)]
pub struct Piece {
    /// One column after another.
    values: Slice<f64>,
    /// Empty when rows have no weights.
    weights: Slice<f64>,
    source_rows: Slice<i64>,
}

/// `Dialect` as C sees it.
#[repr(C)]
pub struct Syntax {
    delimiter: Slice<u8>,
    header: Slice<u8>,
    /// Negative when there is none.
    delimiter_at: isize,
    width: usize,
    least_width: usize,
    line_end: u8,
    quoting: bool,
    backslash: bool,
    starts_with_value: bool,
    padded: bool,
}

/// Gives the address of a new shard.
#[unsafe(no_mangle)]
pub extern "C" fn geocluster_open(sink: Sink, width: usize, pieces: &Slice<Piece>) -> bool {
    let batch = |Piece { values, weights, source_rows }: &Piece| Batch {
        weights: (weights.length > 0).then(|| Cow::Borrowed(weights.get())),
        source_rows: SourceRows::Listed(Cow::Borrowed(source_rows.get())),
        ..Batch::borrowed(values.get().chunks(source_rows.length))
    };
    sink.guarded(|| {
        let shard = Shard::new(Level::best(), width, pieces.get().iter().map(batch).collect())?;
        sink.put(&[Box::into_raw(Box::new(shard)).expose_provenance()]);
        Ok(())
    })
}

#[unsafe(no_mangle)]
pub extern "C" fn geocluster_close(_: Sink, shard: Box<Shard>) -> bool {
    drop(shard);
    true
}

#[unsafe(no_mangle)]
pub extern "C" fn geocluster_partial(sink: Sink, shard: &mut Shard, request: &Slice<f64>) -> bool {
    sink.guarded(|| shard.partial(request.get(), &OneThread).map(|partial| sink.put(&partial)))
}

#[unsafe(no_mangle)]
pub extern "C" fn geocluster_merge(sink: Sink, request: &Slice<f64>, a: &Slice<u8>, b: &Slice<u8>) -> bool {
    sink.guarded(|| merge(request.get(), a.get(), b.get()).map(|partial| sink.put(&partial)))
}

#[unsafe(no_mangle)]
pub extern "C" fn geocluster_finish(sink: Sink, request: &Slice<f64>, partial: &Slice<u8>) -> bool {
    sink.guarded(|| finish(request.get(), partial.get()).map(|reply| sink.put(&reply)))
}

#[unsafe(no_mangle)]
pub extern "C" fn geocluster_compute(sink: Sink, request: &Slice<f64>) -> bool {
    sink.guarded(|| compute(Level::best(), request.get(), &OneThread).map(|reply| sink.put(&reply)))
}

/// `values` is `width` columns, one after another.
#[unsafe(no_mangle)]
pub extern "C" fn geocluster_curve_order(sink: Sink, width: usize, values: &Slice<f64>) -> bool {
    sink.guarded(|| {
        curve_order(&values.get().chunks(values.length / width).collect::<Vec<_>>()).map(|order| sink.put(&order))
    })
}

/// The plain decimals of an Arrow string array.
#[unsafe(no_mangle)]
pub extern "C" fn geocluster_decimals(sink: Sink, offsets: &Slice<u32>, bytes: &Slice<u8>, marks: &Slice<u8>) -> bool {
    sink.guarded(|| {
        let cells = offsets.get().windows(2).map(|ends| &bytes.get()[ends[0] as usize..ends[1] as usize]);
        sink.put(&cells.map(|cell| decimal::parse(cell, marks.get())).collect::<Vec<_>>());
        Ok(())
    })
}

/// Gives the single numbers of `Records` with -1 for none, its lines, its wrong widths, its last row and its columns.
#[unsafe(no_mangle)]
pub extern "C" fn geocluster_rows(
    sink: Sink,
    syntax: &Syntax,
    text: &Slice<u8>,
    start: usize,
    fields: &Slice<usize>,
) -> bool {
    let &Syntax { width, least_width, line_end, quoting, backslash, starts_with_value, padded, .. } = syntax;
    let dialect = Dialect {
        delimiter: syntax.delimiter.get(),
        delimiter_at: syntax.delimiter_at.try_into().ok(),
        header: syntax.header.get(),
        width,
        least_width,
        line_end,
        quoting,
        backslash,
        starts_with_value,
        padded,
    };
    sink.guarded(|| {
        let rows = dialect.read(text.get(), start, fields.get());
        let [comment, cell] = [rows.row_like_comment, rows.row_like_cell].map(|line| line.unwrap_or(-1));
        sink.put(&[rows.end as i32, rows.end_line, i32::from(rows.stray_quote), comment, cell]);
        sink.put(&rows.lines);
        sink.put(&rows.wrong_widths);
        [&rows.last].into_iter().chain(&rows.columns).for_each(|column| sink.put_column(column));
        Ok(())
    })
}
