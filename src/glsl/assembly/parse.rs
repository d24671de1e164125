//! The statements of an assembly program: options, declarations and instructions.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::lower::{Form, Opcode};
use super::scanner::Scanner;
use super::{Code, Instruction, LIMITS, Parameter, Program, Register, Target, Usage};
use crate::glsl::source::{Position, Result, fail};
use crate::glsl::token::{Kind, Token};
use crate::glsl::{Base, Sampler, Stage};
use crate::pipeline::shader::{Input, ShaderRef};
use crate::pipeline::{Fog, SAMPLERS, TextureKind};

#[derive(Clone)]
pub(super) enum Symbol {
    Readable(Register),
    Array(Arc<[Parameter]>),
    /// A result, or the address register.
    Writable(Target),
}

pub(super) struct Parser<'a> {
    pub scanner: Scanner<'a>,
    pub stage: Stage,
    pub symbols: FxHashMap<&'a str, Symbol>,
    pub options: Vec<&'a str>,
    /// Each input that is bound, with the generic attribute that it stands in for.
    pub inputs: Vec<(Input, Option<usize>)>,
    pub usage: Usage,
    /// Parameters named inside instructions, which count once however often they appear.
    pub inline_parameters: FxHashSet<String>,
    code: Code,
    textures: Vec<(usize, Sampler)>,
    /// The temporaries written since the last texture indirection.
    fresh: FxHashSet<usize>,
}

pub fn parse(text: &str, stage: Stage) -> Result<Program> {
    let header = if stage == Stage::Vertex { "!!ARBvp1.0" } else { "!!ARBfp1.0" };
    if !text.starts_with(header) {
        fail!(0, "a {stage} program starts with `{header}`");
    }
    let mut parser = Parser {
        scanner: Scanner::new(text, header.len()),
        stage,
        symbols: Default::default(),
        options: Vec::new(),
        inputs: Vec::new(),
        usage: Usage { texture_indirections: 1, ..Usage::default() },
        inline_parameters: FxHashSet::default(),
        code: Code::default(),
        textures: Vec::new(),
        fresh: FxHashSet::default(),
    };
    while parser.scanner.accept("OPTION") {
        parser.option()?;
    }
    while !parser.scanner.accept("END") {
        let at = parser.scanner.position();
        parser.statement()?;
        parser.check_limits(at)?;
        parser.scanner.expect(";")?;
    }
    let Parser { code, usage, textures, inputs, .. } = parser;
    Ok(Program {
        shader: ShaderRef::new(Arc::new(Code { temporaries: usage.temporaries, ..code })),
        textures: textures.into_iter().map(|(unit, sampler)| (unit, sampler.kind)).collect(),
        usage: Usage {
            attributes: inputs.len(),
            arithmetic_instructions: usage.instructions - usage.texture_instructions,
            ..usage
        },
    })
}

impl<'a> Parser<'a> {
    fn option(&mut self) -> Result<()> {
        let name = self.scanner.next();
        match (self.stage, name.text) {
            (Stage::Vertex, "ARB_position_invariant") => self.code.position_invariant = true,
            (Stage::Fragment, "ARB_fog_linear") => self.code.fog = Some(Fog::Linear),
            (Stage::Fragment, "ARB_fog_exp") => self.code.fog = Some(Fog::Exp),
            (Stage::Fragment, "ARB_fog_exp2") => self.code.fog = Some(Fog::Exp2),
            (Stage::Fragment, "ARB_fragment_coord_origin_upper_left") => self.code.frag_coord.origin_upper_left = true,
            (Stage::Fragment, "ARB_fragment_coord_pixel_center_integer") => {
                self.code.frag_coord.pixel_center_integer = true
            }
            (Stage::Fragment, "ARB_precision_hint_fastest" | "ARB_precision_hint_nicest") => {}
            (Stage::Fragment, "ARB_draw_buffers" | "ARB_fragment_program_shadow") => {}
            _ => fail!(name.at, "there is no option {}", name.describe()),
        }
        let family = ["ARB_fog", "ARB_precision"].into_iter().find(|family| name.text.starts_with(family));
        if let Some(rival) =
            self.options.iter().find(|other| **other != name.text && family.is_some_and(|f| other.starts_with(f)))
        {
            fail!(name.at, "this option conflicts with `{rival}`");
        }
        if !self.options.contains(&name.text) {
            self.options.push(name.text);
        }
        self.scanner.expect(";")
    }

    fn check_limits(&self, at: Position) -> Result<()> {
        let counts = |usage: Usage| [usage.instructions, usage.temporaries, usage.parameters, usage.address_registers];
        let names = ["instructions", "temporaries", "parameters", "address registers"];
        match names.into_iter().zip(counts(LIMITS)).zip(counts(self.usage)).find(|&((_, limit), used)| used > limit) {
            Some(((name, limit), _)) => fail!(at, "the program exceeds the limit of {limit} {name}"),
            None => Ok(()),
        }
    }

