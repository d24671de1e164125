//! The built-in inputs and outputs.

use super::{State, built_in, constants};
use crate::glsl::language::Extension::*;
use crate::glsl::language::Stage::{self, Fragment, Geometry, Vertex};
use crate::glsl::language::{Feature, Gate, Language, NEVER, since};
use crate::glsl::limits;
use crate::glsl::tree::{Storage, Variable};
use crate::glsl::types::{Base, Type};
use crate::pipeline::Attribute;

/// What a built-in variable means, whatever it is called.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Semantic {
    State(State),
    Attribute(Attribute),
    VertexId,
    InstanceId,
    Position,
    PointSize,
    ClipDistance,
    ClipVertex,
    FrontColor,
    BackColor,
    FrontSecondaryColor,
    BackSecondaryColor,
    TexCoord,
    FogCoord,
    PrimitiveId,
    Layer,
    Color,
    SecondaryColor,
    FragCoord,
    FrontFacing,
    PointCoord,
    FragColor,
    FragData,
    SecondSourceColor,
    SecondSourceData,
    FragDepth,
    StencilReference,
}

impl Semantic {
    /// For an array whose size the shader decides.
    pub fn most_elements(self) -> Option<usize> {
        match self {
            Self::TexCoord => Some(limits::TEXTURE_COORDINATES),
            Self::ClipDistance => Some(limits::CLIP_PLANES),
            _ => None,
        }
    }

    /// Whether it is a colour that passes from vertices to fragments.
    pub fn is_color(self) -> bool {
        use Semantic::*;
        matches!(self, FrontColor | BackColor | FrontSecondaryColor | BackSecondaryColor | Color | SecondaryColor)
    }

    /// Whether it is a member of `gl_PerVertex`, where it is an output.
    pub fn is_per_vertex(self) -> bool {
        ROWS.iter().any(|row| row.semantic == self && row.outputs == PER_VERTEX)
    }

    fn ty(self, language: Language) -> Type {
        use Semantic::*;
        const VEC4: Type = Type::vector(Base::Float, 4);
        match self {
            VertexId | InstanceId | PrimitiveId | Layer | StencilReference => Type::INT,
            PointSize | FogCoord | FragDepth | Attribute(self::Attribute::FOG_COORD) => Type::FLOAT,
            FrontFacing => Type::BOOL,
            PointCoord => Type::vector(Base::Float, 2),
            Attribute(self::Attribute::NORMAL) => Type::vector(Base::Float, 3),
            ClipDistance => Type::array(Type::FLOAT, None),
            TexCoord => Type::array(VEC4, None),
            FragData => Type::array(VEC4, Some(constants::draw_buffers(language))),
            SecondSourceData => Type::array(VEC4, Some(limits::DUAL_SOURCE_DRAW_BUFFERS)),
            _ => VEC4,
        }
    }
}

struct Row {
    name: &'static str,
    semantic: Semantic,
    gate: Gate,
    /// The stages that read it, and those that write it.
    inputs: &'static [Stage],
    outputs: &'static [Stage],
}

const fn input(name: &'static str, semantic: Semantic, stages: &'static [Stage], gate: Gate) -> Row {
    Row { name, semantic, gate, inputs: stages, outputs: &[] }
}

const fn output(name: &'static str, semantic: Semantic, stages: &'static [Stage], gate: Gate) -> Row {
    Row { name, semantic, gate, inputs: &[], outputs: stages }
}

const fn varying(name: &'static str, semantic: Semantic, gate: Gate) -> Row {
    Row { name, semantic, gate, inputs: &[Fragment], outputs: PER_VERTEX }
}

const fn attribute(name: &'static str, attribute: Attribute) -> Row {
    input(name, Semantic::Attribute(attribute), &[Vertex], FIXED_FUNCTION)
}

const PER_VERTEX: &[Stage] = &[Vertex, Geometry];
const FIXED_FUNCTION: Gate = Feature::FixedFunction.gate();
const GEOMETRY: Gate = Feature::GeometryShaders.gate();
const OLD_OUTPUTS: Gate = Feature::OldInterfaces.gate();
const SECOND_SOURCE: Gate = Gate::only_with(EsBlendFuncExtended);

