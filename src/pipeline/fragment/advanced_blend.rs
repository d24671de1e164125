//! The equations of KHR_blend_equation_advanced: OpenGL ES 3.2, tables 15.3 and 15.4.

use std::array::from_fn;

use crate::ir::F32;
use crate::pipeline::BlendEquation;

type Rgb = [F32; 3];

/// Both colours are premultiplied, and so is the result.
pub fn blend(equation: BlendEquation, source: [F32; 4], destination: [F32; 4]) -> [F32; 4] {
    let plain = |color: [F32; 4]| -> Rgb { from_fn(|i| color[3].eq(0.0).select(0.0.into(), color[i] / color[3])) };
    let (over, under) = (plain(source), plain(destination));
    let mixed = match equation {
        BlendEquation::HslHue => with_luminosity(with_saturation(over, under), under),
        BlendEquation::HslSaturation => with_luminosity(with_saturation(under, over), under),
        BlendEquation::HslColor => with_luminosity(over, under),
        BlendEquation::HslLuminosity => with_luminosity(under, over),
        _ => from_fn(|i| mix_channel(equation, over[i], under[i])),
    };
    // The shares of the pixel that both cover, and that each covers alone.
    let both = source[3] * destination[3];
    let [only_source, only_destination] = [source[3] - both, destination[3] - both];
    from_fn(|i| match i {
        3 => both + only_source + only_destination,
        _ => mixed[i].mul_add(both, over[i].mul_add(only_source, under[i] * only_destination)),
    })
}

fn mix_channel(equation: BlendEquation, over: F32, under: F32) -> F32 {
    let (zero, one) = (F32::from(0.0), F32::from(1.0));
    let light = |chooser: F32| chooser.le(0.5).select(over * under * 2.0, 1.0 - (1.0 - over) * (1.0 - under) * 2.0);
    match equation {
        BlendEquation::Screen => over + under - over * under,
        BlendEquation::Overlay => light(under),
        BlendEquation::Darken => over.min(under),
        BlendEquation::Lighten => over.max(under),
        BlendEquation::ColorDodge => {
            under.le(0.0).select(zero, over.lt(1.0).select((under / (1.0 - over)).min(1.0), one))
        }
        BlendEquation::ColorBurn => {
            under.lt(1.0).select(over.gt(0.0).select(1.0 - ((1.0 - under) / over).min(1.0), zero), one)
        }
        BlendEquation::HardLight => light(over),
        BlendEquation::SoftLight => {
            let lighter =
                under.le(0.25).select(under * under.mul_add(16.0, -12.0).mul_add(under, 3.0), under.sqrt() - under);
            over.mul_add(2.0, -1.0).mul_add(over.le(0.5).select(under * (1.0 - under), lighter), under)
        }
        BlendEquation::Difference => (under - over).abs(),
        BlendEquation::Exclusion => over + under - over * under * 2.0,
        _ => over * under,
    }
}

fn luminosity([red, green, blue]: Rgb) -> F32 {
    red.mul_add(0.30, green.mul_add(0.59, blue * 0.11))
}

fn extremes([red, green, blue]: Rgb) -> [F32; 2] {
    [red.min(green).min(blue), red.max(green).max(blue)]
}

/// A channel that would leave [0, 1] draws all of them toward grey.
fn with_luminosity(base: Rgb, model: Rgb) -> Rgb {
    let grey = luminosity(model);
    let color = base.map(|channel| channel + (grey - luminosity(base)));
    let [least, most] = extremes(color);
    let from_above = most.gt(1.0).select((1.0 - grey) / (most - grey), 1.0.into());
    let scale = least.lt(0.0).select(grey / (grey - least), from_above);
    // A grey that rounding put outside the range has no distance to scale.
    color.map(|channel| (channel - grey).mul_add(scale.abs().min(1e6), grey))
}

fn with_saturation(base: Rgb, model: Rgb) -> Rgb {
    let ([least, most], [low, high]) = (extremes(base), extremes(model));
    base.map(|channel| most.gt(least).select((channel - least) * (high - low) / (most - least), 0.0.into()))
}
