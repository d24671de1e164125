//! A linked program's uniforms: their locations, their values, and how those reach a draw.

use parking_lot::Mutex;
use rustc_hash::FxHashMap;

use super::binary::Recipe;
use super::{StageSetup, new_stamp};
use crate::gl::SamplerBinding;
use crate::gl::prelude::*;
use crate::glsl::{self, Base, Shape, Type, Uniform};
use crate::pipeline::shader::PerStage;

pub struct Linked {
    pub program: glsl::Program,
    pub recipe: Recipe,
    /// By location: which uniform, and which element of it.
    locations: Vec<(usize, usize)>,
    /// Each uniform's index and first location.
    by_name: FxHashMap<String, (usize, usize)>,
    values: Mutex<Values>,
}

struct Values {
    words: Vec<u32>,
    block_bindings: Vec<usize>,
    stamp: u64,
    /// Changes only with the units of the samplers and the bindings of the blocks.
    binding_stamp: u64,
}

/// A C type that `glUniform*` takes.
pub trait UniformValue: Copy {
    /// The word for a uniform of this base type; `None` if this type cannot set it.
    fn word(self, base: Base) -> Option<u32>;
}

fn truth(value: bool) -> u32 {
    u32::from(value).wrapping_neg()
}

impl UniformValue for GLfloat {
    fn word(self, base: Base) -> Option<u32> {
        match base {
            Base::Float => Some(self.to_bits()),
            Base::Bool => Some(truth(self != 0.0)),
            _ => None,
        }
    }
}

impl UniformValue for GLint {
    fn word(self, base: Base) -> Option<u32> {
        match base {
            Base::Int => Some(self.cast_unsigned()),
            Base::Bool => Some(truth(self != 0)),
            _ => None,
        }
    }
}

impl UniformValue for GLuint {
    fn word(self, base: Base) -> Option<u32> {
        match base {
            Base::Uint => Some(self),
            Base::Bool => Some(truth(self != 0)),
            _ => None,
        }
    }
}

/// A sampler is set and read like an `int`.
fn shape(uniform: &Uniform) -> Shape {
    uniform.ty.shape().unwrap_or(Shape { base: Base::Int, columns: 1, rows: 1 })
}

impl Linked {
    pub fn new(mut program: glsl::Program, recipe: Recipe) -> Self {
        let (mut locations, mut by_name) = (Vec::new(), FxHashMap::default());
        for (index, uniform) in program.uniforms.iter().enumerate() {
            by_name.insert(uniform.name.clone(), (index, locations.len()));
            locations.extend(
                (0..uniform.length.unwrap_or(1)).filter(|_| uniform.word.is_some()).map(|element| (index, element)),
            );
        }
        let values = Values {
            words: std::mem::take(&mut program.initial_words),
            block_bindings: vec![0; program.blocks.len()],
            stamp: new_stamp(),
            binding_stamp: new_stamp(),
        };
        Self { program, recipe, locations, by_name, values: Mutex::new(values) }
    }

    /// The uniform that a name is of, its first location, and the element that the name picks.
    fn find(&self, name: &str) -> Option<(usize, usize, usize)> {
        let (whole, element) =
            glsl::split_subscript(name).map_or((name, None), |(array, element)| (array, Some(element)));
        let &(index, first) = self.by_name.get(whole)?;
        element.is_none_or(|element| element < self.program.uniforms[index].length.unwrap_or(0)).then_some((
            index,
            first,
            element.unwrap_or(0),
        ))
    }

    fn location(&self, name: &str) -> Option<usize> {
        let (index, first, element) = self.find(name)?;
        self.program.uniforms[index].word.map(|_| first + element)
    }

    pub fn uniform_index(&self, name: &str) -> Option<usize> {
        self.find(name).and_then(|(index, _, element)| (element == 0).then_some(index))
    }

    pub fn block_bindings(&self) -> Vec<usize> {
        self.values.lock().block_bindings.clone()
    }

    pub fn bind_block(&self, block: usize, binding: usize) {
        let mut values = self.values.lock();
        if std::mem::replace(&mut values.block_bindings[block], binding) != binding {
            values.binding_stamp = new_stamp();
        }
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
        values.binding_stamp
    }

    pub fn stages(&self) -> Result<PerStage<StageSetup>> {
        let values = self.values.lock();
        let slots = || self.program.stages.0.iter().flatten().flat_map(|stage| &stage.samplers);
        let clash =
            slots().any(|a| slots().any(|b| values.words[a.word] == values.words[b.word] && a.sampler != b.sampler));
        require(!clash, "samplers of different types name the same texture unit")?;
        let binding =
            |slot: &glsl::SamplerSlot| SamplerBinding { unit: values.words[slot.word] as _, kind: slot.sampler.kind };
        let setup =
            |stage: &glsl::ProgramStage| (Some(stage.shader.clone()), stage.samplers.iter().map(binding).collect());
        Ok(PerStage(self.program.stages.0.each_ref().map(|stage| stage.as_ref().map(setup).unwrap_or_default())))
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
            Base::Uint => word.into(),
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
        check(!transpose || !self.is_es() || self.is_version_3(), "transpose", 1, "be false in OpenGL ES 2.0")?;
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
            values.binding_stamp = values.stamp;
        }
        // A bank that was up to date stays so, which spares the next draw a copy of every uniform.
        if self.shaders.installed.uniforms == previous {
            self.shaders.installed.uniforms = values.stamp;
            self.draw.uniforms[0][words.clone()].copy_from_slice(&values.words[words]);
        }
        Ok(())
    }
}
