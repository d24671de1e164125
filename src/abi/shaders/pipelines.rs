//! Program pipelines.

use super::objects::{give_text, sources};
use crate::abi::prelude::*;

commands! { gl;
    direct glGenProgramPipelines(n, names) => new_names(n, names, |names| gl.gen_program_pipelines(names));
    direct glCreateProgramPipelines(n, names) => new_names(n, names, |names| gl.create_program_pipelines(names));
    direct glDeleteProgramPipelines(n, names) => gl.delete_program_pipelines(&counted(n, names)?);
    direct glIsProgramPipeline(name) => gl.is_program_pipeline(name);
    direct glBindProgramPipeline(name) => gl.bind_program_pipeline(name);
    listed glUseProgramStages(name, stages, program) => gl.use_program_stages(name, stages, program);
    listed glActiveShaderProgram(name, program) => gl.active_shader_program(name, program);
    direct glCreateShaderProgramv(kind, count, strings)
        => gl.create_shader_program(kind, count, sources(count, strings, std::ptr::null()));
    direct glValidateProgramPipeline(name) => gl.validate_program_pipeline(name);
    direct glGetProgramPipelineiv(name, pname, to) => answer(to, gl.program_pipeline_parameter(name, pname));
    direct glGetProgramPipelineInfoLog(name, room, length, to)
        => give_text(&gl.program_pipeline_log(name)?, room, length, to);
}
