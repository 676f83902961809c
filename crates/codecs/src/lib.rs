//! Blocks and streams of compressed bytes. An error's text completes "the file is damaged (...)".
#![forbid(unsafe_code)]

mod deflate;
mod stream;
#[cfg_attr(target_family = "wasm", path = "zstd_portable.rs")]
mod zstd;

use std::io::{Error, Read, Result};
pub use stream::Stream;

fn unknown(codec: &str) -> Error {
    Error::other(format!("the codec {codec} is not known"))
}

fn read_all(mut reader: impl Read, output: &mut [u8]) -> Result<usize> {
    let mut filled = 0;
    while filled < output.len() {
        match reader.read(&mut output[filled..])? {
            0 => return Ok(filled),
            count => filled += count,
        }
    }
    if reader.read(&mut [0])? == 0 { Ok(filled) } else { Err(Error::other("a block is longer than it claims")) }
}

/// Decompresses one block into the start of `output`, and returns its length.
pub fn decompress(codec: &str, input: &[u8], output: &mut [u8]) -> Result<usize> {
    match codec {
        "zstd" => zstd::decompress(input, output),
        "snappy" => snap::raw::Decoder::new().decompress(input, output).map_err(Error::other),
        "lz4-block" => lz4_flex::block::decompress_into(input, output).map_err(Error::other),
        "lz4-frame" => read_all(lz4_flex::frame::FrameDecoder::new(input), output),
        "gzip" => read_all(flate2::bufread::MultiGzDecoder::new(input), output),
        "zlib" => read_all(flate2::bufread::ZlibDecoder::new(input), output),
        _ => Err(unknown(codec)),
    }
}

/// Compresses one block into the start of `output`, and returns its length. Only native zstd has levels.
pub fn compress(codec: &str, input: &[u8], level: i32, output: &mut [u8]) -> Result<usize> {
    match codec {
        "zstd" => zstd::compress(input, level, output),
        "snappy" => snap::raw::Encoder::new().compress(input, output).map_err(Error::other),
        _ => Err(unknown(codec)),
    }
}
