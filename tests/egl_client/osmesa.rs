//! OSMesa's buffers, in each layout.

use frisket::gl::enums::*;

use crate::session::*;

/// Clears the lower left pixel of a 2 x 2 picture in memory that starts full of sevens.
fn draw_corner(format: u32, component: u32, modes: &[(i32, i32)]) -> [u8; 64] {
    let mut memory = [7; 64];
    let context = call!(OSMesaCreateContext(format => u32, 0 => usize) -> usize);
    let buffer = memory.as_mut_ptr();
    assert!(
        call!(OSMesaMakeCurrent(context => usize, buffer => *mut u8, component => u32, 2 => i32, 2 => i32) -> bool)
    );
    modes.iter().for_each(|&(name, value)| call!(OSMesaPixelStore(name => i32, value => i32)));
    call!(glEnable(GL_SCISSOR_TEST => u32));
    call!(glScissor(0 => i32, 0 => i32, 1 => i32, 1 => i32));
    clear([1.0, 0.2, 0.0, 0.4]);
    call!(glFinish());
    call!(OSMesaDestroyContext(context => usize));
    memory
}

#[test]
fn each_format_has_its_order_and_the_rest_of_the_buffer_is_kept() {
    let (bgra, argb, bgr, rgb_565) = (1, 2, 4, 5);
    assert_eq!(draw_corner(GL_RGBA, GL_UNSIGNED_BYTE, &[])[..5], [255, 51, 0, 102, 7]);
    assert_eq!(draw_corner(bgra, GL_UNSIGNED_BYTE, &[])[..5], [0, 51, 255, 102, 7]);
    assert_eq!(draw_corner(argb, GL_UNSIGNED_BYTE, &[])[..5], [102, 255, 51, 0, 7]);
    assert_eq!(draw_corner(bgr, GL_UNSIGNED_BYTE, &[])[..4], [0, 51, 255, 7]);
    assert_eq!(draw_corner(GL_RGB, GL_UNSIGNED_SHORT, &[])[..7], [255, 255, 51, 51, 0, 0, 7]);
    assert_eq!(
        draw_corner(rgb_565, GL_UNSIGNED_SHORT_5_6_5, &[])[..4],
        [(31u16 << 11 | 13 << 5).to_ne_bytes(), [7; 2]].concat()
    );
    assert_eq!(draw_corner(GL_RGBA, GL_FLOAT, &[])[..8], [1f32.to_ne_bytes(), 0.2f32.to_ne_bytes()].concat());
}

#[test]
fn rows_follow_the_row_length_and_direction() {
    let (row_length, y_up) = (0x10, 0x11);
    let mut expected = [7; 64];
    expected[20..24].copy_from_slice(&[255, 51, 0, 102]);
    assert_eq!(draw_corner(GL_RGBA, GL_UNSIGNED_BYTE, &[(row_length, 5), (y_up, 0)]), expected);
}
