//! Sampler objects.

use super::prelude::*;
use crate::gl::limits::COMBINED_TEXTURE_UNITS;

commands! { gl;
    direct glGenSamplers(n, names) => new_names(n, names, |names| gl.gen_samplers(names));
    direct glCreateSamplers(n, names) => new_names(n, names, |names| gl.gen_samplers(names));
    direct glDeleteSamplers(n, names) => gl.delete_samplers(&counted(n, names)?);
    direct glIsSampler(name) => Ok(gl.sampler(name).is_ok());
    listed glBindSampler(unit, name) => gl.bind_sampler(unit, name);

    listed glBindSamplers(first, n, values) [names = slice(values, n.min(COMBINED_TEXTURE_UNITS as GLsizei))?]
        => gl.bind_samplers(first, n, names);
    listed glSamplerParameterf(name, pname, value)
        => gl.sampler(name)?.set_parameter(gl, pname, &Params::new(&[value]));
    listed glSamplerParameteri(name, pname, value)
        => gl.sampler(name)?.set_parameter(gl, pname, &Params::new(&[value]));
    listed glSamplerParameterfv(name, pname, values) [given = &params(Family::Texture, pname, values)]
        => gl.sampler(name)?.set_parameter(gl, pname, given);
    listed glSamplerParameteriv(name, pname, values) [given = &params(Family::Texture, pname, values)]
        => gl.sampler(name)?.set_parameter(gl, pname, given);
    listed glSamplerParameterIiv(name, pname, values)
        [given = &params(Family::Texture, pname, values).keeping_integers()]
        => gl.sampler(name)?.set_parameter(gl, pname, given);
    listed glSamplerParameterIuiv(name, pname, values)
        [given = &params(Family::Texture, pname, values).keeping_integers()]
        => gl.sampler(name)?.set_parameter(gl, pname, given);

    direct glGetSamplerParameterfv(name, pname, out) => answer(out, gl.sampler(name)?.parameter(gl, pname, false));
    direct glGetSamplerParameteriv(name, pname, out) => answer(out, gl.sampler(name)?.parameter(gl, pname, false));
    direct glGetSamplerParameterIiv(name, pname, out) => answer(out, gl.sampler(name)?.parameter(gl, pname, true));
    direct glGetSamplerParameterIuiv(name, pname, out) => answer(out, gl.sampler(name)?.parameter(gl, pname, true));
}
