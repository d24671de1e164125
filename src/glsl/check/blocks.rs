//! Interface blocks, `layout` declarations, and the sizes of a geometry shader's inputs.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::declarations::{refuse_reserved_prefix, within_limit};
use super::redeclarations::add_qualifiers;
use super::*;

pub struct MemberDeclaration<'a> {
    pub qualifiers: Qualifiers,
    pub name: Token<'a>,
    pub ty: Type,
}

#[derive(Clone, Copy)]
pub struct InstanceDeclaration<'a> {
    pub name: Token<'a>,
    /// For an array of blocks: its length, if that is stated.
    pub array: Option<Option<usize>>,
}

pub struct BlockDeclaration<'a> {
    pub qualifiers: Qualifiers,
    pub name: Token<'a>,
    pub members: Vec<MemberDeclaration<'a>>,
    pub instance: Option<InstanceDeclaration<'a>>,
}

/// What earlier declarations mean for later ones.
#[derive(Default)]
pub struct Interfaces {
    packing: Packing,
    row_major: bool,
    /// The length of the first input of a geometry shader that stated one.
    input_length: Option<usize>,
    block_names: FxHashSet<(Storage, Arc<str>)>,
    /// By the index of the block and the member's own name.
    members: FxHashMap<(usize, String), VariableId>,
}

impl Interfaces {
    pub(super) fn redeclares_outputs(&self) -> bool {
        self.block_names.contains(&(Storage::Output, Block::PER_VERTEX.into()))
    }
}

const GL_IN: &str = "gl_in";
const BLOCK_LAYOUT: LayoutKinds = LayoutKinds::PACKING.union(LayoutKinds::MATRIX_ORDER);

impl<'a> Checker<'a> {
    /// The storage of a declaration that may have no qualifiers but that and a layout.
    fn plain_storage(&self, at: Position, qualifiers: Qualifiers) -> Result<Storage> {
        let Qualifiers { storage, layout, .. } = qualifiers;
        let is_plain = qualifiers == Qualifiers { storage, layout, ..Qualifiers::default() };
        if !is_plain || !matches!(storage, Some(Qualifier::In | Qualifier::Out | Qualifier::Uniform)) {
            fail!(at, "this declaration takes a layout and `in`, `out` or `uniform`, and no other qualifier");
        }
        self.storage(at, storage)
    }

    /// `layout(...) in;` and its kin.
    pub fn declare_layout(&mut self, at: Position, qualifiers: Qualifiers) -> Result<()> {
        let layout = qualifiers.layout;
        let storage = self.plain_storage(at, qualifiers)?;
        layout.allow_only(
            at,
            match (storage, self.module.stage()) {
                (Storage::Uniform, _) => BLOCK_LAYOUT,
                (Storage::Input, Stage::Geometry) => LayoutKinds::POINTS | LayoutKinds::INPUT_PRIMITIVE,
                (Storage::Output, Stage::Geometry) => LayoutKinds::POINTS | LayoutKinds::OUTPUT,
                _ => LayoutKinds::empty(),
            },
        )?;
        self.interfaces.packing = layout.packing.unwrap_or(self.interfaces.packing);
        self.interfaces.row_major = layout.row_major.unwrap_or(self.interfaces.row_major);
        if layout.max_vertices.is_some_and(|count| count > limits::GEOMETRY_VERTICES) {
            fail!(at, "`max_vertices` exceeds the limit of {}", limits::GEOMETRY_VERTICES);
        }
        let geometry = &mut self.module.geometry;
        let is_first_input = storage == Storage::Input && geometry.input.is_none();
        let primitive = if storage == Storage::Input { &mut geometry.input } else { &mut geometry.output };
        if !settle(primitive, layout.primitive) || !settle(&mut geometry.max_vertices, layout.max_vertices) {
            fail!(at, "this layout disagrees with an earlier one");
        }
        if let Some(vertices) = geometry.input.filter(|_| is_first_input).map(|primitive| primitive.vertices()) {
            for input in self.module.variables.iter_mut().filter(|variable| variable.storage == Storage::Input) {
                if !input.size_for_vertices(vertices) {
                    fail!(at, "this primitive has {vertices} vertices, which does not fit `{}`", input.name);
                }
            }
        }
        Ok(())
    }

    /// Checks that a new input of a geometry shader has an element for each vertex.
    pub(super) fn fit_to_primitive(&mut self, name: Token, id: VariableId) -> Result<()> {
        let variable = &mut self.module.variables[id.0];
        if variable.storage != Storage::Input || self.module.language.stage != Stage::Geometry {
            return Ok(());
        }
        let length = match (variable.instances, &variable.ty) {
            (Some(instances), _) => instances.length,
            (None, Type::Array(_, length)) if variable.member.is_none() => *length,
            _ => fail!(name.at, "an input of a geometry shader must be an array"),
        };
        let fits = self.module.geometry.input.is_none_or(|primitive| variable.size_for_vertices(primitive.vertices()));
        if !fits || !settle(&mut self.interfaces.input_length, length) {
            fail!(name.at, "the size of `{}` disagrees with an earlier input or layout", name.text);
        }
        Ok(())
    }

