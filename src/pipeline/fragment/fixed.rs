//! The fixed-function fragment stage: texture environments, colour sum and fog.

use std::array::from_fn;
use std::f32::consts::LOG2_E;

use crate::image::{Base, Number};
use crate::ir::F32;
use crate::ir::math::{dot, exp2, lerp};
use crate::pipeline::derived::{fog_scale, xyz};
use crate::pipeline::shader::{Input, Lod, Sample, Stage, Varying};
use crate::pipeline::{
    CombineFunction, CombineOperand, CombineSource, Combiner, Fog, FragmentState, Samplers, TEXTURE_UNITS, TexEnv,
    TextureKind, Values,
};

type Color = [F32; 4];

pub struct Fixed<'a> {
    pub state: &'a FragmentState,
    pub samplers: &'a Samplers,
    /// A bit per unit whose q may differ from 1.
    pub projective: u8,
}

impl Fixed<'_> {
    pub fn shade(&self, stage: &mut dyn Stage) -> Color {
        let mut lookups = [None; TEXTURE_UNITS];
        // The first lookup comes before the colour, which would otherwise have to be kept across it.
        if let Some(unit) = self.state.units.iter().position(Option::is_some) {
            lookups[unit] = Some(self.lookup(stage, unit));
        }
        let primary = from_fn(|i| stage.input(Input::Varying(Varying::Color), i));
        let mut color = primary;
        for (unit, env) in self.state.units.iter().enumerate() {
            let (Some(env), Some(shape)) = (env, &self.samplers[unit]) else { continue };
            let mut texture = |unit: usize| *lookups[unit].get_or_insert_with(|| self.lookup(stage, unit));
            color = match *env {
                TexEnv::Combine { rgb, alpha } => {
                    self.combine(unit, [rgb, alpha], [primary, color], &mut texture).unwrap_or(color)
                }
                env => environment(
                    env,
                    self.given(Values::vector(|v| &v.units[unit].env_color)),
                    shape.base,
                    color,
                    texture(unit),
                    self.ceiling(),
                ),
            };
        }
        if self.state.color_sum {
            for (i, channel) in color.iter_mut().enumerate().take(3) {
                *channel = (*channel + stage.input(Input::Varying(Varying::SecondaryColor), i)).min(self.ceiling());
            }
        }
        color
    }

    /// Of the sum of two colours.
    fn ceiling(&self) -> f32 {
        if self.state.unclamped_colors { f32::INFINITY } else { 1.0 }
    }

    /// One that the program gave, which may be out of range.
    fn given(&self, color: Color) -> Color {
        if self.state.unclamped_colors { color } else { color.map(F32::saturate) }
    }

    fn lookup(&self, stage: &mut dyn Stage, unit: usize) -> Color {
        let Some(shape) = &self.samplers[unit] else { return [0.0.into(); 4] };
        let mut coord = |i: usize| stage.input(Input::Varying(Varying::TexCoord(unit as u8)), i);
        let is_cube = shape.kind == TextureKind::Cube;
        let scale = if self.projective >> unit & 1 != 0 && !is_cube { 1.0 / coord(3) } else { 1.0.into() };
        let used = if is_cube { 3 } else { shape.kind.axes() };
        let coords = from_fn(|i| if i < used { coord(i) * scale } else { 0.0.into() });
        let reference = shape.compare.map(|_| coord(2) * scale);
        let color = stage.bindings().sample(Sample::new(unit, coords, reference, Lod::Implicit(0.0.into())));
        if matches!(shape.format.number, Number::Unorm | Number::Srgb) { color } else { self.given(color) }
    }

    /// `None` if it names a unit that is off, which turns this one off too.
    fn combine(
        &self,
        unit: usize,
        [rgb, alpha]: [Combiner; 2],
        [primary, previous]: [Color; 2],
        texture: &mut dyn FnMut(usize) -> Color,
    ) -> Option<Color> {
        let mut evaluate = |combiner: Combiner| {
            let mut arguments = [previous; 3];
            for (n, argument) in arguments.iter_mut().enumerate().take(argument_count(combiner.function)) {
                let source = match combiner.sources[n] {
                    CombineSource::Texture => texture(unit),
                    CombineSource::Unit(other) => {
                        self.state.units.get(usize::from(other))?.as_ref()?;
                        texture(other.into())
                    }
                    CombineSource::Constant => self.given(Values::vector(|v| &v.units[unit].env_color)),
                    CombineSource::Primary => primary,
                    CombineSource::Previous => previous,
                };
                *argument = from_fn(|i| match combiner.operands[n] {
                    CombineOperand::Color => source[i],
                    CombineOperand::OneMinusColor => 1.0 - source[i],
                    CombineOperand::Alpha => source[3],
                    CombineOperand::OneMinusAlpha => 1.0 - source[3],
                });
            }
            Some(combined(combiner, arguments, self.state.unclamped_colors))
        };
        let [r, g, b, dot3] = evaluate(rgb)?;
        Some([r, g, b, if rgb.function == CombineFunction::Dot3Rgba { dot3 } else { evaluate(alpha)?[3] }])
    }
}

