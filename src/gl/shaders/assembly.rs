//! The program objects of `ARB_vertex_program` and `ARB_fragment_program`.

use std::ffi::CString;
use std::ops::Range;
use std::sync::Arc;

use parking_lot::Mutex;

use super::{ASSEMBLY_BANK, StageSetup, new_stamp};
use crate::gl::SamplerBinding;
use crate::gl::direct_access::Subject;
use crate::gl::prelude::*;
use crate::glsl::Stage;
use crate::glsl::assembly::{
    self, BANK_WORDS, LIMITS, PARAMETERS_PER_SET, ParameterSet, Usage, first_vector, target_index,
};

pub type ProgramRef = (Stage, Arc<Mutex<Program>>);

/// What a command of EXT_direct_state_access acts on.
pub type NamedAssembly = Arc<Mutex<Program>>;

#[derive(Default)]
pub struct Program {
    text: Vec<u8>,
    /// With its stamp.
    code: Option<(assembly::Program, u64)>,
    /// As far as the last word that was set.
    local_parameters: Vec<u32>,
    local_stamp: u64,
}

/// The program of one target. It starts as the context's own default one.
#[derive(Default)]
pub struct Bound {
    name: GLuint,
    program: Arc<Mutex<Program>>,
    default: Option<Arc<Mutex<Program>>>,
}

impl Bound {
    /// Brings a draw's bank up to date, and returns a stamp for the result of `stage`.
    pub fn install(&self, stage: Stage, installed: &mut (u64, usize), bank: &mut Vec<u32>) -> Result<u64> {
        let program = self.program.lock();
        let (stamp, length) = std::mem::replace(installed, (program.local_stamp, program.local_parameters.len()));
        if stamp != program.local_stamp {
            bank.resize(BANK_WORDS, 0);
            let words = &mut bank[4 * first_vector(stage, ParameterSet::Local)..];
            words[..length].fill(0);
            words[..installed.1].copy_from_slice(&program.local_parameters);
        }
        program.code.as_ref().map(|code| code.1).ok_or(Error::operation("an enabled ARB program has no valid text"))
    }

    pub fn stage(&self) -> StageSetup {
        self.program.lock().code.as_ref().map_or_else(Default::default, |(code, _)| {
            (
                Some(code.shader.clone()),
                code.textures.iter().map(|&(unit, kind)| SamplerBinding { unit: unit as _, kind }).collect(),
            )
        })
    }

    fn bind(&mut self, name: GLuint, program: Option<Arc<Mutex<Program>>>) {
        let default = self.default.get_or_insert_with(|| self.program.clone());
        (self.name, self.program) = (name, program.unwrap_or_else(|| default.clone()));
    }
}

fn stage(target: GLenum) -> Result<Stage> {
    match target {
        GL_VERTEX_PROGRAM_ARB => Ok(Stage::Vertex),
        GL_FRAGMENT_PROGRAM_ARB => Ok(Stage::Fragment),
        _ => Err(Error::enum_among("target", target, &[GL_VERTEX_PROGRAM_ARB, GL_FRAGMENT_PROGRAM_ARB])),
    }
}

/// Where some parameters lie within their set.
fn words(index: GLuint, count: usize) -> Result<Range<usize>> {
    let end = index as usize + count;
    check(end <= PARAMETERS_PER_SET, "index", index, "leave every parameter below the limit")?;
    Ok(4 * index as usize..4 * end)
}

/// A resource, with the names that ask for its use, its native use, its limit and its native limit.
type Resource = (fn(&Usage) -> usize, [GLenum; 4]);

