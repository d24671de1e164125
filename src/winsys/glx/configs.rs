//! Framebuffer configurations, built from the server's plain visuals so that it needs no GLX of its own.
//!
//! Each configuration gets a visual to itself if the server has enough alike. Otherwise several share one, and each
//! `XVisualInfo` that we hand out stands for its own. Any other stands for the one that its visual was last given for.

use std::collections::VecDeque;

use once_cell::sync::Lazy;
use parking_lot::Mutex;

use super::tokens::*;
use crate::gl::WindowFormat;
use crate::gl::features::is_offered;
use crate::image::{MAX_SIZE, Number};
use crate::winsys::choose::{self, Criterion, DONT_CARE, Rule, Wishes, bits};
use crate::winsys::handles::{Handle, Numbered};
use crate::winsys::x11::Host;

#[derive(Clone, Copy, PartialEq)]
pub struct Config {
    pub id: i32,
    pub screen: usize,
    /// Zero if it is only for pbuffers.
    pub visual: u32,
    pub format: WindowFormat,
}

/// A visual that the program was given, and what for.
struct Claim {
    server: String,
    /// The address of the `XVisualInfo`.
    record: usize,
    config: Config,
}

/// The latest last.
static CLAIMS: Mutex<VecDeque<Claim>> = Mutex::new(VecDeque::new());
const CLAIMS_REMEMBERED: usize = 1024;

static HANDLES: Numbered = Numbered::new();
const IDS_PER_SCREEN: usize = 0x1000;

/// It follows the cap on OpenGL's version.
pub fn offers_srgb() -> bool {
    is_offered("GL_ARB_framebuffer_sRGB")
}

/// In the order of their IDs, with whether each is for a visual that a compositor blends by its alpha.
static FORMATS: Lazy<Vec<(WindowFormat, bool)>> = Lazy::new(|| {
    let (common, rare) = (choose::common_formats(), choose::rare_formats());
    let srgb = common.iter().chain(&rare).copied().filter(|format| !format.accumulation && offers_srgb());
    let srgb: Vec<_> = srgb.filter_map(choose::with_srgb).collect();
    let mut formats = Vec::new();
    for group in [common, rare, srgb] {
        let translucent = group.iter().filter(|format| format.color.base.has_alpha() && format.stencil);
        formats.extend(group.iter().map(|&format| (format, false)).chain(translucent.map(|&format| (format, true))));
    }
    formats
});

fn each(host: &Host, screen: usize) -> impl Iterator<Item = Config> {
    let visuals = host.server.visuals(screen);
    let screen_depth = visuals.first().map_or(0, |visual| visual.depth);
    let of_depth = |depth| visuals.iter().filter(move |visual| visual.depth == depth).cycle();
    let (mut opaque, mut translucent) = (of_depth(screen_depth), of_depth(32).take_while(move |_| screen_depth != 32));
    let formats = FORMATS.iter().filter(|_| !visuals.is_empty()).filter_map(move |&(format, is_translucent)| {
        let visual = match is_translucent {
            _ if !choose::suits_screen(format, screen_depth) => 0,
            true => translucent.next()?.id,
            false => opaque.next()?.id,
        };
        Some((visual, format))
    });
    formats.zip(screen * IDS_PER_SCREEN + 1..).map(move |((visual, format), id)| Config {
        id: id as i32,
        screen,
        visual,
        format,
    })
}

pub fn all(host: &Host, screen: usize) -> Vec<Config> {
    each(host, screen).collect()
}

impl Config {
    pub fn handle(&self) -> Handle {
        HANDLES.handle(self.id as usize)
    }

    pub fn from_handle(host: &Host, handle: Handle) -> Option<Config> {
        let id = HANDLES.number(handle)?;
        each(host, id / IDS_PER_SCREEN).find(|config| config.id == id as i32)
    }

    /// Every true-colour visual has one. Those left over take the first. `record` is the address of its `XVisualInfo`.
    pub fn from_visual(host: &Host, visual: u32, record: Option<usize>) -> Option<Config> {
        let chosen = {
            let claims = CLAIMS.lock();
            let fitting =
                claims.iter().filter(|claim| claim.server == host.server.name && claim.config.visual == visual);
            fitting.max_by_key(|claim| Some(claim.record) == record).map(|claim| claim.config)
        };
        chosen.or_else(|| {
            let has_visual = |&screen: &usize| host.server.visuals(screen).iter().any(|offered| offered.id == visual);
            let configs = all(host, (0..host.server.screens()).find(has_visual)?);
            configs
                .iter()
                .find(|config| config.visual == visual)
                .or(configs.first())
                .map(|&config| Config { visual, ..config })
        })
    }

    /// The visual, which from now on means this configuration. Null if it has none.
    pub fn claim_visual(self, host: &Host) -> *mut x11_dl::xlib::XVisualInfo {
        if self.visual == 0 {
            return std::ptr::null_mut();
        }
        let record = host.visual_info(self.screen, self.visual);
        let mut claims = CLAIMS.lock();
        // The program has freed whatever was at this address, but the visual that it named keeps its meaning.
        claims.retain(|claim| (claim.record, claim.config.visual) != (record.addr(), self.visual));
        if claims.len() == CLAIMS_REMEMBERED {
            claims.pop_front();
        }
        claims.push_back(Claim { server: host.server.name.clone(), record: record.addr(), config: self });
        record
    }

