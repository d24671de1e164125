//! Framebuffer configurations, built from the server's plain visuals so that it needs no GLX of its own.
//!
//! Each configuration gets a visual to itself if the server has enough alike. Otherwise several share one, and each
//! `XVisualInfo` that we hand out stands for its own. Any other stands for the one that its visual was last given for.

use std::cmp::Reverse;
use std::collections::VecDeque;

use parking_lot::Mutex;

use super::tokens::*;
use crate::gl::WindowFormat;
use crate::image::MAX_SIZE;
use crate::winsys::choose::{self, Criterion, DONT_CARE, Rule, Wishes, bits};
use crate::winsys::handles::{Handle, Numbered};
use crate::winsys::x11::Host;

#[derive(Clone, Copy, PartialEq)]
pub struct Config {
    pub id: i32,
    pub screen: usize,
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

pub fn all(host: &Host, screen: usize) -> Vec<Config> {
    let visuals = host.server.visuals(screen);
    let Some(first) = visuals.first() else { return Vec::new() };
    let of_depth =
        |depth| visuals.iter().filter(|visual| visual.depth == depth).map(|visual| visual.id).collect::<Vec<_>>();
    let (opaque, translucent) = (of_depth(first.depth), if first.depth == 32 { Vec::new() } else { of_depth(32) });
    let opaque = opaque.into_iter().cycle().zip(choose::formats());
    let translucent =
        translucent.into_iter().cycle().zip(choose::formats().filter(|format| format.alpha && format.stencil));
    let config =
        |(index, (visual, format))| Config { id: (screen * IDS_PER_SCREEN + index + 1) as i32, screen, visual, format };
    opaque.chain(translucent).enumerate().map(config).collect()
}

impl Config {
    pub fn handle(&self) -> Handle {
        HANDLES.handle(self.id as usize)
    }

    pub fn from_handle(host: &Host, handle: Handle) -> Option<Config> {
        let id = HANDLES.number(handle)?;
        all(host, id / IDS_PER_SCREEN).into_iter().find(|config| config.id == id as i32)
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

    /// The visual, which from now on means this configuration.
    pub fn claim_visual(self, host: &Host) -> *mut x11_dl::xlib::XVisualInfo {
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
        let format = self.format;
        Some(match attribute {
            FBCONFIG_ID => self.id,
            VISUAL_ID => self.visual as i32,
            SCREEN => self.screen as i32,
            BUFFER_SIZE => 24 + bits(format.alpha, 8),
            RED_SIZE | GREEN_SIZE | BLUE_SIZE => 8,
            ALPHA_SIZE => bits(format.alpha, 8),
            DEPTH_SIZE => bits(format.depth, 24),
            STENCIL_SIZE => bits(format.stencil, 8),
            ACCUM_RED_SIZE | ACCUM_GREEN_SIZE | ACCUM_BLUE_SIZE | ACCUM_ALPHA_SIZE => bits(format.accumulation, 16),
            DOUBLEBUFFER => format.double_buffered.into(),
            SAMPLE_BUFFERS => format.multisampled.into(),
            SAMPLES => bits(format.multisampled, 4),
            USE_GL | RGBA | X_RENDERABLE => 1,
            RENDER_TYPE => RGBA_BIT,
            DRAWABLE_TYPE => WINDOW_BIT | PIXMAP_BIT | PBUFFER_BIT,
            X_VISUAL_TYPE => TRUE_COLOR,
            CONFIG_CAVEAT | TRANSPARENT_TYPE => NONE,
            MAX_PBUFFER_WIDTH | MAX_PBUFFER_HEIGHT => MAX_SIZE as i32,
            MAX_PBUFFER_PIXELS => (MAX_SIZE * MAX_SIZE) as i32,
            LEVEL
            | STEREO
            | AUX_BUFFERS
            | FRAMEBUFFER_SRGB_CAPABLE
            | OPTIMAL_PBUFFER_WIDTH
            | OPTIMAL_PBUFFER_HEIGHT => 0,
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
    all(host, screen).into_iter().filter(|config| wishes.are_met(|attribute| config.attribute(attribute))).collect()
}

/// In the order that `glXChooseFBConfig` specifies.
pub fn choose(host: &Host, screen: usize, attributes: &[(i32, i32)]) -> Vec<Config> {
    let mut configs = matching(host, screen, attributes);
    configs.sort_by_key(|&Config { format, .. }| {
        (
            format.alpha,
            format.double_buffered,
            format.multisampled,
            Reverse(format.depth),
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
    configs
        .into_iter()
        .min_by_key(|config| (config.format.multisampled, config.format.accumulation, config.format.alpha))
}
