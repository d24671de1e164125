//! The places in shaders where something can go wrong. They are numbered across the process, so that a fault has one
//! number in all stages and kernels, and however often its source is linked.

use std::hash::BuildHasher;
use std::sync::Arc;

use parking_lot::Mutex;
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::glsl::lower::Lowering;
use crate::glsl::lower::observe::naming::{fill, show};
use crate::glsl::source::{Listing, Position};
use crate::glsl::{Stage, Type};
use crate::pipeline::journal::{Finding, SITES};

struct Site {
    stage: Stage,
    place: Option<(Arc<Listing>, Position)>,
    message: String,
    /// Follows the message if the finding has values for its holes.
    details: Details,
}

pub type Details = Option<(&'static str, Type)>;

#[derive(Default)]
struct Registry {
    /// From number 1 on.
    sites: Vec<Site>,
    numbers: FxHashMap<u64, i32>,
}

static REGISTRY: Mutex<Option<Registry>> = Mutex::new(None);

/// Numbers the sites of one lowering.
#[derive(Default)]
pub struct Sites {
    /// Of each unit's text.
    hashes: FxHashMap<usize, u64>,
}

impl Sites {
    /// Zero, which stands for no fault, if there are too many.
    pub(in crate::glsl::lower) fn number(
        &mut self,
        lowering: &Lowering,
        at: Option<Position>,
        message: String,
        details: Details,
    ) -> i32 {
        let (listing, stage) = (&lowering.module().listing, lowering.executable.stage);
        let text =
            *self.hashes.entry(lowering.frame.unit).or_insert_with(|| FxBuildHasher.hash_one(&listing.source.text));
        let mut registry = REGISTRY.lock();
        let Registry { sites, numbers } = registry.get_or_insert_default();
        let key = FxBuildHasher.hash_one((text, stage, at, &message));
        if sites.len() + 1 == SITES {
            return numbers.get(&key).copied().unwrap_or(0);
        }
        *numbers.entry(key).or_insert_with(|| {
            sites.push(Site { stage, place: at.map(|at| (listing.clone(), at)), message, details });
            sites.len() as i32
        })
    }
}

/// What went wrong, and then a line that says where in which shader.
pub fn describe_finding(finding: &Finding) -> Option<[String; 2]> {
    let registry = REGISTRY.lock();
    let site = registry.as_ref()?.sites.get((finding.site as usize).checked_sub(1)?)?;
    let details = site.details.as_ref().filter(|_| finding.has_details != 0);
    let details = details.map(|(text, ty)| fill(text, finding.details.map(|word| show(ty, &[word]))));
    let line = site.place.as_ref().map(|(listing, at)| listing.quote(*at));
    let line = line.map(|(number, text)| format!(", line {number}: {text}"));
    Some([
        site.message.clone() + &details.unwrap_or_default(),
        format!("{} shader{}", site.stage, line.unwrap_or_default()),
    ])
}
