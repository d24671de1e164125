//! Operators and built-in functions on lists of scalars. Constant expressions are evaluated by the same code.

use std::f32::consts::PI;

use super::noise::noise;
use super::{bits, doubles, matrices, packing};
use crate::glsl::builtins::Builtin;
use crate::glsl::tree::{Constant, Operation};
use crate::glsl::types::{Base, Literal, Shape, Type};
use crate::ir::algebra::{self, Real};
use crate::ir::{self, F32, F64, I32, Lanes, Mask, math};

pub type Operand<'a> = (&'a Type, &'a [I32]);

pub fn constant(value: &[Literal]) -> Vec<I32> {
    value.iter().map(|scalar| scalar.bits().cast_signed().into()).collect()
}

/// Evaluates an operation on constants.
pub fn fold(operation: Operation, operands: &[(&Type, &[Literal])], result: &Type) -> Option<Constant> {
    let (_, words) = ir::build(0, || {
        let values: Vec<_> = operands.iter().map(|operand| constant(operand.1)).collect();
        let operands: Vec<_> = operands.iter().zip(&values).map(|(operand, value)| (operand.0, &value[..])).collect();
        operate(operation, &operands, result).into_iter().map(I32::constant).collect::<Option<Vec<_>>>()
    });
    Some(
        result
            .bases()
            .into_iter()
            .zip(words?)
            .map(|(base, word)| Literal::from_bits(base, word.cast_unsigned()))
            .collect(),
    )
}

pub fn operate(operation: Operation, operands: &[Operand], result: &Type) -> Vec<I32> {
    let each = Each { operands, length: result.components() };
    let base = operands.first().and_then(|operand| operand.0.shape()).map_or(Base::Float, |shape| shape.base);
    let (integer, unsigned) = (base.is_integer(), base == Base::Uint);
    match operation {
        Operation::Construct => construct(operands, result),
        Operation::Equal => vec![all_equal(operands[0], operands[1]).bits()],
        Operation::NotEqual => vec![(!all_equal(operands[0], operands[1])).bits()],
        _ if base == Base::Double => doubles::operate(operation, operands),
        Operation::Negate if integer => each.bits(|[a]| -a),
        Operation::Negate => each.float(|[a]| -a),
        Operation::Add if integer => each.bits(|[a, b]| a + b),
        Operation::Add => each.float(|[a, b]| a.plus(b)),
        Operation::Subtract if integer => each.bits(|[a, b]| a - b),
        Operation::Subtract => each.float(|[a, b]| a.minus(b)),
        Operation::Multiply if integer => each.bits(|[a, b]| a * b),
        Operation::Multiply => {
            matrices::product::<F32>(operands[0], operands[1]).unwrap_or_else(|| each.float(|[a, b]| a.times(b)))
        }
        Operation::Remainder if unsigned => each.bits(|[a, b]| a.rem_unsigned(b)),
        Operation::Remainder => each.bits(|[a, b]| a.rem_signed(b)),
        Operation::And => each.bits(|[a, b]| a & b),
        Operation::Or => each.bits(|[a, b]| a | b),
        Operation::Xor => each.bits(|[a, b]| a ^ b),
        // A count outside 0 to 31 is undefined. GPUs take its low bits, and hash functions in shaders count on that.
        Operation::ShiftLeft => each.bits(|[a, b]| a << (b & 31)),
        Operation::ShiftRight if unsigned => each.bits(|[a, b]| a >> (b & 31)),
        Operation::ShiftRight => each.bits(|[a, b]| a.shr_signed_by(b & 31)),
        Operation::Divide if unsigned => each.bits(|[a, b]| a.div_unsigned(b)),
        Operation::Divide if integer => each.bits(|[a, b]| a.div_signed(b)),
        Operation::Divide => each.float(|[a, b]| divide(a, b)),
        Operation::Builtin(builtin) => call(builtin, each, base),
    }
}

/// Applies a function component by component. A scalar operand serves every component.
#[derive(Clone, Copy)]
struct Each<'a> {
    operands: &'a [Operand<'a>],
    length: usize,
}

impl Each<'_> {
    fn bits<const N: usize, T: Lanes>(self, function: impl Fn([I32; N]) -> T) -> Vec<I32> {
        let component = |operand: usize, index: usize| self.operands[operand].1[index % self.operands[operand].1.len()];
        (0..self.length)
            .map(|index| function(std::array::from_fn(|operand| component(operand, index))).bits())
            .collect()
    }

    fn float<const N: usize, T: Lanes>(self, function: impl Fn([F32; N]) -> T) -> Vec<I32> {
        self.bits(|arguments: [I32; N]| function(arguments.map(I32::as_f32)))
    }
}

