//! What came with which version or extension: first what a shader can do, then the rules that it must keep.

use super::Extension::*;
use super::{Gate, NEVER, since};

macro_rules! features {
    ($($(#[$note:meta])* $name:ident: $gate:expr,)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Feature {
            $($(#[$note])* $name,)*
        }

        impl Feature {
            pub const fn gate(self) -> Gate {
                match self {
                    $(Feature::$name => $gate,)*
                }
            }
        }
    };
}

features! {
    FixedFunction: since(110, NEVER).until(140, NEVER),
    Profiles: since(150, NEVER),
    /// It came with GLSL 1.20, but desktop drivers have always taken it, and shaders rely on that.
    FloatSuffix: since(110, 300),
    ImplicitConversions: since(120, NEVER).or(ExtImplicitConversions),
    /// `int` converts to `uint`, and the best of several overloads that fit is chosen.
    RankedConversions: since(400, NEVER).or(GpuShader5).or(ExtImplicitConversions),
    /// Constructors, assignment, comparison and `length()`.
    ArrayValues: since(120, 300),
    ArrayOutParameters: since(120, 100),
    ArrayTypes: since(120, 100),
    UnsizedArrays: since(110, NEVER),
    NonSquareMatrices: since(120, 300),
    MatrixFromMatrix: since(120, 100),
    ConstantBuiltinCalls: since(120, 100),
    /// The noise functions return zero: GLSL 4.40, section 8.14.
    SilentNoise: since(440, NEVER),
    UniformInitializers: since(120, NEVER),
    ComputedGlobalInitializers: since(110, NEVER),
    Invariance: since(120, 100),
    /// Unsigned types, `%`, the bit operators, and integer attributes and varyings.
    Integers: since(130, 300).or(GpuShader4),
    Switch: since(130, 300),
    /// `attribute` and `varying`. The core profile dropped them with GLSL 4.20, but shaders go on using them.
    OldQualifiers: since(110, 100).until(NEVER, 300),
    /// `gl_FragColor` and `gl_FragData`.
    OldOutputs: since(110, 100).until(420, 300),
    InAndOut: since(130, 300).or(ExplicitAttribLocation).or(FragmentCoordConventions).or(GpuShader4)
        .or(SeparateShaderObjects).or(TessellationShader).or(ComputeShader),
    Centroid: since(120, 300).or(GpuShader4),
    Flat: since(130, 300).or(GpuShader4),
    Smooth: since(130, 300),
    NoPerspective: since(130, NEVER).or(GpuShader4),
    StructVaryings: since(150, 300),
    NestedVaryings: since(150, NEVER),
    AttributeArrays: since(150, NEVER),
    InvariantFragmentOutputs: since(130, 300),
    IndexedFragmentOutputs: since(110, NEVER),
    Layouts: since(140, 300).or(ExplicitAttribLocation).or(FragmentCoordConventions).or(UniformBufferObject)
        .or(SeparateShaderObjects).or(ConservativeDepth).or(Pack420).or(ComputeShader).or(ShaderImageLoadStore)
        .or(ShaderAtomicCounters).or(ShaderStorageBufferObject).or(BlendEquationAdvanced).or(TessellationShader),
    ExplicitLocations: since(330, 300).or(ExplicitAttribLocation),
    OutputIndices: since(330, NEVER).or(ExplicitAttribLocation).or(EsBlendFuncExtended),
    FragCoordLayouts: since(150, NEVER).or(FragmentCoordConventions),
    UniformBlocks: since(140, 300).or(UniformBufferObject),
    InstanceNames: since(150, 300),
    VaryingBlocks: since(150, 320).or(EsIoBlocks),
    GeometryShaders: since(150, 320).or(EsGeometryShader),
    GeometryInvocations: since(400, 320).or(GpuShader5).or(EsGeometryShader),
    Streams: since(400, NEVER).or(GpuShader5),
    Tessellation: since(400, 320).or(TessellationShader).or(EsTessellationShader),
    ComputeShaders: since(430, 310).or(ComputeShader),
    Doubles: since(400, NEVER).or(GpuShaderFp64),
    DoubleAttributes: since(410, NEVER).or(VertexAttrib64Bit),
    Subroutines: since(400, NEVER).or(ShaderSubroutine),
    Precise: since(400, 320).or(GpuShader5).or(EsGpuShader5),
    SampleQualifier: since(400, 320).or(GpuShader5).or(EsMultisampleInterpolation),
    /// Of arrays of samplers or of uniform blocks. Gathers take computed offsets too.
    DynamicOpaqueIndices: since(400, 320).or(GpuShader5).or(EsGpuShader5),
    /// Of arrays of images or of storage blocks.
    DynamicMemoryIndices: since(110, NEVER),
    VaryingLocations: since(410, 310).or(SeparateShaderObjects),
    UniformLocations: since(430, 310).or(ExplicitUniformLocation),
    BlockLocations: since(440, 320).or(EnhancedLayouts).or(EsIoBlocks),
    Bindings: since(420, 310).or(Pack420).or(ShaderAtomicCounters).or(ShaderStorageBufferObject),
    /// Qualifiers come in any order, and a declaration may have several layouts.
    FreeQualifierOrder: since(420, 310).or(Pack420),
    /// Initializer lists, computed local constants, converted results, swizzles of scalars and `length()` of vectors.
    Conveniences: since(420, NEVER).or(Pack420),
    /// Components, offsets, alignments and transform feedback in layouts, and constant expressions as their values.
    EnhancedLayouts: since(440, NEVER).or(EnhancedLayouts),
    Images: since(420, 310).or(ShaderImageLoadStore),
    MemoryQualifiers: since(420, 310).or(ShaderImageLoadStore).or(ShaderStorageBufferObject),
    AtomicCounters: since(420, 310).or(ShaderAtomicCounters),
    StorageBlocks: since(430, 310).or(ShaderStorageBufferObject),
    ArraysOfArrays: since(430, 310).or(ArraysOfArrays),
    /// An image that is `restrict` can be passed to a parameter that is not.
    DroppedRestrict: since(430, 310),
    DepthLayouts: since(420, NEVER).or(ConservativeDepth),
    CullDistances: since(450, NEVER).or(CullDistance),
    BlendSupport: since(NEVER, 320).or(BlendEquationAdvanced),
    /// Before these, both stages had to agree on it.
    OneSidedSample: since(430, 300),
    OneSidedInterpolation: since(440, NEVER),
    /// A shader's own functions leave the built-in ones of their name in sight.
    VisibleBuiltins: since(130, 100),
    /// Logarithms reach infinity, at a small cost that older shaders are spared.
    Infinities: since(130, 300),
    RepeatedPrototypes: since(110, 300),
    HighPrecisionMacro: since(130, 100),
    /// Before this, a vertex shader had to write `gl_Position`.
    OptionalPosition: since(140, 100),
    /// Before this, a varying that is read had to be written.
    UnwrittenVaryings: since(130, 100),
    /// User planes clip `gl_Position` as it is, unless the shader says otherwise (GLSL 1.30, 7.1).
    ClipsPosition: since(130, NEVER),
    /// Before this, both stages had to agree on it.
    OneSidedInvariance: since(420, 300),

    /// A variable hides functions, and neither functions nor structures nest.
    StrictScopes: since(120, 100),
    /// A function's parameters are in the scope of its body.
    ParametersInBodyScope: since(110, 300),
    NoConstantSequences: since(120, 300),
    NoInvariantAllInFragments: since(120, 300),
    NoInvariantInputs: since(NEVER, 300),
    NoBuiltinOverloads: since(NEVER, 300),
    NoAliasedAttributes: since(NEVER, 300),
    /// A geometry shader cannot emit more than `gl_MaxGeometryTotalOutputComponents`.
    LimitedGeometry: since(400, 310),
    /// Until `EnhancedLayouts`, a layout gives each value once. Shaders with none of these are let off.
    NoRepeatedLayoutValues: since(400, NEVER).or(SeparateShaderObjects).or(GpuShader5),
    /// Toward the limits on uniform blocks and storage blocks.
    UnusedBlocksCount: since(NEVER, 310),
    NoLongNames: since(NEVER, 300),
    NoLongIntegers: since(130, 300),
    /// Of arrays of samplers, until `DynamicOpaqueIndices`.
    ConstantOpaqueIndices: since(130, 300),
    FlatIntegerOutputs: since(NEVER, 300).until(NEVER, 310),
    /// Where there are several fragment outputs.
    RequiredOutputLocations: since(NEVER, 300),
    /// Samplers other than `sampler2D` and `samplerCube` have no default, and unused uniforms must agree too.
    StrictPrecision: since(NEVER, 300),
    /// Before this, `#line` numbered its own line.
    LineNumbersNext: since(330, 100),
}

impl From<Feature> for Gate {
    fn from(feature: Feature) -> Gate {
        feature.gate()
    }
}