fn argument_count(function: CombineFunction) -> usize {
    match function {
        CombineFunction::Replace => 1,
        CombineFunction::Interpolate => 3,
        _ => 2,
    }
}

fn combined(Combiner { function, scale, .. }: Combiner, [a, b, c]: [Color; 3], is_unclamped: bool) -> Color {
    use CombineFunction::*;
    let centred = |color: Color| xyz(color).map(|channel| channel - 0.5);
    from_fn(|i| {
        let value = match function {
            Replace => a[i],
            Modulate => a[i].times(b[i]),
            Add => a[i] + b[i],
            AddSigned => a[i] + b[i] - 0.5,
            Interpolate => lerp(b[i], a[i], c[i]),
            Subtract => a[i] - b[i],
            Dot3Rgb | Dot3Rgba => dot(centred(a), centred(b)) * 4.0,
        };
        let stays_in_range = scale == 1 && matches!(function, Replace | Modulate | Interpolate);
        let scaled = value * f32::from(scale);
        if stays_in_range || is_unclamped { scaled } else { scaled.saturate() }
    })
}

/// The environments that predate combiners. Channels that the texture lacks pass through.
fn environment(env: TexEnv, constant: Color, format: Base, previous: Color, texture: Color, ceiling: f32) -> Color {
    from_fn(|i| {
        let is_alpha = i == 3;
        let (old, new) = (previous[i], texture[i]);
        match env {
            _ if !(if is_alpha { format.has_alpha() } else { format.has_color() }) => old,
            TexEnv::Replace => new,
            TexEnv::Decal if is_alpha => old,
            TexEnv::Decal if !format.has_alpha() => new,
            TexEnv::Decal => lerp(old, new, texture[3]),
            TexEnv::Blend | TexEnv::Add if is_alpha && format != Base::Intensity => old * new,
            TexEnv::Blend => lerp(old, constant[i], new),
            TexEnv::Add => (old + new).min(ceiling),
            TexEnv::Modulate | TexEnv::Combine { .. } => old.times(new),
        }
    })
}

pub fn fog(mode: Fog, distance: F32, color: Color, fog_color: Color) -> Color {
    let thickness = || distance * (Values::float(|v| &v.fog.density) * LOG2_E.sqrt());
    let clarity = match mode {
        Fog::Linear => distance.neg_mul_add(fog_scale(), Values::float(|v| &v.fog.end) * fog_scale()),
        Fog::Exp => exp2(distance * (Values::float(|v| &v.fog.density) * -LOG2_E)),
        Fog::Exp2 => exp2(-(thickness() * thickness())),
    };

    from_fn(|i| if i < 3 { lerp(fog_color[i], color[i], clarity.saturate()) } else { color[3] })
}
