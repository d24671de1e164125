//! Which samples a primitive covers, against the specification's rules worked out pixel by pixel.

use fastrand::Rng;
use frisket::image::Layout;
use frisket::pipeline::layout::SAMPLE_OFFSETS;
use frisket::pipeline::{Compare, StencilOp, StencilShape};
use frisket::raster::{Rect, Topology};

use crate::canvas::{Canvas, HEIGHT, Vertex, WIDTH, at};

/// Its stencil buffer counts how often each sample was drawn.
fn counter(samples: u32) -> Canvas {
    let mut canvas = Canvas::new(Layout::Tiled, samples);
    canvas.state.output.stencil = Some([StencilShape { pass: StencilOp::IncrementWrap, ..StencilShape::default() }; 2]);
    canvas
}

/// Points in subpixels, at every scale from a fraction of a pixel to far past the framebuffer.
fn cluster<const N: usize>(rng: &mut Rng) -> [[i64; 2]; N] {
    cluster_within(rng, 20)
}

fn cluster_within<const N: usize>(rng: &mut Rng, bits: u32) -> [[i64; 2]; N] {
    let centre = [rng.i64(..).rem_euclid(i64::from(WIDTH) * 256), rng.i64(..).rem_euclid(i64::from(HEIGHT) * 256)];
    let reach = [1 << rng.u32(7..bits), 1 << rng.u32(7..bits)].map(|reach| if rng.bool() { reach } else { 600 });
    // Often on whole and half pixels, where the ties are.
    let grain = if rng.bool() { !127 } else { !0 };
    [(); N].map(|()| [0, 1].map(|axis| (centre[axis] + rng.i64(-reach[axis]..reach[axis])) & grain))
}

fn vertices(points: &[[i64; 2]]) -> Vec<Vertex> {
    points.iter().map(|&[x, y]| at(x as f32 / 256.0, y as f32 / 256.0)).collect()
}

fn centres() -> impl Iterator<Item = [i64; 2]> {
    (0..i64::from(WIDTH * HEIGHT)).map(|n| [n % i64::from(WIDTH) * 256 + 128, n / i64::from(WIDTH) * 256 + 128])
}

fn is_inside([a, mut b, mut c]: [[i64; 2]; 3], point: [i64; 2]) -> bool {
    let side = |from: [i64; 2], to: [i64; 2], p: [i64; 2]| {
        (to[0] - from[0]) * (p[1] - from[1]) - (to[1] - from[1]) * (p[0] - from[0])
    };
    if side(a, b, c) < 0 {
        (b, c) = (c, b);
    }
    let owns_ties = |from: [i64; 2], to: [i64; 2]| to[1] < from[1] || to[1] == from[1] && to[0] > from[0];
    side(a, b, c) != 0
        && [(a, b), (b, c), (c, a)]
            .into_iter()
            .all(|(from, to)| side(from, to, point) + i64::from(owns_ties(from, to)) > 0)
}

#[test]
fn triangles_cover_exactly_their_samples() {
    for (seed, samples) in (0..48).zip([1, 1, 4].into_iter().cycle()) {
        let (mut rng, mut canvas) = (Rng::with_seed(seed), counter(samples));
        let scissor = Rect { x: rng.i32(0..9), y: rng.i32(0..9), width: rng.u32(150..220), height: rng.u32(110..150) };
        canvas.state.raster.scissor = Some(scissor);
        // With a depth test, coverage is listed by cell and not by strip.
        (canvas.state.output.depth_test, canvas.state.output.depth_write) =
            ((seed % 3 == 1).then_some(Compare::Always), true);
        // A block of short triangles is set up in narrower numbers.
        let triangles: Vec<[[i64; 2]; 3]> =
            (0..100).map(|_| cluster_within(&mut rng, if seed < 24 { 20 } else { 14 })).collect();
        canvas.draw(Topology::Triangles, &vertices(triangles.as_flattened()));

        let offsets = if samples == 1 { &[[0, 0]][..] } else { &SAMPLE_OFFSETS };
        let expected = offsets
            .iter()
            .flat_map(|offset| centres().map(move |[x, y]| [x + i64::from(offset[0]), y + i64::from(offset[1])]));
        let expected = expected.map(|point| {
            let [x, y] = [point[0] / 256 - i64::from(scissor.x), point[1] / 256 - i64::from(scissor.y)];
            let is_in_scissor = (0..scissor.width.into()).contains(&x) && (0..scissor.height.into()).contains(&y);
            triangles.iter().filter(|&&triangle| is_in_scissor && is_inside(triangle, point)).count() as u32
        });
        assert_eq!(
            canvas.stencil().into_iter().zip(expected).position(|(ours, theirs)| ours != theirs),
            None,
            "seed {seed}"
        );
    }
}