fn divide(a: F32, b: F32) -> F32 {
    // Only the reciprocal of a power of two is exact, and `floor(x / 3.0)` has to be right at multiples of three.
    match b.constant() {
        Some(divisor) if divisor.to_bits() << 9 == 0 && (1.0 / divisor).is_normal() => a * (1.0 / divisor),
        _ => a / b,
    }
}

fn equal(base: Base, a: I32, b: I32) -> Mask {
    if base == Base::Float { a.as_f32().eq(b.as_f32()) } else { a.eq(b) }
}

fn all_equal((ty, a): Operand, (_, b): Operand) -> Mask {
    let (bases, mut all, mut index) = (ty.bases(), Mask::from(true), 0);
    while let Some(&base) = bases.get(index) {
        let double = |words: &[I32]| F64([words[index], words[index + 1]]);
        all = all & if base == Base::Double { double(a).eq(double(b)) } else { equal(base, a[index], b[index]) };
        index += base.words();
    }
    all
}

fn convert(value: I32, from: Base, to: Base) -> I32 {
    match (from, to) {
        (Base::Float, Base::Int) => value.as_f32().truncate_to_int(),
        (Base::Float, Base::Bool) => value.as_f32().ne(0.0).bits(),
        (Base::Int, Base::Float) => value.to_f32().bits(),
        // A negative number is undefined here, and wraps as it does on GPUs.
        (Base::Float, Base::Uint) => {
            value.lt(0).select(value.as_f32().truncate_to_int(), value.as_f32().truncate_to_unsigned())
        }
        (Base::Uint, Base::Float) => value.unsigned_to_f32().bits(),
        (Base::Int | Base::Uint, Base::Bool) => value.ne(0).bits(),
        (Base::Bool, Base::Float) => Mask::from_bits(value).to_f32().bits(),
        (Base::Bool, Base::Int | Base::Uint) => value & 1,
        _ => value,
    }
}

fn construct(operands: &[Operand], result: &Type) -> Vec<I32> {
    let Some(shape) = result.shape() else {
        return operands.iter().flat_map(|operand| operand.1).copied().collect();
    };
    // Each scalar has room for the second word of a double.
    let converted = |words: &[I32], from: Base| match (from, shape.base) {
        (Base::Double, Base::Double) => [words[0], words[1]],
        (Base::Double, to) => [doubles::to_base(F64([words[0], words[1]]), to); 2],
        (_, Base::Double) => doubles::from_base(words[0], from).0,
        (_, to) => [convert(words[0], from, to); 2],
    };
    let scalars = |&(ty, value): &Operand| -> Vec<_> {
        let from = ty.shape().unwrap_or(shape).base;
        value.chunks(from.words()).map(|words| converted(words, from)).collect()
    };
    let given: Vec<_> = operands.iter().flat_map(scalars).collect();
    let source = operands[0].0.shape().filter(|source| source.is_matrix() && shape.is_matrix());
    let entry = |index: usize| {
        let (column, row) = (index as u8 / shape.rows, index as u8 % shape.rows);
        match (source, &given[..]) {
            (Some(Shape { columns, rows, .. }), _) if column < columns && row < rows => {
                given[usize::from(column * rows + row)]
            }
            (Some(_), _) => converted(&[i32::from(column == row).into()], Base::Int),
            (None, [_]) if shape.is_matrix() && column != row => [0.into(); 2],
            (None, &[only]) => only,
            (None, _) => given[index],
        }
    };
    (0..shape.scalars()).flat_map(|index| entry(index).into_iter().take(shape.base.words())).collect()
}

