//! The shader compilers, from source text to logs and interfaces. `tests/egl_client` runs what they produce.

mod amplification;
mod interfaces;
mod modern;
mod versions;

use std::sync::Arc;

use frisket::glsl::{self, Bindings, Dialect, Module, Program, Stage, assembly};

const POSITION: &str = "void main() { gl_Position = gl_Vertex; }";

fn compile(source: impl AsRef<[u8]>, stage: Stage, dialect: Dialect) -> Result<Arc<Module>, String> {
    let compilation = glsl::compile(&[source], stage, dialect);
    compilation.module.ok_or(compilation.log)
}

fn link(vertex: &[&str], fragment: &[&str]) -> Result<Program, String> {
    let vertex = vertex.iter().map(|source| compile(source, Stage::Vertex, Dialect::DESKTOP));
    let fragment = fragment.iter().map(|source| compile(source, Stage::Fragment, Dialect::DESKTOP));
    let bindings = Bindings { attributes: [(b"bound".into(), 1)].into(), ..Bindings::default() };
    glsl::link(&vertex.chain(fragment).collect::<Result<Vec<_>, _>>()?, &bindings)
}

#[track_caller]
fn assert_refused<T>(outcome: Result<T, String>, cause: &str) {
    let log = outcome.err().unwrap_or_else(|| panic!("accepted, but should fail with: {cause}"));
    assert!(log.contains(cause), "expected `{cause}` in: {log}");
}

/// Compiles only if the condition folds to true.
#[track_caller]
fn assert_constant(prelude: &str, condition: &str) {
    let source = format!("#version 120\n{prelude}\nfloat proof[({condition}) ? 1 : -1];");
    assert_eq!(compile(source, Stage::Vertex, Dialect::DESKTOP).err(), None);
}

#[test]
fn a_message_gives_the_place_the_cause_and_the_line() {
    let log = compile("void main() {\n\tfloat x = 1;\n}", Stage::Vertex, Dialect::DESKTOP).err().unwrap();
    assert_eq!(log, "0:2(8): error: this initializer needs `float`, not `int`\n     float x = 1;\n           ^\n");
}

#[test]
fn line_directives_renumber_messages_as_each_dialect_says() {
    assert_refused(compile("#line 40 7\noops", Stage::Vertex, Dialect::DESKTOP), "7:41(1)");
    assert_refused(compile("#line 40 7\noops", Stage::Vertex, Dialect::EMBEDDED), "7:40(1)");
}

#[test]
fn files_compile_as_people_save_them() {
    let saved: [&[u8]; 5] = [
        b"\xef\xbb\xbf#version 120\nmat2x3 m;",
        b"#version 120\r\n// comment\r\nmat2x3 m;\r\n",
        b"#version 120\r// comment\rmat2x3 m;\r",
        b"/* caf\xe9 */ // na\xc3\xafve\n#version 120\nmat2x3 m;",
        b"#version 120\nmat2x3 m;\0",
    ];
    for source in saved {
        assert_eq!(compile(source, Stage::Vertex, Dialect::DESKTOP).err(), None);
    }
    let cut = glsl::compile(&["int a;\r\nint b;\0int c;"], Stage::Vertex, Dialect::DESKTOP);
    assert!(cut.module.is_some() && cut.log.starts_with("0:2(7): warning: a zero byte"), "{}", cut.log);
    let wide: Vec<u8> = "\u{feff}void main() {}".encode_utf16().flat_map(u16::to_le_bytes).collect();
    assert_refused(compile(&wide, Stage::Vertex, Dialect::DESKTOP), "UTF-16");
    assert_refused(compile(&wide[2..], Stage::Vertex, Dialect::DESKTOP), "UTF-16");
    assert_refused(compile("float\u{a0}x;", Stage::Vertex, Dialect::DESKTOP), "U+00A0");
}

