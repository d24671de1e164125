//! How the linker lays out blocks, outputs and transform feedback, and matches three stages.

use frisket::glsl::{self, Bindings, Dialect, Program, Stage};
use frisket::pipeline::shader::{GeometryShape, Primitive};

use super::{assert_refused, compile};

/// The vertex, geometry and fragment shader. An empty one is left out, and `main` is added where it is missing.
fn link(sources: [&str; 3], bindings: Bindings) -> Result<Program, String> {
    let whole =
        |source: &str| format!("#version 330\n{source}{}", if source.contains("main") { "" } else { "void main() {}" });
    let stages = sources
        .into_iter()
        .zip([Stage::Vertex, Stage::Geometry, Stage::Fragment])
        .filter(|(source, _)| !source.is_empty());
    let modules: Result<Vec<_>, _> =
        stages.map(|(source, stage)| compile(whole(source), stage, Dialect::DESKTOP)).collect();
    glsl::link(&modules?, &bindings)
}

fn plain(sources: [&str; 3]) -> Result<Program, String> {
    link(sources, Bindings::default())
}

#[test]
fn blocks_follow_std140() {
    let source = "struct S { bool b; vec2 v; };
        uniform B { float f; vec3 v; float g; layout(row_major) mat2x3 m; float a[2]; S s[2]; ivec2 i; } b[2];
        out float o; void main() { o = b[1].f; }";
    let program = plain(["", "", source]).unwrap();
    let place = |uniform: &glsl::Resource| {
        let member = uniform.member.unwrap();
        format!("{} {}+{}", uniform.name, member.offset, member.array_stride + member.matrix_stride)
    };
    let expected = "B.f 0+0, B.v 16+0, B.g 28+0, B.m 32+16, B.a 80+16, \
        B.s[0].b 112+0, B.s[0].v 120+0, B.s[1].b 128+0, B.s[1].v 136+0, B.i 144+0";
    assert_eq!(program.uniforms.iter().map(place).collect::<Vec<_>>().join(", "), expected);
    let blocks: Vec<_> =
        program.blocks.iter().map(|block| (&block.name[..], block.bytes, block.referenced[Stage::Fragment])).collect();
    assert_eq!(blocks, [("B[0]", 160, true), ("B[1]", 160, true)]);
}

#[test]
fn outputs_take_their_layout_then_their_binding_then_what_is_free() {
    let source = "out vec4 free[2], bound; layout(location = 1) out vec4 laid;
        void main() { free[0] = free[1] = bound = laid = vec4(0); }";
    let bind = |location| Bindings {
        outputs: [(b"bound".into(), (location, 0)), (b"laid".into(), (7, 0))].into(),
        ..Bindings::default()
    };
    let program = link(["", "", source], bind(3)).unwrap();
    let outputs: Vec<_> = program.outputs.iter().map(|output| (&output.name[..], output.location)).collect();
    assert_eq!(outputs, [("free", Some(4)), ("bound", Some(3)), ("laid", Some(1))]);
    assert_refused(link(["", "", source], bind(1)), "shares a location");
}

#[test]
fn transform_feedback_names_elements_fields_and_members() {
    let source = "struct S { ivec2 i[3]; }; out S s[2]; out B { vec3 v; } b[2]; out float many[129];";
    let capture = |names: &[&str]| {
        link(
            [source, "", ""],
            Bindings { captured: names.iter().map(|name| name.as_bytes().into()).collect(), ..Bindings::default() },
        )
    };
    let program = capture(&["s[1].i", "s[0].i[2]", "B[1].v"]).unwrap();
    let captured: Vec<_> = program.captured.iter().map(|it| format!("{} {}", it.length.unwrap_or(1), it.ty)).collect();
    assert_eq!(captured, ["3 ivec2", "1 ivec2", "1 vec3"]);
    for name in ["s", "s[0]", "s.i", "s[00].i", "s[0].i[3]", "s[0].i[1].x", "b[0].v", "B.v", "B[2].v", "B[0].vv"] {
        assert_refused(capture(&[name]), "not an output");
    }
    assert_refused(capture(&["s[0].i", "s[0].i[1]"]), "twice");
    assert_refused(capture(&["many"]), "128 components");
}

#[test]
fn a_geometry_shader_needs_its_layouts_and_inputs_that_fit_them() {
    let layouts = "layout(lines_adjacency) in; layout(triangle_strip, max_vertices = 5) out;";
    let with = |rest: &str| plain(["out B { vec2 v; } b;", &format!("{layouts}{rest}"), ""]);
    let program = with("in B { vec2 v; } b[]; float proof[b.length() == 4 ? 1 : -1];").unwrap();
    let shape = GeometryShape {
        input: Primitive::LinesAdjacency,
        output: Primitive::Triangles,
        max_vertices: 5,
        invocations: 1,
        streams: 1,
    };
    assert_eq!(program.stages[Stage::Geometry].as_ref().unwrap().shader.get().geometry(), Some(shape));
    assert_refused(with("in B { vec2 v; } b[3];"), "disagrees");
    assert_refused(with("in B { vec3 v; } b[];"), "block `B`");
    assert_refused(with("in vec2 v;"), "must be an array");
    assert_refused(plain([" ", "layout(points) in;", ""]), "needs a layout");
    assert_refused(plain(["", layouts, ""]), "needs a vertex shader");
}

#[test]
fn stages_must_agree_on_blocks_and_interpolation() {
    assert_refused(plain(["uniform B { mat2 m; };", "", "layout(row_major) uniform B { mat2 m; };"]), "block `B`");
    assert_refused(plain(["flat out float f;", "", "in float f;"]), "interpolation of `f`");
    assert!(plain(["smooth out float f;", "", "centroid in float f;"]).is_ok());
}

#[test]
fn blocks_and_geometry_shaders_have_limits() {
    assert_refused(plain(["uniform B { float f[4097]; };", "", ""]), "65536 bytes");
    assert_refused(
        plain(["uniform B { vec4 v; } b[16]; void main() { gl_Position = b[0].v; }", "", ""]),
        "15 uniform blocks",
    );
    assert_refused(plain([" ", "layout(max_vertices = 257) out;", ""]), "limit of 0 to 256");
}
