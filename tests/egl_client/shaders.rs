//! Shaders against the same computations in Rust. Neighbouring pixels take different paths, so masks are exercised.

use std::ffi::c_char;

use frisket::gl::enums::*;
use khronos_egl::{OPENGL_API, OPENGL_ES_API};

use crate::session::*;

const TABLE: [i32; 8] = [3, 1, 4, 1, 5, 9, 2, 6];

/// `source` defines `int f(int x, int y)`, whose results lie in 0 to 65535.
#[track_caller]
fn assert_computes(source: &str, model: impl Fn(i32, i32) -> i32) {
    let _session = Session::new(OPENGL_API);
    let program = use_fragment_shader(&format!(
        "#version 120
        uniform int table[8];
        {source}
        void main() {{
            int value = f(int(gl_FragCoord.x), int(gl_FragCoord.y));
            gl_FragColor = vec4(value - value / 256 * 256, value / 256, 0, 0) / 255.0;
        }}"
    ));
    call!(glUniform1iv(location(program, "table") => i32, 8 => i32, TABLE.as_ptr() => *const i32));
    cover_surface();
    for ([low, high, _, _], index) in read(GL_RGBA).into_iter().zip(0..) {
        let (x, y) = (index % SIDE, index / SIDE);
        assert_eq!(i32::from(u16::from_le_bytes([low, high])), model(x, y), "at {x}, {y}");
    }
}

#[test]
fn loops_break_continue_and_return_by_lane() {
    let source = "int f(int x, int y) {
        int sum = 0;
        for (int i = 0; i < x; i++) {
            if (i == y) continue;
            for (int j = 0; j < 4; j++) { if (j > i) break; sum += table[j]; }
            if (sum > 5 * y + 20) return 1000 + sum;
        }
        return sum;
    }";
    assert_computes(source, |x, y| {
        let mut sum = 0;
        for i in (0..x).filter(|&i| i != y) {
            sum += TABLE.iter().take(4.min(i as usize + 1)).sum::<i32>();
            if sum > 5 * y + 20 {
                return 1000 + sum;
            }
        }
        sum
    });
}

#[test]
fn an_output_that_a_loop_steps_keeps_the_value_that_its_lane_left_with() {
    let source = "int f(int x, int y) {
        for (gl_FragColor.r = 0.0; gl_FragColor.r < float(x); gl_FragColor.r += 1.0) {}
        return int(gl_FragColor.r);
    }";
    assert_computes(source, |x, _| x);
}

#[test]
fn side_effects_happen_only_where_an_operand_is_evaluated() {
    let source = "int calls = 0;
        bool note(inout int n, int add) { calls++; n += add; return n > 8; }
        int f(int x, int y) { if (x > 5 && note(y, 2) || note(y, 100)) x = x > 9 ? y++ : 0; return calls * 10000 + x * 10 + y; }";
    assert_computes(source, |x, y| {
        let (calls, y) = if x <= 5 {
            (1, y + 100)
        } else if y + 2 > 8 {
            (1, y + 2)
        } else {
            (2, y + 102)
        };
        calls * 10000 + if x > 9 { y * 10 + y + 1 } else { y }
    });
}

#[test]
fn each_lane_indexes_small_and_large_arrays_by_itself() {
    for length in [16, 300] {
        let source = format!(
            "int f(int x, int y) {{
                int a[{length}];
                for (int i = 0; i < a.length(); i++) a[i] = i;
                if (y > 2) a[x] += 100;
                return a[y] + table[x / 2] * 1000;
            }}"
        );
        assert_computes(&source, |x, y| y + if x == y && y > 2 { 100 } else { 0 } + TABLE[x as usize / 2] * 1000);
    }
}

#[test]
fn constant_tables_take_any_index() {
    let pairs: Vec<_> = (0..40).map(|i| format!("ivec2({i}, {})", i * i)).collect();
    let source = format!(
        "const ivec2 pairs[] = ivec2[]({});
        int f(int x, int y) {{
            int sum = pairs[x + y].y + pairs[y][x / 8];
            for (int i = 0; i < 4; i++) sum += pairs[i].y;
            for (int i = 0; i < table[2]; i++) sum += pairs[i].x;
            return sum;
        }}",
        pairs.join(", ")
    );
    assert_computes(&source, |x, y| (x + y).pow(2) + y.pow(1 + x as u32 / 8) + 14 + 6);
}

#[test]
fn a_wild_index_touches_nothing_else() {
    let source = "int f(int x, int y) {
        int before = 5, a[4], b[100], after = 6;
        int wild = (x - 8) * 100000000 + y;
        a[wild] = 1; b[wild] = 1;
        return before * 10 + after + int(table[wild] > 9);
    }";
    assert_computes(source, |_, _| 56);
}

