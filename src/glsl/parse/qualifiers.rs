//! The qualifiers before a type.

use std::mem::replace;

use super::Parser;
use crate::glsl::check::{Qualifier, Qualifiers};
use crate::glsl::language::{Extension, Feature};
use crate::glsl::source::{Result, fail};
use crate::glsl::token::Token;
use crate::glsl::tree::{Auxiliary, Memory};
use crate::glsl::types::Precision;
use crate::pipeline::shader::Interpolation;

#[derive(Clone, Copy)]
enum Word {
    Precise,
    Invariant,
    Layout,
    Interpolation(Interpolation),
    Auxiliary(Auxiliary),
    Memory(Memory),
    Const,
    Storage(Qualifier),
    Precision(Precision),
}

impl Word {
    /// With what it needs, besides being a keyword.
    fn named(word: &str) -> Option<(Word, Option<Feature>)> {
        let memory = |flag| (Word::Memory(flag), Some(Feature::MemoryQualifiers));
        let storage = |qualifier| (Word::Storage(qualifier), None);
        Some(match word {
            "precise" => (Word::Precise, None),
            "invariant" => (Word::Invariant, None),
            "layout" => (Word::Layout, None),
            "flat" => (Word::Interpolation(Interpolation::Flat), Some(Feature::Flat)),
            "smooth" => (Word::Interpolation(Interpolation::Smooth), Some(Feature::Smooth)),
            "noperspective" => (Word::Interpolation(Interpolation::NoPerspective), Some(Feature::NoPerspective)),
            "centroid" => (Word::Auxiliary(Auxiliary::Centroid), None),
            "sample" => (Word::Auxiliary(Auxiliary::Sample), Some(Feature::SampleQualifier)),
            "patch" => (Word::Auxiliary(Auxiliary::Patch), Some(Feature::Tessellation)),
            "coherent" => memory(Memory::COHERENT),
            "volatile" => memory(Memory::VOLATILE),
            "restrict" => memory(Memory::RESTRICT),
            "readonly" => memory(Memory::READ_ONLY),
            "writeonly" => memory(Memory::WRITE_ONLY),
            "const" => (Word::Const, None),
            "attribute" => storage(Qualifier::Attribute),
            "uniform" => storage(Qualifier::Uniform),
            "varying" => storage(Qualifier::Varying),
            "in" => storage(Qualifier::In),
            "out" => storage(Qualifier::Out),
            "inout" => storage(Qualifier::InOut),
            "buffer" => storage(Qualifier::Buffer),
            "shared" => storage(Qualifier::Shared),
            "lowp" => (Word::Precision(Precision::Low), None),
            "mediump" => (Word::Precision(Precision::Medium), None),
            "highp" => (Word::Precision(Precision::High), None),
            _ => return None,
        })
    }

    /// Where it may stand while the order is fixed (GLSL 3.30, 4.7), which leaves open where `layout` goes.
    fn ranks(self) -> (u8, u8) {
        match self {
            Word::Precise => (0, 0),
            Word::Invariant => (1, 1),
            Word::Layout => (0, 2),
            Word::Interpolation(_) => (2, 2),
            Word::Auxiliary(_) => (3, 3),
            Word::Const => (4, 4),
            Word::Storage(_) => (5, 5),
            Word::Precision(_) => (6, 6),
            Word::Memory(_) => (0, 6),
        }
    }
}

impl Parser<'_> {
    fn qualifier_word(&self, token: Token) -> Option<(Word, Option<Feature>)> {
        Word::named(token.text).filter(|_| self.checker.language().reserves(token.text))
    }

    /// Whether a keyword that can start only a declaration comes next.
    pub(super) fn at_qualifier(&self) -> bool {
        let token = self.peek();
        self.qualifier_word(token).is_some()
            || (matches!(token.text, "struct" | "precision" | "subroutine")
                && self.checker.language().reserves(token.text))
    }

    /// Those of anything but a parameter.
    pub(super) fn qualifiers(&mut self) -> Result<Qualifiers> {
        self.more_qualifiers(Qualifiers::default())
    }

    pub(super) fn more_qualifiers(&mut self, earlier: Qualifiers) -> Result<Qualifiers> {
        let at = self.peek().at;
        let qualifiers = self.any_qualifiers(earlier)?;
        match qualifiers.storage {
            Some(_) if qualifiers.constant => fail!(at, "`const` goes with no other storage qualifier"),
            Some(Qualifier::InOut) => fail!(at, "only a parameter can be `inout`"),
            Some(Qualifier::In | Qualifier::Out) => self.checker.require(at, Feature::InAndOut, "`in` or `out`")?,
            Some(Qualifier::Attribute | Qualifier::Varying) if !self.checker.allows(Feature::OldQualifiers) => {
                fail!(at, "{} has `in` and `out` in place of `attribute` and `varying`", self.checker.version())
            }
            _ => {}
        }
        if qualifiers.precise {
            self.checker.note_precise();
        }
        Ok(qualifiers)
    }

    pub(super) fn any_qualifiers(&mut self, mut all: Qualifiers) -> Result<Qualifiers> {
        let (is_free, is_shader4) = (
            self.checker.allows(Feature::FreeQualifierOrder),
            self.checker.language().enabled.has(Extension::GpuShader4),
        );
        let mut rank = 0;
        while let Some((word, feature)) = self.qualifier_word(self.peek()) {
            let token = self.advance();
            feature.map_or(Ok(()), |feature| self.checker.require(token.at, feature, &token.describe()))?;
            let (least, most) = word.ranks();
            if rank > most + u8::from(is_shader4 && matches!(word, Word::Interpolation(_))) && !is_free {
                fail!(
                    token.at,
                    "{} comes too late among the qualifiers for {}",
                    token.describe(),
                    self.checker.version()
                );
            }
            rank = rank.max(least);
            let is_repeated = match word {
                Word::Precise => replace(&mut all.precise, true),
                Word::Invariant => replace(&mut all.invariant, true),
                Word::Const => replace(&mut all.constant, true),
                Word::Layout => {
                    let had_one = !all.layout.given.is_empty();
                    self.layout(&mut all.layout)?;
                    had_one && !is_free
                }
                Word::Interpolation(method) => replace(&mut all.interpolation, method) != Interpolation::Default,
                Word::Auxiliary(auxiliary) => all.auxiliary.replace(auxiliary).is_some(),
                Word::Memory(flag) => {
                    let before = all.memory;
                    all.memory |= flag;
                    before == all.memory
                }
                Word::Storage(Qualifier::Varying) if is_shader4 && self.accept("out") => {
                    all.storage.replace(Qualifier::Out).is_some()
                }
                Word::Storage(storage) => all.storage.replace(storage).is_some(),
                Word::Precision(precision) => all.precision.replace(precision).is_some(),
            };
            if is_repeated {
                fail!(token.at, "the declaration has a qualifier like {} already", token.describe());
            }
        }
        Ok(all)
    }

    pub(super) fn precision_qualifier(&mut self) -> Option<Precision> {
        let (Word::Precision(precision), _) = self.qualifier_word(self.peek())? else { return None };
        self.advance();
        Some(precision)
    }
}
