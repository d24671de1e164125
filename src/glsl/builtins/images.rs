//! The image functions.

use super::{Builtin, Overload, Target};
use crate::glsl::language::Extension::*;
use crate::glsl::language::{Gate, Language, NEVER, since};
use crate::glsl::samplers::Sampler;
use crate::glsl::types::{Base, Type};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ImageAccess {
    Load,
    Store,
    Size,
    Samples,
    /// With the function that does the same to a buffer variable.
    Atomic(Builtin),
}

/// Its operands are the image, the coordinates, the sample if it has several, and the data.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ImageCall {
    pub image: Sampler,
    pub access: ImageAccess,
}

impl ImageCall {
    pub fn reads(self) -> bool {
        matches!(self.access, ImageAccess::Load | ImageAccess::Atomic(_))
    }

    pub fn writes(self) -> bool {
        matches!(self.access, ImageAccess::Store | ImageAccess::Atomic(_))
    }

    fn gate(self) -> Option<Gate> {
        Some(match (self.access, self.image.base) {
            (ImageAccess::Load | ImageAccess::Store, _) => Gate::ALWAYS,
            (ImageAccess::Size, _) => since(430, 310).or(ShaderImageSize),
            (ImageAccess::Samples, _) if self.image.is_multisampled() => {
                since(450, NEVER).or(ShaderTextureImageSamples)
            }
            (ImageAccess::Atomic(Builtin::AtomicExchange), Base::Float) => {
                since(450, 320).or(EsImageAtomic).or(Es31Compatibility)
            }
            (ImageAccess::Atomic(_), Base::Int | Base::Uint) => since(110, 320).or(EsImageAtomic),
            _ => return None,
        })
    }

    fn overload(self) -> Overload {
        let image = self.image;
        let ints = |size: usize| Type::vector(Base::Int, size as u8);
        let (texel, word, size) = (
            Type::vector(image.base, 4),
            Type::vector(image.base, 1),
            image.kind.axes() + usize::from(image.is_array()),
        );
        let mut parameters = vec![Type::Image(image)];
        if self.reads() || self.writes() {
            parameters.push(ints(if image.is_cube() { 3 } else { size }));
            parameters.extend(image.is_multisampled().then_some(Type::INT));
        }
        let (data, result) = match self.access {
            ImageAccess::Load => (vec![], texel),
            ImageAccess::Store => (vec![texel], Type::Void),
            ImageAccess::Size => (vec![], ints(size)),
            ImageAccess::Samples => (vec![], Type::INT),
            ImageAccess::Atomic(Builtin::AtomicCompSwap) => (vec![word.clone(); 2], word),
            ImageAccess::Atomic(_) => (vec![word.clone()], word),
        };
        parameters.extend(data);
        Overload { target: Target::Image(self), result, parameters }
    }
}

pub fn overloads(name: &str, language: Language) -> Vec<Overload> {
    let access = match name {
        "imageLoad" => ImageAccess::Load,
        "imageStore" => ImageAccess::Store,
        "imageSize" => ImageAccess::Size,
        "imageSamples" => ImageAccess::Samples,
        _ => match Builtin::named(&name.replacen("imageAtomic", "atomic", 1)) {
            Some((builtin, _)) if builtin.is_atomic() => ImageAccess::Atomic(builtin),
            _ => return Vec::new(),
        },
    };
    let calls = Sampler::all().filter(|image| image.exists_as_image(language)).map(|image| ImageCall { image, access });
    calls.filter(|call| call.gate().is_some_and(|gate| language.allows(gate))).map(ImageCall::overload).collect()
}
