use std::fmt;

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Error {
    /// The workers were told to stop. The shard can still run passes.
    Cancelled,
    /// A request, a partial result or a batch has the wrong shape.
    Malformed(&'static str),
    ProtocolVersion,
    UnknownRequest(String),
    UnknownSimd {
        wanted: String,
        available: Vec<&'static str>,
    },
}

pub type Result<T> = std::result::Result<T, Error>;

impl fmt::Display for Error {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Cancelled => write!(out, "The work was cancelled."),
            Self::Malformed(what) => write!(out, "The kernel was given {what}."),
            Self::ProtocolVersion => {
                write!(out, "The kernel is from another version of geocluster. Build or install it again.")
            }
            Self::UnknownRequest(name) => write!(out, "The kernel was given an unknown request, {name:?}."),
            Self::UnknownSimd { wanted, available } => {
                write!(out, "this CPU has no level \"{wanted}\". Choose one of {}.", available.join(", "))
            }
        }
    }
}

impl std::error::Error for Error {}

pub(crate) fn ensure(holds: bool, otherwise: &'static str) -> Result<()> {
    if holds { Ok(()) } else { Err(Error::Malformed(otherwise)) }
}
