//! One job of crates/writer.
use crate::Result;
use geocluster_kernel::Level;
use geocluster_writer::Output;
use wasm_bindgen::prelude::*;

#[wasm_bindgen]
#[derive(Default)]
pub struct WriterJob {
    buffers: Vec<Vec<u8>>,
    chunks: Vec<std::vec::IntoIter<Vec<u8>>>,
}

#[wasm_bindgen]
impl WriterJob {
    #[wasm_bindgen(constructor)]
    pub fn new() -> Self {
        Self::default()
    }

    #[wasm_bindgen(js_name = addBuffer)]
    pub fn add_buffer(&mut self, bytes: Vec<u8>) {
        self.buffers.push(bytes);
    }

    /// Gives the reply.
    pub fn run(&mut self, simd: &str, job: &str) -> Result<String> {
        let buffers = std::mem::take(&mut self.buffers);
        let buffers: Vec<&[u8]> = buffers.iter().map(Vec::as_slice).collect();
        let Output { chunks, reply } = geocluster_writer::run(Level::named(simd)?, job, &buffers)?;
        self.chunks = chunks.into_iter().map(Vec::into_iter).collect();
        Ok(reply)
    }

    pub fn take(&mut self, chunk: usize) -> Vec<u8> {
        self.chunks[chunk].find(|piece| !piece.is_empty()).unwrap_or_default()
    }
}
