//! Compression. Bytes are copied into the instance and out again.
use crate::Result;
use geocluster_codecs::Stream;
use wasm_bindgen::prelude::*;

fn filled(capacity: usize, fill: impl FnOnce(&mut [u8]) -> std::io::Result<usize>) -> Result<Vec<u8>> {
    let mut output = vec![0; capacity];
    let length = fill(&mut output)?;
    output.truncate(length);
    Ok(output)
}

#[wasm_bindgen]
pub fn decompress(codec: &str, input: &[u8], capacity: usize) -> Result<Vec<u8>> {
    filled(capacity, |output| geocluster_codecs::decompress(codec, input, output))
}

#[wasm_bindgen]
pub fn compress(codec: &str, input: &[u8], level: i32, capacity: usize) -> Result<Vec<u8>> {
    filled(capacity, |output| geocluster_codecs::compress(codec, input, level, output))
}

#[wasm_bindgen]
pub struct Decompressor(Stream);

#[wasm_bindgen]
impl Decompressor {
    #[wasm_bindgen(constructor)]
    pub fn new(codec: &str) -> Result<Self> {
        Ok(Self(Stream::new(codec)?))
    }

    pub fn fill(&mut self, input: &[u8], last: bool, capacity: usize) -> Result<Vec<u8>> {
        self.0.push(input, last);
        filled(capacity, |output| self.0.fill(output))
    }

    pub fn waiting(&self) -> usize {
        self.0.waiting()
    }

    #[wasm_bindgen(js_name = strayBytes)]
    pub fn stray_bytes(&self) -> f64 {
        self.0.stray_bytes() as f64
    }
}
