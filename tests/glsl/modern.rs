//! What came with GLSL 4.00 to 4.50 and GLSL ES 3.10.

use frisket::glsl::{self, Bindings, Dialect, Program, Resource, Stage};

use super::{assert_refused, compile};

/// `main` is added where it is missing.
pub fn link_with(sources: &[(Stage, &str)], bindings: Bindings) -> Result<Program, String> {
    let whole =
        |source: &str| format!("#version 450\n{source}{}", if source.contains("main") { "" } else { "void main() {}" });
    let modules: Result<Vec<_>, _> =
        sources.iter().map(|&(stage, source)| compile(whole(source), stage, Dialect::DESKTOP)).collect();
    glsl::link(&modules?, &bindings)
}

pub fn link(sources: &[(Stage, &str)]) -> Result<Program, String> {
    link_with(sources, Bindings::default())
}

pub fn vertex(source: &str) -> Result<Program, String> {
    link(&[(Stage::Vertex, source)])
}

fn offsets(resources: &[Resource]) -> String {
    let place = |resource: &Resource| {
        resource
            .member
            .map(|member| format!("{} {}+{}", resource.name, member.offset, member.array_stride + member.matrix_stride))
    };
    resources.iter().filter_map(place).collect::<Vec<_>>().join(", ")
}

#[track_caller]
fn assert_constant(condition: &str) {
    assert_eq!(vertex(&format!("float proof[({condition}) ? 1 : -1];")).err(), None);
}

#[test]
fn storage_blocks_follow_std430_and_their_offsets() {
    let program = vertex(
        "struct S { float f; vec2 v; }; layout(std430, binding = 3) buffer B {
        float a[3]; dvec3 d; mat2 m; layout(offset = 100) int i; layout(align = 64) bool b; S s[]; };",
    )
    .unwrap();
    assert_eq!(
        offsets(&program.buffer_variables),
        "a 0+4, d 32+0, m 56+8, i 100+0, b 128+0, s[0].f 136+0, s[0].v 144+0"
    );
    assert_eq!((program.storage_blocks[0].binding, program.storage_blocks[0].bytes), (3, 160));
}

#[test]
fn a_query_needs_its_version_for_an_array_of_cubes_too() {
    let body = "uniform samplerCubeArray cubes; void main() { gl_Position = vec4(textureQueryLevels(cubes)); }";
    let in_version = |number| compile(format!("#version {number}\n{body}"), Stage::Vertex, Dialect::DESKTOP);
    assert_eq!(in_version(430).err(), None);
    assert_refused(in_version(400), "textureQueryLevels");
}

#[test]
fn only_a_storage_block_holds_a_huge_array() {
    assert!(vertex("buffer B { uint a[16000000]; }; void main() { a[gl_VertexID] = a.length(); }").is_ok());
    assert_refused(vertex("uint a[16000000];"), "size limit");
    assert_refused(vertex("buffer B { uint a[16000000], b[16000000]; }; void main() { a = b; }"), "limit");
    assert_refused(vertex("buffer B { float a[1][4000][4000][2]; };"), "variables in a block");
}

#[test]
fn an_array_that_gets_its_size_late_keeps_the_limits() {
    assert_refused(vertex("void main() { float a[]; float a[1000000000]; }"), "size limit");
    for block in ["{ float a[]; float a[65536]; }", "{ float a[]; a[65535] = 1.0; }"] {
        assert_eq!(vertex(&format!("void main() {block}")).err(), None);
        assert_refused(vertex(&format!("void main() {{ {} }}", block.repeat(17))), "once inlined");
    }
}

#[test]
fn atomic_counters_follow_each_other_and_never_overlap() {
    let program = vertex(
        "layout(binding = 1, offset = 8) uniform atomic_uint; layout(binding = 1) uniform atomic_uint a[2], b;
        void main() { atomicCounterIncrement(a[1]); atomicCounter(b); }",
    )
    .unwrap();
    assert_eq!(offsets(&program.uniforms), "a 8+4, b 16+0");
    assert_refused(vertex("layout(binding = 0, offset = 4) uniform atomic_uint a, b;"), "overlap");
}

#[test]
fn uniforms_fit_around_explicit_locations() {
    let program = vertex(
        "uniform vec4 free[2]; layout(location = 1) uniform vec4 unused; layout(location = 4) uniform vec4 laid;
        void main() { gl_Position = free[1] + laid; }",
    )
    .unwrap();
    assert_eq!(program.uniforms.iter().map(|uniform| uniform.location).collect::<Vec<_>>(), [Some(2), Some(4)]);
    assert_refused(
        vertex("layout(location = 1) uniform vec4 a[2]; layout(location = 2) uniform vec4 b;"),
        "shares a location",
    );
}

#[test]
fn constants_fold_with_doubles_bits_and_lists() {
    assert_constant("1.0lf + 1e-15lf > 1.0lf && dvec3(1, 2, 3).zx == dvec2(3, 1)");
    assert_constant("inverse(dmat2(2)) * dvec2(4) == dvec2(2) && ldexp(0.75lf, 1000) > 1e300lf");
    assert_constant("bitfieldExtract(0xf0, 4, 4) == -1 && bitfieldInsert(0u, 7u, 30, 2) == 0xc0000000u");
    assert_constant("findMSB(-2) == 0 && findLSB(0) == -1 && bitCount(-1) == 32");
    assert_constant("int[][](int[](1, 2), int[](3, 4))[1][0] == 3");
    assert_refused(vertex("vec3 v = { 1.0, 2.0 };"), "cannot be made");
}