    pub fn declare_block(&mut self, declaration: BlockDeclaration<'a>) -> Result<()> {
        let BlockDeclaration { qualifiers, name, ref members, instance } = declaration;
        let (at, storage) = (name.at, self.plain_storage(name.at, qualifiers)?);
        match (storage, self.module.stage()) {
            (Storage::Uniform, _) => self.require(at, Feature::UniformBlocks, "a uniform block")?,
            (Storage::Input, Stage::Vertex) | (Storage::Output, Stage::Fragment) => {
                fail!(at, "attributes and fragment outputs cannot be in a block")
            }
            _ => self.require(at, Feature::VaryingBlocks, "a block of inputs or outputs")?,
        }
        qualifiers
            .layout
            .allow_only(at, if storage == Storage::Uniform { BLOCK_LAYOUT } else { LayoutKinds::empty() })?;
        if !self.interfaces.block_names.insert((storage, name.text.into())) {
            fail!(at, "the block `{}` is already declared", name.text);
        }
        let is_built_in = name.text == Block::PER_VERTEX;
        if is_built_in {
            self.check_per_vertex(at, storage, instance)?;
        } else {
            self.claim_block_names(name, storage, instance)?;
        }
        let mut variables = Vec::new();
        for member in members {
            if member.qualifiers.storage.is_some_and(|own| Some(own) != qualifiers.storage) {
                fail!(member.name.at, "a member cannot have another storage qualifier than its block");
            }
            let variable =
                if is_built_in { self.built_in_member(member, storage)? } else { self.own_member(member, storage)? };
            let row_major =
                member.qualifiers.layout.row_major.or(qualifiers.layout.row_major).unwrap_or(self.interfaces.row_major);
            variables.push((variable, row_major && storage == Storage::Uniform));
        }
        let packing = qualifiers.layout.packing.unwrap_or(self.interfaces.packing);
        let block = self.add_block(name, storage, packing, instance, variables)?;
        if instance.is_none() {
            for (member, id) in members.iter().zip(self.module.blocks[block].members.clone()) {
                if !is_built_in {
                    self.check_new_name(member.name)?;
                }
                self.scopes.declare(member.name.text, Symbol::Variable(VariableId(id)));
            }
        }
        Ok(())
    }

    fn claim_block_names(
        &mut self,
        name: Token<'a>,
        storage: Storage,
        instance: Option<InstanceDeclaration>,
    ) -> Result<()> {
        // Inputs, outputs and uniforms may each have a block of one name.
        if !matches!(self.scopes.find(name.text), Some(Symbol::Block)) {
            self.check_new_name(name)?;
            self.scopes.declare(name.text, Symbol::Block);
        }
        let Some(instance) = instance else { return Ok(()) };
        self.require(instance.name.at, Feature::InstanceNames, "an instance name")?;
        if instance.array == Some(None) && (storage, self.module.stage()) != (Storage::Input, Stage::Geometry) {
            fail!(instance.name.at, "this array of blocks needs a size");
        }
        self.check_new_name(instance.name)
    }

    fn check_per_vertex(&self, at: Position, storage: Storage, instance: Option<InstanceDeclaration>) -> Result<()> {
        let is_in_use = match (storage, self.module.stage(), instance) {
            (Storage::Input, Stage::Geometry, Some(instance)) if instance.name.text == GL_IN => {
                self.scopes.find(GL_IN).is_some()
            }
            (Storage::Output, _, None) => predefined::per_vertex_members(storage, self.language())
                .any(|member| self.scopes.find(&member.name).is_some()),
            _ => fail!(at, "`gl_PerVertex` is redeclared either as `gl_in[]` or as an output with no instance name"),
        };
        if is_in_use {
            fail!(at, "`gl_PerVertex` must be redeclared before any of its members is used or redeclared");
        }
        Ok(())
    }

    fn built_in_member(
        &self,
        MemberDeclaration { qualifiers, name, ty }: &MemberDeclaration,
        storage: Storage,
    ) -> Result<Variable> {
        let fits = |known: &Variable| {
            known.name == name.text
                && known.ty.is_array() == ty.is_array()
                && known.ty.element_or_self() == ty.element_or_self()
        };
        let Some(mut variable) = predefined::per_vertex_members(storage, self.language()).find(fits) else {
            fail!(name.at, "`gl_PerVertex` has no member `{ty} {}`", name.text)
        };
        self.check_size(*name, &variable, ty)?;
        qualifiers.layout.allow_only(name.at, LayoutKinds::empty())?;
        add_qualifiers(&mut variable, *qualifiers);
        Ok(Variable { ty: ty.clone(), ..variable })
    }