#[rustfmt::skip]
const RESOURCES: [Resource; 8] = [
    (|usage| usage.instructions, [GL_PROGRAM_INSTRUCTIONS_ARB, GL_PROGRAM_NATIVE_INSTRUCTIONS_ARB,
        GL_MAX_PROGRAM_INSTRUCTIONS_ARB, GL_MAX_PROGRAM_NATIVE_INSTRUCTIONS_ARB]),
    (|usage| usage.temporaries, [GL_PROGRAM_TEMPORARIES_ARB, GL_PROGRAM_NATIVE_TEMPORARIES_ARB,
        GL_MAX_PROGRAM_TEMPORARIES_ARB, GL_MAX_PROGRAM_NATIVE_TEMPORARIES_ARB]),
    (|usage| usage.parameters, [GL_PROGRAM_PARAMETERS_ARB, GL_PROGRAM_NATIVE_PARAMETERS_ARB,
        GL_MAX_PROGRAM_PARAMETERS_ARB, GL_MAX_PROGRAM_NATIVE_PARAMETERS_ARB]),
    (|usage| usage.attributes, [GL_PROGRAM_ATTRIBS_ARB, GL_PROGRAM_NATIVE_ATTRIBS_ARB,
        GL_MAX_PROGRAM_ATTRIBS_ARB, GL_MAX_PROGRAM_NATIVE_ATTRIBS_ARB]),
    (|usage| usage.address_registers, [GL_PROGRAM_ADDRESS_REGISTERS_ARB, GL_PROGRAM_NATIVE_ADDRESS_REGISTERS_ARB,
        GL_MAX_PROGRAM_ADDRESS_REGISTERS_ARB, GL_MAX_PROGRAM_NATIVE_ADDRESS_REGISTERS_ARB]),
    (|usage| usage.arithmetic_instructions, [GL_PROGRAM_ALU_INSTRUCTIONS_ARB, GL_PROGRAM_NATIVE_ALU_INSTRUCTIONS_ARB,
        GL_MAX_PROGRAM_ALU_INSTRUCTIONS_ARB, GL_MAX_PROGRAM_NATIVE_ALU_INSTRUCTIONS_ARB]),
    (|usage| usage.texture_instructions, [GL_PROGRAM_TEX_INSTRUCTIONS_ARB, GL_PROGRAM_NATIVE_TEX_INSTRUCTIONS_ARB,
        GL_MAX_PROGRAM_TEX_INSTRUCTIONS_ARB, GL_MAX_PROGRAM_NATIVE_TEX_INSTRUCTIONS_ARB]),
    (|usage| usage.texture_indirections, [GL_PROGRAM_TEX_INDIRECTIONS_ARB, GL_PROGRAM_NATIVE_TEX_INDIRECTIONS_ARB,
        GL_MAX_PROGRAM_TEX_INDIRECTIONS_ARB, GL_MAX_PROGRAM_NATIVE_TEX_INDIRECTIONS_ARB]),
];

/// The resources after these belong to fragment programs alone.
const VERTEX_RESOURCES: usize = 5;

impl Context {
    pub fn gen_programs(&mut self, names: &mut [GLuint]) -> Result {
        self.shared.shaders.assembly.lock().generate(names)
    }

    pub fn is_assembly_program(&self, name: GLuint) -> Result<bool> {
        Ok(self.shared.shaders.assembly.lock().get(name).is_some())
    }

    pub fn delete_programs(&mut self, names: &[GLuint]) -> Result {
        for &name in names {
            self.shared.shaders.assembly.lock().remove(name);
            self.shaders.assembly.iter_mut().filter(|bound| bound.name == name).for_each(|bound| bound.bind(0, None));
        }
        Ok(())
    }

    /// The program of a name, which is made on first use.
    pub(in crate::gl) fn assembly_program_named(&self, target: GLenum, name: GLuint) -> Result<NamedAssembly> {
        let stage = stage(target)?;
        if name == 0 {
            let bound = &self.shaders.assembly[target_index(stage)];
            return Ok(bound.default.as_ref().unwrap_or(&bound.program).clone());
        }
        let found =
            self.shared.shaders.assembly.lock().slot(name)?.get_or_insert_with(|| (stage, Arc::default())).clone();
        require(found.0 == stage, "the program belongs to the other target").map(|()| found.1)
    }

    /// The program that a command acts on.
    fn assembly_program(&self, stage: Stage) -> &Mutex<Program> {
        match self.subject() {
            Some(Subject::AssemblyProgram(program)) => program,
            _ => &self.shaders.assembly[target_index(stage)].program,
        }
    }

    pub fn bind_program(&mut self, target: GLenum, name: GLuint) -> Result {
        let program = self.assembly_program_named(target, name)?;
        self.shaders.assembly[target_index(stage(target)?)].bind(name, Some(program));
        Ok(())
    }