    pub fn attribute(&self, attribute: i32) -> Option<i32> {
        let (format, has_visual) = (self.format, self.visual != 0);
        Some(match attribute {
            FBCONFIG_ID => self.id,
            VISUAL_ID => self.visual as i32,
            SCREEN => self.screen as i32,
            BUFFER_SIZE => choose::color_bits(format),
            RED_SIZE..=ALPHA_SIZE => choose::channel_bits(format, (attribute - RED_SIZE) as usize),
            DEPTH_SIZE => choose::depth_bits(format),
            STENCIL_SIZE => bits(format.stencil, 8),
            ACCUM_RED_SIZE | ACCUM_GREEN_SIZE | ACCUM_BLUE_SIZE | ACCUM_ALPHA_SIZE => bits(format.accumulation, 16),
            DOUBLEBUFFER => format.double_buffered.into(),
            SAMPLE_BUFFERS => format.multisampled.into(),
            SAMPLES => bits(format.multisampled, 4),
            FRAMEBUFFER_SRGB_CAPABLE => (format.color.number == Number::Srgb).into(),
            USE_GL | RGBA => 1,
            X_RENDERABLE => has_visual.into(),
            RENDER_TYPE => RGBA_BIT,
            DRAWABLE_TYPE => PBUFFER_BIT | bits(has_visual, WINDOW_BIT | PIXMAP_BIT),
            X_VISUAL_TYPE if has_visual => TRUE_COLOR,
            CONFIG_CAVEAT if choose::is_slow(format) => SLOW_CONFIG,
            X_VISUAL_TYPE | CONFIG_CAVEAT | TRANSPARENT_TYPE => NONE,
            MAX_PBUFFER_WIDTH | MAX_PBUFFER_HEIGHT => MAX_SIZE as i32,
            MAX_PBUFFER_PIXELS => (MAX_SIZE * MAX_SIZE) as i32,
            LEVEL | STEREO | AUX_BUFFERS | OPTIMAL_PBUFFER_WIDTH | OPTIMAL_PBUFFER_HEIGHT => 0,
            TRANSPARENT_INDEX_VALUE..=TRANSPARENT_ALPHA_VALUE => 0,
            _ => return None,
        })
    }
}

fn criteria() -> Vec<Criterion> {
    let sizes = [BUFFER_SIZE, SAMPLE_BUFFERS, SAMPLES].into_iter().chain(AUX_BUFFERS..=ACCUM_ALPHA_SIZE);
    let exact = [FBCONFIG_ID, DOUBLEBUFFER, X_RENDERABLE, X_VISUAL_TYPE, CONFIG_CAVEAT, FRAMEBUFFER_SRGB_CAPABLE];
    let ignored = [USE_GL, RGBA, VISUAL_ID, SCREEN].into_iter().chain(MAX_PBUFFER_WIDTH..=OPTIMAL_PBUFFER_HEIGHT);
    let mut criteria = vec![
        (LEVEL, Rule::Exact, 0),
        (STEREO, Rule::Exact, 0),
        (TRANSPARENT_TYPE, Rule::Exact, NONE),
        (RENDER_TYPE, Rule::Mask, RGBA_BIT),
        (DRAWABLE_TYPE, Rule::Mask, WINDOW_BIT),
    ];
    criteria.extend(sizes.map(|size| (size, Rule::AtLeast, 0)));
    criteria.extend(exact.map(|attribute| (attribute, Rule::Exact, DONT_CARE)));
    criteria
        .extend(ignored.chain(TRANSPARENT_INDEX_VALUE..=TRANSPARENT_ALPHA_VALUE).map(|name| (name, Rule::Ignored, 0)));
    criteria
}

fn matching(host: &Host, screen: usize, attributes: &[(i32, i32)]) -> Vec<Config> {
    let criteria = criteria();
    // Toolkits name attributes of extensions that they have not checked for. Asking for none of a thing is harmless.
    let matters = |&&(name, value): &&(i32, i32)| value > 0 || criteria.iter().any(|known| known.0 == name);
    let attributes: Vec<_> = attributes.iter().filter(matters).copied().collect();
    let Some(mut wishes) = Wishes::new(&criteria, &attributes) else { return Vec::new() };
    if wishes.get(FBCONFIG_ID) != DONT_CARE {
        wishes.ignore(|attribute| attribute != FBCONFIG_ID);
    }
    each(host, screen).filter(|config| wishes.are_met(|attribute| config.attribute(attribute))).collect()
}

/// In the order that `glXChooseFBConfig` specifies, but for one thing: 32 depth bits come after 24. A program that
/// would take fewer gains nothing by them, and could not blit them to or from its usual GL_DEPTH24_STENCIL8.
pub fn choose(host: &Host, screen: usize, attributes: &[(i32, i32)]) -> Vec<Config> {
    let mut configs = matching(host, screen, attributes);
    configs.sort_by_key(|&Config { format, .. }| {
        (
            choose::is_slow(format),
            choose::color_bits(format),
            format.double_buffered,
            format.multisampled,
            [24, 32, 16, 0].iter().position(|&bits| bits == choose::depth_bits(format)),
            format.stencil,
            format.accumulation,
        )
    });
    configs
}

/// Whether an attribute of `glXChooseVisual` is followed by a value.
pub fn takes_value(attribute: i32) -> bool {
    !matches!(attribute, USE_GL | RGBA | DOUBLEBUFFER | STEREO)
}

/// `attributes` gives 1 as the value of those that take none.
pub fn choose_visual(host: &Host, screen: usize, attributes: &[(i32, i32)]) -> Option<Config> {
    attributes.iter().find(|attribute| attribute.0 == RGBA)?;
    let configs = matching(host, screen, &[&[(DOUBLEBUFFER, 0)], attributes].concat());
    configs.into_iter().min_by_key(|&Config { format, .. }| {
        (choose::is_slow(format), format.multisampled, format.accumulation, choose::color_bits(format))
    })
}
