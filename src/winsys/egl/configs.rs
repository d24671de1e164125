//! EGL's configurations: the same list on every display, apart from their windows.

use khronos_egl::*;

use crate::gl::{Api, WindowFormat};
use crate::image::MAX_SIZE;
use crate::winsys::choose::{self, Criterion, Rule, Wishes, bits};
use crate::winsys::handles::{Handle, Numbered};
use crate::winsys::surface;

/// What a display can show pictures on.
#[derive(Clone, Copy, PartialEq)]
pub enum Windows {
    None,
    /// Pixmaps too.
    X11 {
        visual: u32,
        depth: u8,
    },
    Wayland,
}

#[derive(Clone, Copy, PartialEq)]
pub struct Config {
    pub id: Int,
    pub format: WindowFormat,
    windows: Windows,
}

pub fn all(windows: Windows) -> impl Iterator<Item = Config> {
    let formats = choose::common_formats().into_iter().chain(choose::rare_formats());
    formats.filter(|format| format.double_buffered && !format.accumulation).zip(1..).map(move |(format, id)| {
        let depth = if let Windows::X11 { depth, .. } = windows { depth } else { 24 };
        Config { id, format, windows: if choose::suits_screen(format, depth) { windows } else { Windows::None } }
    })
}

impl Config {
    pub fn handle(&self) -> Handle {
        static HANDLES: Numbered = Numbered::new();
        HANDLES.handle(self.id as usize)
    }

    pub fn has_windows(&self) -> bool {
        self.windows != Windows::None
    }

    pub fn attribute(&self, attribute: Int) -> Option<Int> {
        const X_TRUE_COLOR: Int = 4;
        let visual = if let Windows::X11 { visual, .. } = self.windows { Some(visual) } else { None };
        let (format, native) = (self.format, visual.is_some());
        Some(match attribute {
            CONFIG_ID => self.id,
            BUFFER_SIZE => choose::color_bits(format),
            RED_SIZE => choose::channel_bits(format, 0),
            GREEN_SIZE => choose::channel_bits(format, 1),
            BLUE_SIZE => choose::channel_bits(format, 2),
            ALPHA_SIZE => choose::channel_bits(format, 3),
            DEPTH_SIZE => choose::depth_bits(format),
            STENCIL_SIZE => bits(format.stencil, 8),
            SAMPLE_BUFFERS => format.multisampled.into(),
            SAMPLES => bits(format.multisampled, 4),
            COLOR_BUFFER_TYPE => RGB_BUFFER,
            RENDERABLE_TYPE | CONFORMANT if Api::Es2.version().0 >= 3 => {
                OPENGL_BIT | OPENGL_ES_BIT | OPENGL_ES2_BIT | OPENGL_ES3_BIT
            }
            RENDERABLE_TYPE | CONFORMANT => OPENGL_BIT | OPENGL_ES_BIT | OPENGL_ES2_BIT,
            SURFACE_TYPE => {
                PBUFFER_BIT
                    | SWAP_BEHAVIOR_PRESERVED_BIT
                    | bits(self.has_windows(), WINDOW_BIT)
                    | bits(native, PIXMAP_BIT)
            }
            NATIVE_RENDERABLE => native.into(),
            NATIVE_VISUAL_ID => visual.unwrap_or(0) as Int,
            NATIVE_VISUAL_TYPE if native => X_TRUE_COLOR,
            CONFIG_CAVEAT if choose::is_slow(format) => SLOW_CONFIG,
            NATIVE_VISUAL_TYPE | CONFIG_CAVEAT | TRANSPARENT_TYPE => NONE,
            BIND_TO_TEXTURE_RGB | BIND_TO_TEXTURE_RGBA => 1,
            MAX_PBUFFER_WIDTH | MAX_PBUFFER_HEIGHT => MAX_SIZE as Int,
            MAX_PBUFFER_PIXELS => (MAX_SIZE * MAX_SIZE) as Int,
            MAX_SWAP_INTERVAL => surface::MAX_SWAP_INTERVAL as Int,
            MIN_SWAP_INTERVAL | LEVEL | LUMINANCE_SIZE | ALPHA_MASK_SIZE => 0,
            TRANSPARENT_RED_VALUE | TRANSPARENT_GREEN_VALUE | TRANSPARENT_BLUE_VALUE => 0,
            _ => return None,
        })
    }
}

