//! `layout(...)`.

use super::Parser;
use crate::glsl::check::{Layout, LayoutKinds as Kinds};
use crate::glsl::formats::ImageFormat;
use crate::glsl::language::{Feature, Stage};
use crate::glsl::source::{Result, fail};
use crate::glsl::token::{Kind, Token};
use crate::glsl::tree::{BLEND_EQUATIONS, DepthLayout, Packing, settle};
use crate::pipeline::shader::{Domain, Primitive, Spacing};

impl Layout {
    /// Where the value of a qualifier that has one goes.
    fn number(&mut self, name: &str) -> Option<(&mut Option<usize>, Kinds, Feature)> {
        Some(match name {
            "location" => (&mut self.location, Kinds::LOCATION, Feature::Layouts),
            "index" => (&mut self.index, Kinds::INDEX, Feature::Layouts),
            "component" => (&mut self.component, Kinds::COMPONENT, Feature::EnhancedLayouts),
            "binding" => (&mut self.binding, Kinds::BINDING, Feature::Bindings),
            "offset" => (&mut self.offset, Kinds::OFFSET, Feature::Layouts),
            "align" => (&mut self.align, Kinds::ALIGN, Feature::EnhancedLayouts),
            "xfb_buffer" => (&mut self.xfb_buffer, Kinds::XFB_BUFFER, Feature::EnhancedLayouts),
            "xfb_stride" => (&mut self.xfb_stride, Kinds::XFB_BUFFER, Feature::EnhancedLayouts),
            "xfb_offset" => (&mut self.xfb_offset, Kinds::XFB_OFFSET, Feature::EnhancedLayouts),
            "stream" => (&mut self.stream, Kinds::STREAM, Feature::Streams),
            "max_vertices" => (&mut self.stage.max_vertices, Kinds::GEOMETRY_OUTPUT, Feature::GeometryShaders),
            "invocations" => (&mut self.stage.invocations, Kinds::GEOMETRY_INPUT, Feature::GeometryInvocations),
            "vertices" => (&mut self.stage.vertices, Kinds::PATCH, Feature::Tessellation),
            "local_size_x" => (&mut self.local_size[0], Kinds::LOCAL_SIZE, Feature::ComputeShaders),
            "local_size_y" => (&mut self.local_size[1], Kinds::LOCAL_SIZE, Feature::ComputeShaders),
            "local_size_z" => (&mut self.local_size[2], Kinds::LOCAL_SIZE, Feature::ComputeShaders),
            _ => return None,
        })
    }

