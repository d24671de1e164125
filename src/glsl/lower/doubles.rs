//! Operators and built-in functions on doubles.

use super::operations::Operand;
use super::{bits, matrices};
use crate::glsl::builtins::Builtin;
use crate::glsl::tree::Operation;
use crate::glsl::types::Base;
use crate::ir::algebra::{Real, dot};
use crate::ir::{F64, I32, Lanes, Mask};

pub fn from_base(value: I32, base: Base) -> F64 {
    match base {
        Base::Float => F64::from_f32(value.as_f32()),
        Base::Uint => F64::from_unsigned(value),
        Base::Bool => one_if(Mask::from_bits(value)),
        _ => F64::from_signed(value),
    }
}

pub fn to_base(value: F64, base: Base) -> I32 {
    match base {
        Base::Float => value.to_f32().bits(),
        Base::Uint => value.to_unsigned(),
        Base::Bool => (!value.eq(0.0)).bits(),
        _ => value.to_signed(),
    }
}

fn one_if(lanes: Mask) -> F64 {
    F64::select(lanes, 1.0.into(), 0.0.into())
}

/// The operands, of which a scalar serves every component.
struct Doubles(Vec<Vec<F64>>);

impl Doubles {
    fn map<const N: usize, T>(&self, function: impl Fn([F64; N]) -> T) -> Vec<T> {
        let length = self.0[..N].iter().map(Vec::len).max().unwrap_or(0);
        (0..length)
            .map(|index| function(std::array::from_fn(|operand| self.0[operand][index % self.0[operand].len()])))
            .collect()
    }

    fn each<const N: usize>(&self, function: &dyn Fn([F64; N]) -> F64) -> Vec<I32> {
        F64::to_words(self.map(function))
    }

    fn test<const N: usize>(&self, function: fn([F64; N]) -> Mask) -> Vec<I32> {
        self.map(function).into_iter().map(Mask::bits).collect()
    }
}

/// For an operation whose first operand is of doubles, other than a constructor or a comparison of whole values.
pub fn operate(operation: Operation, operands: &[Operand]) -> Vec<I32> {
    let all = Doubles(operands.iter().map(|operand| F64::from_words(operand.1)).collect());
    match operation {
        Operation::Builtin(builtin) => call(builtin, &all, operands),
        Operation::Negate => all.each(&|[a]| -a),
        Operation::Add => all.each(&|[a, b]| a + b),
        Operation::Subtract => all.each(&|[a, b]| a - b),
        Operation::Multiply => {
            matrices::product::<F64>(operands[0], operands[1]).unwrap_or_else(|| all.each(&|[a, b]| a * b))
        }
        _ => all.each(&|[a, b]| a / b),
    }
}

fn call(builtin: Builtin, all: &Doubles, operands: &[Operand]) -> Vec<I32> {
    use Builtin::*;
    let (one, first) = (F64::from(1.0), &all.0[0]);
    let length = |a: &[F64]| if let [only] = a { only.abs() } else { dot(a, a).sqrt() };
    match builtin {
        Sqrt => all.each(&|[x]| x.sqrt()),
        InverseSqrt => all.each(&|[x]| one / x.sqrt()),
        Abs => all.each(&|[x]| x.abs()),
        Sign => all.each(&|[x]| one_if((-x).lt(0.0)) - one_if(x.lt(0.0))),
        Floor => all.each(&|[x]| x.floor()),
        Ceil => all.each(&|[x]| x.ceil()),
        Fract => all.each(&|[x]| x - x.floor()),
        Trunc => all.each(&|[x]| x.truncate()),
        Round | RoundEven => all.each(&|[x]| x.round()),
        Mod => all.each(&|[x, y]| x - y * (x / y).floor()),
        Modf => [all.each(&|[x]| x - x.truncate()), all.each(&|[x]| x.truncate())].concat(),
        Min => all.each(&|[x, y]| F64::select(y.eq(y), x.min(y), x)),
        Max => all.each(&|[x, y]| F64::select(y.eq(y), x.max(y), x)),
        Clamp => all.each(&|[x, low, high]| x.max(low).min(high)),
        Mix if operands[2].0.has_base(Base::Bool) => F64::to_words(
            all.map(|pair: [F64; 2]| pair)
                .into_iter()
                .zip(operands[2].1)
                .map(|([x, y], &a)| F64::select(Mask::from_bits(a), y, x))
                .collect(),
        ),
        Mix => all.each(&|[x, y, a]| y.mul_add(a, (-x).mul_add(a, x))),
        Step => all.each(&|[edge, x]| one_if(edge.le(x))),
        SmoothStep => all.each(&|[from, to, x]| {
            let t = ((x - from) / (to - from)).max(0.0).min(1.0);
            t * t * (t * -2.0 + 3.0)
        }),
        Fma => all.each(&|[a, b, c]| a.mul_add(b, c)),
        Frexp => [all.each(&|[x]| bits::frexp_double(x).0), all.map(|[x]| bits::frexp_double(x).1)].concat(),
        Ldexp => F64::to_words(
            first.iter().zip(operands[1].1).map(|(&x, &exponent)| bits::ldexp_double(x, exponent)).collect(),
        ),
        UnpackDouble => operands[0].1.into(),
        IsNan => all.test(|[x]| !x.eq(x)),
        IsInf => all.test(|[x]| x.abs().eq(f64::INFINITY)),
        LessThan => all.test(|[a, b]| a.lt(b)),
        LessThanEqual => all.test(|[a, b]| a.le(b)),
        GreaterThan => all.test(|[a, b]| b.lt(a)),
        GreaterThanEqual => all.test(|[a, b]| b.le(a)),
        Equal => all.test(|[a, b]| a.eq(b)),
        NotEqual => all.test(|[a, b]| !a.eq(b)),
        Length => length(first).0.into(),
        Distance => length(&all.map(|[a, b]| a - b)).0.into(),
        Dot => dot(first, &all.0[1]).0.into(),
        Cross => {
            F64::to_words([(1, 2), (2, 0), (0, 1)].map(|(i, j)| first[i] * all.0[1][j] - all.0[1][i] * first[j]).into())
        }
        Normalize => all.each(&|[x]| x / length(first)),
        FaceForward => all.each(&|[normal]| F64::select(dot(&all.0[2], &all.0[1]).lt(0.0), normal, -normal)),
        Reflect => all.each(&|[incident, normal]| incident - dot(&all.0[1], first) * 2.0 * normal),
        Refract => {
            let (cosine, eta) = (dot(&all.0[1], first), all.0[2][0]);
            let k = one - eta * eta * (one - cosine * cosine);
            all.each(&|[incident, normal]| {
                F64::select(k.lt(0.0), 0.0.into(), eta * incident - (eta * cosine + k.sqrt()) * normal)
            })
        }
        MatrixCompMult => all.each(&|[a, b]| a * b),
        _ => matrices::function::<F64>(builtin, operands),
    }
}
