//! Pointers from the program become slices and values here. A null pointer reads as nothing and takes no writes, and
//! so does a small offset into a buffer that is not bound.

use std::borrow::Cow;
use std::ffi::CStr;

use crate::gl::error::{require, unsigned};
use crate::gl::types::*;
use crate::gl::{Answer, ClientMemory, Component, FIRST_ADDRESS, Family, Params, Queried, Result};

/// `length` bytes; none if the length is negative or the pointer is null.
///
/// # Safety
/// A non-null pointer must be readable for `length` bytes while the slice is in use.
pub unsafe fn bytes<'a>(pointer: *const c_void, length: impl TryInto<usize>) -> &'a [u8] {
    match usable(pointer.cast::<u8>(), length) {
        // SAFETY: the caller vouches for the memory, and `usable` checked the rest.
        Some(length) => unsafe { std::slice::from_raw_parts(pointer.cast(), length) },
        None => &[],
    }
}

/// Like [`bytes`], for output.
///
/// # Safety
/// A non-null pointer must be writable for `length` bytes while the slice is in use.
pub unsafe fn bytes_mut<'a>(pointer: *mut c_void, length: impl TryInto<usize>) -> &'a mut [u8] {
    match usable(pointer.cast::<u8>(), length) {
        // SAFETY: the caller vouches for the memory, and `usable` checked the rest.
        Some(length) => unsafe { std::slice::from_raw_parts_mut(pointer.cast(), length) },
        None => &mut [],
    }
}

/// `count` values; none if the count is negative or the pointer is null. Misaligned ones are copied.
///
/// # Safety
/// A non-null pointer must be readable for `count` values while the result is in use.
#[inline]
pub unsafe fn slice<'a, T: Copy>(pointer: *const T, count: impl TryInto<usize>) -> Result<Cow<'a, [T]>> {
    // SAFETY: the caller vouches for the memory, and `usable` checked the rest.
    unsafe {
        Ok(match usable(pointer, count) {
            Some(count) if pointer.is_aligned() => Cow::Borrowed(std::slice::from_raw_parts(pointer, count)),
            Some(count) => Cow::Owned(aligned_copy(pointer, count)?),
            None => Cow::Borrowed(&[]),
        })
    }
}

/// The values of [`slice`] one by one, with no copy of the whole.
///
/// # Safety
/// As for [`slice`].
pub unsafe fn each<T: Copy>(pointer: *const T, count: impl TryInto<usize>) -> impl Iterator<Item = T> {
    // SAFETY: the caller vouches for the memory.
    (0..usable(pointer, count).unwrap_or(0)).map(move |index| unsafe { pointer.add(index).read_unaligned() })
}

/// # Safety
/// As for [`slice`].
#[cold]
unsafe fn aligned_copy<T: Copy>(pointer: *const T, count: usize) -> Result<Vec<T>> {
    let mut copy = Vec::new();
    copy.try_reserve_exact(count)?;
    // SAFETY: the caller's promise.
    copy.extend(unsafe { each(pointer, count) });
    Ok(copy)
}

fn is_address<T>(pointer: *const T) -> bool {
    pointer.addr() >= FIRST_ADDRESS
}

fn usable<T>(pointer: *const T, count: impl TryInto<usize>) -> Option<usize> {
    let count = count.try_into().ok()?;
    let bytes = isize::try_from(count.checked_mul(size_of::<T>())?).ok()?;
    pointer.addr().checked_add_signed(bytes)?;
    is_address(pointer).then_some(count)
}

/// Copies `N` values, which need not be aligned. A null pointer gives zeros.
///
/// # Safety
/// A non-null pointer must be readable for `N` values.
pub unsafe fn array<T: Copy + Default, const N: usize>(pointer: *const T) -> [T; N] {
    // SAFETY: the caller vouches for the memory.
    if is_address(pointer) { unsafe { pointer.cast::<[T; N]>().read_unaligned() } } else { [T::default(); N] }
}

/// Stores `values` one after another.
///
/// # Safety
/// A non-null pointer must be writable for that many values.
pub unsafe fn write<T>(pointer: *mut T, values: impl IntoIterator<Item = T>) {
    if is_address(pointer) {
        for (index, value) in values.into_iter().enumerate() {
            // SAFETY: the caller vouches for the memory.
            unsafe { pointer.add(index).write_unaligned(value) };
        }
    }
}

/// Stores the answer to a query, in the type that `pointer` has.
///
/// # Safety
/// A non-null pointer must be writable for as many values as the answer has.
pub unsafe fn answer<T: Queried>(pointer: *mut T, answer: Result<Answer>) -> Result {
    // SAFETY: the caller vouches for the memory.
    unsafe { write(pointer, answer?.convert()) };
    Ok(())
}

/// Like [`answer`], where the program has room for `capacity` bytes.
///
/// # Safety
/// A non-null pointer must be writable for that many bytes.
pub unsafe fn answer_within<T: Queried>(pointer: *mut T, capacity: GLsizei, answer: Result<Answer>) -> Result {
    let values: Vec<T> = answer?.convert().collect();
    require(size_of_val(&values[..]) <= capacity.max(0) as usize, "the answer is larger than bufSize")?;
    // SAFETY: the caller vouches for the memory, and the values fit.
    unsafe { write(pointer, values) };
    Ok(())
}

