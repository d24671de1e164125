//! The arguments for which GLSL leaves a result undefined: GLSL 4.50, sections 5.9 and 8.1 to 8.8.

use crate::glsl::builtins::Builtin;
use crate::glsl::tree::Operation;
use crate::glsl::types::Base;
use crate::ir::{I32, Mask};

/// For the operands of one component: the lanes that break a rule, and that rule.
pub fn violation(operation: Operation, base: Base, operands: &[I32]) -> Option<(Mask, &'static str)> {
    use Builtin::*;
    let float = |index: usize| operands[index].as_f32();
    let is_bad_field = |offset: I32, bits: I32| (offset | bits).lt(0) | (offset + bits).gt(32);
    let Operation::Builtin(builtin) = operation else {
        return match operation {
            Operation::Divide | Operation::Remainder if base.is_integer() => {
                Some((operands[1].eq(0), "an integer is divided by zero"))
            }
            Operation::ShiftLeft | Operation::ShiftRight => {
                Some((!operands[1].lt_unsigned(32), "a shift needs a count from 0 to 31"))
            }
            _ => None,
        };
    };
    Some(match (builtin, base) {
        (Sqrt, Base::Float) => (float(0).lt(0.0), "`sqrt` needs x >= 0"),
        (InverseSqrt, Base::Float) => (float(0).le(0.0), "`inversesqrt` needs x > 0"),
        (Log, _) => (float(0).le(0.0), "`log` needs x > 0"),
        (Log2, _) => (float(0).le(0.0), "`log2` needs x > 0"),
        (Pow, _) => (float(0).lt(0.0) | float(0).eq(0.0) & float(1).le(0.0), "`pow` needs x > 0, or x = 0 and y > 0"),
        (Asin, _) => (float(0).abs().gt(1.0), "`asin` needs |x| <= 1"),
        (Acos, _) => (float(0).abs().gt(1.0), "`acos` needs |x| <= 1"),
        (Atan, _) if operands.len() == 2 => (float(0).eq(0.0) & float(1).eq(0.0), "`atan` needs y or x other than 0"),
        (Acosh, _) => (float(0).lt(1.0), "`acosh` needs x >= 1"),
        (Atanh, _) => (float(0).abs().ge(1.0), "`atanh` needs |x| < 1"),
        (SmoothStep, Base::Float) => (float(0).ge(float(1)), "`smoothstep` needs edge0 < edge1"),
        (Clamp, Base::Float) => (float(1).gt(float(2)), "`clamp` needs minVal <= maxVal"),
        (Clamp, Base::Int) => (operands[1].gt(operands[2]), "`clamp` needs minVal <= maxVal"),
        (Clamp, Base::Uint) => (operands[2].lt_unsigned(operands[1]), "`clamp` needs minVal <= maxVal"),
        (BitfieldExtract, _) => {
            (is_bad_field(operands[1], operands[2]), "`bitfieldExtract` needs a field within 32 bits")
        }
        (BitfieldInsert, _) => {
            (is_bad_field(operands[2], operands[3]), "`bitfieldInsert` needs a field within 32 bits")
        }
        _ => return None,
    })
}

/// The operands that such a rule is about.
pub fn culprits(operation: Operation, operands: &[I32]) -> &[I32] {
    match operation {
        Operation::Builtin(Builtin::SmoothStep) => &operands[..2],
        _ => &operands[operands.len().saturating_sub(2)..],
    }
}

/// Whether a component of the result may depend on other components of the operands.
pub fn mixes_components(operation: Operation, has_matrix: bool) -> bool {
    use Builtin::*;
    match operation {
        Operation::Builtin(builtin) => {
            builtin.is_noise()
                || has_matrix
                || matches!(builtin, Cross | Normalize | FaceForward | Reflect | Refract | OuterProduct)
        }
        _ => operation == Operation::Multiply && has_matrix,
    }
}

pub fn takes_derivatives(operation: Operation) -> bool {
    use Builtin::*;
    matches!(
        operation,
        Operation::Builtin(
            DerivativeX | DerivativeY | DerivativeWidth | FineX | FineY | FineWidth | CoarseX | CoarseY | CoarseWidth
        )
    )
}

/// As the source has it.
pub fn spelling(operation: Operation) -> String {
    match operation {
        Operation::Add => "a sum".into(),
        Operation::Subtract => "a difference".into(),
        Operation::Multiply => "a product".into(),
        Operation::Divide => "a division".into(),
        Operation::Builtin(builtin) => format!("`{}`", builtin.name()),
        _ => "a conversion".into(),
    }
}
