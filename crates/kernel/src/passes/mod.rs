//! What a shard can be asked. src/space/passes.ts writes these requests and reads the replies.
mod distinct;
mod farthest;
mod grid;
mod moments;
mod sample;
mod statistics;
mod step;
mod survey;

use crate::error::{Error, Result};
use crate::message::{Reader, Reply};
use crate::shard::Shard;
use crate::workers::Workers;
use borsh::{BorshDeserialize, BorshSerialize};

trait Pass<'r>: Sized {
    /// One shard's part of the reply.
    type Partial: BorshSerialize + BorshDeserialize;

    fn read(reader: &mut Reader<'r>) -> Result<Self>;
    fn answer(&self, shard: &mut Shard, workers: &dyn Workers) -> Result<Self::Partial>;
    /// Commutative and associative, as far as the reply shows.
    fn merge(&self, a: Self::Partial, b: Self::Partial) -> Self::Partial;
    fn reply(&self, answer: Self::Partial) -> Reply;
}

macro_rules! with_pass {
    ($request:expr, |$pass:ident| $body:expr) => {
        with_pass!($request, $pass, $body, 0 survey::Survey, 1 moments::Moments, 2 distinct::Distinct,
            3 grid::Grid, 4 sample::Sample, 5 step::Step, 6 statistics::Statistics, 7 farthest::Farthest)
    };
    ($request:expr, $pass:ident, $body:expr, $($code:literal $kind:ty),*) => {{
        let mut reader = Reader($request);
        match reader.count()? {
            $($code => {
                let $pass = <$kind>::read(&mut reader)?;
                $body
            })*
            _ => Err(Error::Malformed("an unknown pass")),
        }
    }};
}

fn encode(answer: impl BorshSerialize) -> Result<Vec<u8>> {
    borsh::to_vec(&answer).map_err(|_| Error::Malformed("a value that is not a number"))
}

fn decode<Partial: BorshDeserialize>(bytes: &[u8]) -> Result<Partial> {
    borsh::from_slice(bytes).map_err(|_| Error::Malformed("an answer to another pass"))
}

impl Shard<'_> {
    /// The reply, when this shard holds every row.
    pub fn ask(&mut self, request: &[f64], workers: &dyn Workers) -> Result<Vec<f64>> {
        with_pass!(request, |pass| Ok(pass.reply(pass.answer(self, workers)?).0))
    }

    /// This shard's part of the reply, for [`merge`] and [`finish`].
    pub fn answer(&mut self, request: &[f64], workers: &dyn Workers) -> Result<Vec<u8>> {
        with_pass!(request, |pass| encode(pass.answer(self, workers)?))
    }
}

/// Two answers to `request` as one. Order and grouping do not change the reply.
pub fn merge(request: &[f64], a: &[u8], b: &[u8]) -> Result<Vec<u8>> {
    with_pass!(request, |pass| encode(pass.merge(decode(a)?, decode(b)?)))
}

/// The reply to `request`, from the merged answers of all shards.
pub fn finish(request: &[f64], answer: &[u8]) -> Result<Vec<f64>> {
    with_pass!(request, |pass| Ok(pass.reply(decode(answer)?).0))
}
