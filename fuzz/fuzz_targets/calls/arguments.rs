//! Turns the fuzzer's bytes into arguments: anything at all, except a pointer to less memory than the call may use.

use std::sync::LazyLock;

use frisket::abi::exports::{glBindBuffer, glBufferData, glGenBuffers, glGetIntegerv};
use frisket::gl::enums::*;

use crate::registry::{self, Command, Parameter};

/// Numbers that decide how much client memory a call reaches, or how much work it asks for, stay below this.
const SMALL: u8 = 70;

/// Enough for a 3D image, and for the furthest 16-bit index, with sizes, skips and strides that are all small.
const ARENA_BYTES: usize = 64 << 20;

/// Each pointer argument starts at a slot of its own, which the input fills.
const SLOT_WORDS: usize = 1024;

/// One for the library to read, and one for it to write.
static ARENAS: LazyLock<[usize; 2]> =
    LazyLock::new(|| [(); 2].map(|()| vec![0u64; ARENA_BYTES / 8].leak().as_mut_ptr().expose_provenance()));
static ENUMERANTS: LazyLock<Vec<u32>> = LazyLock::new(|| registry::enumerants().map(|(_, value)| value).collect());

pub struct Input<'a> {
    bytes: std::slice::Iter<'a, u8>,
    has_client_arrays: bool,
}

impl<'a> Input<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        Self { bytes: bytes.iter(), has_client_arrays: false }
    }

    pub fn is_empty(&self) -> bool {
        self.bytes.len() == 0
    }

    pub fn byte(&mut self) -> u8 {
        self.bytes.next().copied().unwrap_or(0)
    }

    pub fn short(&mut self) -> u16 {
        u16::from_le_bytes([self.byte(), self.byte()])
    }

    fn word(&mut self) -> u32 {
        u32::from(self.short()) | u32::from(self.short()) << 16
    }

    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[usize::from(self.short()) % choices.len()]
    }

    fn enumerant(&mut self, likely: &[u32]) -> u32 {
        match self.byte() {
            0..200 if !likely.is_empty() => self.pick(likely),
            0..230 => self.pick(&ENUMERANTS),
            _ => self.word(),
        }
    }

    fn integer(&mut self, tame: bool) -> i64 {
        const WILD: [i64; 8] = [-16385, 16387, 1 << 24, 1 << 30, (1 << 31) - 1, -1 << 31, i64::MAX, i64::MIN];
        match self.byte() {
            byte @ 0..128 => (byte % 5).into(),
            byte @ 128..200 => i64::from(byte - 128) - 2,
            byte if tame => 1 << (byte % 7),
            200..220 => self.enumerant(&[]).into(),
            220..230 => -i64::from(self.byte()),
            _ => self.pick(&WILD),
        }
    }

    fn float(&mut self) -> f64 {
        const WILD: [f64; 10] =
            [f64::NAN, f64::INFINITY, -1e300, 3e38, -3e38, 1e-40, -0.0, 2147483648.0, -65536.5, 1e7];
        match self.byte() {
            byte @ 0..160 => (f64::from(byte) - 64.0) / 32.0,
            160..200 => self.integer(false) as f64,
            200..240 => self.pick(&WILD),
            _ => f32::from_bits(self.word()).into(),
        }
    }

    /// Eight bytes of an array.
    fn elements(&mut self, parameter: &Parameter) -> u64 {
        let mut pair = |element: fn(&mut Self) -> u32| u64::from(element(self)) | u64::from(element(self)) << 32;
        match parameter.base.as_str() {
            _ if parameter.stars == 2 => ARENAS[0] as u64,
            "GLfloat" | "GLclampf" => pair(|input| (input.float() as f32).to_bits()),
            "GLenum" => pair(|input| input.enumerant(&[])),
            "GLint" if parameter.name.starts_with("param") => pair(|input| input.integer(false) as u32),
            "GLint" | "GLsizei" | "GLuint" => pair(|input| input.integer(true) as u32),
            "GLdouble" => self.float().to_bits(),
            _ => pair(Self::word),
        }
    }

    fn pointer(&mut self, parameter: &Parameter, slot: usize) -> u64 {
        let binding = match parameter.name.as_str() {
            _ if parameter.stars == 2 => None,
            "pointer" => Some(GL_ARRAY_BUFFER_BINDING),
            "indices" => Some(GL_ELEMENT_ARRAY_BUFFER_BINDING),
            "pixels" | "bitmap" if parameter.constant => Some(GL_PIXEL_UNPACK_BUFFER_BINDING),
            "pixels" | "img" => Some(GL_PIXEL_PACK_BUFFER_BINDING),
            "indirect" => return (4 * self.integer(true)) as u64,
            _ => None,
        };
        if binding.is_some_and(is_bound) {
            return self.integer(false) as u64;
        }
        let length = match self.byte() {
            255 => return 0,
            byte => usize::from(byte % 16) + 1,
        };
        self.has_client_arrays |= parameter.name == "pointer";
        let start = std::ptr::with_exposed_provenance_mut::<u64>(ARENAS[usize::from(!parameter.constant)]);
        let start = start.wrapping_add((slot + 1) * SLOT_WORDS);
        if parameter.constant {
            let pattern: Vec<_> = (0..length).map(|_| self.elements(parameter)).collect();
            // SAFETY: the slot lies in the arena, which only calls on this thread use.
            let words = unsafe { std::slice::from_raw_parts_mut(start, SMALL.into()) };
            words.iter_mut().zip(pattern.iter().cycle()).for_each(|(word, &value)| *word = value);
        }
        start.addr() as u64
    }
}