#[test]
fn a_late_extension_is_a_warning_on_the_desktop_only() {
    let source = "int i;\n#extension all : disable\n";
    let desktop = glsl::compile(&[source], Stage::Vertex, Dialect::DESKTOP);
    assert!(desktop.module.is_some() && desktop.log.contains("warning"));
    assert_refused(compile(source, Stage::Vertex, Dialect::EMBEDDED), "before the first declaration");
}

#[test]
fn macros_expand_as_in_c() {
    assert_constant("#define TWICE(x) ((x) * 2)\n#define F TWICE", "F(TWICE(1 +\n 2)) == 12");
    assert_constant("const int a = 1;\n#define a (a + 1)", "a == 2");
    assert_constant("#define JOIN(a, b) a ## b\nconst int xy = 5;", "JOIN(x, y) == 5 && JOIN(, 3) == 3");
    assert_constant("#if defined NONE && 1 / 0\n@\n#elif 1 << 2 == 4\n#define N __LINE__\n#else\n@\n#endif", "N == 9");
}

#[test]
fn a_skipped_directive_may_stand_among_a_macros_arguments() {
    assert_constant("#define SUM(a, b) a + b", "SUM(1,\n#if 0\n#define X\n3\n#else\n#\n2\n#endif\n) == 3");
}

#[test]
fn a_large_literal_in_a_condition_is_positive() {
    assert_constant("#if -2147483648 < 0 && 0xFFFFFFFF > 0x7FFFFFFF\n#define HOLDS true\n#endif", "HOLDS");
}

#[test]
fn a_macro_is_redefined_only_with_the_same_tokens_and_gaps() {
    let twice = |first: &str, second: &str| {
        compile(format!("#define M{first}\n#define M{second}\n"), Stage::Vertex, Dialect::EMBEDDED)
    };
    assert!(twice(" (a - 1)", "\t/* */ (a  -/* */1) ").is_ok());
    assert!(twice("(a,b)a+b", "( a , b ) a+b").is_ok());
    for (first, second) in [(" (a - 1)", " (a- 1)"), ("(a) a+1", "(a) a +1"), ("(a) a", "(b) b"), ("() 1", " () 1")] {
        assert_refused(twice(first, second), "already defined differently");
    }
}

#[test]
fn constant_expressions_fold() {
    assert_constant(
        "",
        "mat2(1, 2, 3, 4) * vec2(1, 10) == vec2(31, 42) && vec2(1, 10) * mat2(1, 2, 3, 4) == vec2(21, 43)",
    );
    assert_constant("", "mat3(mat2(5.0))[2].zy == vec2(1, 0) && transpose(mat2x3(1, 2, 3, 4, 5, 6))[2] == vec2(3, 6)");
    assert_constant("", "-7 / 2 == -3 && abs(sin(radians(30.0)) - 0.5) < 1e-6 && pow(2.0, 10.0) == 1024.0");
    assert_constant(
        "struct S { int a; vec2 b[2]; }; const S s = S(1, vec2[](vec2(2), vec2(3, 4)));",
        "s.b[1].y == 4.0",
    );
}

#[test]
fn es_has_its_own_rules() {
    let es = |source| compile(source, Stage::Fragment, Dialect::EMBEDDED);
    assert_refused(es("float x;"), "no precision");
    assert_refused(es("#version 120"), "valid versions: 100");
    assert_refused(es("void main() { gl_FragColor = gl_Color; }"), "has no `gl_Color`");
    assert_refused(es("void main() { dFdx(1.0); }"), "no function `dFdx(float)`");
    for (source, cause) in [
        ("mediump float x = 1.0f;", "no `f` suffix"),
        ("int a[];", "needs a size"),
        ("uniform int u = 1;", "needs desktop GLSL 1.20"),
        ("uniform int u; int g = u;", "constant expression"),
        ("lowp bool b;", "cannot have a precision"),
        ("precision lowp vec2;", "default precision"),
        ("uniform sampler3D s;", "not a type"),
        ("struct A { struct B { int i; } b; };", "inside another"),
        ("int superp;", "reserved word"),
        ("void f() { precision lowp float; } float x;", "no precision"),
        ("void main() { gl_FragDepth = 0.0; }", "has no `gl_FragDepth`"),
        ("void main() { lowp float x = 1; }", "needs `float`"),
        ("void main() { int a[2], b[2]; a = b; }", "`int[2]` to be assigned"),
        ("uniform sampler2D s; void main() { texture2DLod(s, vec2(0), 0.0); }", "no function"),
        ("#if UNDEFINED\n#endif", "UNDEFINED"),
        ("#undef GL_ES", "reserved"),
    ] {
        assert_refused(es(source), cause);
    }
    assert!(es("#extension GL_OES_standard_derivatives : enable\nvoid main() { dFdx(1.0); }").is_ok());
}