    fn new_name(&mut self) -> Result<&'a str> {
        let name = self.scanner.peek();
        let own: &[&str] = match self.stage {
            Stage::Vertex => &["ADDRESS", "vertex"],
            _ => &["fragment", "texture"],
        };
        let common = ["ALIAS", "ATTRIB", "END", "OPTION", "OUTPUT", "PARAM", "TEMP", "program", "result", "state"];
        let reserved =
            common.contains(&name.text) || own.contains(&name.text) || Opcode::named(name.text, self.stage).is_some();
        if name.kind != Kind::Word || reserved || self.symbols.contains_key(name.text) {
            return self.scanner.expected("a name that is not yet taken");
        }
        Ok(self.scanner.next().text)
    }

    pub fn symbol(&mut self) -> Result<(Token<'a>, Symbol)> {
        let name = self.scanner.next();
        match self.symbols.get(name.text) {
            Some(symbol) => Ok((name, symbol.clone())),
            None => fail!(name.at, "{} is not a declared name", name.describe()),
        }
    }

    fn statement(&mut self) -> Result<()> {
        let keyword = self.scanner.peek();
        match keyword.text {
            "TEMP" => self.registers(keyword),
            "ADDRESS" if self.stage == Stage::Vertex => self.registers(keyword),
            "PARAM" | "ATTRIB" | "OUTPUT" | "ALIAS" => {
                self.scanner.next();
                let name = self.new_name()?;
                let symbol = self.definition(keyword)?;
                self.symbols.insert(name, symbol);
                Ok(())
            }
            _ => self.instruction(),
        }
    }

    fn registers(&mut self, keyword: Token) -> Result<()> {
        let mut separator = keyword.text;
        while self.scanner.accept(std::mem::replace(&mut separator, ",")) {
            let (name, usage) = (self.new_name()?, &mut self.usage);
            let (symbol, count) = match keyword.text {
                "TEMP" => (Symbol::Readable(Register::Temporary(usage.temporaries)), &mut usage.temporaries),
                _ => (Symbol::Writable(Target::Address), &mut usage.address_registers),
            };
            *count += 1;
            self.symbols.insert(name, symbol);
        }
        Ok(())
    }

    fn definition(&mut self, keyword: Token) -> Result<Symbol> {
        if keyword.text == "PARAM" && self.scanner.accept("[") {
            return self.parameter_array(keyword.at);
        }
        self.scanner.expect("=")?;
        Ok(match keyword.text {
            "ATTRIB" => Symbol::Readable(Register::Input(self.input()?)),
            "OUTPUT" => Symbol::Writable(self.output()?),
            "ALIAS" => self.symbol()?.1,
            _ => {
                self.usage.parameters += 1;
                Symbol::Readable(Register::Parameter(self.parameters(false)?.remove(0)))
            }
        })
    }

    fn parameter_array(&mut self, at: Position) -> Result<Symbol> {
        let length =
            if self.scanner.peek().text == "]" { None } else { Some(self.scanner.integer(LIMITS.parameters + 1)?) };
        ["]", "=", "{"].into_iter().try_for_each(|text| self.scanner.expect(text))?;
        let mut elements = Vec::new();
        while elements.is_empty() || self.scanner.accept(",") {
            let more = self.parameters(true)?;
            self.usage.parameters += more.len();
            self.check_limits(at)?;
            elements.extend(more);
        }
        if let Some(length) = length.filter(|&length| length != elements.len()) {
            fail!(at, "this array has {length} elements, but {} values", elements.len());
        }
        self.scanner.expect("}").map(|()| Symbol::Array(elements.into()))
    }

    fn instruction(&mut self) -> Result<()> {
        let Some((opcode, form, saturates)) = Opcode::named(self.scanner.peek().text, self.stage) else {
            return self.scanner.expected("an instruction, a declaration or `END`");
        };
        let at = self.scanner.next().at;
        let (target, written) = if opcode == Opcode::Kil { (Target::Nothing, [false; 4]) } else { self.destination()? };
        if (opcode == Opcode::Arl) != (target == Target::Address) {
            fail!(at, "`ARL` writes the address register, and nothing else does");
        }
        let count = if let Form::Vectors(count) | Form::Scalars(count) = form { count } else { 1 };
        let mut sources = Vec::new();
        for _ in 0..count {
            if opcode != Opcode::Kil {
                self.scanner.expect(",")?;
            }
            sources.push(self.source(form)?);
        }
        let texture = if form == Form::Lookup { self.texture()? } else { (0, false) };
        self.usage.instructions += 1;
        if form == Form::Lookup || opcode == Opcode::Kil {
            self.usage.texture_instructions += 1;
            if matches!(sources[0].register, Register::Temporary(index) if self.fresh.contains(&index)) {
                self.usage.texture_indirections += 1;
                self.fresh.clear();
            }
        }
        if let Target::Temporary(index) = target {
            self.fresh.insert(index);
        }
        self.code.instructions.push(Instruction { opcode, saturates, target, written, sources, texture });
        Ok(())
    }

    fn texture(&mut self) -> Result<(usize, bool)> {
        self.scanner.expect(",")?;
        self.scanner.expect("texture")?;
        let unit = self.scanner.optional_index(SAMPLERS)?;
        self.scanner.expect(",")?;
        let target = self.scanner.next();
        let shadow_of =
            target.text.strip_prefix("SHADOW").filter(|_| self.options.contains(&"ARB_fragment_program_shadow"));
        let kind = match shadow_of.unwrap_or(target.text) {
            "1D" => Some(TextureKind::OneD),
            "2D" => Some(TextureKind::TwoD),
            "3D" => Some(TextureKind::ThreeD),
            "CUBE" => Some(TextureKind::Cube),
            "RECT" => Some(TextureKind::Rectangle),
            _ => None,
        };
        let Some(sampler) = kind
            .filter(|&kind| kind != TextureKind::Cube || shadow_of.is_none())
            .and_then(|kind| Sampler::new(kind, Base::Float, shadow_of.is_some()))
        else {
            fail!(target.at, "{} is not a texture target", target.describe());
        };
        let slot = self.textures.iter().position(|texture| texture.0 == unit).unwrap_or_else(|| {
            self.textures.push((unit, sampler));
            self.textures.len() - 1
        });
        if self.textures[slot].1 != sampler {
            fail!(target.at, "texture unit {unit} is already sampled with another target");
        }
        Ok((slot, sampler.shadow))
    }
}