    /// Takes in a qualifier that has no value. Also returns whether it agrees with those before it.
    fn choice(&mut self, name: &str, stage: Stage, es: bool) -> Option<(bool, Kinds, Feature)> {
        let Layout { stage: whole, primitive, packing, row_major, frag_coord, .. } = self;
        let mut shape = |given, kinds| (primitive.replace(given).is_none(), kinds, Feature::GeometryShaders);
        let tessellation = |agrees| (agrees, Kinds::TESSELLATION, Feature::Tessellation);
        let depth = |known: &mut _, given| (settle(known, Some(given)), Kinds::DEPTH, Feature::DepthLayouts);
        let mut pack = |given, feature| {
            *packing = Some(given);
            (true, Kinds::PACKING, feature)
        };
        let flag = |flag: &mut bool, kinds, feature| {
            *flag = true;
            (true, kinds, feature)
        };
        Some(match name {
            "triangles" if stage == Stage::TessEvaluation => {
                tessellation(settle(&mut whole.domain, Some(Domain::Triangles)))
            }
            "quads" => tessellation(settle(&mut whole.domain, Some(Domain::Quads))),
            "isolines" => tessellation(settle(&mut whole.domain, Some(Domain::Isolines))),
            "equal_spacing" => tessellation(settle(&mut whole.spacing, Some(Spacing::Equal))),
            "fractional_even_spacing" => tessellation(settle(&mut whole.spacing, Some(Spacing::FractionalEven))),
            "fractional_odd_spacing" => tessellation(settle(&mut whole.spacing, Some(Spacing::FractionalOdd))),
            "cw" | "ccw" => tessellation(settle(&mut whole.clockwise, Some(name == "cw"))),
            "point_mode" => flag(&mut whole.point_mode, Kinds::TESSELLATION, Feature::Tessellation),
            "points" => shape(Primitive::Points, Kinds::POINTS),
            "lines" => shape(Primitive::Lines, Kinds::GEOMETRY_INPUT),
            "lines_adjacency" => shape(Primitive::LinesAdjacency, Kinds::GEOMETRY_INPUT),
            "triangles" => shape(Primitive::Triangles, Kinds::GEOMETRY_INPUT),
            "triangles_adjacency" => shape(Primitive::TrianglesAdjacency, Kinds::GEOMETRY_INPUT),
            "line_strip" => shape(Primitive::Lines, Kinds::GEOMETRY_OUTPUT),
            "triangle_strip" => shape(Primitive::Triangles, Kinds::GEOMETRY_OUTPUT),
            "shared" => pack(Packing::Shared, Feature::UniformBlocks),
            "packed" => pack(Packing::Packed, Feature::UniformBlocks),
            "std140" => pack(Packing::Std140, Feature::UniformBlocks),
            "std430" => pack(Packing::Std430, Feature::StorageBlocks),
            "row_major" | "column_major" => {
                *row_major = Some(name == "row_major");
                (true, Kinds::MATRIX_ORDER, Feature::UniformBlocks)
            }
            "origin_upper_left" => {
                flag(&mut frag_coord.origin_upper_left, Kinds::FRAG_COORD, Feature::FragCoordLayouts)
            }
            "pixel_center_integer" => {
                flag(&mut frag_coord.pixel_center_integer, Kinds::FRAG_COORD, Feature::FragCoordLayouts)
            }
            "early_fragment_tests" => flag(&mut whole.early_fragment_tests, Kinds::EARLY_TESTS, Feature::Images),
            "depth_any" => depth(&mut whole.depth, DepthLayout::Any),
            "depth_greater" => depth(&mut whole.depth, DepthLayout::Greater),
            "depth_less" => depth(&mut whole.depth, DepthLayout::Less),
            "depth_unchanged" => depth(&mut whole.depth, DepthLayout::Unchanged),
            _ => match name.strip_prefix("blend_support_") {
                Some(equation) => {
                    whole.blend_support |= match equation {
                        "all_equations" => (1 << BLEND_EQUATIONS.len()) - 1,
                        _ => 1 << BLEND_EQUATIONS.iter().position(|&known| known == equation)?,
                    };
                    (true, Kinds::BLEND_SUPPORT, Feature::BlendSupport)
                }
                None => {
                    self.format = Some(ImageFormat::named(name, es)?);
                    (true, Kinds::FORMAT, Feature::Images)
                }
            },
        })
    }
}

impl Parser<'_> {
    /// What follows `layout`. A later value takes the place of an earlier one.
    pub(super) fn layout(&mut self, layout: &mut Layout) -> Result<()> {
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

    fn layout_item(&mut self, word: Token, layout: &mut Layout) -> Result<(Kinds, Feature)> {
        // Only ES minds the case.
        let es = self.checker.version().es;
        let name = if es { word.text.to_owned() } else { word.text.to_ascii_lowercase() };
        if let Some((place, kind, feature)) = layout.number(&name) {
            let may_repeat = self.checker.allows(Feature::EnhancedLayouts)
                || self.checker.allows(Feature::FreeQualifierOrder)
                || !self.checker.allows(Feature::NoRepeatedLayoutValues);
            if place.replace(self.layout_number()?).is_some() && !may_repeat {
                fail!(word.at, "the layout has {} already", word.describe());
            }
            return Ok((kind, feature));
        }
        match layout.choice(&name, self.checker.module.stage(), es) {
            Some((true, kind, feature)) => Ok((kind, feature)),
            Some(_) => fail!(word.at, "{} repeats or contradicts an earlier layout qualifier", word.describe()),
            None => fail!(word.at, "{} is not a layout qualifier", word.describe()),
        }
    }

    fn layout_number(&mut self) -> Result<usize> {
        self.expect("=")?;
        let at = self.peek().at;
        if !self.checker.allows(Feature::EnhancedLayouts)
            && (self.peek().kind != Kind::Number || !matches!(self.ahead(1).text, "," | ")"))
        {
            return self.expected("an integer literal");
        }
        let value = self.nested(Self::conditional)?;
        match self.checker.integer_of(value) {
            Some(value @ 0..=0x7fff_ffff) => Ok(value as usize),
            _ => fail!(at, "the value of a layout qualifier must be a constant integer that is not negative"),
        }
    }
}
