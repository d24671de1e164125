//! Expressions that name storage: variables, elements, fields and swizzles.

use super::*;
use crate::glsl::types::Shape;

impl<'a> Checker<'a> {
    /// The variable that a name means here. A built-in one comes into being now.
    pub(super) fn find_variable(&mut self, name: &'a str) -> Option<VariableId> {
        match self.scopes.find(name) {
            Some(Symbol::Variable(id)) => Some(*id),
            Some(_) => None,
            None => {
                let variable = predefined::variable(name, self.language())?;
                let is_left_out = variable.storage == Storage::Output
                    && variable.semantic.is_some_and(Semantic::is_per_vertex)
                    && self.interfaces.redeclares_outputs();
                let id =
                    self.add_variable((!is_left_out).then_some(Variable { stream: self.defaults.stream, ..variable })?);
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
                    fail!(name.at, "a {} {} shader has no `{}`", self.version(), self.module.stage(), name.text)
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
        let variable = match self.module[base].kind {
            ExpressionKind::Variable(id) | ExpressionKind::Member(id, _) if self.type_of(base).is_array() => Some(id),
            _ => None,
        };
        let storage = self.storage_of(base);
        let room =
            if storage == Some(Storage::Buffer) { limits::BUFFER_TYPE_COMPONENTS } else { limits::TYPE_COMPONENTS };
        let most = variable
            .and_then(|id| self.module[id].semantic?.most_elements())
            .unwrap_or(room / element.components().max(1));
        let is_output = variable.is_some_and(|id| {
            (self.module[id].storage, self.module.stage()) == (Storage::Output, Stage::Fragment)
                && !self.module[id].is_built_in()
        });
        let needs_constant = match element.innermost() {
            Type::Sampler(_) => {
                self.allows(Feature::ConstantOpaqueIndices) && !self.allows(Feature::DynamicOpaqueIndices)
            }
            Type::Image(_) => !self.allows(Feature::DynamicMemoryIndices),
            _ => is_output && !self.allows(Feature::IndexedFragmentOutputs),
        };
        let used = match (variable, &self.module[base].kind) {
            (Some(_), _) if storage == Some(Storage::Buffer) => {
                self.check_index(at, index, length.or(Some(most)), most, false)?
            }
            (Some(id), ExpressionKind::Variable(_)) => {
                self.check_outer_index(at, id, index, length, most, needs_constant)?
            }
            _ => self.check_index(at, index, length, most, needs_constant)?,
        };
        if let Some(id) = variable
            .filter(|_| length.is_some() || self.constant_of(index).is_some() || storage != Some(Storage::Buffer))
        {
            let known = self.module[id].indexed_length;
            // A local array with no size counted for nothing when it was declared.
            if length.is_none() && storage == Some(Storage::Local) {
                self.charge(used.saturating_sub(known) * element.components());
            }
            self.module.variables[id.0].indexed_length = used.max(known);
        }
        if self.constant_of(index).is_some() {
            return self.part(at, base, (used - 1) * element.components(), ExpressionKind::Index(base, index), element);
        }
        self.check_stored(at, base)?;
        let base = self.as_table(at, base)?;
        match self.module.root_variable(base) {
            Some(id) => self.module.variables[id.0].dynamically_indexed |= self.module[base].ty.is_array(),
            // At worst it becomes a choice among all the elements.
            None => self.charge(self.type_of(base).components()),
        }
        self.add(at, ExpressionKind::Index(base, index), element)
    }

    /// Like `check_index`, for a variable's first index. A control shader may index its outputs before it sizes them.
    pub(super) fn check_outer_index(
        &self,
        at: Position,
        id: VariableId,
        index: ExpressionId,
        length: Option<usize>,
        most: usize,
        needs_constant: bool,
    ) -> Result<usize> {
        if self.module[id].per_vertex && self.module[id].storage == Storage::Output && self.constant_of(index).is_none()
        {
            return self.check_index(at, index, Some(1), 1, false);
        }
        self.check_index(at, index, length, most, needs_constant)
    }

    /// Returns how many elements an index may reach. An array with no `length` can have at `most` so many.
    pub(super) fn check_index(
        &self,
        at: Position,
        index: ExpressionId,
        length: Option<usize>,
        most: usize,
        needs_constant: bool,
    ) -> Result<usize> {
        if !matches!(*self.type_of(index), Type::INT | Type::UINT) {
            fail!(at, "an index must be an integer, not `{}`", self.type_of(index));
        }
        let limit = length.unwrap_or(most);
        match (self.integer_of(index), length) {
            (Some(position), _) if (0..limit as i64).contains(&position) => Ok(position as usize + 1),
            (Some(position), _) => fail!(at, "index {position} is outside the limit of {limit} elements"),
            (None, _) if needs_constant => fail!(at, "this index must be a constant expression in {}", self.version()),
            (None, Some(length)) => Ok(length),
            (None, None) => fail!(at, "an array needs a declared size before it takes an index that is not constant"),
        }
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
            &Type::Basic(Shape { base: scalar, columns: 1, rows })
                if rows > 1 || self.allows(Feature::Conveniences) =>
            {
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
        let picks: Vec<_> =
            picks.into_iter().flat_map(|pick| pick * scalar.words()..(pick + 1) * scalar.words()).collect();
        match self.constant_of(base) {
            Some(value) => self.add_constant(name.at, picks.iter().map(|&pick| value[pick]).collect(), ty),
            None => self.add(name.at, ExpressionKind::Swizzle(base, picks), ty),
        }
    }

    pub fn method(&mut self, base: ExpressionId, name: Token) -> Result<ExpressionId> {
        self.require(name.at, Feature::ArrayValues, "calling a method")?;
        let is_per_vertex =
            matches!(self.module[base].kind, ExpressionKind::Variable(id) if self.module[id].per_vertex);
        let length = match (self.type_of(base), name.text) {
            (&Type::Array(_, Some(length)), "length") => length,
            (&Type::Basic(shape), "length") if !shape.is_scalar() && self.allows(Feature::Conveniences) => {
                usize::from(if shape.is_matrix() { shape.columns } else { shape.rows })
            }
            (Type::Array(_, None), "length") if self.allows(Feature::StorageBlocks) && !is_per_vertex => {
                return self.add(name.at, ExpressionKind::Length(base), Type::INT);
            }
            (Type::Array(_, None), "length") => fail!(name.at, "an array needs a declared size before `length()`"),
            (other, _) => fail!(name.at, "`{other}` has no method `{}`", name.text),
        };
        let length = self.literal(name.at, Literal::Int(length as i32))?;
        if self.module[base].has_effects { self.sequence(name.at, base, length) } else { Ok(length) }
    }

    fn is_invocation_id(&self, index: ExpressionId) -> bool {
        matches!(self.module[index].kind, ExpressionKind::Variable(id) if self.module[id].semantic == Some(Semantic::InvocationId))
    }

    /// Checks that an expression can be assigned to, and notes that it is.
    pub(super) fn mark_written(&mut self, at: Position, mut target: ExpressionId) -> Result<()> {
        let ty = self.type_of(target);
        if ty.has_opaque() {
            fail!(at, "`{ty}` cannot be assigned to");
        }
        if ty.is_unsized() {
            fail!(at, "an array needs a declared size before it is assigned to");
        }
        self.check_stored(at, target)?;
        let mut first_index = None;
        let id = loop {
            target = match &self.module[target].kind {
                ExpressionKind::Variable(id) => break *id,
                ExpressionKind::Member(id, indices) => {
                    first_index = Some(indices[0]);
                    break *id;
                }
                &ExpressionKind::Index(base, index) => {
                    first_index = Some(index);
                    base
                }
                ExpressionKind::Swizzle(_, picks) if (1..picks.len()).any(|i| picks[..i].contains(&picks[i])) => {
                    fail!(at, "a swizzle that repeats a component cannot be assigned to")
                }
                ExpressionKind::Field(base, _) | ExpressionKind::Swizzle(base, _) => *base,
                ExpressionKind::Constant(_) => fail!(at, "a constant cannot be assigned to"),
                _ => fail!(at, "only a variable, or part of one, can be assigned to"),
            };
        };
        let is_own_vertex = first_index.is_some_and(|index| self.is_invocation_id(index));
        let variable = &mut self.module.variables[id.0];
        if variable.read_only {
            fail!(at, "`{}` is read-only", variable.name);
        }
        if variable.per_vertex && !is_own_vertex {
            fail!(at, "`{}` can be written only at the index `gl_InvocationID`", variable.name);
        }
        if variable.storage == Storage::Buffer {
            self.body.traits |= Traits::WRITES_MEMORY;
        }
        variable.written = true;
        let is_color = matches!(variable.semantic, None | Some(Semantic::FragColor | Semantic::FragData));
        if is_color && variable.storage == Storage::Output && self.module.stage() == Stage::Fragment {
            let first = *self.color_output.get_or_insert(id);
            let (first, this) = (&self.module[first], &self.module[id]);
            if first.semantic != this.semantic {
                fail!(at, "a shader cannot write both `{}` and `{}`", first.name, this.name);
            }
        }
        Ok(())
    }
}
