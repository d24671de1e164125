//! What the built-in functions ask of their arguments besides a type, and of where they are called.

use super::Checker;
use crate::glsl::builtins::{Access, Builtin, ImageAccess, ImageCall, Lookup, Overload, Target};
use crate::glsl::language::{Feature, NEVER, Stage, since};
use crate::glsl::limits;
use crate::glsl::source::{Position, Result, fail};
use crate::glsl::token::{Kind, Token};
use crate::glsl::tree::*;

impl Checker<'_> {
    pub(super) fn call_builtin(
        &mut self,
        at: Position,
        overload: &Overload,
        arguments: Vec<ExpressionId>,
    ) -> Result<ExpressionId> {
        if matches!(overload.target, Target::Builtin(builtin) if builtin.inspects_floats()) {
            self.body.traits |= Traits::EXACT;
        }
        if matches!(overload.target, Target::Builtin(Builtin::AtCentroid)) {
            self.body.traits |= Traits::INTERPOLATES;
        }
        let kind = match overload.target {
            Target::Lookup(lookup) => {
                self.check_lookup(at, lookup, &arguments)?;
                ExpressionKind::Lookup(lookup, arguments)
            }
            Target::Image(call) => {
                self.check_image_call(at, call, arguments[0])?;
                ExpressionKind::Image(call, arguments)
            }
            Target::Builtin(builtin) if builtin.is_intrinsic() => {
                self.check_intrinsic(at, builtin, &arguments)?;
                ExpressionKind::Intrinsic(builtin, arguments)
            }
            Target::Builtin(builtin) if builtin.outputs() > 0 => ExpressionKind::Split(builtin, arguments),
            Target::Builtin(Builtin::FixedTransform) => {
                // As operands, these count as used.
                let mut read = |name| self.variable(Token::new(Kind::Word, name, at));
                ExpressionKind::Operate(
                    Operation::Builtin(Builtin::FixedTransform),
                    vec![read("gl_ModelViewProjectionMatrix")?, read("gl_Vertex")?],
                )
            }
            Target::Builtin(builtin) if builtin.is_noise() || !self.allows(Feature::ConstantBuiltinCalls) => {
                ExpressionKind::Operate(Operation::Builtin(builtin), arguments)
            }
            Target::Builtin(builtin) => {
                return self.operate(at, Operation::Builtin(builtin), arguments, overload.result.clone());
            }
        };
        self.add(at, kind, overload.result.clone())
    }

    fn check_lookup(&self, at: Position, lookup: Lookup, arguments: &[ExpressionId]) -> Result<()> {
        let may_vary = lookup.access.gathers() && !lookup.four_offsets && self.allows(Feature::DynamicOpaqueIndices);
        if !may_vary
            && lookup
                .offset_operand(arguments.len())
                .is_some_and(|offset| self.constant_of(arguments[offset]).is_none())
        {
            fail!(at, "a texel offset must be a constant expression");
        }
        if lookup.access == Access::GatherComponent
            && !matches!(self.integer_of(arguments[arguments.len() - 1]), Some(0..4))
        {
            fail!(at, "the component to gather must be a constant from 0 to 3");
        }
        Ok(())
    }

    fn check_image_call(&mut self, at: Position, call: ImageCall, image: ExpressionId) -> Result<()> {
        let format = self.module.root_variable(image).and_then(|id| self.module[id].format);
        if matches!(call.access, ImageAccess::Atomic(_)) && format.is_some_and(|format| !format.is_one_word()) {
            fail!(at, "an atomic operation needs an image of the format `r32i`, `r32ui` or `r32f`");
        }
        if call.writes() {
            self.body.traits |= Traits::WRITES_MEMORY;
        }
        Ok(())
    }

    fn check_intrinsic(&mut self, at: Position, builtin: Builtin, arguments: &[ExpressionId]) -> Result<()> {
        match builtin {
            Builtin::EmitStreamVertex | Builtin::EndStreamPrimitive => match self.integer_of(arguments[0]) {
                Some(0) => {}
                Some(stream @ 1..) if stream < limits::VERTEX_STREAMS as i64 => {
                    self.body.streams = self.body.streams.max(stream as usize)
                }
                Some(_) => self.body.streams = limits::VERTEX_STREAMS,
                None => fail!(at, "a stream must be a constant expression"),
            },
            Builtin::Barrier => {
                let is_in_main =
                    self.function.is_some_and(|(id, returned)| self.module[id].name == "main" && !returned);
                let is_uniform = is_in_main && self.open_loops + self.open_branches + self.switches.len() == 0;
                if self.module.stage() == Stage::TessControl && !is_uniform {
                    fail!(at, "`barrier` must be in `main`, outside all flow control and before any `return`");
                }
            }
            Builtin::AtomicCounterIncrement | Builtin::AtomicCounterDecrement => {
                self.body.traits |= Traits::WRITES_MEMORY
            }
            _ if builtin.is_atomic() => {
                if !self.storage_of(arguments[0]).is_some_and(Storage::is_memory) {
                    fail!(at, "an atomic function needs a buffer variable or a shared one");
                }
                self.mark_written(at, arguments[0])?;
            }
            _ if builtin.interpolates() => self.check_interpolant(at, arguments[0])?,
            _ => {}
        }
        Ok(())
    }

    fn check_interpolant(&self, at: Position, mut interpolant: ExpressionId) -> Result<()> {
        let (es, allows_swizzles) = (self.version().es, self.language().allows(since(440, NEVER)));
        loop {
            interpolant = match self.module[interpolant].kind {
                ExpressionKind::Variable(id) | ExpressionKind::Member(id, _)
                    if self.module[id].storage == Storage::Input =>
                {
                    return Ok(());
                }
                ExpressionKind::Index(base, _) => base,
                ExpressionKind::Field(base, _) if !es => base,
                ExpressionKind::Swizzle(base, _) if allows_swizzles => base,
                _ => fail!(at, "only an input, or an element of one, can be interpolated"),
            };
        }
    }
}
