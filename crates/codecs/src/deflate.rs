//! Deflate streams: bare, as in a zip archive, and as the members of a gzip file.
use crate::stream::Decoder;
use flate2::{Decompress, FlushDecompress, Status};
use std::io::{Error, Result};

const MEMBER_START: &[u8] = b"\x1f\x8b\x08";
const WINDOW_BITS: u8 = 15;

/// Returns the bytes written, and empties `state` at the end of the stream.
fn inflate(state: &mut Option<Decompress>, input: &mut &[u8], output: &mut [u8]) -> Result<usize> {
    let Some(inflater) = state else { return Ok(0) };
    let (read, written) = (inflater.total_in(), inflater.total_out());
    let status = inflater.decompress(input, output, FlushDecompress::None);
    let status = status.map_err(|error| Error::other(error.message().unwrap_or("invalid data").to_owned()))?;
    *input = &input[(inflater.total_in() - read) as usize..];
    let written = (inflater.total_out() - written) as usize;
    if status == Status::StreamEnd {
        *state = None;
    }
    Ok(written)
}

pub struct Raw(Option<Decompress>);

impl Default for Raw {
    fn default() -> Self {
        Self(Some(Decompress::new(false)))
    }
}

impl Decoder for Raw {
    fn decode(&mut self, input: &mut &[u8], _: bool, output: &mut [u8]) -> Result<usize> {
        if self.0.is_none() {
            *input = &[];
        }
        inflate(&mut self.0, input, output)
    }

    fn is_complete(&self) -> bool {
        self.0.is_none()
    }
}

/// Tapes and block devices pad a member with zeros, and scripts put a line end after it. More members may follow.
#[derive(Default)]
pub struct Members {
    member: Option<Decompress>,
    stray: u64,
}

impl Decoder for Members {
    fn decode(&mut self, input: &mut &[u8], last: bool, output: &mut [u8]) -> Result<usize> {
        while let (None, Some(&byte)) = (&self.member, input.first()) {
            if input.starts_with(MEMBER_START) {
                if self.stray > 0 {
                    return Err(Error::other("stray bytes lie between its members"));
                }
                self.member = Some(Decompress::new_gzip(WINDOW_BITS));
            } else if MEMBER_START.starts_with(input) && !(last && self.stray > 0) {
                break;
            } else {
                self.stray += u64::from(byte != 0 && !byte.is_ascii_whitespace());
                *input = &input[1..];
            }
        }
        inflate(&mut self.member, input, output)
    }

    fn is_complete(&self) -> bool {
        self.member.is_none()
    }

    fn stray_bytes(&self) -> u64 {
        self.stray
    }
}
