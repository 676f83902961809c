//! Compression straight between typed arrays. Blocks run on the calling thread, streams off the event loop.
use crate::memory::writable;
use geocluster_codecs::Stream;
use napi::bindgen_prelude::{AsyncTask, Env, Error, Result, Task, Uint8Array};
use napi_derive::napi;
use std::sync::{Arc, Mutex, PoisonError};

fn reported(error: std::io::Error) -> Error {
    Error::from_reason(error.to_string())
}

#[napi(catch_unwind)]
pub fn decompress(codec: String, input: &[u8], mut output: Uint8Array) -> Result<u32> {
    Ok(geocluster_codecs::decompress(&codec, input, writable(&mut output, input)?).map_err(reported)? as u32)
}

#[napi(catch_unwind)]
pub fn compress(codec: String, input: &[u8], level: i32, mut output: Uint8Array) -> Result<u32> {
    Ok(geocluster_codecs::compress(&codec, input, level, writable(&mut output, input)?).map_err(reported)? as u32)
}

#[napi]
pub struct Decompressor(Arc<Mutex<Option<Stream>>>);

#[napi]
impl Decompressor {
    #[napi(constructor)]
    pub fn new(codec: String) -> Result<Self> {
        Ok(Self(Arc::new(Mutex::new(Some(Stream::new(&codec).map_err(reported)?)))))
    }

    /// Gives the bytes written, the bytes of input that wait, and the stray bytes so far.
    #[napi]
    pub fn fill(&self, input: Uint8Array, last: bool, output: Uint8Array) -> AsyncTask<Fill> {
        AsyncTask::new(Fill { stream: self.0.clone(), input, last, output })
    }

    /// Frees the window now. It can be gigabytes, which the garbage collector does not see.
    #[napi]
    pub fn free(&self) {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).take();
    }
}

pub struct Fill {
    stream: Arc<Mutex<Option<Stream>>>,
    input: Uint8Array,
    last: bool,
    output: Uint8Array,
}

impl Task for Fill {
    type Output = Vec<f64>;
    type JsValue = Vec<f64>;

    fn compute(&mut self) -> Result<Vec<f64>> {
        let mut held = self.stream.lock().unwrap_or_else(PoisonError::into_inner);
        let stream = held.as_mut().ok_or_else(|| Error::from_reason("the stream is closed"))?;
        stream.push(&self.input, self.last);
        let written = stream.fill(writable(&mut self.output, &[])?).map_err(reported)?;
        Ok(vec![written as f64, stream.waiting() as f64, stream.stray_bytes() as f64])
    }

    fn resolve(&mut self, _: Env, counts: Vec<f64>) -> Result<Vec<f64>> {
        Ok(counts)
    }
}