/// Even ones that are upright become boxes. Some here are a subpixel off that, or overlap in place of meeting.
#[test]
fn pairs_of_triangles_cover_exactly_their_pixels() {
    for seed in 0..24 {
        let (mut rng, mut canvas) = (Rng::with_seed(seed), counter(1));
        // Such a draw is no outline. Strips list it, unless an alpha test makes the tests late.
        canvas.state.output.stencil = Some([StencilShape { pass: StencilOp::Increment, ..StencilShape::default() }; 2]);
        canvas.state.output.alpha_test = if seed % 2 == 0 { Compare::Always } else { Compare::GreaterEqual };
        let mut triangles = Vec::new();
        for _ in 0..30 {
            let [[x0, y0], [x1, y1]] = cluster_within(&mut rng, 17);
            let [a, b, c, d] = [[x0, y0], [x1, y0], [x1, y1], [x0, y1]];
            let mut second = match rng.u8(..6) {
                0 => [a, b, d],
                1 => [a, c, [x0, y1 + 1]],
                _ => [a, c, d],
            };
            second.rotate_left(rng.usize(..3));
            triangles.extend([[a, b, c], second]);
        }
        canvas.draw(Topology::Triangles, &vertices(triangles.as_flattened()));
        let expected = centres().map(|point| triangles.iter().filter(|&&it| is_inside(it, point)).count() as u32);
        let wrong = canvas.stencil().into_iter().zip(expected).position(|(ours, theirs)| ours != theirs);
        assert_eq!(wrong, None, "seed {seed}");
    }
}

#[test]
fn a_rectangle_has_the_pixels_of_its_triangles() {
    for odd_corner in 0..7 {
        let mut corners = [(3.3, 2.5), (190.5, 2.5), (190.5, 130.7), (3.3, 2.5), (190.5, 130.7), (3.3, 130.7)]
            .map(|(x, y)| [at(x, y)[0], [0.2, 0.4, 0.6, 0.8], [0.0; 4]]);
        corners.iter_mut().skip(odd_corner).take(1).for_each(|corner| corner[1][0] = 1.0);
        let (mut together, mut apart) = (Canvas::new(Layout::Tiled, 1), Canvas::new(Layout::Tiled, 1));
        together.draw(Topology::Triangles, &corners);
        corners.chunks(3).for_each(|triangle| apart.draw(Topology::Triangles, triangle));
        let picture = together.everything();
        assert!(picture[70 * WIDTH as usize + 100] != 0 && picture == apart.everything(), "corner {odd_corner}");
    }
}

#[test]
fn a_fan_clipped_in_every_way_covers_each_pixel_once() {
    for seed in 0..40 {
        let (mut rng, mut canvas) = (Rng::with_seed(seed), counter(1));
        let mut fan = vec![at(rng.f32() * 200.0, rng.f32() * 140.0)];
        for step in 0..16 {
            let (angle, radius) = (step as f32 * std::f32::consts::TAU / 16.0, 1000.0 * 4f32.powi(rng.i32(0..6)));
            fan.push(at(radius * angle.cos(), radius * angle.sin()));
            fan[step + 1][0][3] = 0.5 + rng.f32();
        }
        fan.push(fan[1]);
        canvas.draw(Topology::TriangleFan, &fan);
        assert!(canvas.stencil().iter().all(|&count| count == 1), "seed {seed}");
    }
}

/// Whether a line, moved by the specification's tiny offset, enters a pixel's diamond and ends outside it.
fn exits_diamond([from, to]: [[i64; 2]; 2], centre: [i64; 2]) -> bool {
    // Along the diagonals, the diamond is a square.
    let diagonal = |[x, y]: [i64; 2]| {
        let (x, y) = ((x - centre[0]) as f64 - 1e-3, (y - centre[1]) as f64 - 1e-8);
        [x + y, x - y]
    };
    let (from, to) = (diagonal(from), diagonal(to));
    let (mut enters, mut leaves) = (0f64, f64::INFINITY);
    for axis in 0..2 {
        let [a, b] = [-128.0, 128.0].map(|side| (side - from[axis]) / (to[axis] - from[axis]));
        (enters, leaves) = (enters.max(a.min(b)), leaves.min(a.max(b)));
    }
    enters < leaves && leaves < 1.0
}

#[test]
fn lines_follow_the_diamond_exit_rule() {
    for seed in 0..10 {
        let (mut rng, mut canvas) = (Rng::with_seed(seed), counter(1));
        let is_in_view = |line: &[[i64; 2]; 2]| line.as_flattened().iter().all(|place| (0..65536).contains(place));
        let avoids_side_corners = |line: &[[i64; 2]; 2]| line.iter().all(|[x, y]| (x % 256, y % 256) != (0, 128));
        let lines: Vec<_> = std::iter::repeat_with(|| cluster::<2>(&mut rng))
            .filter(is_in_view)
            .filter(avoids_side_corners)
            .take(150)
            .collect();
        canvas.draw(Topology::Lines, &vertices(lines.as_flattened()));
        for (count, centre) in canvas.stencil().into_iter().zip(centres()) {
            let near: Vec<_> = lines.iter().filter(|&&line| exits_diamond(line, centre)).collect();
            assert_eq!(count as usize, near.len(), "seed {seed}, at {centre:?}, where {near:?} should be");
        }
    }
}

#[test]
fn level_lines_between_pixel_edges_cover_the_pixels_between() {
    for ends in [[at(20.0, 7.5), at(30.0, 7.5)], [at(30.0, 7.5), at(20.0, 7.5)]] {
        let mut canvas = counter(1);
        canvas.draw(Topology::Lines, &ends);
        let covered: Vec<u32> = (0..).zip(canvas.stencil()).filter(|&(_, count)| count > 0).map(|(n, _)| n).collect();
        assert_eq!(covered, (20..30).map(|x| 7 * WIDTH + x).collect::<Vec<_>>());
    }
}