#[test]
fn integer_division_is_exact_at_any_size() {
    let source = "int f(int x, int y) {
        int quotient = ((x - 8) * 268435455 + y) / (y * y * y * y * y - 2);
        return quotient - quotient / 10000 * 10000 + 10000;
    }";
    assert_computes(source, |x, y| ((x - 8) * 268_435_455 + y) / (y.pow(5) - 2) % 10000 + 10000);
}

#[test]
fn an_endless_loop_ends() {
    assert_computes("int f(int x, int y) { int n = x; while (true) { for (;;) n = x; } return n; }", |x, _| x);
}

/// The lanes share these counters, and so pay for their turns only as each loop ends.
#[test]
fn a_deep_nest_of_long_loops_ends() {
    let nest: String = (0..6).map(|i| format!("for (int i{i} = 0; i{i} < zero + 2000000000; i{i}++) ")).collect();
    let source = format!("uniform int zero; int f(int x, int y) {{ int n = y; {nest} n = x; return n; }}");
    assert_computes(&source, |x, _| x);
}

#[test]
fn the_deepest_shaders_draw_from_a_small_stack() {
    let calls: String =
        (1..900).map(|i| format!("int f{i}(int x) {{ if (x >= 0) return f{}(x); return 0; }}", i - 1)).collect();
    let sum = "+y".repeat(4000);
    let source = format!("int f0(int x) {{ return x; }} {calls} int f(int x, int y) {{ return f899(x){sum}; }}");
    let run = move || assert_computes(&source, |x, y| x + 4000 * y);
    std::thread::Builder::new().stack_size(128 << 10).spawn(run).unwrap().join().unwrap();
}

#[test]
fn a_discarded_fragment_leaves_stencil_alone() {
    let _session = Session::new(OPENGL_API);
    use_fragment_shader("void main() { if (gl_FragCoord.x < 5.0) discard; gl_FragColor = vec4(1.0); }");
    clear([0.0; 4]);
    call!(glEnable(GL_STENCIL_TEST => u32));
    call!(glStencilOp(GL_INCR => u32, GL_INCR => u32, GL_INCR => u32));
    cover_surface();
    let expected: Vec<_> = (0..SIDE * SIDE).map(|index| [u8::from(index % SIDE >= 5)]).collect();
    assert_eq!(read(GL_STENCIL_INDEX), expected);
}

#[test]
fn a_refused_uniform_keeps_its_value() {
    let _session = Session::new(OPENGL_ES_API);
    let program = use_fragment_shader(
        "uniform lowp vec4 color; uniform lowp mat2 m; void main() { gl_FragColor = color + m[0][0]; }",
    );
    let (color, matrix) = (location(program, "color"), location(program, "m"));
    call!(glUniform4fv(color => i32, 1 => i32, [0.0, 1.0, 0.0, 1.0].as_ptr() => *const f32));
    let ones = [1f32; 8];
    call!(glUniform4fv(color => i32, 2 => i32, ones.as_ptr() => *const f32));
    assert_eq!(error(), GL_INVALID_OPERATION);
    call!(glUniform4iv(color => i32, 1 => i32, [1; 4].as_ptr() => *const i32));
    assert_eq!(error(), GL_INVALID_OPERATION);
    call!(glUniformMatrix2fv(matrix => i32, -1 => i32, false => bool, ones.as_ptr() => *const f32));
    assert_eq!(error(), GL_INVALID_VALUE);
    cover_surface();
    assert_eq!(read(GL_RGBA)[0], [0, 255, 0, 255]);
}

#[test]
fn an_arb_program_reads_both_sets_of_parameters() {
    let _session = Session::new(OPENGL_API);
    let (target, text) =
        (GL_FRAGMENT_PROGRAM_ARB, c"!!ARBfp1.0 MAD result.color, program.env[2], 0.2, program.local[1].wzyx; END");
    call!(glEnable(target => u32));
    cover_surface();
    assert_eq!(error(), GL_INVALID_OPERATION);
    let length = text.count_bytes() as i32;
    call!(glProgramStringARB(target => u32, GL_PROGRAM_FORMAT_ASCII_ARB => u32, length => i32, text.as_ptr() => *const c_char));
    call!(glProgramEnvParameter4fvARB(target => u32, 2 => u32, [1.0, 2.0, 0.0, 0.0].as_ptr() => *const f32));
    call!(glProgramLocalParameter4fvARB(target => u32, 1 => u32, [1.0, 0.6, 0.0, 0.0].as_ptr() => *const f32));
    cover_surface();
    assert_eq!(read(GL_RGBA)[0], [51, 102, 153, 255]);
}