#[test]
fn es_stages_must_agree() {
    let link = |vertex, fragment| {
        let stages = [(vertex, Stage::Vertex), (fragment, Stage::Fragment)];
        glsl::link(
            &stages.map(|(source, stage)| compile(source, stage, Dialect::EMBEDDED).unwrap()),
            &Bindings::default(),
        )
    };
    let vertex = "uniform vec4 u; varying vec4 v; void main() { gl_Position = u; }";
    assert!(link(vertex, "uniform highp vec4 u; varying lowp vec4 v; void main() { gl_FragColor = u + v; }").is_ok());
    assert_refused(link(vertex, "uniform lowp vec4 u; void main() { gl_FragColor = u; }"), "precision of `u`");
    assert_refused(link(vertex, "invariant varying lowp vec4 v; void main() {}"), "only one stage");
    assert_refused(link(vertex, "invariant gl_FragCoord; void main() {}"), "only if `gl_Position` is");
}

#[test]
fn the_linker_lists_active_uniforms_field_by_field() {
    let source = "#version 120
        struct Light { vec3 color; float reach[2]; };
        uniform Light lights[2];
        uniform float unused, scale = 2.0;
        const mat4 hidden[2] = mat4[](mat4(1), mat4(2));
        void main() { gl_FragColor = hidden[int(scale)] * vec4(lights[1].color, scale); }";
    let program = link(&[], &[source]).unwrap();
    let listed: Vec<_> =
        program.uniforms.iter().map(|uniform| (uniform.name.as_str(), uniform.length, uniform.word)).collect();
    let expected = [
        ("lights[0].color", None, Some(0)),
        ("lights[0].reach", Some(2), Some(3)),
        ("lights[1].color", None, Some(5)),
        ("lights[1].reach", Some(2), Some(8)),
        ("scale", None, Some(10)),
    ];
    assert_eq!(listed, expected);
    assert_eq!(program.initial_words[10], 2f32.to_bits());
}

#[test]
fn attributes_fit_around_those_that_are_bound() {
    let source = "attribute vec4 free, bound; attribute mat4 m; void main() { gl_Position = m * free + bound; }";
    let locations: Vec<_> = link(&[source], &[]).unwrap().inputs.iter().map(|attribute| attribute.location).collect();
    assert_eq!(locations, [Some(0), Some(1), Some(2)]);
}

#[test]
fn the_linker_names_what_does_not_fit() {
    assert!(link(&["vec4 f(); void main() { gl_Position = f(); }", "vec4 f() { return gl_Vertex; }"], &[]).is_ok());
    assert_refused(link(&["vec4 f(); void main() { gl_Position = f(); }"], &[]), "`f()` is called");
    assert_refused(link(&["void f() { f(); }", POSITION], &[]), "`f()` is recursive");
    assert_refused(
        link(&["uniform int u;", POSITION], &["uniform float u; void main() {}"]),
        "both as `int` and as `float`",
    );
    assert_refused(link(&[POSITION], &["varying vec4 v; void main() { gl_FragColor = v; }"]), "varying `v`");
}

