//! The qualifiers before a type, and `layout(...)`.

use super::Parser;
use crate::glsl::check::{Layout, LayoutKinds, Qualifier, Qualifiers};
use crate::glsl::language::{Extension, Feature};
use crate::glsl::source::{Result, fail};
use crate::glsl::token::{Kind, Token};
use crate::glsl::tree::Packing;
use crate::glsl::types::Precision;
use crate::pipeline::shader::{Interpolation, Primitive};

impl Parser<'_> {
    /// Whether a keyword that can start only a declaration comes next.
    pub(super) fn at_qualifier(&self) -> bool {
        const WORDS: [&str; 18] = [
            "const",
            "attribute",
            "uniform",
            "varying",
            "in",
            "out",
            "inout",
            "centroid",
            "invariant",
            "layout",
            "flat",
            "smooth",
            "noperspective",
            "struct",
            "precision",
            "lowp",
            "mediump",
            "highp",
        ];
        WORDS.contains(&self.peek().text) && self.checker.language().reserves(self.peek().text)
    }

    /// They come in a fixed order (GLSL 3.30, 4.7), which does not say where `layout` goes before the storage.
    pub(super) fn qualifiers(&mut self) -> Result<Qualifiers> {
        let mut layout = Layout::default();
        self.layout(&mut layout)?;
        let invariant = self.accept_keyword("invariant");
        self.layout(&mut layout)?;
        let mut interpolation = self.interpolation()?;
        self.layout(&mut layout)?;
        let centroid = self.accept_keyword("centroid");
        if interpolation == Interpolation::Default && self.checker.language().enabled.has(Extension::GpuShader4) {
            interpolation = self.interpolation()?;
        }
        let storage = self.storage_qualifier()?;
        Ok(Qualifiers { layout, invariant, interpolation, centroid, storage, precision: self.precision_qualifier() })
    }

    fn interpolation(&mut self) -> Result<Interpolation> {
        let word = self.peek();
        let Some((interpolation, feature)) = self.one_of([
            ("flat", (Interpolation::Flat, Feature::Flat)),
            ("smooth", (Interpolation::Smooth, Feature::Smooth)),
            ("noperspective", (Interpolation::NoPerspective, Feature::NoPerspective)),
        ]) else {
            return Ok(Interpolation::Default);
        };
        self.checker.require(word.at, feature, &word.describe()).map(|()| interpolation)
    }

    fn storage_qualifier(&mut self) -> Result<Option<Qualifier>> {
        use Qualifier::*;
        let word = self.peek();
        let storage = self.one_of([
            ("const", Const),
            ("attribute", Attribute),
            ("uniform", Uniform),
            ("varying", Varying),
            ("in", In),
            ("out", Out),
        ]);
        match storage {
            Some(In | Out) => self.checker.require(word.at, Feature::InAndOut, &word.describe())?,
            Some(Attribute | Varying) if !self.checker.allows(Feature::OldInterfaces) => {
                fail!(word.at, "{} has `in` and `out` in place of `{}`", self.checker.version(), word.text)
            }
            Some(Varying) if self.checker.language().enabled.has(Extension::GpuShader4) && self.accept("out") => {
                return Ok(Some(Out));
            }
            _ => {}
        }
        Ok(storage)
    }

    pub(super) fn precision_qualifier(&mut self) -> Option<Precision> {
        self.one_of([("lowp", Precision::Low), ("mediump", Precision::Medium), ("highp", Precision::High)])
    }

    pub(super) fn one_of<T, const N: usize>(&mut self, keywords: [(&str, T); N]) -> Option<T> {
        keywords.into_iter().find(|keyword| self.accept_keyword(keyword.0)).map(|keyword| keyword.1)
    }

    /// Reads `layout(...)`, unless the declaration has had one.
    fn layout(&mut self, layout: &mut Layout) -> Result<()> {
        if !layout.given.is_empty() || !self.accept_keyword("layout") {
            return Ok(());
        }
        self.expect("(")?;
        loop {
            if self.peek().kind != Kind::Word {
                return self.expected("a layout qualifier");
            }
            let word = self.advance();
            let (kind, feature) = self.layout_item(word, layout)?;
            self.checker.require(word.at, feature, &word.describe())?;
            layout.given |= kind;
            if !self.accept(",") {
                return self.expect(")");
            }
        }
    }

    fn layout_item(&mut self, word: Token, layout: &mut Layout) -> Result<(LayoutKinds, Feature)> {
        // Only ES minds the case.
        let name = if self.checker.version().es { word.text.to_owned() } else { word.text.to_ascii_lowercase() };
        let mut primitive = |primitive, kinds| {
            if layout.primitive.replace(primitive).is_some() {
                fail!(word.at, "the layout names more than one primitive");
            }
            Ok((kinds, Feature::GeometryShaders))
        };
        Ok(match name.as_str() {
            "points" => primitive(Primitive::Points, LayoutKinds::POINTS)?,
            "lines" => primitive(Primitive::Lines, LayoutKinds::INPUT_PRIMITIVE)?,
            "lines_adjacency" => primitive(Primitive::LinesAdjacency, LayoutKinds::INPUT_PRIMITIVE)?,
            "triangles" => primitive(Primitive::Triangles, LayoutKinds::INPUT_PRIMITIVE)?,
            "triangles_adjacency" => primitive(Primitive::TrianglesAdjacency, LayoutKinds::INPUT_PRIMITIVE)?,
            "line_strip" => primitive(Primitive::Lines, LayoutKinds::OUTPUT)?,
            "triangle_strip" => primitive(Primitive::Triangles, LayoutKinds::OUTPUT)?,
            "max_vertices" => {
                layout.max_vertices = Some(self.layout_number()?);
                (LayoutKinds::OUTPUT, Feature::GeometryShaders)
            }
            "location" => {
                layout.location = Some(self.layout_number()?);
                (LayoutKinds::LOCATION, Feature::ExplicitLocations)
            }
            "index" => {
                layout.index = Some(self.layout_number()?);
                (LayoutKinds::INDEX, Feature::OutputIndices)
            }
            "shared" | "packed" | "std140" => {
                layout.packing = Some(match name.as_str() {
                    "shared" => Packing::Shared,
                    "packed" => Packing::Packed,
                    _ => Packing::Std140,
                });
                (LayoutKinds::PACKING, Feature::UniformBlocks)
            }
            "row_major" | "column_major" => {
                layout.row_major = Some(name == "row_major");
                (LayoutKinds::MATRIX_ORDER, Feature::UniformBlocks)
            }
            "origin_upper_left" => {
                layout.frag_coord.origin_upper_left = true;
                (LayoutKinds::FRAG_COORD, Feature::FragCoordLayouts)
            }
            "pixel_center_integer" => {
                layout.frag_coord.pixel_center_integer = true;
                (LayoutKinds::FRAG_COORD, Feature::FragCoordLayouts)
            }
            _ => fail!(word.at, "{} is not a layout qualifier", word.describe()),
        })
    }

    fn layout_number(&mut self) -> Result<usize> {
        self.expect("=")?;
        if self.peek().kind != Kind::Number {
            return self.expected("an integer");
        }
        Ok(self.advance().integer()?.bits as usize)
    }
}
