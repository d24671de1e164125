//! Every built-in function but those of textures and images, with the versions that have each overload.

use super::Pattern::{self, *};
use super::Signature;
use crate::glsl::language::Extension::*;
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

const UVEC2: Pattern = Fixed(Base::Uint, 2);
const MATRIX: Pattern = Matrix(Base::Float);
const SQUARE: Pattern = Square(Base::Float);
const TRANSPOSED: Pattern = Transposed(Base::Float);
const ROW: Pattern = Row(Base::Float);
const DOUBLE: Pattern = Fixed(Base::Double, 1);
const DVEC3: Pattern = Fixed(Base::Double, 3);
const DOUBLES: Pattern = Generic(Base::Double);
const DVEC: Pattern = Vector(Base::Double);
const DMATRIX: Pattern = Matrix(Base::Double);
const DSQUARE: Pattern = Square(Base::Double);
const DTRANSPOSED: Pattern = Transposed(Base::Double);
const DROW: Pattern = Row(Base::Double);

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
const BIT_ENCODING: Gate = since(330, 300).or(ShaderBitEncoding).or(GpuShader5);
const PACKING: Gate = since(420, 300).or(ShadingLanguagePacking);
const UNORM_PACKING: Gate = since(400, 300).or(ShadingLanguagePacking).or(GpuShader5);
const BYTE_PACKING: Gate = since(400, 310).or(ShadingLanguagePacking).or(GpuShader5);
const DERIVATIVES: Gate = since(110, 300).or(EsStandardDerivatives);
const FP64: Gate = Feature::Doubles.gate();
const BITS: Gate = since(400, 310).or(GpuShader5);
const FMA: Gate = Feature::Precise.gate();
const INTEGER_MIX: Gate = since(450, 310).or(ShaderIntegerMix).or(Es31Compatibility);
const DERIVATIVE_CONTROL: Gate = since(450, NEVER).or(DerivativeControl);
const INTERPOLATION: Gate = Feature::SampleQualifier.gate();
const STREAMS: Gate = Feature::Streams.gate();
const COMPUTE: Gate = Feature::ComputeShaders.gate();
const MEMORY_BARRIER: Gate = since(400, 310).or(ShaderImageLoadStore).or(ComputeShader).or(ShaderStorageBufferObject);
const COUNTERS: Gate = Feature::AtomicCounters.gate();
const ATOMICS: Gate = Feature::StorageBlocks.gate().or(ComputeShader);
const FIXED_FUNCTION: Gate = Feature::FixedFunction.gate();

