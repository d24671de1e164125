//! The extensions that a shader can name.

use super::Version;

macro_rules! extensions {
    ($($group:ident { $($variant:ident $name:literal,)* })*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Extension {
            $($($variant,)*)*
        }

        const NAMES: &[(Extension, &str)] = &[$($((Extension::$variant, $name),)*)*];
        $(const $group: Extensions = Extensions::NONE$(.with(Extension::$variant))*;)*
    };
}

extensions! {
    IN_BOTH {
        BlendEquationAdvanced "GL_KHR_blend_equation_advanced",
        ShaderIntegerMix "GL_EXT_shader_integer_mix",
    }
    IN_DESKTOP {
        ArraysOfArrays "GL_ARB_arrays_of_arrays",
        ComputeShader "GL_ARB_compute_shader",
        ConservativeDepth "GL_ARB_conservative_depth",
        CullDistance "GL_ARB_cull_distance",
        DerivativeControl "GL_ARB_derivative_control",
        EnhancedLayouts "GL_ARB_enhanced_layouts",
        Es31Compatibility "GL_ARB_ES3_1_compatibility",
        Es32Compatibility "GL_ARB_ES3_2_compatibility",
        ExplicitUniformLocation "GL_ARB_explicit_uniform_location",
        FragmentLayerViewport "GL_ARB_fragment_layer_viewport",
        GpuShader5 "GL_ARB_gpu_shader5",
        GpuShaderFp64 "GL_ARB_gpu_shader_fp64",
        SampleShading "GL_ARB_sample_shading",
        SeparateShaderObjects "GL_ARB_separate_shader_objects",
        ShaderAtomicCounters "GL_ARB_shader_atomic_counters",
        ShaderDrawParameters "GL_ARB_shader_draw_parameters",
        ShaderImageLoadStore "GL_ARB_shader_image_load_store",
        ShaderImageSize "GL_ARB_shader_image_size",
        ShaderPrecision "GL_ARB_shader_precision",
        ShaderStorageBufferObject "GL_ARB_shader_storage_buffer_object",
        ShaderSubroutine "GL_ARB_shader_subroutine",
        ShaderTextureImageSamples "GL_ARB_shader_texture_image_samples",
        ShaderViewportLayerArray "GL_ARB_shader_viewport_layer_array",
        Pack420 "GL_ARB_shading_language_420pack",
        TessellationShader "GL_ARB_tessellation_shader",
        TextureCubeMapArray "GL_ARB_texture_cube_map_array",
        TextureGather "GL_ARB_texture_gather",
        TextureQueryLevels "GL_ARB_texture_query_levels",
        TextureQueryLod "GL_ARB_texture_query_lod",
        VertexAttrib64Bit "GL_ARB_vertex_attrib_64bit",
        ViewportArray "GL_ARB_viewport_array",
        Compatibility "GL_ARB_compatibility",
        DrawBuffers "GL_ARB_draw_buffers",
        DrawInstanced "GL_ARB_draw_instanced",
        ExplicitAttribLocation "GL_ARB_explicit_attrib_location",
        FragmentCoordConventions "GL_ARB_fragment_coord_conventions",
        ShaderBitEncoding "GL_ARB_shader_bit_encoding",
        ShaderStencilExport "GL_ARB_shader_stencil_export",
        ShaderTextureLod "GL_ARB_shader_texture_lod",
        ShadingLanguagePacking "GL_ARB_shading_language_packing",
        TextureMultisample "GL_ARB_texture_multisample",
        TextureRectangle "GL_ARB_texture_rectangle",
        UniformBufferObject "GL_ARB_uniform_buffer_object",
        GpuShader4 "GL_EXT_gpu_shader4",
        TextureArray "GL_EXT_texture_array",
    }
    IN_ES {
        EsBlendFuncExtended "GL_EXT_blend_func_extended",
        EsDrawBuffers "GL_EXT_draw_buffers",
        EsDrawInstanced "GL_EXT_draw_instanced",
        EsFragDepth "GL_EXT_frag_depth",
        EsStandardDerivatives "GL_OES_standard_derivatives",
        EsTexture3D "GL_OES_texture_3D",
    }
    IN_ES_300 {
        EsMultisampleInterpolation "GL_OES_shader_multisample_interpolation",
        EsSampleVariables "GL_OES_sample_variables",
    }
    IN_ES_310 {
        AndroidPack "GL_ANDROID_extension_pack_es31a",
        EsBoundingBox "GL_OES_primitive_bounding_box",
        EsGeometryPointSize "GL_OES_geometry_point_size",
        EsGeometryShader "GL_OES_geometry_shader",
        EsGpuShader5 "GL_OES_gpu_shader5",
        EsImageAtomic "GL_OES_shader_image_atomic",
        EsIoBlocks "GL_OES_shader_io_blocks",
        EsMultisampleArray "GL_OES_texture_storage_multisample_2d_array",
        EsTessellationPointSize "GL_OES_tessellation_point_size",
        EsTessellationShader "GL_OES_tessellation_shader",
        EsTextureBuffer "GL_OES_texture_buffer",
        EsTextureCubeMapArray "GL_OES_texture_cube_map_array",
        ExtBoundingBox "GL_EXT_primitive_bounding_box",
        ExtGeometryPointSize "GL_EXT_geometry_point_size",
        ExtGeometryShader "GL_EXT_geometry_shader",
        ExtGpuShader5 "GL_EXT_gpu_shader5",
        ExtImplicitConversions "GL_EXT_shader_implicit_conversions",
        ExtIoBlocks "GL_EXT_shader_io_blocks",
        ExtTessellationPointSize "GL_EXT_tessellation_point_size",
        ExtTessellationShader "GL_EXT_tessellation_shader",
        ExtTextureBuffer "GL_EXT_texture_buffer",
        ExtTextureCubeMapArray "GL_EXT_texture_cube_map_array",
    }
}

