//! A column of rows that are about to be encoded, laid out as Arrow lays it out.

/// Up to this long, a cell is copied with one move of a fixed size.
pub const SHORT_CELL: usize = 32;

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
pub fn item_range(offsets: &[[u8; 4]], row: usize) -> std::ops::Range<usize> {
    u32::from_le_bytes(offsets[row]) as usize..u32::from_le_bytes(offsets[row + 1]) as usize
}
