//! Expressions that name storage: variables, elements, fields and swizzles.

use super::*;
use crate::glsl::types::{Base, Shape};

impl<'a> Checker<'a> {
    /// The variable that a name means here. A built-in one comes into being now.
    pub(super) fn find_variable(&mut self, name: &'a str) -> Option<VariableId> {
        match self.scopes.find(name) {
            Some(Symbol::Variable(id)) => Some(*id),
            Some(_) => None,
            None => {
                let id = self.add_variable(predefined::variable(name, self.version(), self.module.stage)?);
                self.scopes.declare_globally(name, Symbol::Variable(id));
                Some(id)
            }
        }
    }

    pub fn variable(&mut self, name: Token<'a>) -> Result<ExpressionId> {
        let Some(id) = self.find_variable(name.text) else {
            match self.scopes.find(name.text) {
                Some(_) => fail!(name.at, "`{}` is not a variable", name.text),
                None if name.text.starts_with("gl_") => {
                    fail!(name.at, "a {} {} shader has no `{}`", self.version(), self.module.stage, name.text)
                }
                None => fail!(name.at, "`{}` is not declared", name.text),
            }
        };
        self.read_variable(name.at, id)
    }

    pub fn read_variable(&mut self, at: Position, id: VariableId) -> Result<ExpressionId> {
        let variable = &mut self.module.variables[id.0];
        variable.referenced = true;
        let ty = variable.ty.clone();
        match (variable.storage, &variable.value) {
            (_, Some(value)) if variable.constant => {
                let value = value.clone();
                return self.add(at, ExpressionKind::Constant(value), ty);
            }
            (Storage::Local, _) => {}
            _ => self.body.globals.push(id),
        }
        self.add(at, ExpressionKind::Variable(id), ty)
    }

    pub fn index(&mut self, at: Position, base: ExpressionId, index: ExpressionId) -> Result<ExpressionId> {
        let (element, length) = match self.type_of(base) {
            Type::Array(element, length) => (Type::clone(element), *length),
            &Type::Basic(Shape { base, columns: 1, rows: rows @ 2.. }) => (Type::vector(base, 1), Some(rows.into())),
            &Type::Basic(Shape { base, columns: count @ 2.., rows }) => (Type::vector(base, rows), Some(count.into())),
            other => fail!(at, "`{other}` cannot be indexed"),
        };
        if *self.type_of(index) != Type::INT {
            fail!(at, "an index must be `int`, not `{}`", self.type_of(index));
        }
        let variable = match self.module[base].kind {
            ExpressionKind::Variable(id) if self.type_of(base).is_array() => Some(id),
            _ => None,
        };
        let Some(&[Scalar::Int(position)]) = self.constant_of(index).map(|value| &value[..]) else {
            let Some(length) = length else {
                fail!(at, "an array needs a declared size before it takes an index that is not constant");
            };
            if let Some(id) = variable {
                self.module.variables[id.0].indexed_length = length;
            }
            let base = self.as_table(at, base)?;
            if let Some(id) = self.module.root_variable(base).filter(|_| self.type_of(base).is_array()) {
                self.module.variables[id.0].dynamically_indexed = true;
            }
            // At worst it becomes a choice among all the elements.
            if self.module.root_variable(base).is_none() {
                self.body.size += self.type_of(base).components();
            }
            return self.add(at, ExpressionKind::Index(base, index), element);
        };
        let limit = match variable {
            Some(id) if self.module[id].name == "gl_TexCoord" => limits::TEXTURE_COORDINATES,
            _ => limits::TYPE_COMPONENTS / element.components(),
        };
        let Some(position) = usize::try_from(position).ok().filter(|&position| position < length.unwrap_or(limit))
        else {
            fail!(
                at,
                "index {position} is outside `{}`, whose limit is {}",
                self.type_of(base),
                length.unwrap_or(limit)
            );
        };
        if let Some(id) = variable {
            let used = &mut self.module.variables[id.0].indexed_length;
            *used = (*used).max(position + 1);
        }
        self.part(at, base, position * element.components(), ExpressionKind::Index(base, index), element)
    }

    /// Moves a long constant array among the uniforms, where an index is one load. Leaves anything else as it is.
    fn as_table(&mut self, at: Position, array: ExpressionId) -> Result<ExpressionId> {
        const MOST_TO_CHOOSE_AMONG: usize = 16;
        let Some(value) = self.constant_of(array).filter(|value| value.len() > MOST_TO_CHOOSE_AMONG).cloned() else {
            return Ok(array);
        };
        // The variable keeps the value alive, so no other table of any shader can have this name.
        let (name, ty) = (format!("{:p}", value.as_ptr()), self.type_of(array).clone());
        let id = self.tables.get(&name).copied().unwrap_or_else(|| {
            let table = Variable::new(&name, ty.clone(), Storage::Uniform);
            self.add_variable(Variable { value: Some(value), constant: true, used_whole: true, ..table })
        });
        self.tables.insert(name, id);
        self.body.globals.push(id);
        self.add(at, ExpressionKind::Variable(id), ty)
    }