/// Enabling the first also enables the second. A row comes before those that its result starts.
const IMPLIED: [(Extension, Extension); 21] = {
    use Extension::*;
    [
        (AndroidPack, BlendEquationAdvanced),
        (AndroidPack, EsImageAtomic),
        (AndroidPack, EsMultisampleArray),
        (AndroidPack, EsMultisampleInterpolation),
        (AndroidPack, EsSampleVariables),
        (AndroidPack, ExtBoundingBox),
        (AndroidPack, ExtGeometryShader),
        (AndroidPack, ExtGpuShader5),
        (AndroidPack, ExtTessellationShader),
        (AndroidPack, ExtTextureBuffer),
        (AndroidPack, ExtTextureCubeMapArray),
        (ExtGeometryPointSize, EsGeometryPointSize),
        (ExtGeometryShader, EsGeometryShader),
        (ExtGpuShader5, EsGpuShader5),
        (ExtIoBlocks, EsIoBlocks),
        (ExtTessellationPointSize, EsTessellationPointSize),
        (ExtTessellationShader, EsTessellationShader),
        (ExtTextureBuffer, EsTextureBuffer),
        (ExtTextureCubeMapArray, EsTextureCubeMapArray),
        (EsGeometryShader, EsIoBlocks),
        (EsTessellationShader, EsIoBlocks),
    ]
};

impl Extension {
    pub fn name(self) -> &'static str {
        NAMES[self as usize].1
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Extensions(u128);

impl Extensions {
    pub const NONE: Self = Self(0);
    pub const ALL: Self = Self(!0);
    /// Programs written before `#extension` was enforced use rectangle samplers without asking.
    pub const ON_BY_DEFAULT: Self = Self::NONE.with(Extension::TextureRectangle);

    pub fn named(wanted: impl Fn(&str) -> bool) -> Self {
        NAMES.iter().filter(|row| wanted(row.1)).fold(Self::NONE, |set, row| set.with(row.0))
    }

    pub const fn with(self, extension: Extension) -> Self {
        Self(self.0 | 1 << extension as u32)
    }

    pub fn switched(self, some: Self, on: bool) -> Self {
        Self(if on { self.0 | some.0 } else { self.0 & !some.0 })
    }

    pub fn among(self, others: Self) -> Self {
        Self(self.0 & others.0)
    }

    pub fn usable_in(self, version: Version) -> Self {
        let own = match version.number {
            _ if !version.es => IN_DESKTOP.0,
            ..300 => IN_ES.0,
            300 => IN_ES.0 | IN_ES_300.0,
            _ => IN_ES.0 | IN_ES_300.0 | IN_ES_310.0,
        };
        self.among(Self(IN_BOTH.0 | own))
    }

    pub fn with_implied(self) -> Self {
        IMPLIED.iter().fold(self, |set, &(cause, implied)| if set.has(cause) { set.with(implied) } else { set })
    }

    pub fn has(self, extension: Extension) -> bool {
        self.meets(Self::NONE.with(extension))
    }

    pub fn meets(self, others: Self) -> bool {
        self.among(others) != Self::NONE
    }

    pub fn iter(self) -> impl Iterator<Item = Extension> {
        NAMES.iter().map(|row| row.0).filter(move |&extension| self.has(extension))
    }
}
