//! Texture views: textures that share the storage of another, under their own target and format.

use super::levels::Levels;
use super::{InternalFormat, LevelShape, Target, TextureObject};
use crate::gl::prelude::*;
use crate::image::blocks::Codec;
use crate::image::{Base, Number};

impl InternalFormat {
    /// Formats of one class can stand for each other in views and copies: OpenGL 4.5, table 8.22.
    pub fn view_class(&self) -> Option<GLenum> {
        let format = self.stored;
        let by_components = |first: GLenum| first + format.components() as GLenum - 1;
        Some(match self.codec {
            Some(Codec::Dxt1) if format.base == Base::Rgb => GL_VIEW_CLASS_S3TC_DXT1_RGB,
            Some(Codec::Dxt1) => GL_VIEW_CLASS_S3TC_DXT1_RGBA,
            Some(Codec::Dxt3) => GL_VIEW_CLASS_S3TC_DXT3_RGBA,
            Some(Codec::Dxt5) => GL_VIEW_CLASS_S3TC_DXT5_RGBA,
            Some(Codec::Rgtc) => by_components(GL_VIEW_CLASS_RGTC1_RED),
            Some(Codec::Bptc) => GL_VIEW_CLASS_BPTC_UNORM,
            Some(Codec::BptcFloat { .. }) => GL_VIEW_CLASS_BPTC_FLOAT,
            Some(Codec::Eac) => by_components(GL_VIEW_CLASS_EAC_R11),
            Some(Codec::Etc2) => GL_VIEW_CLASS_ETC2_RGB,
            Some(Codec::Etc2PunchThrough) => GL_VIEW_CLASS_ETC2_RGBA,
            Some(Codec::Etc2Alpha) => GL_VIEW_CLASS_ETC2_EAC_RGBA,
            Some(Codec::Astc(footprint)) => GL_VIEW_CLASS_ASTC_4x4_RGBA + GLenum::from(footprint),
            None if !format.is_color() || self.is_legacy() || self.is_widened() || format.bits[0] < 8 => return None,
            None if format.number == Number::SharedExponent => GL_VIEW_CLASS_32_BITS,
            None => {
                GL_VIEW_CLASS_128_BITS
                    + [128, 96, 64, 48, 32, 24, 16, 8].iter().position(|&bits| bits == format.shift(4))? as GLenum
            }
        })
    }

    pub fn can_stand_for(&self, other: &InternalFormat) -> bool {
        self.name == other.name || self.view_class().is_some_and(|class| other.view_class() == Some(class))
    }
}

/// OpenGL 4.5, table 8.21.
fn can_view(original: Target, view: Target) -> bool {
    use crate::pipeline::TextureKind::*;
    match original {
        OneD | OneDArray => matches!(view, OneD | OneDArray),
        TwoD => matches!(view, TwoD | TwoDArray),
        TwoDArray | Cube | CubeArray => matches!(view, TwoD | TwoDArray | Cube | CubeArray),
        Multisample | MultisampleArray => view.is_multisample(),
        ThreeD | Rectangle => view == original,
        Buffer => false,
    }
}

impl LevelShape {
    /// The layers or faces that a view can choose among.
    pub fn view_layers(&self) -> u32 {
        if self.target == Target::ThreeD { 1 } else { self.stored_size()[2] }
    }

    fn viewed(&self, target: Target, format: InternalFormat, layers: u32) -> Result<LevelShape> {
        let [width, height, depth] = self.stored_size();
        let (suits, size) = match target {
            Target::OneDArray => (layers > 0, [width, layers, 1]),
            Target::Cube => (layers == 6, [width, height, 1]),
            Target::CubeArray => (layers > 0 && layers.is_multiple_of(6), [width, height, layers]),
            Target::ThreeD => (layers == 1, [width, height, depth]),
            _ => (layers == 1 || layers > 1 && target.is_array(), [width, height, layers]),
        };
        check(suits, "numlayers", layers, "be a number of layers that the target can have")?;
        require(!target.is_cube() || width == height, "the faces of a cube must be square")?;
        Ok(LevelShape { target, format, size, ..*self })
    }
}

/// Gives each level of a compressed view the blocks of the original.
fn share_blocks(original: &Levels, view: &mut Levels, target: Target, [level, layer]: [u32; 2]) {
    for (number, whole) in (level as usize..).map_while(|level| original.joined(level)).enumerate() {
        let mut layers = whole.blocks.iter().skip(layer as usize).cloned();
        for face in 0..target.faces() {
            if let Some(own) = view.get_mut(number, face) {
                own.blocks = layers.by_ref().take(own.blocks.len()).collect();
            }
        }
    }
}

impl Context {
    /// `levels` and `layers` are each the first and the count.
    pub fn texture_view(
        &mut self,
        name: GLuint,
        target: GLenum,
        original: GLuint,
        format: GLenum,
        levels: [GLuint; 2],
        layers: [GLuint; 2],
    ) -> Result {
        let original = self.existing_texture(original).map_err(|error| error.with_code(GL_INVALID_VALUE))?;
        check(name != 0, "texture", name, "not be zero")?;
        let is_fresh = self.shared.textures.lock().is_used(name) && !self.is_texture(name)?;
        require(is_fresh, "the name does not come from glGenTextures, or has a target already")?;
        let target = self.texture_target(target).ok().filter(|&target| can_view(original.target, target));
        let target = target.ok_or(Error::operation("the original cannot be viewed under this target"))?;

        let source = original.lock();
        require(source.immutable_levels != 0, "the original has no immutable storage")?;
        let first = source.levels.get(levels[0] as usize, 0).map(|level| level.shape);
        let first = first.ok_or(Error::value("minlevel", levels[0], "be a level of the original"))?;
        check(layers[0] < first.view_layers(), "minlayer", layers[0], "be a layer of the original")?;
        let format =
            self.internal_format(format).filter(|format| format.is_sized() && format.can_stand_for(&first.format));
        let format = format.ok_or(Error::operation("the format is not of the original's class"))?;
        check(levels[1] > 0, "numlevels", levels[1], "be positive")?;
        check(layers[1] == 1 || target.is_array() || target.is_cube(), "numlayers", layers[1], "be 1 for this target")?;
        let shape = first.viewed(target, format, layers[1].min(first.view_layers() - layers[0]))?;
        let (count, start) =
            ((levels[1] as usize).min(source.immutable_levels - levels[0] as usize), [levels[0], layers[0]]);

        // Texels are stored decoded, so blocks that read differently with a sign need a storage of their own.
        // Later writes do not cross between the two, a limit that docs/support.md lists.
        let decoding = |format: InternalFormat| (format.codec, format.stored.linear());
        let is_shared = format.codec.is_none() || decoding(format) == decoding(first.format);
        let mut images = match source.levels.view(shape, count, start).filter(|_| is_shared) {
            Some(images) => images,
            None => Levels::allocate(shape, count)?,
        };
        share_blocks(&source.levels, &mut images, target, start);
        images.iter().filter(|_| !is_shared).for_each(|level| level.decode_again());

        let view = TextureObject::new(name, target);
        let mut texture = view.lock();
        (texture.levels, texture.immutable_levels) = (images, count);
        (texture.view_start, texture.storage_levels) =
            ([0, 1].map(|axis| source.view_start[axis] + start[axis]), source.storage_levels);
        drop((texture, source));
        *self.shared.textures.lock().slot(name)? = Some(view);
        Ok(())
    }
}
