//! Memory that Rust and JavaScript share: mapped files going out, typed arrays coming in.
use geocluster_kernel::{Batch, Level, Shard, SourceRows};
use memmap2::Mmap;
use napi::bindgen_prelude::{BigInt64Array, Error, Float64Array, Result, Uint8Array};
use napi_derive::napi;
use std::borrow::Cow;
use std::fs::File;
use std::sync::Arc;

/// A read-only mapping. It is unmapped once it is closed and its last view has been collected.
#[napi]
pub struct MappedFile {
    mapping: Option<Arc<Mmap>>,
    size: usize,
}

#[napi]
impl MappedFile {
    #[napi(constructor)]
    pub fn new(path: String) -> Result<Self> {
        // SAFETY: geocluster replaces files by renaming and never changes one. The docs ask the same of other programs.
        let mapping = File::open(&path).and_then(|file| unsafe { Mmap::map(&file) });
        let mapping = mapping.map_err(|error| Error::from_reason(format!("Cannot map {path}: {error}.")))?;
        // Where the file system can, this reads and maps 2 MB at a time. Elsewhere it is refused, to no harm.
        #[cfg(target_os = "linux")]
        let _ = mapping.advise(memmap2::Advice::HugePage);
        Ok(Self { size: mapping.len(), mapping: Some(Arc::new(mapping)) })
    }

    #[napi(getter)]
    pub fn size(&self) -> f64 {
        self.size as f64
    }

    #[napi]
    pub fn view(&self, offset: f64, length: f64) -> Result<Uint8Array> {
        let mapping = self.mapping.clone().ok_or_else(|| Error::from_reason("The file is closed."))?;
        let inside = offset >= 0.0 && (0.0..=f64::from(u32::MAX)).contains(&length) && offset + length <= self.size();
        if !inside {
            return Err(Error::from_reason(format!("{length} bytes at {offset} lie outside a file of {}.", self.size)));
        }
        let bytes = &mapping[offset as usize..][..length as usize];
        if bytes.is_empty() {
            return Ok(Uint8Array::new(Vec::new()));
        }
        let (start, length) = (bytes.as_ptr().cast_mut(), bytes.len());
        // SAFETY: the finaliser holds the mapping for as long as the view lives, and callers only read views.
        Ok(unsafe { Uint8Array::with_external_data(start, length, move |_, _| drop(mapping)) })
    }

    #[napi]
    pub fn close(&mut self) {
        self.mapping = None;
    }
}

#[napi(object, object_to_js = false)]
pub struct ArrayBatch {
    pub values: Vec<Float64Array>,
    pub weights: Option<Float64Array>,
    pub used: Option<Uint8Array>,
    pub first_row: Option<f64>,
    pub source_rows: Option<BigInt64Array>,
    pub mapped: bool,
}

/// A shard together with the arrays that it borrows. Fields drop in order, so the arrays outlive it.
pub struct HeldShard {
    pub shard: Shard<'static>,
    _arrays: Vec<ArrayBatch>,
}

/// # Safety
/// The result must not outlive the typed array behind `values`.
unsafe fn unbound<T: Clone>(values: &[T]) -> Cow<'static, [T]> {
    // SAFETY: a typed array's storage does not move while its handle is held, and the caller holds it.
    Cow::Borrowed(unsafe { std::slice::from_raw_parts(values.as_ptr(), values.len()) })
}

impl HeldShard {
    pub fn new(level: Level, width: usize, arrays: Vec<ArrayBatch>) -> geocluster_kernel::Result<Self> {
        // SAFETY: the shard is stored beside the arrays, and never leaves.
        let borrow = |batch: &ArrayBatch| unsafe {
            Batch {
                values: batch.values.iter().map(|column| unbound(column)).collect(),
                weights: batch.weights.as_deref().map(|weights| unbound(weights)),
                used: batch.used.as_deref().map(|used| unbound(used)),
                source_rows: match &batch.source_rows {
                    Some(rows) => SourceRows::Listed(unbound(rows)),
                    None => SourceRows::From(batch.first_row.unwrap_or(1.0) as u64),
                },
                mapped: batch.mapped,
            }
        };
        Ok(Self { shard: Shard::new(level, width, arrays.iter().map(borrow).collect())?, _arrays: arrays })
    }
}

/// A typed array as the target of work that reads `source`.
pub fn writable<'a>(target: &'a mut Uint8Array, source: &[u8]) -> Result<&'a mut [u8]> {
    let (written, read) = (target.as_ptr_range(), source.as_ptr_range());
    if read.start < written.end && written.start < read.end {
        return Err(Error::from_reason("the output overlaps the input"));
    }
    // SAFETY: the source lies elsewhere, and the caller leaves the target alone until the work has ended.
    Ok(unsafe { target.as_mut() })
}