#[test]
fn precise_counts_on_every_kind_of_declaration() {
    let is_noted = |source: &str| {
        let module = compile(format!("#version 450\n{source}"), Stage::Vertex, Dialect::DESKTOP).unwrap();
        !module.prologue.traits.is_empty()
    };
    assert!(!is_noted("out vec4 v;"));
    for source in [
        "precise out vec4 v;",
        "out B { precise vec4 v; };",
        "precise gl_Position;",
        "precise out vec4 gl_Position;",
        "out gl_PerVertex { precise vec4 gl_Position; };",
        "precise float f(float x) { return x * x + x; }",
    ] {
        assert!(is_noted(source), "{source}");
    }
}

#[test]
fn the_best_overload_wins() {
    assert!(vertex("int f(float x) { return 1; } void f(double x) {} void main() { int i = f(1); }").is_ok());
    assert_refused(vertex("void f(float x) {} void f(uint x) {} void main() { f(1); }"), "more than one");
}

#[test]
fn memory_qualifiers_bind() {
    assert_refused(vertex("writeonly buffer B { int i; }; void main() { int j = i + 1; }"), "write-only");
    assert_refused(vertex("readonly buffer B { int i; }; void main() { atomicAdd(i, 1); }"), "read-only");
    assert_refused(vertex("writeonly uniform image2D i; void main() { imageLoad(i, ivec2(0)); }"), "memory qualifier");
}

#[test]
fn a_control_shader_writes_only_its_own_vertex() {
    let control = |source: &str| {
        compile(format!("#version 400\nlayout(vertices = 3) out; {source}"), Stage::TessControl, Dialect::DESKTOP)
    };
    assert!(control("out vec4 v[]; void main() { v[gl_InvocationID] = v[0]; barrier(); }").is_ok());
    assert_refused(control("out vec4 v[]; void main() { v[0] = vec4(0); }"), "gl_InvocationID");
    assert_refused(control("void main() { if (gl_InvocationID == 0) barrier(); }"), "flow control");
}

#[test]
fn transform_feedback_follows_layouts_or_gaps() {
    let program = vertex("layout(xfb_buffer = 2, xfb_offset = 4) out B { float f; dvec2 d; };");
    assert_refused(program, "multiples of 8");
    let program = vertex("layout(xfb_buffer = 2, xfb_offset = 8) out B { float f; double d; };").unwrap();
    assert_eq!(
        program.capture[2].as_ref().map(|buffer| (buffer.stride, &buffer.words[..])),
        Some((6, &[(0, 2), (1, 4), (2, 5)][..]))
    );
    let captured = ["a", "gl_SkipComponents2", "gl_NextBuffer", "b"].map(|name| name.as_bytes().into()).into();
    let program =
        link_with(&[(Stage::Vertex, "out float a; out vec2 b;")], Bindings { captured, ..Bindings::default() })
            .unwrap();
    assert_eq!(program.capture.map(|buffer| buffer.map(|buffer| buffer.stride)), [Some(3), Some(2), None, None]);
}

#[test]
fn stages_keep_their_limits() {
    assert_refused(
        link(&[(Stage::Compute, "layout(local_size_x = 1) in; shared vec4 s[2049]; void main() { s[0].x = 1; }")]),
        "shared variables",
    );
    let geometry = "layout(points) in; layout(points, max_vertices = 256) out; out vec4 v; void main() { gl_Position = v = vec4(0); }";
    assert_refused(link(&[(Stage::Vertex, ""), (Stage::Geometry, geometry)]), "output components in all");
    assert_refused(
        vertex("layout(location = 0) out vec3 a; layout(location = 0, component = 3) flat out int b;"),
        "cannot share",
    );
}

#[test]
fn an_array_of_uniform_blocks_can_fill_every_binding() {
    let blocks = |count| {
        vertex(&format!(
            "layout(std140) uniform B {{ vec4 v[4096]; }} b[{count}]; void main() {{ gl_Position = b[gl_VertexID].v[4095]; }}"
        ))
    };
    assert_eq!(blocks(15).err(), None);
    assert_refused(blocks(16), "uniform blocks");
}

#[test]
fn unused_storage_blocks_have_a_limit_of_their_own() {
    assert_eq!(vertex("buffer B { int i; } b[90];").err(), None);
    assert_refused(vertex("buffer B { int i; } b[91];"), "90 declared storage blocks");
    assert_refused(vertex("buffer B { int i; } b[17]; void main() { b[0].i++; }"), "16 storage blocks");
}

#[test]
fn declared_distances_count_towards_their_limit() {
    assert_eq!(vertex("out float gl_ClipDistance[4]; out float gl_CullDistance[4];").err(), None);
    assert_refused(vertex("out float gl_ClipDistance[5]; out float gl_CullDistance[4];"), "clip and cull distances");
}

#[test]
fn in_es_only_a_block_of_a_patch_may_nest_structures() {
    let control = |output: &str| {
        let source = format!("#version 320 es\nlayout(vertices = 3) out; struct S {{ float z[2]; }}; {output}");
        compile(source, Stage::TessControl, Dialect::EMBEDDED)
    };
    assert_refused(control("patch out S s;"), "a patch's variable cannot be `S`");
    assert_eq!(control("patch out B { S s[2]; } b;").err(), None);
    assert_eq!(control("out S s[];").err(), None);
}