/// The values of the vector form of a `glLight`-style command.
///
/// # Safety
/// A non-null pointer must be readable for as many values as `pname` takes.
pub unsafe fn params<T: Component>(family: Family, pname: GLenum, pointer: *const T) -> Params {
    // SAFETY: the caller vouches for the memory.
    Params::new(&unsafe { padded(pointer, family.count(pname)) })
}

/// Up to four values, which need not be aligned, then zeros.
///
/// # Safety
/// A non-null pointer must be readable for `count` values.
pub unsafe fn padded<T: Default>(pointer: *const T, count: usize) -> [T; 4] {
    std::array::from_fn(|index| match index < count && is_address(pointer) {
        // SAFETY: the caller vouches for the memory.
        true => unsafe { pointer.add(index).read_unaligned() },
        false => T::default(),
    })
}

/// An array whose length is an argument `n`, which must not be negative.
///
/// # Safety
/// As for [`slice`].
#[inline]
pub unsafe fn counted<'a, T: Copy>(n: GLsizei, pointer: *const T) -> Result<Cow<'a, [T]>> {
    // SAFETY: the caller vouches for the memory.
    unsafe { slice(pointer, unsigned("n", n)?) }
}

/// Lets `make` fill an array of `n` names, as glGenTextures and its kin do.
///
/// # Safety
/// A non-null pointer must be readable and writable for `n` names.
pub unsafe fn new_names(n: GLsizei, pointer: *mut GLuint, make: impl FnOnce(&mut [GLuint]) -> Result) -> Result {
    let Some(count) = usable(pointer, unsigned("n", n)?) else { return make(&mut []) };
    // SAFETY: the caller vouches for the memory, and `usable` checked the rest.
    unsafe {
        if pointer.is_aligned() {
            return make(std::slice::from_raw_parts_mut(pointer, count));
        }
        let mut names = aligned_copy(pointer, count)?;
        let outcome = make(&mut names);
        write(pointer, names);
        outcome
    }
}

/// The bytes of a string with the given length, or up to its terminating zero if `length` is negative.
///
/// # Safety
/// A non-null pointer must be readable that far while the slice is in use.
pub unsafe fn text<'a>(pointer: *const GLchar, length: GLsizei) -> &'a [u8] {
    // SAFETY: the caller vouches for the memory.
    unsafe {
        if length < 0 && is_address(pointer) {
            CStr::from_ptr(pointer).to_bytes()
        } else {
            bytes(pointer.cast(), length)
        }
    }
}

/// Returns a string as GL does: cut to fit `capacity` with its terminating zero, and its length without that.
///
/// # Safety
/// If not null, `buffer` must be writable for `capacity` bytes, and `length` for one value.
pub unsafe fn write_text(text: &[u8], capacity: usize, length: *mut GLsizei, buffer: *mut GLchar) {
    let text = &text[..text.len().min(capacity.saturating_sub(1))];
    // SAFETY: the caller vouches for both, and no more than `capacity` bytes are written.
    unsafe {
        write(buffer.cast(), text.iter().copied().chain([0]).take(capacity));
        write(length, [text.len() as GLsizei]);
    }
}

/// Access to memory whose extent depends on GL state: vertex arrays and pixel rectangles.
pub struct Client {
    capacity: usize,
}

/// # Safety
/// Addresses given to this command, and those of the enabled client arrays if it draws, must be valid as far as the
/// specification has GL follow them. The result must not outlive the command.
pub unsafe fn client() -> &'static Client {
    &Client { capacity: usize::MAX }
}

/// Like [`client`], for a command that is told how many bytes it may write.
///
/// # Safety
/// As for [`client`].
pub unsafe fn bounded(capacity: GLsizei) -> Client {
    Client { capacity: capacity.max(0) as usize }
}

impl ClientMemory for Client {
    fn capacity(&self) -> usize {
        self.capacity
    }

    fn read(&self, address: usize, length: usize) -> Option<&[u8]> {
        // SAFETY: whoever called `client` vouches for the addresses of this command.
        let bytes = unsafe { bytes(std::ptr::with_exposed_provenance(address), length) };
        (bytes.len() == length).then_some(bytes)
    }

    fn write(&self, address: usize, length: usize, fill: &mut dyn FnMut(&mut [u8])) {
        // SAFETY: as in `read`, and the slice ends with this call.
        let bytes = unsafe { bytes_mut(std::ptr::with_exposed_provenance_mut(address), length) };
        if bytes.len() == length {
            fill(bytes);
        }
    }
}

/// Rust trusts callers to extend an argument of 8 or 16 bits, but C lets them leave anything in the rest of its
/// register, and GCC does. A trip through memory drops those bits.
#[inline(always)]
pub fn narrow<T: Copy>(argument: T) -> T {
    // SAFETY: it reads a local.
    unsafe { (&raw const argument).read_volatile() }
}