    /// Adds `kind`, which selects the scalars of `base` from `offset` on.
    fn part(
        &mut self,
        at: Position,
        base: ExpressionId,
        offset: usize,
        kind: ExpressionKind,
        ty: Type,
    ) -> Result<ExpressionId> {
        match self.constant_of(base) {
            Some(value) => self.add_constant(at, value[offset..][..ty.components()].into(), ty),
            None => self.add(at, kind, ty),
        }
    }

    pub fn select(&mut self, base: ExpressionId, name: Token) -> Result<ExpressionId> {
        match self.type_of(base) {
            Type::Struct(structure) => match structure.field(name.text) {
                Some(field) => {
                    self.part(name.at, base, field.offset, ExpressionKind::Field(base, field.offset), field.ty.clone())
                }
                None => fail!(name.at, "`{}` has no field `{}`", self.type_of(base), name.text),
            },
            &Type::Basic(Shape { base: scalar, columns: 1, rows: rows @ 2.. }) => {
                self.swizzle(base, scalar, rows, name)
            }
            other => fail!(name.at, "`{other}` has no fields or components, so no `{}`", name.text),
        }
    }

    fn swizzle(&mut self, base: ExpressionId, scalar: Base, rows: u8, name: Token) -> Result<ExpressionId> {
        let spelled_in = |set: &&str| name.text.chars().map(|c| set[..rows.into()].find(c)).collect::<Option<Vec<_>>>();
        let Some(picks) = ["xyzw", "rgba", "stpq"].iter().find_map(spelled_in).filter(|picks| picks.len() <= 4) else {
            fail!(name.at, "`.{}` is not a valid swizzle of `{}`", name.text, self.type_of(base));
        };
        let ty = Type::vector(scalar, picks.len() as u8);
        match self.constant_of(base) {
            Some(value) => self.add_constant(name.at, picks.iter().map(|&pick| value[pick]).collect(), ty),
            None => self.add(name.at, ExpressionKind::Swizzle(base, picks), ty),
        }
    }

    pub fn method(&mut self, base: ExpressionId, name: Token) -> Result<ExpressionId> {
        self.require_120(name.at, "calling a method")?;
        match (self.type_of(base), name.text) {
            (&Type::Array(_, Some(length)), "length") => {
                let length = self.literal(name.at, Scalar::Int(length as i32))?;
                if self.module[base].has_effects { self.sequence(name.at, base, length) } else { Ok(length) }
            }
            (Type::Array(_, None), "length") => fail!(name.at, "an array needs a declared size before `length()`"),
            (other, _) => fail!(name.at, "`{other}` has no method `{}`", name.text),
        }
    }

    /// Checks that an expression can be assigned to, and notes that it is.
    pub(super) fn mark_written(&mut self, at: Position, mut target: ExpressionId) -> Result<()> {
        let ty = self.type_of(target);
        if ty.has_sampler() {
            fail!(at, "a sampler cannot be assigned to");
        }
        if ty.is_unsized() {
            fail!(at, "an array needs a declared size before it is assigned to");
        }
        let id = loop {
            target = match &self.module[target].kind {
                ExpressionKind::Variable(id) => break *id,
                ExpressionKind::Swizzle(_, picks) if (1..picks.len()).any(|i| picks[..i].contains(&picks[i])) => {
                    fail!(at, "a swizzle that repeats a component cannot be assigned to")
                }
                ExpressionKind::Index(base, _) | ExpressionKind::Field(base, _) | ExpressionKind::Swizzle(base, _) => {
                    *base
                }
                ExpressionKind::Constant(_) => fail!(at, "a constant cannot be assigned to"),
                _ => fail!(at, "only a variable, or part of one, can be assigned to"),
            };
        };
        let variable = &mut self.module.variables[id.0];
        if variable.read_only {
            fail!(at, "`{}` is read-only", variable.name);
        }
        variable.written = true;
        let rival = match variable.name.as_str() {
            "gl_FragColor" => "gl_FragData",
            "gl_FragData" => "gl_FragColor",
            _ => return Ok(()),
        };
        if matches!(self.scopes.find(rival), Some(&Symbol::Variable(rival)) if self.module[rival].written) {
            fail!(at, "a shader cannot write both `gl_FragColor` and `gl_FragData`");
        }
        Ok(())
    }
}