/// Gives an indirect command arguments that ask for little work.
fn bind_small_counts(input: &mut Input) {
    let (words, mut name): ([u32; 32], _) = (std::array::from_fn(|_| input.integer(true).max(0) as u32), 0);
    // SAFETY: there is room for one name, and the size is that of the words.
    unsafe {
        glGenBuffers(1, &mut name);
        for target in [GL_DISPATCH_INDIRECT_BUFFER, GL_PARAMETER_BUFFER, GL_DRAW_INDIRECT_BUFFER] {
            glBindBuffer(target, name);
        }
        glBufferData(GL_DRAW_INDIRECT_BUFFER, size_of_val(&words) as _, words.as_ptr().cast(), GL_STATIC_DRAW);
    }
}

fn is_bound(binding: u32) -> bool {
    let mut name = 0;
    // SAFETY: a binding is one value.
    unsafe { glGetIntegerv(binding, &mut name) };
    name != 0
}

#[derive(Debug, Default)]
pub struct Arguments {
    integers: Vec<u64>,
    floats: Vec<u64>,
}

impl Arguments {
    pub fn new(command: &Command, input: &mut Input) -> Self {
        let named = |part| command.name.contains(part);
        let tame = command.parameters.iter().any(|parameter| parameter.stars > 0)
            || [
                "PixelStore",
                "DrawArrays",
                "DrawTransformFeedback",
                "Dispatch",
                "ArrayElement",
                "EvalMesh",
                "GenLists",
            ]
            .into_iter()
            .any(named);
        if named("Indirect") {
            bind_small_counts(input);
        }
        let mut arguments = Self::default();
        for (slot, parameter) in command.parameters.iter().enumerate() {
            let (integers, floats) = (&mut arguments.integers, &mut arguments.floats);
            match parameter.base.as_str() {
                _ if parameter.stars > 0 => integers.push(input.pointer(parameter, slot)),
                "GLfloat" if named("PixelStore") => floats.push((input.integer(true) as f32).to_bits().into()),
                "GLfloat" | "GLclampf" => floats.push((input.float() as f32).to_bits().into()),
                "GLdouble" | "GLclampd" => floats.push(input.float().to_bits()),
                "GLboolean" => integers.push((input.word() & !0xfe).into()),
                "GLDEBUGPROC" => integers.push(0),
                // C compilers may leave junk above a narrow argument.
                "GLbitfield" | "GLbyte" | "GLubyte" | "GLshort" | "GLushort" => integers.push(input.word().into()),
                "GLsizeiptr" => integers.push((input.integer(true) * 16) as u64),
                "GLintptr" => integers.push(input.integer(false) as u64),
                // A base vertex moves the reach of client arrays.
                "GLint" if parameter.name == "basevertex" && input.has_client_arrays => integers.push(0),
                base if base == "GLenum" || !parameter.likely.is_empty() => {
                    let value = input.enumerant(&parameter.likely);
                    let reaches_far = value == GL_UNSIGNED_INT && named("Elements") && input.has_client_arrays;
                    integers.push(if reaches_far { GL_UNSIGNED_SHORT } else { value }.into());
                }
                _ => integers.push(input.integer(tame) as u64),
            }
        }
        arguments
    }

    pub fn call(&self, command: &Command) {
        #[rustfmt::skip]
        type Widest = unsafe extern "C" fn(
            u64, u64, u64, u64, u64, u64, u64, u64, u64, u64, u64, u64, u64, u64, u64,
            f64, f64, f64, f64, f64, f64, f64, f64,
        );
        assert!(self.integers.len() <= 15 && self.floats.len() <= 8, "{}", command.name);
        let i = |index| self.integers.get(index).copied().unwrap_or(0);
        let f = |index| f64::from_bits(self.floats.get(index).copied().unwrap_or(0));
        // SAFETY: Linux's 64-bit conventions place integers and floats apart, narrow ones in the low bits, and a
        // callee ignores those that it does not take. The pointers reach as far as the other arguments ask.
        unsafe {
            let function = std::mem::transmute::<unsafe extern "C" fn(), Widest>(command.function);
            #[rustfmt::skip]
            let () = function(
                i(0), i(1), i(2), i(3), i(4), i(5), i(6), i(7), i(8), i(9), i(10), i(11), i(12), i(13), i(14),
                f(0), f(1), f(2), f(3), f(4), f(5), f(6), f(7),
            );
        }
    }
}
