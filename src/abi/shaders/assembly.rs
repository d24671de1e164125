//! ARB vertex and fragment programs.

use crate::abi::prelude::*;
use crate::gl::shaders::ParameterSet::{Environment, Local};

fn narrow(vector: [f64; 4]) -> [f32; 4] {
    vector.map(|component| component as f32)
}

commands! { gl;
    direct glGenProgramsARB(count, names) => new_names(count, names, |names| gl.gen_programs(names));
    direct glDeleteProgramsARB(count, names) => gl.delete_programs(&counted(count, names)?);
    direct glIsProgramARB(name) => gl.is_assembly_program(name);
    listed glBindProgramARB(target, name) => gl.bind_program(target, name);
    listed glProgramStringARB(target, format, length, text) [text = bytes(text, length)]
        => gl.program_string(target, format, text);
    direct glGetProgramivARB(target, pname, to) => answer(to, gl.get_assembly_program(target, pname));
    direct glGetProgramStringARB(target, pname, to)
        => gl.get_program_string(target, pname).map(|text| write(to.cast::<u8>(), text));

    listed glProgramEnvParameter4fARB(target, index, x, y, z, w)
        => gl.program_parameters(target, Environment, index, 1, &[x, y, z, w]);
    listed glProgramEnvParameter4dARB(target, index, x, y, z, w)
        => gl.program_parameters(target, Environment, index, 1, &narrow([x, y, z, w]));
    listed glProgramEnvParameter4fvARB(target, index, v) [v = &array::<_, 4>(v)]
        => gl.program_parameters(target, Environment, index, 1, v);
    listed glProgramEnvParameter4dvARB(target, index, v) [v = &narrow(array(v))]
        => gl.program_parameters(target, Environment, index, 1, v);
    listed glProgramEnvParameters4fvEXT(target, index, count, v) [v = slice(v, 4 * i64::from(count))?]
        => gl.program_parameters(target, Environment, index, count, v);
    direct glGetProgramEnvParameterfvARB(target, index, to)
        => answer(to, gl.get_program_parameter(target, Environment, index));
    direct glGetProgramEnvParameterdvARB(target, index, to)
        => answer(to, gl.get_program_parameter(target, Environment, index));

    listed glProgramLocalParameter4fARB(target, index, x, y, z, w)
        => gl.program_parameters(target, Local, index, 1, &[x, y, z, w]);
    listed glProgramLocalParameter4dARB(target, index, x, y, z, w)
        => gl.program_parameters(target, Local, index, 1, &narrow([x, y, z, w]));
    listed glProgramLocalParameter4fvARB(target, index, v) [v = &array::<_, 4>(v)]
        => gl.program_parameters(target, Local, index, 1, v);
    listed glProgramLocalParameter4dvARB(target, index, v) [v = &narrow(array(v))]
        => gl.program_parameters(target, Local, index, 1, v);
    listed glProgramLocalParameters4fvEXT(target, index, count, v) [v = slice(v, 4 * i64::from(count))?]
        => gl.program_parameters(target, Local, index, count, v);
    direct glGetProgramLocalParameterfvARB(target, index, to)
        => answer(to, gl.get_program_parameter(target, Local, index));
    direct glGetProgramLocalParameterdvARB(target, index, to)
        => answer(to, gl.get_program_parameter(target, Local, index));
}
