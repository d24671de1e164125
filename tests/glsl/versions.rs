//! What GLSL 1.30 to 3.30 and ES 3.00 allow and refuse.

use frisket::glsl::{Dialect, Extensions, Stage};

use super::{assert_refused, compile};

fn fragment(version: &str, body: &str) -> Result<(), String> {
    compile(format!("#version {version}\n{body}"), Stage::Fragment, Dialect::DESKTOP).map(drop)
}

/// Compiles only if the condition folds to true.
#[track_caller]
fn assert_constant(condition: &str) {
    assert_eq!(
        fragment(
            "330",
            &format!("#extension GL_ARB_shading_language_packing : enable\nfloat proof[({condition}) ? 1 : -1];")
        ),
        Ok(())
    );
}

#[test]
fn each_feature_comes_with_its_version() {
    for (before, first, source) in [
        ("120", "130", "uint u = 1u;"),
        ("120", "130", "int i = 7 % 2 << 1;"),
        ("120", "130", "void f(int i) { switch (i) { default: break; } }"),
        ("120", "130", "flat in int i;"),
        ("120", "130", "uniform sampler2D s; ivec2 f() { return textureSize(s, 0); }"),
        ("130", "140", "uniform Block { vec4 v; };"),
        ("130", "140", "uniform samplerBuffer s;"),
        ("130", "140", "mat2 m = inverse(mat2(2));"),
        ("140", "150", "in Block { vec4 v; } block;"),
        ("140", "150", "uniform sampler2DMS s;"),
        ("140", "150", "layout(origin_upper_left) in vec4 gl_FragCoord;"),
        ("150", "330", "layout(location = 0, index = 1) out vec4 v;"),
        ("150", "330", "int i = floatBitsToInt(1.0);"),
        ("150", "150 compatibility", "vec4 f() { return gl_Color; }"),
        ("100", "300 es", "const int a[] = int[](1, 2); uniform highp sampler2DArray s;"),
    ] {
        assert!(fragment(before, source).is_err(), "{before} takes {source}");
        assert_eq!(fragment(first, source), Ok(()));
    }
}

#[test]
fn an_extension_brings_its_features_to_older_versions() {
    for (version, extension, source) in [
        (
            "110",
            "EXT_gpu_shader4",
            "flat varying unsigned int u; varying out uvec2 o; void main() { o = uvec2(u & 1u); }",
        ),
        ("110", "EXT_texture_array", "uniform sampler2DArray s; vec4 f() { return texture2DArray(s, vec3(0)); }"),
        ("120", "ARB_uniform_buffer_object", "layout(std140) uniform Block { vec4 v; };"),
        ("130", "ARB_shader_stencil_export", "void main() { gl_FragStencilRefARB = 1; }"),
        ("100", "EXT_frag_depth", "void main() { gl_FragDepthEXT = 0.5; }"),
        ("100", "OES_texture_3D", "uniform sampler3D s; void main() { gl_FragColor = texture3D(s, vec3(0)); }"),
    ] {
        assert!(fragment(version, source).is_err(), "{version} takes {source}");
        assert_eq!(fragment(version, &format!("#extension GL_{extension} : require\n{source}")), Ok(()));
    }
}

#[test]
fn a_context_limits_versions_profiles_and_extensions() {
    let dialect = Dialect { desktop: 150, es: 100, compatibility: false, extensions: Extensions::NONE };
    let compile = |source| compile(source, Stage::Vertex, dialect);
    assert_refused(compile("#version 330"), "valid versions: 110, 120, 130, 140, 150, 100");
    assert_refused(compile("#version 150 compatibility"), "lacks the compatibility profile");
    assert_refused(compile("#version 140\nvec4 v = gl_Vertex;"), "has no `gl_Vertex`");
    assert_refused(compile("#extension GL_EXT_gpu_shader4 : require"), "not supported");
}

#[test]
fn a_message_names_the_remedy() {
    assert_refused(fragment("120", "int i = 1 & 2;"), "`&` needs `#version 130` or GL_EXT_gpu_shader4");
}

#[test]
fn the_new_rules_are_enforced() {
    for (version, source, cause) in [
        ("130", "int i = 1; uint u = i;", "needs `uint`"),
        ("130", "int i = 0x1ffffffff;", "32 bits"),
        ("130", "in int i;", "must be `flat`"),
        ("130", "out mat2 m;", "fragment output cannot be"),
        ("130", "out vec4 o; void main() { o = gl_FragColor = vec4(0); }", "cannot write both"),
        ("130", "uniform sampler2D s[2]; void f(int i) { texture(s[i], vec2(0)); }", "constant expression"),
        ("130", "uniform sampler2D s; void f(ivec2 i) { textureOffset(s, vec2(0), i); }", "offset must be a constant"),
        ("130", "void f(int i) { switch (i) { case 1: case 1: break; } }", "has this label already"),
        ("130", "void f(int i) { switch (i) { case 1u: break; } }", "constant `int`"),
        ("130", "void f(int i) { switch (i) { case 1: if (true) { case 2: break; } } }", "directly inside"),
        ("130", "void f(int i) { switch (i) { case 1: continue; } }", "outside any loop"),
        ("150", "uniform B { sampler2D s; };", "cannot hold `sampler2D`"),
        ("150", "uniform B { float f; } b; void f() { b; }", "only its members"),
        ("300 es", "uniform sampler3D s;", "no precision"),
        ("300 es", "varying lowp vec4 v;", "in place of `attribute` and `varying`"),
        ("300 es", "int sin(int i) { return i; }", "cannot be redefined"),
        ("300 es", "const int i = (1, 2);", "constant expression"),
    ] {
        assert_refused(fragment(version, source), cause);
    }
}

#[test]
fn new_operators_and_functions_fold() {
    assert_constant("0xffffffffu / 3u == 0x55555555u && 0xffffffffu % 10u == 5u && -7 % 3 == -1");
    assert_constant("-8 >> 1 == -4 && 0x80000000u >> 31 == 1u && (~5 ^ 3 | 8) == -7 && 0x80000000u > 1u");
    assert_constant("float(0xffffff00u) == 4294967040.0 && uint(3e9) == 3000000000u && max(1u, ~0u) == ~0u");
    assert_constant("roundEven(2.5) == 2.0 && trunc(-1.5) == -1.0 && mix(1.0, 2.0, true) == 2.0");
    assert_constant(
        "determinant(mat3(2, 0, 1, 1, 3, 2, 1, 1, 4)) == 18.0 && inverse(mat2(1, 2, 3, 4)) == mat2(-2, 1, 1.5, -.5)",
    );
    assert_constant("packHalf2x16(vec2(1, -2)) == 0xc0003c00u && unpackSnorm4x8(0x807f0081u) == vec4(-1, 0, 1, -1)");
    assert_constant(
        "packUnorm2x16(vec2(2, .5)) == 0x8000ffffu && floatBitsToInt(1.0) == 0x3f800000 && tanh(99.0) == 1.0",
    );
}

#[test]
fn a_backslash_joins_lines_inside_a_token_and_keeps_their_numbers() {
    assert_eq!(fragment("300 es", "#def\\\nine N 1\nin\\\nt a[N];"), Ok(()));
    assert_refused(fragment("300 es", "in\\\nt i;\n\\\n  oops;"), "0:5(3)");
}
