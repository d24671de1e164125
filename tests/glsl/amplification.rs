//! Short shaders that ask for much time or memory meet a limit first, or turn out to be cheap.

use frisket::glsl::limits::NAME_BYTES;
use frisket::glsl::{Bindings, Stage};

use super::assert_refused;
use super::modern::{link, link_with, vertex};

#[test]
fn a_discarded_value_counts_wherever_it_stands() {
    for statement in ["a;", "for (; i++ < 1; a) {}", "for (; i < 1; i++, a) {}", "i = (a, 1);", "i++, a;"] {
        let local = |length: usize| vertex(&format!("void main() {{ int i = 0; float a[{length}]; {statement} }}"));
        assert_eq!(local(65536).err(), None);
        assert_refused(local(1 << 30), "once inlined");
    }
    let in_buffer = "buffer B { float a[2][100000000]; }; void main() { for (int i = 0; i < 1; a[i++]) {} }";
    assert_refused(vertex(in_buffer), "once inlined");
    assert_eq!(vertex("void main() { float a[1 << 30]; for (int i = 0; i < 1; i += a.length()) {} }").err(), None);
}

/// `text` with each number below `count` in place of its `#`.
fn numbered(count: usize, text: &str) -> String {
    (0..count).map(|number| text.replace('#', &number.to_string())).collect()
}

#[test]
fn constant_expressions_pay_for_what_they_read() {
    let list = |item: &str| [item; 256].join(",");
    let table = format!("const int row[] = {{ {} }}; const int c[][] = {{ {} }};", list("1"), list("row"));
    let compared = |count| vertex(&format!("{table} void main() {{ {} }}", "c == c;".repeat(count)));
    assert_eq!(compared(2).err(), None);
    assert_refused(compared(100), "constant expressions exceed");
    assert_refused(vertex(&(table + &numbered(200, "const int copy#[][] = c;"))), "constant expressions exceed");
}

#[test]
fn structures_are_compared_without_walking_them() {
    let levels: String = (1..30).map(|level| format!("struct S{level} {{ S{} a, b; }};", level - 1)).collect();
    let source = |innermost: &str| format!("struct S0 {{ {innermost}; }}; {levels} buffer B {{ S29 s; }};");
    let beside = |other| link(&[(Stage::Vertex, &source("float x")), (Stage::Fragment, &source(other))]);
    assert_refused(vertex(&source("float x")), "bytes in the block");
    assert_refused(beside("float x"), "bytes in the block");
    for other in ["int x", "float y", "float x[1]"] {
        assert_refused(beside(other), "declared both as");
    }
}

#[test]
fn transform_feedback_never_takes_a_large_output_apart() {
    assert_refused(vertex(&numbered(5000, "layout(xfb_offset = 0) out float a#[65536][1];")), "128 components");
    assert_refused(vertex("layout(xfb_offset = 0) out B { float f; } b[65536];"), "4 buffers");
    let capture = |source: &str, names: &str| {
        let captured = names.split_whitespace().map(|name| name.as_bytes().into()).collect();
        link_with(&[(Stage::Vertex, source)], Bindings { captured, ..Bindings::default() })
    };
    assert_refused(capture(&numbered(5000, "out float a#[65536];"), &numbered(5000, "a# ")), "128 components");
    let block = format!("out B {{ {} }} b;", numbered(5000, "float a#[65536][1];"));
    assert_eq!(capture(&block, &numbered(128, "B.a4999[#] ")).unwrap().captured.len(), 128);
}

#[test]
fn a_name_has_a_limit_in_every_version() {
    let named = |length| vertex(&format!("int {};", "n".repeat(length)));
    assert_eq!(named(NAME_BYTES).err(), None);
    assert_refused(named(NAME_BYTES + 1), "32768 characters");
}

#[test]
fn a_long_name_is_not_repeated_without_limit() {
    let with_long = |source: &str| vertex(&source.replace("LONG", &"n".repeat(NAME_BYTES)));
    let with_field = |source: &str| with_long(&format!("struct S {{ float LONG; }}; {source}"));
    for source in [
        "uniform S s[16384]; void main() { s[gl_VertexID]; }",
        "uniform B { S s[4096]; };",
        "buffer B { S s[1][65536]; };",
        "out S s[65536]; void main() { s[0]; }",
        &numbered(4096, "uniform S s# = S(1.0);"),
    ] {
        assert_refused(with_field(source), "bytes in the names");
    }
    assert_refused(with_field("layout(location = 0) out S s[65536];"), "locations for varyings");
    assert_eq!(with_field("layout(location = 0) uniform S s[65536];").err(), None);
    assert_refused(with_long(&format!("out LONG {{ {} }} b;", numbered(5000, "int m#;"))), "names of members");
    assert_refused(with_long(&format!("#define N LONG\n{}", "struct { int N; };".repeat(5000))), "macro expansion");
    let call = format!("struct LONG {{ int i; }} s; void main() {{ f({}s); }}", "s,".repeat(5000));
    assert!(with_long(&call).is_err_and(|log| log.contains("no function") && log.len() < 40 * NAME_BYTES));
}
