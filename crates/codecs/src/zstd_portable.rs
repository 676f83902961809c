//! Zstandard in pure Rust, for WebAssembly. It is slower, and compresses less.
use crate::stream::{Decoder, Stream};
use ruzstd::decoding::errors::{FrameDecoderError, ReadFrameHeaderError};
use ruzstd::decoding::{BlockDecodingStrategy, FrameDecoder};
use ruzstd::encoding::{CompressionLevel, compress_to_vec};
use std::io::{Error, Read, Result};

/// The decoder's buffer doubles as it grows, and 32-bit code cannot allocate 2 GiB.
const MAX_WINDOW_BYTES: u64 = 1 << 29;
/// The decoder cannot pause inside a block. This is the largest, with its header and a checksum.
const WHOLE_BLOCK_BYTES: usize = (128 << 10) + 7;

pub fn decompress(input: &[u8], output: &mut [u8]) -> Result<usize> {
    let mut stream = Stream::new("zstd")?;
    stream.push(input, true);
    let filled = stream.fill(output)?;
    if stream.fill(&mut [0])? == 0 { Ok(filled) } else { Err(Error::other("a block is longer than it claims")) }
}

pub fn compress(input: &[u8], _level: i32, output: &mut [u8]) -> Result<usize> {
    let frame = compress_to_vec(input, CompressionLevel::Fastest);
    output.get_mut(..frame.len()).ok_or_else(|| Error::other("the output is too small"))?.copy_from_slice(&frame);
    Ok(frame.len())
}

pub struct Frames {
    decoder: FrameDecoder,
    in_frame: bool,
    /// What is left of a frame that holds no data.
    skipping: usize,
}

impl Frames {
    pub fn new() -> Result<Self> {
        let mut decoder = FrameDecoder::new();
        decoder.set_max_window_size(MAX_WINDOW_BYTES);
        Ok(Self { decoder, in_frame: false, skipping: 0 })
    }

    fn advance(&mut self, input: &mut &[u8]) -> std::result::Result<(), FrameDecoderError> {
        if self.in_frame {
            return self.decoder.decode_blocks(input, BlockDecodingStrategy::UptoBlocks(1)).map(drop);
        }
        match self.decoder.reset(input) {
            Ok(()) => self.in_frame = true,
            Err(FrameDecoderError::ReadFrameHeaderError(ReadFrameHeaderError::SkipFrame { length, .. })) => {
                self.skipping = length as usize;
            }
            Err(error) => return Err(error),
        }
        Ok(())
    }
}

impl Decoder for Frames {
    fn decode(&mut self, input: &mut &[u8], last: bool, output: &mut [u8]) -> Result<usize> {
        if self.in_frame && self.decoder.can_collect() > 0 {
            return self.decoder.read(output);
        }
        if self.in_frame && self.decoder.is_finished() {
            let stored = self.decoder.get_checksum_from_data();
            if stored.is_some() && stored != self.decoder.get_calculated_checksum() {
                return Err(Error::other("incorrect checksum"));
            }
            self.in_frame = false;
        }
        if self.skipping > 0 {
            let count = self.skipping.min(input.len());
            self.skipping -= count;
            *input = &input[count..];
        } else if input.len() >= if last { 1 } else { WHOLE_BLOCK_BYTES } {
            self.advance(input).map_err(|error| match error {
                FrameDecoderError::WindowSizeTooBig { .. } => Error::other("its window needs too much memory"),
                _ if last && input.is_empty() => Error::other("unexpected end"),
                _ => Error::other(error.to_string()),
            })?;
        }
        Ok(0)
    }

    fn is_complete(&self) -> bool {
        !self.in_frame && self.skipping == 0
    }
}