fn call(builtin: Builtin, each: Each, base: Base) -> Vec<I32> {
    use Builtin::*;
    let operand = |index: usize| each.operands[index].1;
    let inner = |a: &[I32], b: &[I32]| algebra::dot(&F32::from_words(a), &F32::from_words(b));
    let length = |a: &[I32]| if let [only] = a { only.as_f32().abs() } else { inner(a, a).sqrt() };
    let (integer, unsigned) = (base.is_integer(), base == Base::Uint);
    let less = |a: I32, b: I32| if unsigned { a.lt_unsigned(b) } else { a.lt(b) };

    match builtin {
        Radians => each.float(|[x]| x * (PI / 180.0)),
        Degrees => each.float(|[x]| x * (180.0 / PI)),
        Sin => each.float(|[x]| math::sin(x)),
        Cos => each.float(|[x]| math::cos(x)),
        Tan => each.float(|[x]| math::tan(x)),
        Asin => each.float(|[x]| math::asin(x)),
        Acos => each.float(|[x]| math::acos(x)),
        Atan if each.operands.len() == 1 => each.float(|[x]| math::atan(x)),
        Atan => each.float(|[y, x]| math::atan2(y, x)),
        Sinh => each.float(|[x]| math::sinh(x)),
        Cosh => each.float(|[x]| math::cosh(x)),
        Tanh => each.float(|[x]| math::tanh(x)),
        Asinh => each.float(|[x]| math::asinh(x)),
        Acosh => each.float(|[x]| math::acosh(x)),
        Atanh => each.float(|[x]| math::atanh(x)),
        Pow => each.float(|[x, y]| math::pow(x, y)),
        Exp => each.float(|[x]| math::exp(x)),
        Log => each.float(|[x]| math::log(x)),
        Exp2 => each.float(|[x]| math::exp2(x)),
        Log2 => each.float(|[x]| math::log2(x)),
        Sqrt => each.float(|[x]| x.sqrt()),
        InverseSqrt => each.float(|[x]| math::inverse_sqrt(x)),
        Abs if integer => each.bits(|[x]| x.max(-x)),
        Sign if integer => each.bits(|[x]| x.clamp(-1, 1)),
        Min if unsigned => each.bits(|[x, y]| x.min_unsigned(y)),
        Max if unsigned => each.bits(|[x, y]| x.max_unsigned(y)),
        Clamp if unsigned => each.bits(|[x, low, high]| x.max_unsigned(low).min_unsigned(high)),
        Min if integer => each.bits(|[x, y]| x.min(y)),
        Max if integer => each.bits(|[x, y]| x.max(y)),
        Clamp if integer => each.bits(|[x, low, high]| x.clamp(low, high)),
        Abs => each.float(|[x]| x.abs()),
        Sign => each.float(|[x]| x.gt(0.0).to_f32() - x.lt(0.0).to_f32()),
        Floor => each.float(|[x]| x.floor()),
        Ceil => each.float(|[x]| x.ceil()),
        Trunc | Truncate => each.float(|[x]| x.truncate()),
        Round | RoundEven => each.float(|[x]| x.round()),
        Modf => [each.float(|[x]| x - x.truncate()), each.float(|[x]| x.truncate())].concat(),
        IsNan => each.float(|[x]| x.ne(x)),
        IsInf => each.float(|[x]| x.abs().eq(f32::INFINITY)),
        FloatBitsToInt | FloatBitsToUint | IntBitsToFloat | UintBitsToFloat | PackDouble | UnpackDouble => {
            operand(0).into()
        }
        Fma => each.float(|[a, b, c]| a.mul_add(b, c)),
        Frexp => [each.float(|[x]| bits::frexp(x).0), each.float(|[x]| bits::frexp(x).1)].concat(),
        Ldexp => each.bits(|[x, exponent]| bits::ldexp(x.as_f32(), exponent)),
        AddCarry => [each.bits(|[x, y]| x + y), each.bits(|[x, y]| (x + y).lt_unsigned(x).bits() & 1)].concat(),
        SubtractBorrow => [each.bits(|[x, y]| x - y), each.bits(|[x, y]| x.lt_unsigned(y).bits() & 1)].concat(),
        MultiplyUnsigned => [each.bits(|[x, y]| x.mul_high_unsigned(y)), each.bits(|[x, y]| x * y)].concat(),
        MultiplySigned => [each.bits(|[x, y]| x.mul_high_signed(y)), each.bits(|[x, y]| x * y)].concat(),
        BitfieldExtract => each.bits(|[value, offset, count]| bits::extract(value, offset, count, !unsigned)),
        BitfieldInsert => each.bits(|[base, field, offset, count]| bits::insert(base, field, offset, count)),
        BitfieldReverse => each.bits(|[x]| x.reverse_bits()),
        BitCount => each.bits(|[x]| x.count_ones()),
        FindLsb => each.bits(|[x]| x.lowest_bit()),
        FindMsb if unsigned => each.bits(|[x]| x.highest_bit()),
        FindMsb => each.bits(|[x]| (x ^ x.shr_signed(31)).highest_bit()),
        PackSnorm2x16 | PackSnorm4x8 => vec![packing::pack(operand(0), packing::to_signed)],
        PackUnorm2x16 | PackUnorm4x8 => vec![packing::pack(operand(0), packing::to_unsigned)],
        PackHalf2x16 => vec![packing::pack(operand(0), |value, _| value.to_half())],
        UnpackSnorm2x16 | UnpackSnorm4x8 => packing::unpack(operand(0)[0], each.length, packing::from_signed),
        UnpackUnorm2x16 | UnpackUnorm4x8 => packing::unpack(operand(0)[0], each.length, packing::from_unsigned),
        UnpackHalf2x16 => packing::unpack(operand(0)[0], each.length, |field, _| field.half_to_f32()),
        Fract => each.float(|[x]| x.fract()),
        Mod => each.float(|[x, y]| x.minus(y * divide(x, y).floor())),
        Min => each.float(|[x, y]| ignoring_nan(x, y, F32::min)),
        Max => each.float(|[x, y]| ignoring_nan(x, y, F32::max)),
        Clamp => each.float(|[x, low, high]| x.clamp(low, high)),
        Mix if each.operands[2].0.shape().is_some_and(|shape| shape.base == Base::Bool) => {
            each.bits(|[x, y, a]| Mask::from_bits(a).select(y, x))
        }
        // This form is exact at both ends, however far apart they are.
        Mix => each.float(|[x, y, a]| y.mul_add(a, x.neg_mul_add(a, x))),
        Step => each.float(|[edge, x]| x.ge(edge).to_f32()),
        SmoothStep => each.float(|[from, to, x]| {
            let span = to - from;
            let t = if span.is_uniform() { (x - from) * (1.0 / span) } else { (x - from) / span }.saturate();
            t * t * t.mul_add(-2.0, 3.0)
        }),
        Length => vec![length(operand(0)).bits()],
        Distance => vec![length(&Each { length: operand(0).len(), ..each }.float(|[a, b]| a - b)).bits()],
        Dot => vec![inner(operand(0), operand(1)).bits()],
        Cross => {
            let [a, b] = [0, 1].map(|index| std::array::from_fn(|axis| operand(index)[axis].as_f32()));
            math::cross(a, b).map(F32::bits).into()
        }
        Normalize => {
            let scale = math::inverse_sqrt(inner(operand(0), operand(0)));
            each.float(|[x]| x * scale)
        }
        FaceForward => {
            let facing = inner(operand(2), operand(1)).lt(0.0);
            each.float(|[normal]| facing.select(normal, -normal))
        }
        Reflect => {
            let twice = inner(operand(1), operand(0)) * 2.0;
            each.float(|[incident, normal]| twice.neg_mul_add(normal, incident))
        }
        Refract => {
            let (cosine, eta) = (inner(operand(1), operand(0)), operand(2)[0].as_f32());
            let k = (eta * eta).neg_mul_add(cosine.neg_mul_add(cosine, 1.0), 1.0);
            let bend = eta.mul_add(cosine, k.sqrt());
            each.float(|[incident, normal]| k.lt(0.0).select(0.0.into(), bend.neg_mul_add(normal, eta * incident)))
        }
        MatrixCompMult => each.float(|[a, b]| a * b),
        OuterProduct | Transpose | Determinant | Inverse => matrices::function::<F32>(builtin, each.operands),
        LessThan if integer => each.bits(|[a, b]| less(a, b)),
        LessThan => each.float(|[a, b]| a.lt(b)),
        LessThanEqual if integer => each.bits(|[a, b]| !less(b, a)),
        LessThanEqual => each.float(|[a, b]| a.le(b)),
        GreaterThan if integer => each.bits(|[a, b]| less(b, a)),
        GreaterThan => each.float(|[a, b]| a.gt(b)),
        GreaterThanEqual if integer => each.bits(|[a, b]| !less(a, b)),
        GreaterThanEqual => each.float(|[a, b]| a.ge(b)),
        Equal => each.bits(|[a, b]| equal(base, a, b)),
        NotEqual => each.bits(|[a, b]| !equal(base, a, b)),
        Any => vec![operand(0).iter().fold(0.into(), |any, &b| any | b)],
        All => vec![operand(0).iter().fold((-1).into(), |all, &b| all & b)],
        Not => each.bits(|[b]| !b),
        DerivativeX | FineX | CoarseX => each.float(|[x]| slopes(x)[0]),
        DerivativeY | FineY | CoarseY => each.float(|[x]| slopes(x)[1]),
        DerivativeWidth | FineWidth | CoarseWidth => each.float(|[x]| slopes(x)[0].abs() + slopes(x)[1].abs()),

        Noise1 | Noise2 | Noise3 | Noise4 => {
            (0..each.length).map(|channel| noise(operand(0), channel).bits()).collect()
        }
        _ => unreachable!("intrinsics and `ftransform` are expressions of their own"),
    }
}

/// Programs count on `min` and `max` to return the operand that is a number, as GPUs do. The IR returns the second.
pub fn ignoring_nan(x: F32, y: F32, pick: fn(F32, F32) -> F32) -> F32 {
    if x.constant().is_some_and(|x| !x.is_nan()) { pick(y, x) } else { y.eq(y).select(pick(x, y), x) }
}

fn slopes(value: F32) -> [F32; 2] {
    if value.is_uniform() { [0.0.into(); 2] } else { [value.ddx(), value.ddy()] }
}
