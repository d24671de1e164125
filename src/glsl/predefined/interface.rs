//! The built-in inputs and outputs.

use super::{State, built_in, constants};
use crate::glsl::language::Extension::*;
use crate::glsl::language::Stage::{self, *};
use crate::glsl::language::{Feature, Gate, Language, NEVER, since};
use crate::glsl::limits;
use crate::glsl::tree::{Storage, Variable};
use crate::glsl::types::{Base, Type};
use crate::glsl::variable::Auxiliary;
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
    CullDistance,
    ViewportIndex,
    BaseVertex,
    BaseInstance,
    DrawId,
    InvocationId,
    PatchVertices,
    TessLevelOuter,
    TessLevelInner,
    TessCoord,
    BoundingBox,
    SampleId,
    SamplePosition,
    SampleMask,
    SampleCount,
    HelperInvocation,
    WorkGroups,
    WorkGroupId,
    LocalInvocationId,
    GlobalInvocationId,
    LocalInvocationIndex,
}

impl Semantic {
    /// For an array whose size the shader decides.
    pub fn most_elements(self) -> Option<usize> {
        match self {
            Self::TexCoord => Some(limits::TEXTURE_COORDINATES),
            Self::ClipDistance | Self::CullDistance => Some(limits::CLIP_PLANES),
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
            ViewportIndex | BaseVertex | BaseInstance | DrawId | InvocationId | PatchVertices | SampleId
            | SampleCount => Type::INT,
            WorkGroups | WorkGroupId | LocalInvocationId | GlobalInvocationId => Type::vector(Base::Uint, 3),
            LocalInvocationIndex => Type::UINT,
            TessLevelOuter => Type::array(Type::FLOAT, Some(4)),
            TessLevelInner => Type::array(Type::FLOAT, Some(2)),
            BoundingBox => Type::array(VEC4, Some(2)),
            SampleMask => Type::array(Type::INT, Some(1)),
            PointSize | FogCoord | FragDepth | Attribute(self::Attribute::FOG_COORD) => Type::FLOAT,
            FrontFacing | HelperInvocation => Type::BOOL,
            PointCoord | SamplePosition => Type::vector(Base::Float, 2),
            TessCoord | Attribute(self::Attribute::NORMAL) => Type::vector(Base::Float, 3),
            CullDistance | ClipDistance => Type::array(Type::FLOAT, None),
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

const fn level(name: &'static str, semantic: Semantic) -> Row {
    Row { name, semantic, gate: TESSELLATION, inputs: &[TessEvaluation], outputs: &[TessControl] }
}

const fn attribute(name: &'static str, attribute: Attribute) -> Row {
    input(name, Semantic::Attribute(attribute), &[Vertex], FIXED_FUNCTION)
}

const PER_VERTEX: &[Stage] = &[Vertex, TessEvaluation, Geometry];
const TESSELLATION: Gate = Feature::Tessellation.gate();
const SAMPLES: Gate = since(400, 320).or(SampleShading).or(EsSampleVariables);
const COMPUTE: Gate = Feature::ComputeShaders.gate();
const DRAW_PARAMETERS: Gate = Gate::only_with(ShaderDrawParameters);
const EARLY_LAYER: Gate = Gate::only_with(ShaderViewportLayerArray);
const FIXED_FUNCTION: Gate = Feature::FixedFunction.gate();
const GEOMETRY: Gate = Feature::GeometryShaders.gate();
const OLD_OUTPUTS: Gate = Feature::OldOutputs.gate();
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
    varying("gl_CullDistance", Semantic::CullDistance, Feature::CullDistances.gate()),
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
    input("gl_BaseVertexARB", Semantic::BaseVertex, &[Vertex], DRAW_PARAMETERS),
    input("gl_BaseInstanceARB", Semantic::BaseInstance, &[Vertex], DRAW_PARAMETERS),
    input("gl_DrawIDARB", Semantic::DrawId, &[Vertex], DRAW_PARAMETERS),
    output("gl_Layer", Semantic::Layer, &[Vertex, TessEvaluation], EARLY_LAYER),
    output("gl_ViewportIndex", Semantic::ViewportIndex, &[Vertex, TessEvaluation], EARLY_LAYER),
    output("gl_ViewportIndex", Semantic::ViewportIndex, &[Geometry], since(410, NEVER).or(ViewportArray)),
    input("gl_Layer", Semantic::Layer, &[Fragment], since(430, 320).or(FragmentLayerViewport).or(EsGeometryShader)),
    input("gl_ViewportIndex", Semantic::ViewportIndex, &[Fragment], since(430, NEVER).or(FragmentLayerViewport)),
    input("gl_InvocationID", Semantic::InvocationId, &[Geometry], Feature::GeometryInvocations.gate()),
    input("gl_InvocationID", Semantic::InvocationId, &[TessControl], TESSELLATION),
    input("gl_PrimitiveID", Semantic::PrimitiveId, &[TessControl, TessEvaluation], TESSELLATION),
    input("gl_PatchVerticesIn", Semantic::PatchVertices, &[TessControl, TessEvaluation], TESSELLATION),
    input("gl_TessCoord", Semantic::TessCoord, &[TessEvaluation], TESSELLATION),
    level("gl_TessLevelOuter", Semantic::TessLevelOuter),
    level("gl_TessLevelInner", Semantic::TessLevelInner),
    output("gl_BoundingBox", Semantic::BoundingBox, &[TessControl], since(NEVER, 320).or(Es32Compatibility)),
    output("gl_BoundingBoxOES", Semantic::BoundingBox, &[TessControl], Gate::only_with(EsBoundingBox)),
    output("gl_BoundingBoxEXT", Semantic::BoundingBox, &[TessControl], Gate::only_with(ExtBoundingBox)),
    input("gl_SampleID", Semantic::SampleId, &[Fragment], SAMPLES),
    input("gl_SamplePosition", Semantic::SamplePosition, &[Fragment], SAMPLES),
    input("gl_SampleMaskIn", Semantic::SampleMask, &[Fragment], since(400, 320).or(GpuShader5).or(EsSampleVariables)),
    output("gl_SampleMask", Semantic::SampleMask, &[Fragment], SAMPLES),
    input("gl_NumSamples", Semantic::SampleCount, &[Fragment], SAMPLES),
    input("gl_HelperInvocation", Semantic::HelperInvocation, &[Fragment], since(450, 310).or(Es31Compatibility)),
    input("gl_NumWorkGroups", Semantic::WorkGroups, &[Compute], COMPUTE),
    input("gl_WorkGroupID", Semantic::WorkGroupId, &[Compute], COMPUTE),
    input("gl_LocalInvocationID", Semantic::LocalInvocationId, &[Compute], COMPUTE),
    input("gl_GlobalInvocationID", Semantic::GlobalInvocationId, &[Compute], COMPUTE),
    input("gl_LocalInvocationIndex", Semantic::LocalInvocationIndex, &[Compute], COMPUTE),
];

impl Row {
    fn declare(&self, storage: Storage, language: Language) -> Variable {
        let is_patch =
            matches!(self.semantic, Semantic::TessLevelOuter | Semantic::TessLevelInner | Semantic::BoundingBox);
        Variable {
            auxiliary: is_patch.then_some(Auxiliary::Patch),
            ..built_in(self.name, self.semantic.ty(language), storage, self.semantic)
        }
    }

    fn exists_in(&self, language: Language) -> bool {
        // ES leaves point sizes after the vertex stage to extensions.
        let in_stage = match (self.semantic, language.stage) {
            (Semantic::PointSize, Geometry) => since(110, NEVER).or(EsGeometryPointSize),
            (Semantic::PointSize, TessControl | TessEvaluation) => since(110, NEVER).or(EsTessellationPointSize),
            _ => Gate::ALWAYS,
        };
        language.allows(self.gate) && language.allows(in_stage)
    }
}

pub fn variable(name: &str, language: Language) -> Option<Variable> {
    ROWS.iter().filter(|row| row.name == name && row.exists_in(language)).find_map(|row| {
        let (_, storage) = [(row.inputs, Storage::Input), (row.outputs, Storage::Output)]
            .into_iter()
            .find(|side| side.0.contains(&language.stage))?;

        Some(row.declare(storage, language))
    })
}

/// What `gl_PerVertex` has unless it is redeclared.
pub fn per_vertex_members(storage: Storage, language: Language) -> impl Iterator<Item = Variable> {
    ROWS.iter()
        .filter(move |row| row.outputs == PER_VERTEX && row.exists_in(language))
        .map(move |row| row.declare(storage, language))
}
