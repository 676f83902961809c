//! Zstandard by its reference library.
use crate::stream::Decoder;
use ::zstd::bulk::{Compressor, Decompressor};
use ::zstd::stream::raw::{self, DParameter, Operation};
use std::cell::RefCell;
use std::io::Result;

/// The largest window that `zstd --long` writes.
const MAX_WINDOW_LOG: u32 = 31;

thread_local! {
    // Setting a context up takes longer than a small page takes to decode.
    static DECOMPRESSOR: RefCell<Decompressor<'static>> = RefCell::default();
    static COMPRESSOR: RefCell<Compressor<'static>> = RefCell::default();
}

pub fn decompress(input: &[u8], output: &mut [u8]) -> Result<usize> {
    DECOMPRESSOR.with_borrow_mut(|context| context.decompress_to_buffer(input, output))
}

pub fn compress(input: &[u8], level: i32, output: &mut [u8]) -> Result<usize> {
    COMPRESSOR.with_borrow_mut(|context| {
        context.set_compression_level(level)?;
        context.compress_to_buffer(input, output)
    })
}

pub struct Frames {
    decoder: raw::Decoder<'static>,
    in_frame: bool,
}

impl Frames {
    pub fn new() -> Result<Self> {
        let mut decoder = raw::Decoder::new()?;
        decoder.set_parameter(DParameter::WindowLogMax(MAX_WINDOW_LOG))?;
        Ok(Self { decoder, in_frame: false })
    }
}

impl Decoder for Frames {
    fn decode(&mut self, input: &mut &[u8], _: bool, output: &mut [u8]) -> Result<usize> {
        if input.is_empty() && !self.in_frame {
            return Ok(0);
        }
        let status = self.decoder.run_on_buffers(input, output)?;
        *input = &input[status.bytes_read..];
        self.in_frame = status.remaining > 0;
        Ok(status.bytes_written)
    }

    fn is_complete(&self) -> bool {
        !self.in_frame
    }
}
