//! Every built-in function but the texture lookups, with the versions that have each overload.

use super::Pattern::{self, *};
use super::Signature;
use crate::glsl::language::Extension::{EsStandardDerivatives, GpuShader4, ShaderBitEncoding, ShadingLanguagePacking};
use crate::glsl::language::{Feature, Gate, NEVER, since};
use crate::glsl::types::Base;

const FLOAT: Pattern = Fixed(Base::Float, 1);
const INT: Pattern = Fixed(Base::Int, 1);
const UINT: Pattern = Fixed(Base::Uint, 1);
const BOOL: Pattern = Fixed(Base::Bool, 1);
const VEC2: Pattern = Fixed(Base::Float, 2);
const VEC3: Pattern = Fixed(Base::Float, 3);
const VEC4: Pattern = Fixed(Base::Float, 4);
const FLOATS: Pattern = Generic(Base::Float);
const INTS: Pattern = Generic(Base::Int);
const UINTS: Pattern = Generic(Base::Uint);
const BOOLS: Pattern = Generic(Base::Bool);
const VEC: Pattern = Vector(Base::Float);
const IVEC: Pattern = Vector(Base::Int);
const UVEC: Pattern = Vector(Base::Uint);
const BVEC: Pattern = Vector(Base::Bool);

const ALWAYS: Gate = Gate::ALWAYS;
const DESKTOP: Gate = since(110, NEVER);
const V120: Gate = since(120, 300);
const V130: Gate = since(130, 300);
const V140: Gate = since(140, 300);
const V150: Gate = since(150, 300);
/// These came with GLSL 1.30, but desktop drivers offer them to older shaders too.
const SIGNED: Gate = since(110, 300);
const INTEGERS: Gate = Feature::Integers.gate();
const GPU_SHADER4: Gate = Gate::only_with(GpuShader4);
const BIT_ENCODING: Gate = since(330, 300).or(ShaderBitEncoding);
const PACKING: Gate = since(420, 300).or(ShadingLanguagePacking);
const UNORM_PACKING: Gate = since(400, 300).or(ShadingLanguagePacking);
const BYTE_PACKING: Gate = since(400, 310).or(ShadingLanguagePacking);
const DERIVATIVES: Gate = since(110, 300).or(EsStandardDerivatives);
const FIXED_FUNCTION: Gate = Feature::FixedFunction.gate();

macro_rules! builtins {
    ($($variant:ident $name:literal { $($gate:ident: ($($parameter:ident),*) -> $result:ident;)* })*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Builtin {
            $($variant,)*
        }

        impl Builtin {
            pub(super) fn named(name: &str) -> Option<(Self, &'static [Signature])> {
                Some(match name {
                    $($name => (
                        Self::$variant,
                        &[$(Signature { patterns: &[$result, $($parameter),*], gate: $gate }),*],
                    ),)*
                    _ => return None,
                })
            }
        }
    };
}

