//! Program interface queries, and subroutines.

use super::objects::give_text;
use crate::abi::prelude::*;

commands! { gl;
    direct glGetProgramInterfaceiv(program, interface, pname, to)
        => answer(to, gl.interface_parameter(program, gl.interface(program, interface)?, pname));
    direct glGetProgramResourceIndex(program, interface, name)
        => gl.resource_index(program, gl.interface(program, interface)?, text(name, -1)), else GL_INVALID_INDEX;
    direct glGetProgramResourceName(program, interface, index, room, length, to)
        => give_text(gl.resource_name(program, gl.interface(program, interface)?, index)?.as_bytes(), room, length, to);
    direct glGetProgramResourceiv(program, interface, index, count, properties, room, length, to)
        => gl.get_resource(program, interface, index, &slice(properties, count)?, room).map(|values| {
            write(length, [values.len() as GLsizei]);
            write(to, values);
        });
    direct glGetProgramResourceLocation(program, interface, name)
        => gl.resource_location(program, gl.interface(program, interface)?, text(name, -1)), else -1;
    direct glGetProgramResourceLocationIndex(program, interface, name)
        => gl.resource_location_index(program, gl.interface(program, interface)?, text(name, -1)), else -1;

    direct glGetSubroutineIndex(program, stage, name)
        => gl.subroutine_index(program, stage, text(name, -1)), else GL_INVALID_INDEX;
    direct glGetSubroutineUniformLocation(program, stage, name)
        => gl.subroutine_uniform_location(program, stage, text(name, -1)), else -1;
    direct glGetActiveSubroutineName(program, stage, index, room, length, to)
        => give_text(gl.subroutine_name(program, stage, index)?.as_bytes(), room, length, to);
    direct glGetActiveSubroutineUniformName(program, stage, index, room, length, to)
        => give_text(gl.subroutine_uniform_name(program, stage, index)?.as_bytes(), room, length, to);
    direct glGetActiveSubroutineUniformiv(program, stage, index, pname, to)
        => gl.subroutine_uniform_parameter(program, stage, index, pname).map(|values| write(to, values));
    direct glGetProgramStageiv(program, stage, pname, to)
        => answer(to, gl.program_stage_parameter(program, stage, pname));
    listed glUniformSubroutinesuiv(stage, count, indices) [indices = slice(indices, count)?]
        => gl.uniform_subroutines(stage, count, indices);
    direct glGetUniformSubroutineuiv(stage, at, to) => answer(to, gl.get_uniform_subroutine(stage, at));
}
