//! Program binaries. One holds what the program was linked from, and loading it links again.
//!
//! Programs keep them on disk, so every release must go on reading each version that docs/program-binaries.md lists.

use super::linking::Outcome;
use super::objects::{Source, shader_type, stage};
use crate::gl::Keep;
use crate::gl::prelude::*;
use crate::glsl::Bindings;

/// "FRSK", which lies far outside the enumerants that Khronos hands out.
pub const FORMAT: GLenum = 0x4652_534b;
const MAGIC: &[u8; 8] = b"FRISKETP";

pub struct Recipe {
    pub sources: Vec<Source>,
    pub bindings: Bindings,
}

#[derive(Default)]
struct Writer(Vec<u8>);

impl Writer {
    fn number(&mut self, number: usize) {
        self.0.extend((number as u32).to_le_bytes());
    }

    fn string(&mut self, bytes: &[u8]) {
        self.number(bytes.len());
        self.0.extend(bytes);
    }

    fn list<T>(
        &mut self,
        items: impl IntoIterator<Item = T, IntoIter: ExactSizeIterator>,
        write: impl Fn(&mut Self, T),
    ) {
        let items = items.into_iter();
        self.number(items.len());
        items.for_each(|item| write(self, item));
    }
}

struct Reader<'a>(&'a [u8]);

impl Reader<'_> {
    fn number(&mut self) -> Option<usize> {
        Some(u32::from_le_bytes(self.0.split_off(..4)?.try_into().ok()?) as usize)
    }

    fn string(&mut self) -> Option<Vec<u8>> {
        let length = self.number()?;
        self.0.split_off(..length)?.keep().ok()
    }

    fn list<T, C: FromIterator<T>>(&mut self, read: impl Fn(&mut Self) -> Option<T>) -> Option<C> {
        (0..self.number()?).map(|_| read(self)).collect()
    }
}

impl Recipe {
    pub fn encode(&self) -> Vec<u8> {
        let (mut out, bindings) = (Writer(MAGIC.into()), &self.bindings);
        // Version 2 only adds a flag, so a program that does not need it stays readable for earlier releases.
        out.number(if bindings.separable { 2 } else { 1 });
        out.list(&self.sources, |out, source| {
            out.number(shader_type(source.stage) as usize);
            out.list(&*source.strings, |out, string| out.string(string));
        });
        out.list(&bindings.attributes, |out, (name, &location)| {
            out.string(name);
            out.number(location);
        });
        out.list(&bindings.outputs, |out, (name, &(location, index))| {
            out.string(name);
            out.number(location);
            out.number(index);
        });
        out.list(&bindings.captured, |out, name| out.string(name));
        out.number(bindings.separate.into());
        if bindings.separable {
            out.number(1);
        }
        out.number(crc32fast::hash(&out.0) as usize);
        out.0
    }

    fn decode(binary: &[u8]) -> std::result::Result<Recipe, &'static str> {
        const DAMAGED: &str = "it is damaged";
        let (contents, checksum) = binary.split_last_chunk().ok_or(DAMAGED)?;
        let mut reader = Reader(contents.strip_prefix(MAGIC).ok_or("Frisket did not make it")?);
        if crc32fast::hash(contents) != u32::from_le_bytes(*checksum) {
            return Err(DAMAGED);
        }
        match reader.number() {
            Some(version @ (1 | 2)) => {
                Recipe::read(&mut reader, version).filter(|_| reader.0.is_empty()).ok_or(DAMAGED)
            }
            _ => Err("a later release of Frisket made it"),
        }
    }

    fn read(reader: &mut Reader, version: usize) -> Option<Recipe> {
        let sources = reader.list(|reader| {
            Some(Source { stage: stage(reader.number()? as GLenum).ok()?, strings: reader.list(Reader::string)? })
        })?;
        let bindings = Bindings {
            attributes: reader.list(|reader| Some((reader.string()?, reader.number()?)))?,
            outputs: reader.list(|reader| Some((reader.string()?, (reader.number()?, reader.number()?))))?,
            captured: reader.list(Reader::string)?,
            separate: reader.number()? != 0,
            separable: version >= 2 && reader.number()? != 0,
        };
        (!bindings.separate || bindings.captured.len() <= limits::FEEDBACK_BUFFERS)
            .then_some(Recipe { sources, bindings })
    }
}

impl Context {
    /// With its format.
    pub fn get_program_binary(&self, program: GLuint, room: GLsizei) -> Result<(Vec<u8>, GLenum)> {
        let room = unsigned("bufSize", room)?;
        let binary = self.objects().linked(program)?.recipe.encode();
        require(binary.len() <= room, "the buffer is smaller than GL_PROGRAM_BINARY_LENGTH")?;
        Ok((binary, FORMAT))
    }

    pub fn program_binary(&mut self, program: GLuint, format: GLenum, binary: &[u8], length: GLsizei) -> Result {
        self.check_relinking(program)?;
        unsigned("length", length)?;
        one_of("binaryFormat", format, &[FORMAT])?;
        let outcome = self.relink(binary)?;
        self.replace_executable(program, outcome)
    }

    fn relink(&self, binary: &[u8]) -> Result<Outcome> {
        let recipe = match Recipe::decode(binary) {
            Ok(recipe) => recipe,
            Err(reason) => return Ok(Err(format!("error: the program binary cannot be loaded: {reason}\n"))),
        };
        let mut modules = Vec::new();
        for source in &recipe.sources {
            let compilation = self.compile_source(source)?;
            let Some(module) = compilation.module else { return Ok(Err(compilation.log)) };
            modules.push(module);
        }
        self.link(&modules, recipe)
    }
}
