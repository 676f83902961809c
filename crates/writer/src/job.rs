//! What a job says. src/write/job.ts documents each field.
use crate::labels::Labels;
use crate::order::Order;
use crate::summary::Summary;
use serde::Deserialize;

#[derive(Clone, Copy, Deserialize)]
pub struct Buffer(usize);

#[derive(Clone, Copy)]
pub struct Buffers<'a>(pub &'a [&'a [u8]]);

impl<'a> Buffers<'a> {
    pub fn get(self, buffer: Buffer) -> &'a [u8] {
        self.0[buffer.0]
    }

    /// Values are read as arrays of bytes, so a buffer needs no alignment. An absent buffer has none.
    pub fn items<const WIDTH: usize>(self, buffer: impl Into<Option<Buffer>>) -> &'a [[u8; WIDTH]] {
        buffer.into().map_or(&[], |buffer| self.get(buffer).as_chunks().0)
    }
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase", deny_unknown_fields)]
pub enum Job {
    Order(Order),
    Column { arrays: Vec<Array>, tiles: Vec<(Vec<usize>, Buffer)> },
    Take { slices: Vec<Slice> },
    Assign { slice: Slice, rules: Buffer },
    Labels(Labels),
    Summary(Summary),
}

#[derive(Clone, Copy, PartialEq, Deserialize)]
#[serde(rename_all = "camelCase")]
pub enum Layout {
    Null,
    Bits,
    Fixed,
    /// Doubles, of which NaN is null.
    Number,
    /// Milliseconds as such doubles. They come out as 64-bit integers.
    Time,
    /// 64-bit integers that are not stored: row 0 holds `first`, and the rest count on.
    Counter,
    Bytes,
    List,
    FixedList,
    Struct,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Array {
    pub layout: Layout,
    /// The bytes of a fixed value, or the items of a fixed list.
    #[serde(default)]
    pub width: usize,
    #[serde(default)]
    pub first: i64,
    pub values: Option<Buffer>,
    pub offsets: Option<Buffer>,
    pub validity: Option<Buffer>,
    #[serde(default)]
    pub children: Vec<Array>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase", deny_unknown_fields)]
pub struct Slice {
    pub skip: usize,
    pub count: usize,
    pub used: Option<Buffer>,
    pub order: Option<Buffer>,
    pub source_rows: Option<Array>,
    pub groups: Option<Buffer>,
    #[serde(default)]
    pub points: Vec<Buffer>,
    #[serde(default)]
    pub columns: Vec<Array>,
}

pub fn column_of(slices: &[Slice], column: usize) -> Vec<&Array> {
    slices.iter().map(|slice| &slice.columns[column]).collect()
}

/// What the cells of a gathered column mean.
#[derive(Clone, Copy, PartialEq, Deserialize)]
#[serde(rename_all = "camelCase", deny_unknown_fields)]
pub enum Type {
    Double,
    Single,
    Bool,
    Int {
        width: usize,
        signed: bool,
    },
    Decimal {
        width: usize,
        scale: usize,
    },
    /// Ticks since 1970, with this many digits after the second.
    Timestamp {
        digits: u32,
    },
    Date,
    Text,
    /// Text that is a JSON value already.
    Json,
    Binary,
    FixedBinary {
        width: usize,
    },
    /// Any Arrow type, which only Arrow's encoder takes.
    Stored,
}
