//! Writes requests straight to a connection's socket. Xlib itself can neither send them late nor pass a file.

use std::io::{Error, ErrorKind, IoSlice};
use std::os::fd::{AsRawFd, OwnedFd, RawFd};

/// `None` if the connection is broken. `file` travels with the first byte.
pub fn write(socket: RawFd, mut bytes: &mut [IoSlice], mut file: Option<&OwnedFd>) -> Option<()> {
    while !bytes.is_empty() {
        match usize::try_from(send(socket, bytes, file)).map_err(|_| Error::last_os_error().kind()) {
            Ok(written) => {
                IoSlice::advance_slices(&mut bytes, written);
                file = None;
            }
            Err(ErrorKind::WouldBlock | ErrorKind::Interrupted) => {
                // SAFETY: the count is that of the records.
                unsafe { libc::poll(&mut libc::pollfd { fd: socket, events: libc::POLLOUT, revents: 0 }, 1, -1) };
            }
            Err(_) => return None,
        }
    }
    Some(())
}

fn send(socket: RawFd, bytes: &mut [IoSlice], file: Option<&OwnedFd>) -> isize {
    const FILE_BYTES: u32 = size_of::<RawFd>() as u32;
    let mut control = [0_usize; 8];
    // SAFETY: zeros are an empty message, an `IoSlice` is an `iovec`, and `control` has room for one descriptor.
    unsafe {
        let mut message: libc::msghdr = std::mem::zeroed();
        (message.msg_iov, message.msg_iovlen) = (bytes.as_mut_ptr().cast(), bytes.len() as _);
        if let Some(file) = file {
            (message.msg_control, message.msg_controllen) =
                (control.as_mut_ptr().cast(), libc::CMSG_SPACE(FILE_BYTES) as _);
            let header = &mut *libc::CMSG_FIRSTHDR(&message);
            (header.cmsg_level, header.cmsg_type) = (libc::SOL_SOCKET, libc::SCM_RIGHTS);
            header.cmsg_len = libc::CMSG_LEN(FILE_BYTES) as _;
            libc::CMSG_DATA(libc::CMSG_FIRSTHDR(&message)).cast::<RawFd>().write_unaligned(file.as_raw_fd());
        }
        libc::sendmsg(socket, &message, libc::MSG_NOSIGNAL)
    }
}