fn criteria() -> Vec<Criterion> {
    let colors = [BUFFER_SIZE, RED_SIZE, GREEN_SIZE, BLUE_SIZE, ALPHA_SIZE, LUMINANCE_SIZE];
    let sizes = colors.into_iter().chain([ALPHA_MASK_SIZE, DEPTH_SIZE, STENCIL_SIZE, SAMPLE_BUFFERS, SAMPLES]);
    let exact = [CONFIG_ID, CONFIG_CAVEAT, NATIVE_RENDERABLE, NATIVE_VISUAL_TYPE].into_iter();
    let ignored =
        [MAX_PBUFFER_WIDTH, MAX_PBUFFER_HEIGHT, MAX_PBUFFER_PIXELS, NATIVE_VISUAL_ID, MATCH_NATIVE_PIXMAP].into_iter();
    let mut criteria = vec![
        (LEVEL, Rule::Exact, 0),
        (COLOR_BUFFER_TYPE, Rule::Exact, RGB_BUFFER),
        (TRANSPARENT_TYPE, Rule::Exact, NONE),
        (SURFACE_TYPE, Rule::Mask, WINDOW_BIT),
        (CONFORMANT, Rule::Mask, 0),
        (RENDERABLE_TYPE, Rule::Mask, OPENGL_ES_BIT),
    ];
    criteria.extend(sizes.map(|size| (size, Rule::AtLeast, 0)));
    criteria.extend(exact.chain(BIND_TO_TEXTURE_RGB..=MAX_SWAP_INTERVAL).map(|name| (name, Rule::Exact, DONT_CARE)));
    criteria.extend(ignored.chain(TRANSPARENT_BLUE_VALUE..=TRANSPARENT_RED_VALUE).map(|name| (name, Rule::Ignored, 0)));
    criteria
}

fn is_valid((attribute, value): (Int, Int)) -> bool {
    match attribute {
        LEVEL | MATCH_NATIVE_PIXMAP => value != DONT_CARE,
        _ if value == DONT_CARE => true,
        BIND_TO_TEXTURE_RGB | BIND_TO_TEXTURE_RGBA | NATIVE_RENDERABLE => matches!(value, 0 | 1),
        COLOR_BUFFER_TYPE => matches!(value, RGB_BUFFER | LUMINANCE_BUFFER),
        CONFIG_CAVEAT => matches!(value, NONE | SLOW_CONFIG | NON_CONFORMANT_CONFIG),
        TRANSPARENT_TYPE => matches!(value, NONE | TRANSPARENT_RGB),
        _ => value >= 0,
    }
}

/// In the order that `eglChooseConfig` specifies. `None` if an attribute or value is not valid.
pub fn choose(windows: Windows, attributes: &[(Int, Int)]) -> Option<Vec<Config>> {
    let mut wishes = Wishes::new(&criteria(), attributes).filter(|_| attributes.iter().copied().all(is_valid))?;
    if wishes.get(CONFIG_ID) != DONT_CARE {
        wishes.ignore(|attribute| attribute != CONFIG_ID);
    }
    wishes.ignore(|attribute| attribute == NATIVE_VISUAL_TYPE && !matches!(windows, Windows::X11 { .. }));
    let mut configs: Vec<_> =
        all(windows).filter(|config| wishes.are_met(|attribute| config.attribute(attribute))).collect();
    // Configs of one caveat differ in no colour but alpha, which either all have or none was asked for.
    let order = [CONFIG_CAVEAT, BUFFER_SIZE, SAMPLES, DEPTH_SIZE, STENCIL_SIZE];
    configs.sort_by_key(|config| order.map(|attribute| config.attribute(attribute)));
    Some(configs)
}
