//! The names and signatures of the built-in functions.

use super::language::{Extension, Stage, Version};
use super::types::{Base, Dimensions, Sampler, Type};

/// Declares each function with its name and overloads.
///
/// An overload is its result, a colon, and its parameters, one letter each. `f`, `i` and `b` are scalars and digits
/// are float vectors. The others share one size: `G` is float to vec4 and `J` int to ivec4; `V`, `I` and `B` are
/// float, int and bool vectors; `M` is a matrix, `T` its transpose, `C` its column and `R` its row.
macro_rules! builtins {
    ($($variant:ident $name:literal $overloads:literal,)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Builtin {
            $($variant,)*
        }

        impl Builtin {
            fn named(name: &str) -> Option<(Self, &'static str)> {
                match name {
                    $($name => Some((Self::$variant, $overloads)),)*
                    _ => None,
                }
            }
        }
    };
}

builtins! {
    Radians "radians" "G:G",
    Degrees "degrees" "G:G",
    Sin "sin" "G:G",
    Cos "cos" "G:G",
    Tan "tan" "G:G",
    Asin "asin" "G:G",
    Acos "acos" "G:G",
    Atan "atan" "G:G G:GG",
    Pow "pow" "G:GG",
    Exp "exp" "G:G",
    Log "log" "G:G",
    Exp2 "exp2" "G:G",
    Log2 "log2" "G:G",
    Sqrt "sqrt" "G:G",
    InverseSqrt "inversesqrt" "G:G",
    Abs "abs" "G:G J:J",
    Sign "sign" "G:G J:J",
    Floor "floor" "G:G",
    Ceil "ceil" "G:G",
    Fract "fract" "G:G",
    Mod "mod" "G:GG V:Vf",
    Min "min" "G:GG V:Vf J:JJ I:Ii",
    Max "max" "G:GG V:Vf J:JJ I:Ii",
    Clamp "clamp" "G:GGG V:Vff J:JJJ I:Iii",
    Mix "mix" "G:GGG V:VVf",
    Step "step" "G:GG V:fV",
    SmoothStep "smoothstep" "G:GGG V:ffV",
    Length "length" "f:G",
    Distance "distance" "f:GG",
    Dot "dot" "f:GG",
    Cross "cross" "3:33",
    Normalize "normalize" "G:G",
    FixedTransform "ftransform" "4:",
    FaceForward "faceforward" "G:GGG",
    Reflect "reflect" "G:GG",
    Refract "refract" "G:GGf",
    MatrixCompMult "matrixCompMult" "M:MM",
    OuterProduct "outerProduct" "M:CR",
    Transpose "transpose" "T:M",
    LessThan "lessThan" "B:VV B:II",
    LessThanEqual "lessThanEqual" "B:VV B:II",
    GreaterThan "greaterThan" "B:VV B:II",
    GreaterThanEqual "greaterThanEqual" "B:VV B:II",
    Equal "equal" "B:VV B:II B:BB",
    NotEqual "notEqual" "B:VV B:II B:BB",
    Any "any" "b:B",
    All "all" "b:B",
    Not "not" "B:B",
    DerivativeX "dFdx" "G:G",
    DerivativeY "dFdy" "G:G",
    DerivativeWidth "fwidth" "G:G",
    Noise1 "noise1" "f:G",
    Noise2 "noise2" "2:G",
    Noise3 "noise3" "3:G",
    Noise4 "noise4" "4:G",
}

impl Builtin {
    pub fn is_noise(self) -> bool {
        matches!(self, Self::Noise1 | Self::Noise2 | Self::Noise3 | Self::Noise4)
    }

    pub fn is_derivative(self) -> bool {
        matches!(self, Self::DerivativeX | Self::DerivativeY | Self::DerivativeWidth)
    }
}

/// How a texture lookup chooses its level of detail, and so what follows its coordinates.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Detail {
    Implicit,
    Bias,
    Level,
    Gradients,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Lookup {
    pub sampler: Sampler,
    pub projective: bool,
    pub detail: Detail,
}

#[derive(Clone, Copy)]
pub enum Target {
    Builtin(Builtin),
    Lookup(Lookup),
}

pub struct Overload {
    pub target: Target,
    pub result: Type,
    pub parameters: Vec<Type>,
}

