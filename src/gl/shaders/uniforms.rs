//! A linked program's uniforms: their locations, their values, and how those reach a draw.

use parking_lot::Mutex;
use rustc_hash::FxHashMap;

use super::{StageSetup, new_stamp, sampler_binding};
use crate::gl::prelude::*;
use crate::glsl::{self, Base, Shape, Type, Uniform};

pub struct Linked {
    pub program: glsl::Program,
    /// By location: which uniform, and which element of it.
    locations: Vec<(usize, usize)>,
    /// Each uniform's first location.
    by_name: FxHashMap<String, usize>,
    values: Mutex<Values>,
}

struct Values {
    words: Vec<u32>,
    stamp: u64,
    /// Changes only with the units of the samplers.
    sampler_stamp: u64,
}

/// A C type that `glUniform*` takes.
pub trait UniformValue: Copy {
    /// The word for a uniform of this base type; `None` if this type cannot set it.
    fn word(self, base: Base) -> Option<u32>;
}

impl UniformValue for GLfloat {
    fn word(self, base: Base) -> Option<u32> {
        match base {
            Base::Float => Some(self.to_bits()),
            Base::Int => None,
            Base::Bool => GLint::from(self != 0.0).word(base),
        }
    }
}

impl UniformValue for GLint {
    fn word(self, base: Base) -> Option<u32> {
        match base {
            Base::Float => None,
            Base::Int => Some(self.cast_unsigned()),
            Base::Bool => Some(if self == 0 { 0 } else { u32::MAX }),
        }
    }
}

/// A sampler is set and read like an `int`.
fn shape(uniform: &Uniform) -> Shape {
    uniform.ty.shape().unwrap_or(Shape { base: Base::Int, columns: 1, rows: 1 })
}

impl Linked {
    pub fn new(mut program: glsl::Program) -> Self {
        let (mut locations, mut by_name) = (Vec::new(), FxHashMap::default());
        for (index, uniform) in program.uniforms.iter().enumerate().filter(|(_, uniform)| uniform.word.is_some()) {
            by_name.insert(uniform.name.clone(), locations.len());
            locations.extend((0..uniform.length.unwrap_or(1)).map(|element| (index, element)));
        }
        let values = Values {
            words: std::mem::take(&mut program.initial_words),
            stamp: new_stamp(),
            sampler_stamp: new_stamp(),
        };
        Self { program, locations, by_name, values: Mutex::new(values) }
    }

    fn location(&self, name: &str) -> Option<usize> {
        let Some((array, digits)) = name.strip_suffix(']').and_then(|name| name.rsplit_once('[')) else {
            return self.by_name.get(name).copied();
        };
        let element: usize = digits.parse().ok().filter(|element: &usize| element.to_string() == digits)?;
        let first = *self.by_name.get(array)?;
        (element < self.program.uniforms[self.locations[first].0].length?).then_some(first + element)
    }

    /// The uniform at a location, and the words from that element to the uniform's end.
    fn at(&self, location: GLint) -> Result<(&Uniform, std::ops::Range<usize>)> {
        let found = usize::try_from(location).ok().and_then(|location| self.locations.get(location));
        let &(index, element) = found.ok_or(Error::operation("the program has no uniform at this location"))?;
        let uniform = &self.program.uniforms[index];
        let word = |element: usize| uniform.word.unwrap_or(0) + element * uniform.ty.components();
        Ok((uniform, word(element)..word(uniform.length.unwrap_or(1))))
    }

    /// Brings a draw's bank up to date, and returns a stamp for the result of `stages`.
    pub fn install(&self, installed: &mut u64, bank: &mut Vec<u32>) -> u64 {
        let values = self.values.lock();
        if std::mem::replace(installed, values.stamp) != values.stamp {
            bank.clone_from(&values.words);
        }
        values.sampler_stamp
    }