const ROWS: &[Row] = &[
    attribute("gl_Vertex", Attribute::POSITION),
    attribute("gl_Normal", Attribute::NORMAL),
    attribute("gl_Color", Attribute::COLOR),
    attribute("gl_SecondaryColor", Attribute::SECONDARY_COLOR),
    attribute("gl_FogCoord", Attribute::FOG_COORD),
    attribute("gl_MultiTexCoord0", Attribute::tex_coord(0)),
    attribute("gl_MultiTexCoord1", Attribute::tex_coord(1)),
    attribute("gl_MultiTexCoord2", Attribute::tex_coord(2)),
    attribute("gl_MultiTexCoord3", Attribute::tex_coord(3)),
    attribute("gl_MultiTexCoord4", Attribute::tex_coord(4)),
    attribute("gl_MultiTexCoord5", Attribute::tex_coord(5)),
    attribute("gl_MultiTexCoord6", Attribute::tex_coord(6)),
    attribute("gl_MultiTexCoord7", Attribute::tex_coord(7)),
    input("gl_VertexID", Semantic::VertexId, &[Vertex], since(130, 300).or(GpuShader4)),
    input("gl_InstanceID", Semantic::InstanceId, &[Vertex], since(140, 300).or(GpuShader4).or(DrawInstanced)),
    input("gl_InstanceIDARB", Semantic::InstanceId, &[Vertex], Gate::only_with(DrawInstanced)),
    input("gl_InstanceIDEXT", Semantic::InstanceId, &[Vertex], Gate::only_with(EsDrawInstanced)),
    output("gl_Position", Semantic::Position, PER_VERTEX, Gate::ALWAYS),
    output("gl_PointSize", Semantic::PointSize, PER_VERTEX, Gate::ALWAYS),
    varying("gl_ClipDistance", Semantic::ClipDistance, since(130, NEVER)),
    output("gl_ClipVertex", Semantic::ClipVertex, PER_VERTEX, FIXED_FUNCTION),
    output("gl_FrontColor", Semantic::FrontColor, PER_VERTEX, FIXED_FUNCTION),
    output("gl_BackColor", Semantic::BackColor, PER_VERTEX, FIXED_FUNCTION),
    output("gl_FrontSecondaryColor", Semantic::FrontSecondaryColor, PER_VERTEX, FIXED_FUNCTION),
    output("gl_BackSecondaryColor", Semantic::BackSecondaryColor, PER_VERTEX, FIXED_FUNCTION),
    varying("gl_TexCoord", Semantic::TexCoord, FIXED_FUNCTION),
    varying("gl_FogFragCoord", Semantic::FogCoord, FIXED_FUNCTION),
    input("gl_PrimitiveIDIn", Semantic::PrimitiveId, &[Geometry], GEOMETRY),
    output("gl_PrimitiveID", Semantic::PrimitiveId, &[Geometry], GEOMETRY),
    output("gl_Layer", Semantic::Layer, &[Geometry], GEOMETRY),
    input("gl_PrimitiveID", Semantic::PrimitiveId, &[Fragment], GEOMETRY.or(GpuShader4)),
    input("gl_Color", Semantic::Color, &[Fragment], FIXED_FUNCTION),
    input("gl_SecondaryColor", Semantic::SecondaryColor, &[Fragment], FIXED_FUNCTION),
    input("gl_FragCoord", Semantic::FragCoord, &[Fragment], Gate::ALWAYS),
    input("gl_FrontFacing", Semantic::FrontFacing, &[Fragment], Gate::ALWAYS),
    input("gl_PointCoord", Semantic::PointCoord, &[Fragment], Gate::ALWAYS),
    output("gl_FragColor", Semantic::FragColor, &[Fragment], OLD_OUTPUTS),
    output("gl_FragData", Semantic::FragData, &[Fragment], OLD_OUTPUTS),
    output("gl_SecondaryFragColorEXT", Semantic::SecondSourceColor, &[Fragment], SECOND_SOURCE),
    output("gl_SecondaryFragDataEXT", Semantic::SecondSourceData, &[Fragment], SECOND_SOURCE),
    output("gl_FragDepth", Semantic::FragDepth, &[Fragment], since(110, 300)),
    output("gl_FragDepthEXT", Semantic::FragDepth, &[Fragment], Gate::only_with(EsFragDepth)),
    output("gl_FragStencilRefARB", Semantic::StencilReference, &[Fragment], Gate::only_with(ShaderStencilExport)),
];

impl Row {
    fn declare(&self, storage: Storage, language: Language) -> Variable {
        built_in(self.name, self.semantic.ty(language), storage, self.semantic)
    }
}

pub fn variable(name: &str, language: Language) -> Option<Variable> {
    ROWS.iter().filter(|row| row.name == name && language.allows(row.gate)).find_map(|row| {
        let (_, storage) = [(row.inputs, Storage::Input), (row.outputs, Storage::Output)]
            .into_iter()
            .find(|side| side.0.contains(&language.stage))?;
        Some(row.declare(storage, language))
    })
}

/// What `gl_PerVertex` has unless it is redeclared.
pub fn per_vertex_members(storage: Storage, language: Language) -> impl Iterator<Item = Variable> {
    ROWS.iter()
        .filter(move |row| row.outputs == PER_VERTEX && language.allows(row.gate))
        .map(move |row| row.declare(storage, language))
}
