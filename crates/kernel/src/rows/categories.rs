//! A frame's categories as sparse axes. A row has one axis that is not 0 in each of their groups, or none.
use crate::rows::axes::{AxisGroup, AxisKind};
use crate::rows::frame::Frame;

/// The axis of each code in one group, by open addressing.
struct AxisTable {
    column: usize,
    /// A power of two of them, mostly empty. An empty one has a code of NaN, and the axis of an unlisted code.
    entries: Vec<(f64, u16)>,
}

impl AxisTable {
    fn new(group: &AxisGroup, first: usize, no_axis: u16) -> Self {
        let is_one_hot = group.kind == AxisKind::OneHot;
        let unlisted = if is_one_hot { no_axis } else { first as u16 };
        let entries = vec![(f64::NAN, unlisted); (16 * group.codes.len()).next_power_of_two()];
        let mut table = Self { column: group.column, entries };
        for (at, &code) in group.codes.iter().enumerate() {
            let place = table.place(code);
            table.entries[place] = (code, if is_one_hot { (first + at) as u16 } else { no_axis });
        }
        table
    }

    #[inline(always)]
    fn place(&self, code: f64) -> usize {
        let bits = (code + 0.0).to_bits();
        let mask = self.entries.len() - 1;
        let mut place = ((bits ^ bits >> 32).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 40) as usize & mask;
        while self.entries[place].0 != code && !self.entries[place].0.is_nan() {
            place = (place + 1) & mask;
        }
        place
    }
}

pub struct Categories {
    /// The frame without them. Its axes come first in a point.
    pub numbers: Frame,
    pub first_axis: usize,
    tables: Vec<AxisTable>,
    /// The coordinate on each axis of a row that holds it. One more 0 stands for no axis.
    pub factors: Vec<f64>,
}

impl Categories {
    /// None unless the frame ends in categories that have most of its axes, too many for a tree.
    pub fn of(frame: &Frame) -> Option<Self> {
        let is_category = |group: &AxisGroup| matches!(group.kind, AxisKind::OneHot | AxisKind::NoneOf);
        let (numbers, groups) = frame.groups.split_at(frame.groups.iter().position(is_category)?);
        let (numbers, dims) = (Frame { groups: numbers.to_vec(), ..frame.clone() }, frame.dims());
        if dims <= 3 || dims < 2 * numbers.dims() || !groups.iter().all(is_category) {
            return None;
        }
        let no_axis = u16::try_from(dims).ok()?;
        let (mut tables, mut factors) = (Vec::new(), vec![0.0; numbers.dims()]);
        for group in groups {
            tables.push(AxisTable::new(group, factors.len(), no_axis));
            factors.extend(&group.factor);
        }
        factors.push(0.0);
        Some(Self { first_axis: numbers.dims(), numbers, tables, factors })
    }

    pub fn groups(&self) -> usize {
        self.tables.len()
    }

    /// Row after row, its axis in each group. `column` gives the codes of these rows.
    pub fn write_axes<'b>(&self, column: impl Fn(usize) -> &'b [f64], axes: &mut [u16]) {
        for (at, table) in self.tables.iter().enumerate() {
            for (row, &code) in axes.chunks_exact_mut(self.groups()).zip(column(table.column)) {
                row[at] = table.entries[table.place(code)].1;
            }
        }
    }
}
