//! Writes through a mapping. Linux lets one `write` at a time into a file, which would hold many cores to a single
//! one's speed, but any number of threads can fill its pages.
use memmap2::MmapOptions;
use std::fs::File;
use std::io::{self, IoSlice};
use std::mem::MaybeUninit;
use std::os::fd::AsRawFd;

/// ext4, XFS, tmpfs and a container's overlay. On others, a mapping may be slow, or fail after its space was reserved.
const FILE_SYSTEMS: [u32; 4] = [0xef53, 0x5846_5342, 0x0102_1994, 0x794c_7630];

fn checked(status: libc::c_int) -> io::Result<()> {
    if status == 0 { Ok(()) } else { Err(io::Error::last_os_error()) }
}

/// After a failure, an ordinary write of the same bytes does the work or tells the cause.
pub fn write(file: &File, position: u64, pieces: &[IoSlice]) -> io::Result<()> {
    let size: usize = pieces.iter().map(|piece| piece.len()).sum();
    let mut facts = MaybeUninit::<libc::statfs>::uninit();
    // SAFETY: the descriptor is open, and a call that succeeds has filled `facts`.
    let kind =
        unsafe { checked(libc::fstatfs(file.as_raw_fd(), facts.as_mut_ptr())).map(|()| facts.assume_init().f_type)? };
    if !FILE_SYSTEMS.contains(&(kind as u32)) {
        return Err(io::ErrorKind::Unsupported.into());
    }
    // A store into a mapping cannot fail with an error, so the disk's space is secured first.
    // SAFETY: the call takes no pointer. It can only lengthen the file, so other threads' mappings stay inside it.
    checked(unsafe { libc::fallocate(file.as_raw_fd(), 0, position as libc::off_t, size as libc::off_t) })?;
    // SAFETY: the file is this run's hidden temporary one, and each of its ranges is given to one writer.
    let mut mapping = unsafe { MmapOptions::new().offset(position).len(size).map_mut(file)? };
    // Populating the pages ahead would hold the address space's lock, and stall every thread that allocates.
    let mut at = 0;
    for piece in pieces {
        mapping[at..][..piece.len()].copy_from_slice(piece);
        at += piece.len();
    }
    Ok(())
}