/// The built-in functions of one name that a shader can see.
pub fn overloads(name: &str, version: Version, stage: Stage, enabled: impl Fn(Extension) -> bool) -> Vec<Overload> {
    let Some((builtin, patterns)) = Builtin::named(name) else {
        return lookups(name, version, stage, enabled).unwrap_or_default();
    };
    let available = match builtin {
        Builtin::OuterProduct | Builtin::Transpose => version.since(120),
        Builtin::FixedTransform => !version.es && stage == Stage::Vertex,
        _ if builtin.is_noise() => !version.es,
        _ if builtin.is_derivative() => {
            stage == Stage::Fragment && (!version.es || enabled(Extension::StandardDerivatives))
        }
        _ => true,
    };
    let mut found = Vec::new();
    // Integer arithmetic functions came with GLSL 1.30, but desktop drivers offer them to older shaders too.
    let exists = |pattern: &&str| available && !(version.es && pattern.starts_with(['I', 'J']));
    for pattern in patterns.split(' ').filter(exists) {
        let uses = |letters: &str| pattern.contains(|letter| letters.contains(letter));
        let all_rows = if uses("GJ") {
            1..=4
        } else if uses("VIBM") {
            2..=4
        } else {
            1..=1
        };
        let all_columns = if uses("M") { 2..=4 } else { 1..=1 };
        for (columns, rows) in all_columns.flat_map(|columns| all_rows.clone().map(move |rows| (columns, rows))) {
            let mut types = pattern.bytes().filter(|&letter| letter != b':').map(|letter| spell(letter, columns, rows));
            let result = types.next().unwrap_or(Type::Void);
            found.push(Overload { target: Target::Builtin(builtin), result, parameters: types.collect() });
        }
    }
    found
}

fn spell(letter: u8, columns: u8, rows: u8) -> Type {
    match letter {
        b'f' => Type::FLOAT,
        b'b' => Type::BOOL,
        b'2'..=b'4' => Type::vector(Base::Float, letter - b'0'),
        b'i' => Type::INT,
        b'I' | b'J' => Type::vector(Base::Int, rows),
        b'B' => Type::vector(Base::Bool, rows),
        b'M' => Type::matrix(columns, rows),
        b'T' => Type::matrix(rows, columns),
        b'R' => Type::vector(Base::Float, columns),
        _ => Type::vector(Base::Float, rows),
    }
}

/// Takes a name such as `shadow2DProjLod` apart.
fn lookups(name: &str, version: Version, stage: Stage, enabled: impl Fn(Extension) -> bool) -> Option<Vec<Overload>> {
    let (dimensions, rest) = Dimensions::strip_from(name.strip_prefix("texture").or(name.strip_prefix("shadow"))?)?;
    let sampler = Sampler::new(dimensions, name.starts_with("shadow"))?;
    let (projective, rest) = rest.strip_prefix("Proj").map_or((false, rest), |rest| (true, rest));
    let rectangle = dimensions == Dimensions::Rectangle;
    let details: &[Detail] = match rest {
        "" if stage == Stage::Vertex || rectangle => &[Detail::Implicit],
        "" => &[Detail::Implicit, Detail::Bias],
        "Lod" if !rectangle && (stage == Stage::Vertex || enabled(Extension::ShaderTextureLod)) => &[Detail::Level],
        "GradARB" if enabled(Extension::ShaderTextureLod) => &[Detail::Gradients],
        _ => return None,
    };
    let in_es = !sampler.shadow && matches!(dimensions, Dimensions::Two | Dimensions::Cube);
    if (version.es && !in_es) || (rectangle && !enabled(Extension::TextureRectangle)) {
        return None;
    }
    let axes = dimensions.coordinates() as u8;
    let sizes = match (sampler.shadow, projective) {
        (_, true) if dimensions == Dimensions::Cube => return None,
        (false, false) => vec![axes],
        (true, false) => vec![3],
        (false, true) if axes < 3 => vec![axes + 1, 4],
        (_, true) => vec![4],
    };
    let vector = |size| Type::vector(Base::Float, size);
    let overload = |detail, size| {
        let extra = match detail {
            Detail::Implicit => vec![],
            Detail::Bias | Detail::Level => vec![Type::FLOAT],
            Detail::Gradients => vec![vector(axes); 2],
        };
        let parameters = [vec![Type::Sampler(sampler), vector(size)], extra].concat();
        Overload { target: Target::Lookup(Lookup { sampler, projective, detail }), result: vector(4), parameters }
    };
    Some(details.iter().flat_map(|&detail| sizes.iter().map(move |&size| overload(detail, size))).collect())
}