#[test]
fn each_limit_is_named_even_on_a_small_stack() {
    let main = |value: String| format!("uniform float u; void main() {{ gl_FragColor = vec4({value}); }}");
    let chain = |count: usize, link: fn(usize) -> String| (1..count).map(link).collect::<String>();
    let cases = [
        (" ".repeat(glsl::limits::SOURCE_BYTES + 1), "bytes"),
        (main("(".repeat(5000)), "nesting limit"),
        (main("u+".repeat(10_000) + "u"), "depth limit"),
        (chain(40, |i| format!("#define A{i} A{0} A{0}\n", i - 1)) + "A39", "macro expansion"),
        (format!("#define E\n#define F(x) {}\nF({})", "x ".repeat(3000), "E ".repeat(3000)), "macro expansion"),
        ("float a[2000000000];".into(), "size limit"),
        ("void main() ".to_owned() + &"{if (true) for (;;)".repeat(2000), "nesting limit"),
        (main("u||u^^u&&u==u<u+u*vec4(".repeat(2000)), "nesting limit"),
        ("#if ".to_owned() + &"1||1&&1|1^1&1==1<1<<1+1*(".repeat(2000), "nesting limit"),
        ("#define F(x) x\n".to_owned() + &"F(".repeat(1100) + &")".repeat(1100), "nesting limit"),
        ("struct S { ".repeat(2000), "nesting limit"),
        (
            "struct S0 { int i; };".to_owned() + &chain(99, |i| format!("struct S{i} {{ S{} s; }};", i - 1)),
            "nesting limit",
        ),
        (
            "void f0() {}".to_owned()
                + &chain(2000, |i| format!("void f{i}() {{ f{}(); }}", i - 1))
                + "void main() { f1999(); }",
            "nesting limit",
        ),
        ("uniform vec4 a[4097];".to_owned() + &main("a[4096]".into()), "16384 uniform components"),
        ("uniform sampler2D s[99];".to_owned() + &main("texture2D(s[98], vec2(u))".into()), "samplers"),
        ("varying vec4 v[99];".to_owned() + &main("v[98]".into()), "varyings exceed"),
        (chain(300, |i| format!("void f(float a[{i}]);")), "overloads"),
        (
            "float f0() { return 1.0; }".to_owned()
                + &chain(40, |i| format!("float f{i}() {{ return f{0}() + f{0}(); }}", i - 1))
                + &main("f39()".into()),
            "once inlined",
        ),
    ];
    let run = move || {
        assert!(link(&[], &[&main("u+".repeat(8000) + "u")]).is_ok());
        cases.iter().for_each(|(source, limit)| assert_refused(link(&[], &[source]), limit));
    };
    std::thread::Builder::new().stack_size(128 << 10).spawn(run).unwrap().join().unwrap();
}

#[test]
fn an_assembly_error_has_its_position_in_the_original_bytes() {
    let text = "!!ARBfp1.0\r\nTEMP a;\r\nMOV a, b;\r\nEND";
    let rejection = assembly::assemble(text.as_bytes(), Stage::Fragment).err().unwrap();
    assert_eq!(Some(rejection.position), text.find("b;"));
    assert!(rejection.message.contains("0:3(8): error: `b` is not a declared name"));
}

#[test]
fn infinity_is_no_number_in_assembly() {
    let text = "!!ARBfp1.0 PARAM p = { inf }; END";
    let rejection = assembly::assemble(text.as_bytes(), Stage::Fragment).err().unwrap();
    assert_eq!(Some(rejection.position), text.find("inf"));
}

#[test]
fn an_assembly_program_counts_what_it_uses() {
    let text = "!!ARBfp1.0 PARAM p[] = { program.env[0..2], 1.5 }; TEMP a;
        TEX a, fragment.texcoord, texture[3], CUBE; TEX a, a, texture[3], CUBE; MUL_SAT result.color, a, p[3]; END";
    let program = assembly::assemble(text.as_bytes(), Stage::Fragment).ok().unwrap();
    let usage = program.usage;
    assert_eq!([usage.instructions, usage.texture_indirections, usage.parameters, usage.attributes], [3, 2, 4, 1]);
    assert_eq!(program.textures, [(3, frisket::pipeline::TextureKind::Cube)]);
}
