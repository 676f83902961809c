//! Every request by name. A request is the protocol version, its name as a list of character codes, and its fields.
use crate::error::{Error, Result};
use crate::message::{Field, Reader};
use crate::shard::Shard;
use crate::simd::Level;
use crate::workers::{Workers, map};
use borsh::{BorshDeserialize, BorshSerialize};

/// Raised when a released request changes. src/engine/protocol.ts has the same number.
pub const PROTOCOL_VERSION: u32 = 2;

/// A request that reads rows. Each shard gives a partial result, and those merge into the reply.
pub trait Pass<'r>: Sized {
    type Request: Field<'r>;
    type Partial: BorshSerialize + BorshDeserialize;
    type Reply: Field<'r>;

    fn new(request: Self::Request) -> Result<Self>;
    fn partial(&self, shard: &mut Shard, workers: &dyn Workers) -> Result<Self::Partial>;
    /// Commutative and associative, as far as the reply shows.
    fn merge(&self, a: Self::Partial, b: Self::Partial) -> Self::Partial;
    fn reply(&self, merged: Self::Partial) -> Self::Reply;
}

/// A request that carries all it needs, and so runs anywhere.
pub trait Computation<'r>: Field<'r> {
    type Reply: Field<'r>;

    /// Other requests may be using `workers` at the same time.
    fn run(self, level: Level, workers: &dyn Workers) -> Result<Self::Reply>;
}

macro_rules! requests {
    (passes { $($pass_name:literal => $pass:ty,)+ } computations { $($name:literal => $computation:ty,)+ }) => {
        macro_rules! with_pass {
            ($request:expr, |$bound:ident| $body:expr) => {{
                let (name, fields) = open($request)?;
                match name.as_str() {
                    $($pass_name => {
                        let $bound = <$pass as Pass>::new(fields.read_to_end()?)?;
                        $body
                    })+
                    _ => Err(Error::UnknownRequest(name)),
                }
            }};
        }

        fn run_computation(level: Level, request: &[f64], workers: &dyn Workers) -> Result<Vec<f64>> {
            let (name, fields) = open(request)?;
            match name.as_str() {
                $($name => Ok(fields.read_to_end::<$computation>()?.run(level, workers)?.to_numbers()),)+
                _ => Err(Error::UnknownRequest(name)),
            }
        }

        #[cfg(test)]
        #[test]
        fn every_request_and_reply_matches_its_golden_messages() {
            $(golden::check::<<$pass as Pass>::Request, <$pass as Pass>::Reply>($pass_name);)+
            $(golden::check::<$computation, <$computation as Computation>::Reply>($name);)+
            golden::check_names(&[$($pass_name,)+ $($name,)+]);
        }
    };
}

requests! {
    passes {
        "distinct" => crate::passes::distinct::Distinct,
        "farthest" => crate::passes::farthest::Farthest,
        "grid" => crate::passes::grid::Grid,
        "loads" => crate::planning::requests::LoadSurvey,
        "moments" => crate::passes::moments::Moments,
        "plan" => crate::planning::requests::Plan,
        "sample" => crate::passes::sample::Sample,
        "statistics" => crate::passes::statistics::Statistics,
        "step" => crate::passes::step::Step,
        "survey" => crate::passes::survey::Survey,
        "tally" => crate::planning::tally::Tally,
    }
    computations {
        "assign" => crate::compute::Assign,
        "points" => crate::compute::ToPoints,
        "search" => crate::search::Search,
        "silhouette" => crate::search::silhouette::Silhouette,
    }
}

#[cfg(test)]
mod golden;

/// A request's name, and its fields still to be read.
pub fn open(request: &[f64]) -> Result<(String, Reader<'_>)> {
    let mut reader = Reader(request);
    if f64::read(&mut reader)? != f64::from(PROTOCOL_VERSION) {
        return Err(Error::ProtocolVersion);
    }
    let letter = |&code: &f64| if f64::from(code as u8) == code { char::from(code as u8) } else { '?' };
    Ok((<&[f64]>::read(&mut reader)?.iter().map(letter).collect(), reader))
}

pub fn compute(level: Level, request: &[f64], workers: &dyn Workers) -> Result<Vec<f64>> {
    let reply = run_computation(level, request, workers)?;
    if workers.cancelled() { Err(Error::Cancelled) } else { Ok(reply) }
}

/// Runs the requests side by side.
pub fn compute_all(level: Level, requests: &[&[f64]], workers: &dyn Workers) -> Result<Vec<Vec<f64>>> {
    map(workers, requests.iter(), |request| compute(level, request, workers))?.into_iter().collect()
}

fn encode(partial: impl BorshSerialize) -> Result<Vec<u8>> {
    borsh::to_vec(&partial).map_err(|_| Error::Malformed("a value that is not a number"))
}

fn decode<Partial: BorshDeserialize>(bytes: &[u8]) -> Result<Partial> {
    borsh::from_slice(bytes).map_err(|_| Error::Malformed("a partial result of another pass"))
}

impl Shard<'_> {
    /// The reply, when this shard holds every row.
    pub fn run_pass(&mut self, request: &[f64], workers: &dyn Workers) -> Result<Vec<f64>> {
        with_pass!(request, |pass| Ok(pass.reply(pass.partial(self, workers)?).to_numbers()))
    }

    /// This shard's partial result, for [`merge`] and [`finish`].
    pub fn partial(&mut self, request: &[f64], workers: &dyn Workers) -> Result<Vec<u8>> {
        with_pass!(request, |pass| encode(pass.partial(self, workers)?))
    }
}

/// Two partial results of `request` as one. Order and grouping do not change the reply.
pub fn merge(request: &[f64], a: &[u8], b: &[u8]) -> Result<Vec<u8>> {
    with_pass!(request, |pass| encode(pass.merge(decode(a)?, decode(b)?)))
}

/// The reply to `request`, from the merged partial results of all shards.
pub fn finish(request: &[f64], merged: &[u8]) -> Result<Vec<f64>> {
    with_pass!(request, |pass| Ok(pass.reply(decode(merged)?).to_numbers()))
}