    fn own_member(
        &self,
        MemberDeclaration { qualifiers, name, ty }: &MemberDeclaration,
        storage: Storage,
    ) -> Result<Variable> {
        let mut qualifiers = *qualifiers;
        if storage == Storage::Uniform {
            qualifiers.layout.given.remove(LayoutKinds::MATRIX_ORDER);
        }
        if ty.has_sampler() {
            fail!(name.at, "a block cannot hold a sampler");
        }
        if ty.is_unsized() {
            self.require(name.at, Feature::UnsizedArrays, "an array with no size")?;
        }
        refuse_reserved_prefix(*name)?;
        self.qualified(*name, qualifiers, storage, ty.clone())
    }

    /// Takes each member with whether it is row-major. Returns the index of the block.
    fn add_block(
        &mut self,
        name: Token,
        storage: Storage,
        packing: Packing,
        instance: Option<InstanceDeclaration<'a>>,
        members: Vec<(Variable, bool)>,
    ) -> Result<usize> {
        let (index, first) = (self.module.blocks.len(), self.module.variables.len());
        let (block, is_scoped) = (Arc::<str>::from(name.text), instance.is_some());
        let length = instance.and_then(|instance| instance.array);
        for (mut variable, row_major) in members {
            let own_name = variable.name.clone();
            if is_scoped {
                variable.name = format!("{block}.{own_name}");
            }
            variable.member = Some(Member { block: block.clone(), is_scoped, row_major });
            variable.instances = length.map(|length| Instances { length, indexed_length: 0 });
            within_limit(name.at, variable.full_type())?;
            let id = self.add_variable(variable);
            if self.interfaces.members.insert((index, own_name), id).is_some() {
                fail!(name.at, "two members of `{block}` have the same name");
            }
            self.fit_to_primitive(name, id)?;
        }
        let instance = instance.map(|instance| instance.name.text);
        instance.into_iter().for_each(|instance| self.scopes.declare_globally(instance, Symbol::Instance(index)));
        let members = first..self.module.variables.len();
        self.module.blocks.push(Block {
            name: name.text.into(),
            storage,
            instance: instance.map(Into::into),
            packing,
            members,
        });
        Ok(index)
    }

    /// The block that a name is the instance of. `gl_in` comes into being now.
    pub fn find_instance(&mut self, name: &'a str) -> Option<usize> {
        match self.scopes.find(name) {
            Some(&Symbol::Instance(block)) => Some(block),
            None if name == GL_IN && self.module.stage() == Stage::Geometry => {
                let word = |text| Token::new(crate::glsl::token::Kind::Word, text, 0);
                let members =
                    predefined::per_vertex_members(Storage::Input, self.language()).map(|member| (member, false));
                let instance = InstanceDeclaration { name: word(GL_IN), array: Some(None) };
                self.add_block(
                    word(Block::PER_VERTEX),
                    Storage::Input,
                    Packing::Shared,
                    Some(instance),
                    members.collect(),
                )
                .ok()
            }
            _ => None,
        }
    }

    pub fn instance_length(&mut self, at: Position, block: usize) -> Result<ExpressionId> {
        match self.module.members(&self.module.blocks[block])[0].instances {
            Some(Instances { length: Some(length), .. }) => self.literal(at, Literal::Int(length as i32)),
            _ => fail!(at, "only an array with a declared size has `length()`"),
        }
    }

    pub fn instance_member(&mut self, block: usize, index: Option<ExpressionId>, name: Token) -> Result<ExpressionId> {
        let at = name.at;
        let Some(&id) = self.interfaces.members.get(&(block, name.text.into())) else {
            fail!(at, "`{}` has no member `{}`", self.module.blocks[block].name, name.text)
        };
        let whole = self.read_variable(at, id)?;
        let (instances, index) = match (self.module[id].instances, index) {
            (None, None) => return Ok(whole),
            (Some(instances), Some(index)) => (instances, index),
            _ => fail!(at, "an array of blocks needs an index, and a single block takes none"),
        };
        let is_opaque = self.module[id].storage == Storage::Uniform;
        let used = self.check_index(at, index, instances.length, limits::GEOMETRY_VERTICES, is_opaque)?;
        self.module.variables[id.0].instances =
            Some(Instances { indexed_length: instances.indexed_length.max(used), ..instances });
        self.add(at, ExpressionKind::Member(id, index), self.module[id].ty.clone())
    }
}
