//! The extensions that a shader can name.

use super::Version;

macro_rules! extensions {
    (desktop { $($desktop:ident $desktop_name:literal,)* } es { $($es:ident $es_name:literal,)* }) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Extension {
            $($desktop,)*
            $($es,)*
        }

        const NAMES: &[(Extension, &str)] =
            &[$((Extension::$desktop, $desktop_name),)* $((Extension::$es, $es_name),)*];
        const IN_ES: Extensions = Extensions::NONE$(.with(Extension::$es))*;
    };
}

extensions! {
    desktop {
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
    es {
        EsBlendFuncExtended "GL_EXT_blend_func_extended",
        EsDrawBuffers "GL_EXT_draw_buffers",
        EsDrawInstanced "GL_EXT_draw_instanced",
        EsFragDepth "GL_EXT_frag_depth",
        EsStandardDerivatives "GL_OES_standard_derivatives",
        EsTexture3D "GL_OES_texture_3D",
    }
}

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
        if version.es { self.among(IN_ES) } else { self.switched(IN_ES, false) }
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
