//! What instructions read and write.

use super::lower::Form;
use super::parse::{Parser, Symbol};
use super::{LIMITS, ONE, Parameter, Register, Source, Target, ZERO, bindings};
use crate::glsl::Stage;
use crate::glsl::source::{Result, fail};
use crate::glsl::token::Kind;
use crate::pipeline::shader::{Input, Output};

fn repeats_a_parameter(elements: &[Parameter]) -> bool {
    let mut seen = rustc_hash::FxHashSet::default();
    elements.iter().any(|element| matches!(element, Parameter::Stored(index) if !seen.insert(index)))
}

impl Parser<'_> {
    pub fn input(&mut self) -> Result<Input> {
        let at = self.scanner.position();
        self.scanner.expect(&self.stage.to_string())?;
        let (input, alias) = match self.stage {
            Stage::Vertex => bindings::vertex_input(&mut self.scanner).map(|(input, alias)| (input, Some(alias)))?,
            _ => (bindings::fragment_input(&mut self.scanner)?, None),
        };
        if let Some(index) = alias.filter(|_| self.inputs.iter().any(|other| other.1 == alias && other.0 != input)) {
            fail!(at, "a program cannot use both generic attribute {index} and the conventional one that it may alias");
        }
        if !self.inputs.contains(&(input, alias)) {
            self.inputs.push((input, alias));
        }
        Ok(input)
    }

    pub fn output(&mut self) -> Result<Target> {
        self.scanner.expect("result")?;
        Ok(Target::Output(match self.stage {
            Stage::Vertex => bindings::vertex_output(&mut self.scanner)?,
            _ => bindings::fragment_output(&mut self.scanner, self.options.contains(&"ARB_draw_buffers"))?,
        }))
    }

    /// One parameter, or at least one where `several` are allowed.
    pub fn parameters(&mut self, several: bool) -> Result<Vec<Parameter>> {
        if self.scanner.accept("state") {
            return bindings::state(&mut self.scanner, self.stage, several);
        }
        if self.scanner.accept("program") {
            return bindings::stored(&mut self.scanner, self.stage, several);
        }
        if !self.scanner.accept("{") {
            return Ok(vec![Parameter::Constant([self.scanner.signed_number()?; 4])]);
        }
        let mut vector = [self.scanner.signed_number()?, 0.0, 0.0, 1.0];
        for component in &mut vector[1..] {
            if self.scanner.accept(",") {
                *component = self.scanner.signed_number()?;
            }
        }
        self.scanner.expect("}").map(|()| vec![Parameter::Constant(vector)])
    }

    /// The components that letters name, all from `xyzw` or, in a fragment program, all from `rgba`.
    fn components(&self, letters: &str) -> Option<Vec<usize>> {
        let sets = ["xyzw", "rgba"].into_iter().take(1 + usize::from(self.stage == Stage::Fragment));
        sets.filter_map(|set| letters.chars().map(|letter| set.find(letter)).collect())
            .next()
            .filter(|_| !letters.is_empty())
    }

    pub fn destination(&mut self) -> Result<(Target, [bool; 4])> {
        let at = self.scanner.position();
        let target = match self.scanner.peek().text {
            "result" => self.output()?,
            _ => match self.symbol()? {
                (_, Symbol::Readable(Register::Temporary(index))) => Target::Temporary(index),
                (_, Symbol::Writable(target)) => target,
                (name, _) => fail!(at, "`{}` is read-only", name.text),
            },
        };
        if target == Target::Output(Output::Position) && self.options.contains(&"ARB_position_invariant") {
            fail!(at, "a position-invariant program cannot write the position");
        }
        let mask = if self.scanner.accept(".") { self.scanner.next().text } else { "xyzw" };
        match self.components(mask) {
            Some(picks) if picks.is_sorted_by(|a, b| a < b) && (target != Target::Address || mask == "x") => {
                Ok((target, std::array::from_fn(|component| picks.contains(&component))))
            }
            _ => fail!(at, "`.{mask}` is not a valid write mask here"),
        }
    }

    pub fn source(&mut self, form: Form) -> Result<Source> {
        if form == Form::Swizzle {
            let register = self.register()?;
            return self.extended_swizzle(register);
        }
        let (negated, register) = ([self.scanner.sign(); 4], self.register()?);
        let at = self.scanner.position();
        let is_scalar = matches!(form, Form::Scalars(_));
        let letters = match self.scanner.accept(".") {
            true => self.scanner.next().text,
            false if is_scalar => fail!(at, "this instruction reads one component; name it, as in `.x`"),
            false => "xyzw",
        };
        let picks = match self.components(letters).as_deref() {
            Some(&[only]) => [only; 4],
            Some(&[x, y, z, w]) if !is_scalar => [x, y, z, w],
            _ => fail!(at, "`.{letters}` is not a valid swizzle here"),
        };
        Ok(Source { register, picks, negated })
    }

    fn extended_swizzle(&mut self, register: Register) -> Result<Source> {
        let (mut source, mut letters) = (Source { register, picks: [0; 4], negated: [false; 4] }, String::new());
        for component in 0..4 {
            self.scanner.expect(",")?;
            source.negated[component] = self.scanner.sign();
            let selector = self.scanner.next();
            source.picks[component] = match selector.text {
                "0" => ZERO,
                "1" => ONE,
                letter => {
                    letters += letter;
                    match self.components(&letters).and_then(|mut picks| picks.pop()).filter(|_| letter.len() == 1) {
                        Some(pick) => pick,
                        None => fail!(selector.at, "{} is not a component, 0 or 1", selector.describe()),
                    }
                }
            };
        }
        Ok(source)
    }

    fn register(&mut self) -> Result<Register> {
        let first = self.scanner.peek();
        if first.text == self.stage.to_string() {
            return self.input().map(Register::Input);
        }
        if first.kind == Kind::Number || matches!(first.text, "state" | "program" | "{") {
            let (mut spelled, parameter) = (self.scanner, self.parameters(false)?.remove(0));
            let end = self.scanner.position();
            let spelling =
                std::iter::repeat_with(|| spelled.next()).take_while(|token| token.at < end).map(|token| token.text);
            self.usage.parameters += usize::from(self.inline_parameters.insert(spelling.collect()));
            return Ok(Register::Parameter(parameter));
        }
        let elements = match self.symbol()?.1 {
            Symbol::Readable(register) => return Ok(register),
            Symbol::Writable(_) => fail!(first.at, "`{}` cannot be read", first.text),
            Symbol::Array(elements) => elements,
        };
        self.scanner.expect("[")?;
        let register = if let Some(Symbol::Writable(Target::Address)) = self.symbols.get(self.scanner.peek().text) {
            self.scanner.next();
            self.scanner.member(&["x"])?;
            let offset = match self.scanner.peek().text {
                "+" | "-" => {
                    (if self.scanner.sign() { -1 } else { 1 }) * self.scanner.integer(LIMITS.parameters)? as i32
                }
                _ => 0,
            };
            if repeats_a_parameter(&elements) {
                fail!(first.at, "an array with a relative index cannot hold one parameter twice");
            }
            Register::Relative(elements, offset)
        } else {
            Register::Parameter(elements[self.scanner.integer(elements.len())?].clone())
        };
        self.scanner.expect("]").map(|()| register)
    }
}
