use crate::error::{Result, ensure};
use std::borrow::Cow;

/// Each row's place in the input. Samples depend on it, and not on where a row is stored.
#[derive(Clone)]
pub enum SourceRows<'a> {
    /// The first row's number; the rest count on from it.
    From(u64),
    Listed(Cow<'a, [i64]>),
    /// Row i is number `first + offsets[i]`.
    Shuffled {
        first: u64,
        offsets: Vec<u32>,
    },
}

impl SourceRows<'_> {
    #[inline(always)]
    pub(crate) fn at(&self, row: usize) -> u64 {
        match self {
            Self::From(first) => first + row as u64,
            Self::Listed(rows) => rows[row] as u64,
            Self::Shuffled { first, offsets } => first + u64::from(offsets[row]),
        }
    }
}

/// A run of rows, as columns of one length.
#[derive(Clone)]
pub struct Batch<'a> {
    /// Latitude and longitude in degrees, or one array per clustered column. Finite in used rows.
    pub values: Vec<Cow<'a, [f64]>>,
    /// Finite and not negative in used rows.
    pub weights: Option<Cow<'a, [f64]>>,
    /// Zero for a row to leave out.
    pub used: Option<Cow<'a, [u8]>>,
    pub source_rows: SourceRows<'a>,
    /// True when the values view a file, and must not be copied.
    pub mapped: bool,
}

impl<'a> Batch<'a> {
    /// Unweighted rows numbered from 1, left where they are.
    pub fn borrowed(columns: impl IntoIterator<Item = &'a [f64]>) -> Self {
        let values = columns.into_iter().map(Cow::Borrowed).collect();
        Self { values, weights: None, used: None, source_rows: SourceRows::From(1), mapped: true }
    }

    pub(crate) fn len(&self) -> usize {
        self.values.first().map_or(0, |column| column.len())
    }

    #[inline(always)]
    pub(crate) fn is_used(&self, row: usize) -> bool {
        self.used.as_ref().is_none_or(|used| used[row] != 0)
    }

    pub(crate) fn check(&self, width: usize) -> Result<()> {
        let numbered = match &self.source_rows {
            SourceRows::From(_) => None,
            SourceRows::Listed(rows) => Some(rows.len()),
            SourceRows::Shuffled { offsets, .. } => Some(offsets.len()),
        };
        let others = [self.weights.as_deref().map(<[f64]>::len), self.used.as_deref().map(<[u8]>::len), numbered];
        let mut lengths = self.values.iter().map(|column| column.len()).chain(others.into_iter().flatten());
        ensure(self.values.len() == width && lengths.all(|length| length == self.len()), "a batch with uneven columns")
    }
}