    pub fn program_string(&mut self, target: GLenum, format: GLenum, text: &[u8]) -> Result {
        let stage = stage(target)?;
        one_of("format", format, &[GL_PROGRAM_FORMAT_ASCII_ARB])?;
        self.shaders.assembly_error = Default::default();
        let code = assembly::assemble(text, stage).map_err(|rejection| {
            self.report_compiler_error(&rejection.message);
            self.shaders.assembly_error =
                (Some(rejection.position), CString::new(rejection.message).unwrap_or_default());
            Error::operation("the program has an error; see GL_PROGRAM_ERROR_STRING_ARB")
        })?;
        let mut program = self.assembly_program(stage).lock();
        (program.text, program.code) = (text.into(), Some((code, new_stamp())));
        Ok(())
    }

    pub fn get_program_string(&self, target: GLenum, pname: GLenum) -> Result<Vec<u8>> {
        one_of("pname", pname, &[GL_PROGRAM_STRING_ARB])?;
        Ok(self.assembly_program(stage(target)?).lock().text.clone())
    }

    pub fn program_parameters(
        &mut self,
        target: GLenum,
        set: ParameterSet,
        index: GLuint,
        count: GLsizei,
        values: &[GLfloat],
    ) -> Result {
        let (stage, words) = (stage(target)?, words(index, unsigned("count", count)?)?);
        let store = |set: &mut [u32]| {
            set[words.clone()].iter_mut().zip(values).for_each(|(word, value)| *word = value.to_bits())
        };
        if set == ParameterSet::Local {
            let mut program = self.assembly_program(stage).lock();
            let length = program.local_parameters.len().max(words.end);
            program.local_parameters.resize(length, 0);
            store(&mut program.local_parameters);
            program.local_stamp = new_stamp();
        } else {
            // The environment belongs to the context, so the draw's bank is its only home.
            self.draw.uniforms[ASSEMBLY_BANK].resize(BANK_WORDS, 0);
            store(&mut self.draw.uniforms[ASSEMBLY_BANK][4 * first_vector(stage, set)..]);
        }
        Ok(())
    }

    pub fn get_program_parameter(&self, target: GLenum, set: ParameterSet, index: GLuint) -> Result<Answer> {
        let (stage, words) = (stage(target)?, words(index, 1)?);
        let program = self.assembly_program(stage).lock();
        let (stored, first) = match set {
            ParameterSet::Local => (&program.local_parameters, 0),
            ParameterSet::Environment => (&self.draw.uniforms[ASSEMBLY_BANK], 4 * first_vector(stage, set)),
        };
        Ok(Answer::list(words.map(|word| stored.get(first + word).map_or(0.0, |&bits| f32::from_bits(bits)))))
    }

    pub fn get_assembly_program(&self, target: GLenum, pname: GLenum) -> Result<Answer> {
        let stage = stage(target)?;
        let bound = &self.shaders.assembly[target_index(stage)];
        let program = self.assembly_program(stage).lock();
        let usage = program.code.as_ref().map(|code| code.0.usage).unwrap_or_default();
        let resources = if stage == Stage::Vertex { &RESOURCES[..VERTEX_RESOURCES] } else { &RESOURCES };
        Ok(match (pname, resources.iter().find(|resource| resource.1.contains(&pname))) {
            (_, Some((count, names))) => count(if names[..2].contains(&pname) { &usage } else { &LIMITS }).into(),
            (GL_PROGRAM_LENGTH_ARB, _) => program.text.len().into(),
            (GL_PROGRAM_FORMAT_ARB, _) => GL_PROGRAM_FORMAT_ASCII_ARB.into(),
            (GL_PROGRAM_BINDING_ARB, _) => bound.name.into(),
            (GL_PROGRAM_UNDER_NATIVE_LIMITS_ARB, _) => true.into(),
            (GL_MAX_PROGRAM_LOCAL_PARAMETERS_ARB | GL_MAX_PROGRAM_ENV_PARAMETERS_ARB, _) => PARAMETERS_PER_SET.into(),
            _ => return Err(Error::bad_enum("pname", pname)),
        })
    }
}
