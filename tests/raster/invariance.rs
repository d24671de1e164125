//! Random scenes give the same bytes however they are drawn.

use std::hash::{Hash, Hasher};
use std::process::Command;

use fastrand::Rng;
use frisket::backend::Backend;
use frisket::image::convert::Blit;
use frisket::image::{Format, Image, Layout, Plan, Storage};
use frisket::pipeline::{
    Blend, BlendEquation, BlendFactor, BlendFunction, Compare, Filter, Fog, Sampler, StencilOp, StencilShape,
    StencilValues, TexEnv, TextureKind, Wrap,
};
use frisket::raster::{ByteOrder, DrawState, PolygonMode, Rect, Texture, Topology};

use crate::canvas::{Canvas, HEIGHT, Vertex, WIDTH};

fn one_of<T: Copy>(rng: &mut Rng, choices: &[T]) -> T {
    choices[rng.usize(..choices.len())]
}

fn random_texture(rng: &mut Rng) -> std::sync::Arc<Texture> {
    let (width, height) = (rng.u32(1..40), rng.u32(1..40));
    let plan =
        Plan { levels: width.max(height).ilog2() + 1, ..Plan::new(Format::RGBA8, Layout::Linear, [width, height, 1]) };
    let storage = Storage::new(plan).unwrap();
    let levels: Vec<Image> = (0..plan.levels).map(|level| storage.level(level)).collect();
    for (image, y) in levels.iter().flat_map(|image| (0..image.height()).map(move |y| (image, y))) {
        image.write_span(0, y, 0, &(0..image.width()).map(|_| rng.u32(..)).collect::<Vec<_>>());
    }
    let filters = [Filter::Nearest, Filter::Linear];
    let wraps = [Wrap::Repeat, Wrap::MirroredRepeat, Wrap::ClampToEdge, Wrap::ClampToBorder, Wrap::Clamp];
    let sampler = Sampler {
        mag: one_of(rng, &filters),
        min: one_of(rng, &filters),
        mip: one_of(rng, &[None, Some(Filter::Nearest), Some(Filter::Linear)]),
        wrap: [(); 3].map(|()| one_of(rng, &wraps)),
        max_anisotropy: one_of(rng, &[1.0, 1.0, 8.0]),
        ..Sampler::default()
    };
    Texture::new(TextureKind::TwoD, &levels, &sampler)
}

fn randomize(state: &mut DrawState, rng: &mut Rng) {
    use {BlendFactor as F, Compare as C, StencilOp as S};
    let compares =
        [C::Less, C::LessEqual, C::Less, C::Always, C::Always, C::NotEqual, C::Greater, C::GreaterEqual, C::Equal];
    let ops = [
        S::Keep,
        S::Keep,
        S::Keep,
        S::Keep,
        S::Zero,
        S::Replace,
        S::Increment,
        S::Decrement,
        S::Invert,
        S::DecrementWrap,
    ];
    let factors = [F::One, F::SourceAlpha, F::OneMinusSourceAlpha, F::DestinationColor, F::SourceAlphaSaturate];
    let face = |rng: &mut Rng| {
        let [fail, depth_fail, pass] = [(); 3].map(|()| one_of(rng, &ops));
        StencilShape { compare: one_of(rng, &compares), fail, depth_fail, pass }
    };
    let shadow_volume = StencilShape { depth_fail: S::IncrementWrap, ..StencilShape::default() };
    let (faces, output) = ([face(rng), face(rng)], &mut state.output);
    output.stencil = one_of(rng, &[None, Some(faces), Some([shadow_volume; 2])]);
    output.depth_test = (rng.u8(..4) > 0).then(|| one_of(rng, &compares));
    output.depth_write = rng.bool();
    output.color_masks[0] = one_of(rng, &[[true; 4], [true; 4], [false; 4], [true, false, true, false]]);
    output.alpha_test = one_of(rng, &[C::Always, C::Always, C::Always, C::Greater]);
    let blend = |source, destination| {
        let function = BlendFunction { equation: BlendEquation::Add, source, destination };
        Some(Blend { rgb: function, alpha: function })
    };
    let any_blend = blend(one_of(rng, &factors), one_of(rng, &factors));
    output.blends[0] = one_of(rng, &[None, None, any_blend, blend(F::SourceAlpha, F::OneMinusSourceAlpha)]);
    state.values.alpha_reference = rng.f32();
    state.values.stencil =
        [(); 2].map(|()| StencilValues { reference: rng.u32(..4), mask: rng.u32(..), write_mask: rng.u32(..) });
    (state.values.fog.density, state.values.point.size, state.raster.line_width) =
        (rng.f32(), rng.f32() * 9.0, rng.f32() * 4.0);
    state.fragment.fog = one_of(rng, &[None, Some(Fog::Exp)]);
    state.fragment.flat = rng.u8(..4) == 0;
    state.textures[frisket::pipeline::shader::ShaderStage::Fragment][0] = rng.bool().then(|| random_texture(rng));
    state.fragment.units[0] =
        state.textures[frisket::pipeline::shader::ShaderStage::Fragment][0].as_ref().map(|_| TexEnv::Modulate);
    state.raster.polygon_mode[1] = one_of(rng, &[PolygonMode::Fill, PolygonMode::Fill, PolygonMode::Line]);
    (state.raster.line_smooth, state.raster.point_smooth) = (rng.bool(), rng.bool());
}