    pub fn stages(&self) -> Result<[StageSetup; 2]> {
        let values = self.values.lock();
        let slots = || self.program.stages.iter().flatten().flat_map(|stage| &stage.samplers);
        let clash =
            slots().any(|a| slots().any(|b| values.words[a.word] == values.words[b.word] && a.sampler != b.sampler));
        require(!clash, "samplers of different types name the same texture unit")?;
        let binding =
            |slot: &glsl::SamplerSlot| sampler_binding(values.words[slot.word] as usize, slot.sampler.dimensions);
        let setup =
            |stage: &glsl::ProgramStage| (Some(stage.shader.clone()), stage.samplers.iter().map(binding).collect());
        Ok(self.program.stages.each_ref().map(|stage| stage.as_ref().map(setup).unwrap_or_default()))
    }
}

impl Context {
    pub fn uniform_location(&self, program: GLuint, name: &[u8]) -> Result<GLint> {
        let linked = self.objects().linked(program)?;
        Ok(str::from_utf8(name).ok().and_then(|name| linked.location(name)).map_or(-1, |location| location as GLint))
    }

    pub fn get_uniform(&self, program: GLuint, location: GLint) -> Result<Answer> {
        let linked = self.objects().linked(program)?;
        let (uniform, words) = linked.at(location)?;
        let number = |&word: &u32| match shape(uniform).base {
            Base::Float => f32::from_bits(word).into(),
            Base::Int => word.cast_signed().into(),
            Base::Bool => f64::from(word & 1),
        };
        Ok(Answer::list(linked.values.lock().words[words][..uniform.ty.components()].iter().map(number)))
    }

    /// Every `glUniform*`. A vector has one column.
    pub fn uniform<T: UniformValue>(
        &mut self,
        location: GLint,
        count: GLsizei,
        [columns, rows]: [u8; 2],
        transpose: bool,
        given: &[T],
    ) -> Result {
        let count = unsigned("count", count)?;
        check(!(transpose && self.is_es()), "transpose", 1, "be false in OpenGL ES 2.0")?;
        let linked = &self.shaders.current.as_ref().ok_or(Error::operation("no program is in use"))?.linked;
        if location == -1 {
            return Ok(());
        }
        let (uniform, words) = linked.at(location)?;
        let (shape, is_sampler) = (shape(uniform), matches!(uniform.ty, Type::Sampler(_)));
        let fits = (shape.columns, shape.rows) == (columns, rows)
            && given.first().is_none_or(|first| first.word(shape.base).is_some());
        require(fits, "the uniform has another type")?;
        require(count <= 1 || uniform.length.is_some(), "the uniform is not an array")?;

        let words = words.start..words.end.min(words.start + given.len());
        let given = &given[..words.len()];
        let is_unit =
            |unit: &T| unit.word(Base::Int).is_some_and(|unit| (unit as usize) < glsl::limits::COMBINED_SAMPLERS);
        if is_sampler && !given.iter().all(is_unit) {
            return Err(Error::new(GL_INVALID_VALUE, "a sampler must name a texture unit"));
        }

        let (mut values, mut changed) = (linked.values.lock(), false);
        let (size, rows, columns) = (shape.components(), usize::from(rows), usize::from(columns));
        for (index, word) in values.words[words.clone()].iter_mut().enumerate() {
            let source =
                if transpose { index - index % size + index % rows * columns + index % size / rows } else { index };
            let new = given[source].word(shape.base).unwrap_or(0);
            changed |= std::mem::replace(word, new) != new;
        }
        if !changed {
            return Ok(());
        }
        let previous = std::mem::replace(&mut values.stamp, new_stamp());
        if is_sampler {
            values.sampler_stamp = values.stamp;
        }
        // A bank that was up to date stays so, which spares the next draw a copy of every uniform.
        if self.shaders.installed.uniforms == previous {
            self.shaders.installed.uniforms = values.stamp;
            self.draw.uniforms[0][words.clone()].copy_from_slice(&values.words[words]);
        }
        Ok(())
    }
}