macro_rules! builtins {
    ($($variant:ident $name:literal { $($gate:ident: ($($parameter:ident),*) -> $result:ident;)* })*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Builtin {
            $($variant,)*
        }

        impl Builtin {
            pub fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $name,)*
                }
            }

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
    Sqrt "sqrt" { ALWAYS: (FLOATS) -> FLOATS; FP64: (DOUBLES) -> DOUBLES; }
    InverseSqrt "inversesqrt" { ALWAYS: (FLOATS) -> FLOATS; FP64: (DOUBLES) -> DOUBLES; }
    Abs "abs" { ALWAYS: (FLOATS) -> FLOATS; SIGNED: (INTS) -> INTS; FP64: (DOUBLES) -> DOUBLES; }
    Sign "sign" { ALWAYS: (FLOATS) -> FLOATS; SIGNED: (INTS) -> INTS; FP64: (DOUBLES) -> DOUBLES; }
    Floor "floor" { ALWAYS: (FLOATS) -> FLOATS; FP64: (DOUBLES) -> DOUBLES; }
    Ceil "ceil" { ALWAYS: (FLOATS) -> FLOATS; FP64: (DOUBLES) -> DOUBLES; }
    Fract "fract" { ALWAYS: (FLOATS) -> FLOATS; FP64: (DOUBLES) -> DOUBLES; }
    Trunc "trunc" { V130: (FLOATS) -> FLOATS; FP64: (DOUBLES) -> DOUBLES; }
    RoundEven "roundEven" { V130: (FLOATS) -> FLOATS; FP64: (DOUBLES) -> DOUBLES; }
    Truncate "truncate" { GPU_SHADER4: (FLOATS) -> FLOATS; }
    Round "round" { INTEGERS: (FLOATS) -> FLOATS; FP64: (DOUBLES) -> DOUBLES; }
    Mod "mod" {
        ALWAYS: (FLOATS, FLOATS) -> FLOATS;
        ALWAYS: (VEC, FLOAT) -> VEC;
        FP64: (DOUBLES, DOUBLES) -> DOUBLES;
        FP64: (DVEC, DOUBLE) -> DVEC;
    }
    Modf "modf" { V130: (FLOATS, FLOATS) -> FLOATS; FP64: (DOUBLES, DOUBLES) -> DOUBLES; }
    Min "min" {
        ALWAYS: (FLOATS, FLOATS) -> FLOATS;
        ALWAYS: (VEC, FLOAT) -> VEC;
        SIGNED: (INTS, INTS) -> INTS;
        SIGNED: (IVEC, INT) -> IVEC;
        INTEGERS: (UINTS, UINTS) -> UINTS;
        INTEGERS: (UVEC, UINT) -> UVEC;
        FP64: (DOUBLES, DOUBLES) -> DOUBLES;
        FP64: (DVEC, DOUBLE) -> DVEC;
    }
    Max "max" {
        ALWAYS: (FLOATS, FLOATS) -> FLOATS;
        ALWAYS: (VEC, FLOAT) -> VEC;
        SIGNED: (INTS, INTS) -> INTS;
        SIGNED: (IVEC, INT) -> IVEC;
        INTEGERS: (UINTS, UINTS) -> UINTS;
        INTEGERS: (UVEC, UINT) -> UVEC;
        FP64: (DOUBLES, DOUBLES) -> DOUBLES;
        FP64: (DVEC, DOUBLE) -> DVEC;
    }
    Clamp "clamp" {
        ALWAYS: (FLOATS, FLOATS, FLOATS) -> FLOATS;
        ALWAYS: (VEC, FLOAT, FLOAT) -> VEC;
        SIGNED: (INTS, INTS, INTS) -> INTS;
        SIGNED: (IVEC, INT, INT) -> IVEC;
        INTEGERS: (UINTS, UINTS, UINTS) -> UINTS;
        INTEGERS: (UVEC, UINT, UINT) -> UVEC;
        FP64: (DOUBLES, DOUBLES, DOUBLES) -> DOUBLES;
        FP64: (DVEC, DOUBLE, DOUBLE) -> DVEC;
    }
    Mix "mix" {
        ALWAYS: (FLOATS, FLOATS, FLOATS) -> FLOATS;
        ALWAYS: (VEC, VEC, FLOAT) -> VEC;
        V130: (FLOATS, FLOATS, BOOLS) -> FLOATS;
        FP64: (DOUBLES, DOUBLES, DOUBLES) -> DOUBLES;
        FP64: (DVEC, DVEC, DOUBLE) -> DVEC;
        FP64: (DOUBLES, DOUBLES, BOOLS) -> DOUBLES;
        INTEGER_MIX: (INTS, INTS, BOOLS) -> INTS;
        INTEGER_MIX: (UINTS, UINTS, BOOLS) -> UINTS;
        INTEGER_MIX: (BOOLS, BOOLS, BOOLS) -> BOOLS;
    }
    Step "step" {
        ALWAYS: (FLOATS, FLOATS) -> FLOATS;
        ALWAYS: (FLOAT, VEC) -> VEC;
        FP64: (DOUBLES, DOUBLES) -> DOUBLES;
        FP64: (DOUBLE, DVEC) -> DVEC;
    }
    SmoothStep "smoothstep" {
        ALWAYS: (FLOATS, FLOATS, FLOATS) -> FLOATS;
        ALWAYS: (FLOAT, FLOAT, VEC) -> VEC;
        FP64: (DOUBLES, DOUBLES, DOUBLES) -> DOUBLES;
        FP64: (DOUBLE, DOUBLE, DVEC) -> DVEC;
    }
    IsNan "isnan" { V130: (FLOATS) -> BOOLS; FP64: (DOUBLES) -> BOOLS; }
    IsInf "isinf" { V130: (FLOATS) -> BOOLS; FP64: (DOUBLES) -> BOOLS; }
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
    Length "length" { ALWAYS: (FLOATS) -> FLOAT; FP64: (DOUBLES) -> DOUBLE; }
    Distance "distance" { ALWAYS: (FLOATS, FLOATS) -> FLOAT; FP64: (DOUBLES, DOUBLES) -> DOUBLE; }
    Dot "dot" { ALWAYS: (FLOATS, FLOATS) -> FLOAT; FP64: (DOUBLES, DOUBLES) -> DOUBLE; }
    Cross "cross" { ALWAYS: (VEC3, VEC3) -> VEC3; FP64: (DVEC3, DVEC3) -> DVEC3; }
    Normalize "normalize" { ALWAYS: (FLOATS) -> FLOATS; FP64: (DOUBLES) -> DOUBLES; }
    FixedTransform "ftransform" { FIXED_FUNCTION: () -> VEC4; }
    FaceForward "faceforward" {
        ALWAYS: (FLOATS, FLOATS, FLOATS) -> FLOATS;
        FP64: (DOUBLES, DOUBLES, DOUBLES) -> DOUBLES;
    }
    Reflect "reflect" { ALWAYS: (FLOATS, FLOATS) -> FLOATS; FP64: (DOUBLES, DOUBLES) -> DOUBLES; }
    Refract "refract" { ALWAYS: (FLOATS, FLOATS, FLOAT) -> FLOATS; FP64: (DOUBLES, DOUBLES, DOUBLE) -> DOUBLES; }
    MatrixCompMult "matrixCompMult" { ALWAYS: (MATRIX, MATRIX) -> MATRIX; FP64: (DMATRIX, DMATRIX) -> DMATRIX; }
    OuterProduct "outerProduct" { V120: (VEC, ROW) -> MATRIX; FP64: (DVEC, DROW) -> DMATRIX; }
    Transpose "transpose" { V120: (MATRIX) -> TRANSPOSED; FP64: (DMATRIX) -> DTRANSPOSED; }
    Determinant "determinant" { V150: (SQUARE) -> FLOAT; FP64: (DSQUARE) -> DOUBLE; }
    Inverse "inverse" { V140: (SQUARE) -> SQUARE; FP64: (DSQUARE) -> DSQUARE; }
    LessThan "lessThan" {
        ALWAYS: (VEC, VEC) -> BVEC;
        ALWAYS: (IVEC, IVEC) -> BVEC;
        INTEGERS: (UVEC, UVEC) -> BVEC;
        FP64: (DVEC, DVEC) -> BVEC;
    }
    LessThanEqual "lessThanEqual" {
        ALWAYS: (VEC, VEC) -> BVEC;
        ALWAYS: (IVEC, IVEC) -> BVEC;
        INTEGERS: (UVEC, UVEC) -> BVEC;
        FP64: (DVEC, DVEC) -> BVEC;
    }
    GreaterThan "greaterThan" {
        ALWAYS: (VEC, VEC) -> BVEC;
        ALWAYS: (IVEC, IVEC) -> BVEC;
        INTEGERS: (UVEC, UVEC) -> BVEC;
        FP64: (DVEC, DVEC) -> BVEC;
    }
    GreaterThanEqual "greaterThanEqual" {
        ALWAYS: (VEC, VEC) -> BVEC;
        ALWAYS: (IVEC, IVEC) -> BVEC;
        INTEGERS: (UVEC, UVEC) -> BVEC;
        FP64: (DVEC, DVEC) -> BVEC;
    }
    Equal "equal" {
        ALWAYS: (VEC, VEC) -> BVEC;
        ALWAYS: (IVEC, IVEC) -> BVEC;
        INTEGERS: (UVEC, UVEC) -> BVEC;
        ALWAYS: (BVEC, BVEC) -> BVEC;
        FP64: (DVEC, DVEC) -> BVEC;
    }
    NotEqual "notEqual" {
        ALWAYS: (VEC, VEC) -> BVEC;
        ALWAYS: (IVEC, IVEC) -> BVEC;
        INTEGERS: (UVEC, UVEC) -> BVEC;
        ALWAYS: (BVEC, BVEC) -> BVEC;
        FP64: (DVEC, DVEC) -> BVEC;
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

    Fma "fma" { FMA: (FLOATS, FLOATS, FLOATS) -> FLOATS; FP64: (DOUBLES, DOUBLES, DOUBLES) -> DOUBLES; }
    Frexp "frexp" { BITS: (FLOATS, INTS) -> FLOATS; FP64: (DOUBLES, INTS) -> DOUBLES; }
    Ldexp "ldexp" { BITS: (FLOATS, INTS) -> FLOATS; FP64: (DOUBLES, INTS) -> DOUBLES; }
    PackDouble "packDouble2x32" { FP64: (UVEC2) -> DOUBLE; }
    UnpackDouble "unpackDouble2x32" { FP64: (DOUBLE) -> UVEC2; }
    AddCarry "uaddCarry" { BITS: (UINTS, UINTS, UINTS) -> UINTS; }
    SubtractBorrow "usubBorrow" { BITS: (UINTS, UINTS, UINTS) -> UINTS; }
    MultiplyUnsigned "umulExtended" { BITS: (UINTS, UINTS, UINTS, UINTS) -> Void; }
    MultiplySigned "imulExtended" { BITS: (INTS, INTS, INTS, INTS) -> Void; }
    BitfieldExtract "bitfieldExtract" { BITS: (INTS, INT, INT) -> INTS; BITS: (UINTS, INT, INT) -> UINTS; }
    BitfieldInsert "bitfieldInsert" { BITS: (INTS, INTS, INT, INT) -> INTS; BITS: (UINTS, UINTS, INT, INT) -> UINTS; }
    BitfieldReverse "bitfieldReverse" { BITS: (INTS) -> INTS; BITS: (UINTS) -> UINTS; }
    BitCount "bitCount" { BITS: (INTS) -> INTS; BITS: (UINTS) -> INTS; }
    FindLsb "findLSB" { BITS: (INTS) -> INTS; BITS: (UINTS) -> INTS; }
    FindMsb "findMSB" { BITS: (INTS) -> INTS; BITS: (UINTS) -> INTS; }
    FineX "dFdxFine" { DERIVATIVE_CONTROL: (FLOATS) -> FLOATS; }
    FineY "dFdyFine" { DERIVATIVE_CONTROL: (FLOATS) -> FLOATS; }
    FineWidth "fwidthFine" { DERIVATIVE_CONTROL: (FLOATS) -> FLOATS; }
    CoarseX "dFdxCoarse" { DERIVATIVE_CONTROL: (FLOATS) -> FLOATS; }
    CoarseY "dFdyCoarse" { DERIVATIVE_CONTROL: (FLOATS) -> FLOATS; }
    CoarseWidth "fwidthCoarse" { DERIVATIVE_CONTROL: (FLOATS) -> FLOATS; }
    AtCentroid "interpolateAtCentroid" { INTERPOLATION: (FLOATS) -> FLOATS; }
    AtSample "interpolateAtSample" { INTERPOLATION: (FLOATS, INT) -> FLOATS; }
    AtOffset "interpolateAtOffset" { INTERPOLATION: (FLOATS, VEC2) -> FLOATS; }
    EmitStreamVertex "EmitStreamVertex" { STREAMS: (INT) -> Void; }
    EndStreamPrimitive "EndStreamPrimitive" { STREAMS: (INT) -> Void; }
    Barrier "barrier" { ALWAYS: () -> Void; }
    MemoryBarrier "memoryBarrier" { MEMORY_BARRIER: () -> Void; }
    MemoryBarrierAtomicCounter "memoryBarrierAtomicCounter" { COMPUTE: () -> Void; }
    MemoryBarrierBuffer "memoryBarrierBuffer" { COMPUTE: () -> Void; }
    MemoryBarrierImage "memoryBarrierImage" { COMPUTE: () -> Void; }
    MemoryBarrierShared "memoryBarrierShared" { COMPUTE: () -> Void; }
    GroupMemoryBarrier "groupMemoryBarrier" { COMPUTE: () -> Void; }
    AtomicCounter "atomicCounter" { COUNTERS: (Counter) -> UINT; }
    AtomicCounterIncrement "atomicCounterIncrement" { COUNTERS: (Counter) -> UINT; }
    AtomicCounterDecrement "atomicCounterDecrement" { COUNTERS: (Counter) -> UINT; }
    AtomicAdd "atomicAdd" { ATOMICS: (INT, INT) -> INT; ATOMICS: (UINT, UINT) -> UINT; }
    AtomicMin "atomicMin" { ATOMICS: (INT, INT) -> INT; ATOMICS: (UINT, UINT) -> UINT; }
    AtomicMax "atomicMax" { ATOMICS: (INT, INT) -> INT; ATOMICS: (UINT, UINT) -> UINT; }
    AtomicAnd "atomicAnd" { ATOMICS: (INT, INT) -> INT; ATOMICS: (UINT, UINT) -> UINT; }
    AtomicOr "atomicOr" { ATOMICS: (INT, INT) -> INT; ATOMICS: (UINT, UINT) -> UINT; }
    AtomicXor "atomicXor" { ATOMICS: (INT, INT) -> INT; ATOMICS: (UINT, UINT) -> UINT; }
    AtomicExchange "atomicExchange" { ATOMICS: (INT, INT) -> INT; ATOMICS: (UINT, UINT) -> UINT; }
    AtomicCompSwap "atomicCompSwap" { ATOMICS: (INT, INT, INT) -> INT; ATOMICS: (UINT, UINT, UINT) -> UINT; }
}