fn random_vertices(rng: &mut Rng) -> Vec<Vertex> {
    let (reach, depth_reach) = (one_of(rng, &[4.0, 40.0, 400.0, 900.0]), one_of(rng, &[0.05, 0.05, 2.5]));
    let (x, y, z) = (rng.f32() * 200.0, rng.f32() * 140.0, rng.f32() * 1.8 - 0.9);
    let count = rng.usize(3..24);
    let mut around = |centre: f32, reach: f32| centre + (rng.f32() - 0.5) * reach;
    let vertex = |_| {
        let position = [around(x, reach), around(y, reach), around(z, depth_reach), around(1.0, 1.0)];
        [position, [(); 4].map(|()| around(0.5, 1.0)), [around(0.0, 6.0), around(0.0, 6.0), 0.0, 1.0]]
    };
    (0..count).map(vertex).collect()
}

fn render(seed: u64, layout: Layout, samples: u32, finishes_each_draw: bool) -> Vec<u32> {
    let (mut rng, mut canvas) = (Rng::with_seed(seed), Canvas::new(layout, samples));
    for draw in 0..40 {
        if draw % 2 == 0 {
            randomize(&mut canvas.state, &mut rng);
        }
        // A stipple with no holes changes nothing, but rules out strips.
        canvas.state.raster.polygon_stipple = finishes_each_draw.then_some([u32::MAX; 32]);
        use Topology::*;
        let topology = one_of(&mut rng, &[Triangles, Triangles, TriangleStrip, TriangleFan, Quads, LineStrip, Points]);
        canvas.draw(topology, &random_vertices(&mut rng));
        if finishes_each_draw {
            canvas.device.finish();
        }
    }
    canvas.everything()
}

/// With a linear target and one draw a scene, no lazy clear, depth bound or deferred shading has anything to act on.
#[test]
fn shortcuts_change_no_byte() {
    for seed in 0..40 {
        assert!(render(seed, Layout::Tiled, 1, false) == render(seed, Layout::Linear, 1, true), "seed {seed}");
    }
}

fn digest() -> String {
    let mut hasher = crc32fast::Hasher::new();
    (100..116).for_each(|seed| render(seed, Layout::Tiled, if seed % 4 == 0 { 4 } else { 1 }, false).hash(&mut hasher));
    hasher.finish().to_string()
}

/// The settings are read once per process, so this test runs itself again under each. `make check-arm` hands the
/// digest that it prints to another CPU.
#[test]
fn back_ends_and_thread_counts_give_identical_bytes() {
    let digest = digest();
    if let Ok(expected) = std::env::var("EXPECTED_DIGEST") {
        return assert_eq!(digest, expected);
    }
    println!("digest {digest}");
    for backend in Backend::ALL.into_iter().filter(|backend| backend.is_available()) {
        for threads in ["1", "2", "7"] {
            let mut child = Command::new(std::env::current_exe().unwrap());
            child.arg("identical_bytes").env("EXPECTED_DIGEST", &digest);
            let output = child.env("FRISKET_BACKEND", backend.name()).env("FRISKET_THREADS", threads).output().unwrap();
            assert!(
                String::from_utf8_lossy(&output.stdout).contains("ok. 1 passed"),
                "{backend:?} with {threads} threads differs"
            );
        }
    }
}

/// Tiles copy and resolve in their own way, which must match a plain reading of the samples.
#[test]
fn copies_by_tiles_average_the_samples() {
    for seed in 0..12 {
        let (layout, samples) = [(Layout::Tiled, 4), (Layout::Tiled, 1), (Layout::Linear, 1)][seed % 3];
        let (mut rng, mut canvas) = (Rng::with_seed(seed as u64), Canvas::new(layout, samples));
        (0..6).for_each(|_| canvas.draw(Topology::Triangles, &random_vertices(&mut rng)));
        let (x, y) = if seed < 3 { (0, 0) } else { (rng.u32(..90), rng.u32(..70)) };
        let rect = Rect { x: x as i32, y: y as i32, width: WIDTH - x - seed as u32, height: HEIGHT - y - seed as u32 };
        let source = canvas.state.target.colors[0].clone().unwrap();
        let target = Image::tiled(Format::RGBA8, WIDTH, HEIGHT, 1).unwrap();
        let clip =
            [(x, rect.width), (y, rect.height)].map(|(start, length)| i64::from(start)..i64::from(start + length));
        canvas.device.blit(&source, &target, &Blit { clip, ..Blit::whole(&source) });
        let mut read = vec![0u32; (WIDTH * HEIGHT) as usize];
        let rows = bytemuck::cast_slice_mut(&mut read[(y * WIDTH + x) as usize..]);
        canvas.device.read(&source, rect, ByteOrder::Rgba, rows, 4 * WIDTH as usize);

        let (stored, mut copied) = (canvas.everything(), vec![0; read.len()]);
        (0..).zip(copied.chunks_mut(WIDTH as usize)).for_each(|(y, row)| target.read_span(0, y, 0, row));
        let expected = (0..WIDTH * HEIGHT).map(|pixel| {
            let is_inside =
                (x..x + rect.width).contains(&(pixel % WIDTH)) && (y..y + rect.height).contains(&(pixel / WIDTH));
            let sum = |shift: u32| {
                (0..samples).map(|n| stored[(pixel + n * WIDTH * HEIGHT) as usize] >> shift & 0xff).sum::<u32>()
            };
            u32::from_le_bytes([0, 8, 16, 24].map(|shift| ((sum(shift) + samples / 2) / samples) as u8))
                * u32::from(is_inside)
        });
        let expected: Vec<u32> = expected.collect();
        assert!(expected.iter().any(|&texel| texel != 0), "seed {seed} draws something");
        assert!(read == expected && copied == expected, "seed {seed}");
    }
}
