//! Threads that encode the parts of output files and write them at their offsets. src/write is the only caller.
use crate::failure::guarded;
use crate::queue::Queue;
use geocluster_kernel::Level;
use geocluster_writer::{Chunk, Output};
use napi::bindgen_prelude::{Env, Error, Object, Result, ToNapiValue, Uint8Array};
use napi_derive::napi;
use std::fs::OpenOptions;
use std::io::{self, ErrorKind, IoSlice, Seek, SeekFrom, Write};
use std::mem::take;

/// A mapping costs a third more than a `write`. It pays when this many threads would queue with this many bytes each.
const LEAST_MAPPING_THREADS: u32 = 8;
const LEAST_MAPPED_BYTES: usize = 1 << 20;

/// What a job made. Its bytes stay outside JavaScript's heap, and are freed as each chunk is written or taken.
#[napi]
pub struct Encoded(Output);

#[napi]
impl Encoded {
    #[napi(getter)]
    pub fn reply(&self) -> &str {
        &self.0.reply
    }

    #[napi]
    pub fn take(&mut self, chunk: u32) -> Vec<Uint8Array> {
        self.take_chunk(chunk).into_iter().filter(|piece| !piece.is_empty()).map(Uint8Array::new).collect()
    }

    fn take_chunk(&mut self, chunk: u32) -> Chunk {
        self.0.chunks.get_mut(chunk as usize).map(take).unwrap_or_default()
    }
}

#[napi(object, object_to_js = false)]
pub struct Placement {
    pub path: String,
    pub position: f64,
    /// Written before the chunk.
    pub head: Uint8Array,
    /// The first bytes of the chunk that are left out.
    pub skip: u32,
}

#[napi]
pub struct Writer {
    level: Level,
    queue: Queue,
    maps: bool,
}

#[napi]
impl Writer {
    #[napi(constructor)]
    pub fn new(simd: String, threads: u32) -> Result<Self> {
        guarded(|| {
            Ok(Self {
                level: Level::named(&simd)?,
                queue: Queue::new(threads as usize),
                maps: threads >= LEAST_MAPPING_THREADS,
            })
        })
    }

    /// `held` is lent to `work` on another thread, and dropped on the event loop, as JavaScript's handles must be.
    fn start<'env, Held: Send + 'static, Done: ToNapiValue + Send + 'static>(
        &self,
        env: &'env Env,
        urgent: bool,
        held: Held,
        work: impl FnOnce(&Held) -> Result<Done> + Send + 'static,
    ) -> Result<Object<'env>> {
        let (deferred, promise) = env.create_deferred()?;
        self.queue.push(urgent, move |cancelled| {
            let outcome = if cancelled { Err(Error::from_reason("The work was cancelled.")) } else { work(&held) };
            deferred.resolve(move |_| {
                drop(held);
                outcome
            });
        });
        Ok(promise)
    }

    #[napi]
    pub fn encode<'env>(&self, env: &'env Env, job: String, buffers: Vec<Uint8Array>) -> Result<Object<'env>> {
        let level = self.level;
        self.start(env, false, buffers, move |buffers| {
            let buffers: Vec<&[u8]> = buffers.iter().map(|buffer| &buffer[..]).collect();
            guarded(|| geocluster_writer::run(level, &job, &buffers)).map(Encoded)
        })
    }

    /// Gives null, or the system's error code. It goes ahead of waiting jobs, since it frees memory.
    #[napi]
    pub fn write<'env>(&self, env: &'env Env, from: &mut Encoded, chunk: u32, to: Placement) -> Result<Object<'env>> {
        let chunk = from.take_chunk(chunk);
        let maps = self.maps && chunk.iter().map(Vec::len).sum::<usize>() >= LEAST_MAPPED_BYTES;
        self.start(env, true, to, move |to| Ok(write_at(to, &chunk, maps).err().map(code_of)))
    }

    /// Makes all work that has not started fail, and lets the threads end.
    #[napi]
    pub fn close(&self) {
        self.queue.close();
    }
}

fn write_at(to: &Placement, chunk: &Chunk, maps: bool) -> io::Result<()> {
    let mut body: Vec<IoSlice> = chunk.iter().map(|piece| IoSlice::new(piece)).collect();
    let mut body = &mut body[..];
    IoSlice::advance_slices(&mut body, to.skip as usize);
    let mut pieces: Vec<IoSlice> = [IoSlice::new(&to.head)].iter().chain(&*body).copied().collect();
    pieces.retain(|piece| !piece.is_empty());
    // Opened by name, since on Windows the addon does not share Node's descriptors.
    let mut file = OpenOptions::new().read(maps).write(true).open(&to.path)?;
    #[cfg(target_os = "linux")]
    if maps && crate::mapped_write::write(&file, to.position as u64, &pieces).is_ok() {
        return Ok(());
    }
    file.seek(SeekFrom::Start(to.position as u64))?;
    let mut rest = &mut pieces[..];
    while !rest.is_empty() {
        match file.write_vectored(rest) {
            Ok(0) => return Err(ErrorKind::StorageFull.into()),
            Ok(count) => IoSlice::advance_slices(&mut rest, count),
            Err(error) if error.kind() == ErrorKind::Interrupted => {}
            Err(error) => return Err(error),
        }
    }
    Ok(())
}

fn code_of(error: io::Error) -> String {
    let code = match error.kind() {
        ErrorKind::StorageFull => "ENOSPC",
        ErrorKind::QuotaExceeded => "EDQUOT",
        ErrorKind::FileTooLarge => "EFBIG",
        ErrorKind::PermissionDenied => "EACCES",
        ErrorKind::NotFound => "ENOENT",
        _ => return error.to_string(),
    };
    code.into()
}
