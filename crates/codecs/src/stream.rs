//! A compressed file that arrives in chunks, decompressed into buffers of the caller's size.
use crate::{deflate, unknown, zstd};
use std::io::{Error, Result};

/// One codec's state. It takes what it can from the front of `input`, and returns the bytes that it wrote.
pub trait Decoder: Send {
    fn decode(&mut self, input: &mut &[u8], last: bool, output: &mut [u8]) -> Result<usize>;
    /// Whether the file may end here.
    fn is_complete(&self) -> bool;
    /// Bytes after the compressed data that are not padding.
    fn stray_bytes(&self) -> u64 {
        0
    }
}

pub struct Stream {
    decoder: Box<dyn Decoder>,
    input: Vec<u8>,
    /// The part of `input` that has been decoded.
    taken: usize,
    last: bool,
}

impl Stream {
    pub fn new(codec: &str) -> Result<Self> {
        let decoder: Box<dyn Decoder> = match codec {
            "gzip" => Box::new(deflate::Members::default()),
            "deflate" => Box::new(deflate::Raw::default()),
            "zstd" => Box::new(zstd::Frames::new()?),
            _ => return Err(unknown(codec)),
        };
        Ok(Self { decoder, input: Vec::new(), taken: 0, last: false })
    }

    /// Adds the next chunk. `last` says that none follows.
    pub fn push(&mut self, chunk: &[u8], last: bool) {
        self.last |= last;
        if !chunk.is_empty() {
            self.input.drain(..std::mem::take(&mut self.taken));
            self.input.extend_from_slice(chunk);
        }
    }

    /// Returns the bytes written. Fewer than fit means that it needs the next chunk or, after the last, has ended.
    pub fn fill(&mut self, output: &mut [u8]) -> Result<usize> {
        let mut filled = 0;
        while filled < output.len() {
            let mut rest = &self.input[self.taken..];
            let written = self.decoder.decode(&mut rest, self.last, &mut output[filled..])?;
            let read = self.input.len() - self.taken - rest.len();
            self.taken += read;
            filled += written;
            if read == 0 && written == 0 {
                let is_cut = self.last && !(rest.is_empty() && self.decoder.is_complete());
                return if is_cut { Err(Error::other("unexpected end")) } else { Ok(filled) };
            }
        }
        Ok(filled)
    }

    /// Bytes that were pushed and have not been decoded.
    pub fn waiting(&self) -> usize {
        self.input.len() - self.taken
    }

    pub fn stray_bytes(&self) -> u64 {
        self.decoder.stray_bytes()
    }
}