builtins! {
    Radians "radians" { ALWAYS: (FLOATS) -> FLOATS; }
    Degrees "degrees" { ALWAYS: (FLOATS) -> FLOATS; }
    Sin "sin" { ALWAYS: (FLOATS) -> FLOATS; }
    Cos "cos" { ALWAYS: (FLOATS) -> FLOATS; }
    Tan "tan" { ALWAYS: (FLOATS) -> FLOATS; }
    Asin "asin" { ALWAYS: (FLOATS) -> FLOATS; }
    Acos "acos" { ALWAYS: (FLOATS) -> FLOATS; }
    Atan "atan" { ALWAYS: (FLOATS) -> FLOATS; ALWAYS: (FLOATS, FLOATS) -> FLOATS; }
    Sinh "sinh" { V130: (FLOATS) -> FLOATS; }
    Cosh "cosh" { V130: (FLOATS) -> FLOATS; }
    Tanh "tanh" { V130: (FLOATS) -> FLOATS; }
    Asinh "asinh" { V130: (FLOATS) -> FLOATS; }
    Acosh "acosh" { V130: (FLOATS) -> FLOATS; }
    Atanh "atanh" { V130: (FLOATS) -> FLOATS; }
    Pow "pow" { ALWAYS: (FLOATS, FLOATS) -> FLOATS; }
    Exp "exp" { ALWAYS: (FLOATS) -> FLOATS; }
    Log "log" { ALWAYS: (FLOATS) -> FLOATS; }
    Exp2 "exp2" { ALWAYS: (FLOATS) -> FLOATS; }
    Log2 "log2" { ALWAYS: (FLOATS) -> FLOATS; }
    Sqrt "sqrt" { ALWAYS: (FLOATS) -> FLOATS; }
    InverseSqrt "inversesqrt" { ALWAYS: (FLOATS) -> FLOATS; }
    Abs "abs" { ALWAYS: (FLOATS) -> FLOATS; SIGNED: (INTS) -> INTS; }
    Sign "sign" { ALWAYS: (FLOATS) -> FLOATS; SIGNED: (INTS) -> INTS; }
    Floor "floor" { ALWAYS: (FLOATS) -> FLOATS; }
    Ceil "ceil" { ALWAYS: (FLOATS) -> FLOATS; }
    Fract "fract" { ALWAYS: (FLOATS) -> FLOATS; }
    Trunc "trunc" { V130: (FLOATS) -> FLOATS; }
    RoundEven "roundEven" { V130: (FLOATS) -> FLOATS; }
    Truncate "truncate" { GPU_SHADER4: (FLOATS) -> FLOATS; }
    Round "round" { INTEGERS: (FLOATS) -> FLOATS; }
    Mod "mod" { ALWAYS: (FLOATS, FLOATS) -> FLOATS; ALWAYS: (VEC, FLOAT) -> VEC; }
    Modf "modf" { V130: (FLOATS, FLOATS) -> FLOATS; }
    Min "min" {
        ALWAYS: (FLOATS, FLOATS) -> FLOATS;
        ALWAYS: (VEC, FLOAT) -> VEC;
        SIGNED: (INTS, INTS) -> INTS;
        SIGNED: (IVEC, INT) -> IVEC;
        INTEGERS: (UINTS, UINTS) -> UINTS;
        INTEGERS: (UVEC, UINT) -> UVEC;
    }
    Max "max" {
        ALWAYS: (FLOATS, FLOATS) -> FLOATS;
        ALWAYS: (VEC, FLOAT) -> VEC;
        SIGNED: (INTS, INTS) -> INTS;
        SIGNED: (IVEC, INT) -> IVEC;
        INTEGERS: (UINTS, UINTS) -> UINTS;
        INTEGERS: (UVEC, UINT) -> UVEC;
    }
    Clamp "clamp" {
        ALWAYS: (FLOATS, FLOATS, FLOATS) -> FLOATS;
        ALWAYS: (VEC, FLOAT, FLOAT) -> VEC;
        SIGNED: (INTS, INTS, INTS) -> INTS;
        SIGNED: (IVEC, INT, INT) -> IVEC;
        INTEGERS: (UINTS, UINTS, UINTS) -> UINTS;
        INTEGERS: (UVEC, UINT, UINT) -> UVEC;
    }
    Mix "mix" {
        ALWAYS: (FLOATS, FLOATS, FLOATS) -> FLOATS;
        ALWAYS: (VEC, VEC, FLOAT) -> VEC;
        V130: (FLOATS, FLOATS, BOOLS) -> FLOATS;
    }
    Step "step" { ALWAYS: (FLOATS, FLOATS) -> FLOATS; ALWAYS: (FLOAT, VEC) -> VEC; }
    SmoothStep "smoothstep" { ALWAYS: (FLOATS, FLOATS, FLOATS) -> FLOATS; ALWAYS: (FLOAT, FLOAT, VEC) -> VEC; }
    IsNan "isnan" { V130: (FLOATS) -> BOOLS; }
    IsInf "isinf" { V130: (FLOATS) -> BOOLS; }
    FloatBitsToInt "floatBitsToInt" { BIT_ENCODING: (FLOATS) -> INTS; }
    FloatBitsToUint "floatBitsToUint" { BIT_ENCODING: (FLOATS) -> UINTS; }
    IntBitsToFloat "intBitsToFloat" { BIT_ENCODING: (INTS) -> FLOATS; }
    UintBitsToFloat "uintBitsToFloat" { BIT_ENCODING: (UINTS) -> FLOATS; }
    PackSnorm2x16 "packSnorm2x16" { PACKING: (VEC2) -> UINT; }
    UnpackSnorm2x16 "unpackSnorm2x16" { PACKING: (UINT) -> VEC2; }
    PackUnorm2x16 "packUnorm2x16" { UNORM_PACKING: (VEC2) -> UINT; }
    UnpackUnorm2x16 "unpackUnorm2x16" { UNORM_PACKING: (UINT) -> VEC2; }
    PackHalf2x16 "packHalf2x16" { PACKING: (VEC2) -> UINT; }
    UnpackHalf2x16 "unpackHalf2x16" { PACKING: (UINT) -> VEC2; }
    PackSnorm4x8 "packSnorm4x8" { BYTE_PACKING: (VEC4) -> UINT; }
    UnpackSnorm4x8 "unpackSnorm4x8" { BYTE_PACKING: (UINT) -> VEC4; }
    PackUnorm4x8 "packUnorm4x8" { BYTE_PACKING: (VEC4) -> UINT; }
    UnpackUnorm4x8 "unpackUnorm4x8" { BYTE_PACKING: (UINT) -> VEC4; }
    Length "length" { ALWAYS: (FLOATS) -> FLOAT; }
    Distance "distance" { ALWAYS: (FLOATS, FLOATS) -> FLOAT; }
    Dot "dot" { ALWAYS: (FLOATS, FLOATS) -> FLOAT; }
    Cross "cross" { ALWAYS: (VEC3, VEC3) -> VEC3; }
    Normalize "normalize" { ALWAYS: (FLOATS) -> FLOATS; }
    FixedTransform "ftransform" { FIXED_FUNCTION: () -> VEC4; }
    FaceForward "faceforward" { ALWAYS: (FLOATS, FLOATS, FLOATS) -> FLOATS; }
    Reflect "reflect" { ALWAYS: (FLOATS, FLOATS) -> FLOATS; }
    Refract "refract" { ALWAYS: (FLOATS, FLOATS, FLOAT) -> FLOATS; }
    MatrixCompMult "matrixCompMult" { ALWAYS: (Matrix, Matrix) -> Matrix; }
    OuterProduct "outerProduct" { V120: (VEC, Row) -> Matrix; }
    Transpose "transpose" { V120: (Matrix) -> Transposed; }
    Determinant "determinant" { V150: (Square) -> FLOAT; }
    Inverse "inverse" { V140: (Square) -> Square; }
    LessThan "lessThan" { ALWAYS: (VEC, VEC) -> BVEC; ALWAYS: (IVEC, IVEC) -> BVEC; INTEGERS: (UVEC, UVEC) -> BVEC; }
    LessThanEqual "lessThanEqual" {
        ALWAYS: (VEC, VEC) -> BVEC;
        ALWAYS: (IVEC, IVEC) -> BVEC;
        INTEGERS: (UVEC, UVEC) -> BVEC;
    }
    GreaterThan "greaterThan" {
        ALWAYS: (VEC, VEC) -> BVEC;
        ALWAYS: (IVEC, IVEC) -> BVEC;
        INTEGERS: (UVEC, UVEC) -> BVEC;
    }
    GreaterThanEqual "greaterThanEqual" {
        ALWAYS: (VEC, VEC) -> BVEC;
        ALWAYS: (IVEC, IVEC) -> BVEC;
        INTEGERS: (UVEC, UVEC) -> BVEC;
    }
    Equal "equal" {
        ALWAYS: (VEC, VEC) -> BVEC;
        ALWAYS: (IVEC, IVEC) -> BVEC;
        INTEGERS: (UVEC, UVEC) -> BVEC;
        ALWAYS: (BVEC, BVEC) -> BVEC;
    }
    NotEqual "notEqual" {
        ALWAYS: (VEC, VEC) -> BVEC;
        ALWAYS: (IVEC, IVEC) -> BVEC;
        INTEGERS: (UVEC, UVEC) -> BVEC;
        ALWAYS: (BVEC, BVEC) -> BVEC;
    }
    Any "any" { ALWAYS: (BVEC) -> BOOL; }
    All "all" { ALWAYS: (BVEC) -> BOOL; }
    Not "not" { ALWAYS: (BVEC) -> BVEC; }
    DerivativeX "dFdx" { DERIVATIVES: (FLOATS) -> FLOATS; }
    DerivativeY "dFdy" { DERIVATIVES: (FLOATS) -> FLOATS; }
    DerivativeWidth "fwidth" { DERIVATIVES: (FLOATS) -> FLOATS; }
    Noise1 "noise1" { DESKTOP: (FLOATS) -> FLOAT; }
    Noise2 "noise2" { DESKTOP: (FLOATS) -> VEC2; }
    Noise3 "noise3" { DESKTOP: (FLOATS) -> VEC3; }
    Noise4 "noise4" { DESKTOP: (FLOATS) -> VEC4; }
    EmitVertex "EmitVertex" { ALWAYS: () -> Void; }
    EndPrimitive "EndPrimitive" { ALWAYS: () -> Void; }
}
