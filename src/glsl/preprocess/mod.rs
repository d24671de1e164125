//! The preprocessor: directives in, a flat list of tokens out.

mod condition;
mod macros;

use std::collections::BTreeMap;

use bumpalo::Bump;

use self::condition::Evaluator;
use self::macros::{Macro, Macros};
use super::language::{Dialect, Extension, Stage, Version};
use super::source::{Diagnostic, Position, Renumbering, Result, Source, fail};
use super::token::{Kind, Lexer, Token};

/// What the directives said, apart from the tokens.
pub struct Directives {
    pub version: Version,
    pub all_invariant: bool,
    /// Where each extension was turned on or off.
    switches: BTreeMap<(Extension, Position), bool>,
}

impl Directives {
    pub fn enables(&self, extension: Extension, at: Position) -> bool {
        match self.switches.range((extension, 0)..=(extension, at)).next_back() {
            Some((_, &on)) => on,
            None => !self.version.es && extension.is_on_by_default(),
        }
    }
}

/// What a log needs besides the error, kept even when compilation fails.
#[derive(Default)]
pub struct Notes {
    pub warnings: Vec<Diagnostic>,
    pub renumberings: Vec<Renumbering>,
}

/// An open `#if`.
struct Conditional {
    at: Position,
    active: bool,
    /// No later branch may be taken.
    settled: bool,
    saw_else: bool,
}

struct Preprocessor<'a, 'n> {
    source: &'a Source,
    lexer: Lexer<'a>,
    stage: Stage,
    macros: Macros<'a>,
    conditionals: Vec<Conditional>,
    directives: Directives,
    notes: &'n mut Notes,
    output: Vec<Token<'a>>,
    open_braces: i32,
}

pub fn preprocess<'a>(
    source: &'a Source,
    arena: &'a Bump,
    stage: Stage,
    dialect: Dialect,
    notes: &mut Notes,
) -> Result<(Vec<Token<'a>>, Directives)> {
    let mut lexer = Lexer::new(&source.text);
    let mut line = Vec::new();
    while lexer.read_line(&mut line)? && line.is_empty() {}
    let mut version = Version::supported(dialect)[0];
    if let [hash, name, rest @ ..] = &line[..]
        && (hash.text, name.text) == ("#", "version")
    {
        version = parse_version(name.at, rest, dialect)?;
        line.clear();
    }
    let mut preprocessor = Preprocessor {
        source,
        lexer,
        stage,
        macros: Macros::new(source, arena),
        conditionals: Vec::new(),
        directives: Directives { version, all_invariant: false, switches: BTreeMap::new() },
        notes,
        output: Vec::new(),
        open_braces: 0,
    };
    preprocessor.predefine();
    preprocessor.run(line)?;
    Ok((preprocessor.output, preprocessor.directives))
}

fn parse_version(at: Position, rest: &[Token], dialect: Dialect) -> Result<Version> {
    let supported = Version::supported(dialect);
    if let [number] = rest
        && let Some(version) = supported.iter().find(|version| number.text == version.number.to_string())
    {
        return Ok(*version);
    }
    let valid: Vec<_> = supported.iter().map(|version| version.number.to_string()).collect();
    fail!(at, "`#version {}` is not supported; valid versions: {}", spell(rest), valid.join(", "))
}

fn spell(tokens: &[Token]) -> String {
    let text: String = tokens.iter().flat_map(|token| [if token.after_space { " " } else { "" }, token.text]).collect();
    text.trim_start().into()
}

impl<'a> Preprocessor<'a, '_> {
    fn predefine(&mut self) {
        let version = self.directives.version;
        self.macros.predefine("__VERSION__", version.number.into());
        if version.es {
            self.macros.predefine("GL_ES", 1);
            self.macros.predefine("GL_FRAGMENT_PRECISION_HIGH", 1);
        }
        for extension in Extension::available(version) {
            self.macros.predefine(extension.name(), 1);
        }
    }

    fn run(&mut self, mut line: Vec<Token<'a>>) -> Result<()> {
        // Lines between directives expand together, since a macro's arguments may span several.
        let mut text = Vec::new();
        loop {
            match &line[..] {
                [hash, rest @ ..] if hash.text == "#" => {
                    let is_conditional = |name: &Token| name.text.starts_with("if") || name.text.starts_with('e');
                    if !rest.first().is_none_or(is_conditional) {
                        self.flush(&mut text)?;
                    }
                    if let [name, rest @ ..] = rest {
                        self.directive(*name, rest, !text.is_empty())?;
                    }
                }
                _ if self.is_active() => text.append(&mut line),
                _ => {}
            }
            if !self.lexer.read_line(&mut line)? {
                break;
            }
        }
        if let Some(open) = self.conditionals.last() {
            fail!(open.at, "this conditional has no `#endif`");
        }
        self.flush(&mut text)?;
        self.output.push(Token::new(Kind::End, "", self.source.text.trim_end().len() as Position));
        Ok(())
    }

    fn flush(&mut self, text: &mut Vec<Token<'a>>) -> Result<()> {
        let mut tokens = self.macros.expand(text, false)?;
        self.open_braces +=
            tokens.iter().map(|token| i32::from(token.text == "{") - i32::from(token.text == "}")).sum::<i32>();
        self.output.append(&mut tokens);
        text.clear();
        Ok(())
    }

    fn is_active(&self) -> bool {
        self.conditionals.last().is_none_or(|conditional| conditional.active)
    }

    fn warn(&mut self, at: Position, message: String) {
        self.notes.warnings.push(Diagnostic { at, message });
    }

    fn directive(&mut self, name: Token<'a>, rest: &[Token<'a>], text_pending: bool) -> Result<()> {
        match name.text {
            "if" | "ifdef" | "ifndef" => {
                let enclosing = self.is_active();
                let active = enclosing && self.condition(name, rest)?;
                let settled = active || !enclosing;
                self.conditionals.push(Conditional { at: name.at, active, settled, saw_else: false });
            }
            "elif" | "else" | "endif" => self.next_branch(name, rest)?,
            _ if !self.is_active() => {}
            "define" => {
                let defined = self.macro_name(name, rest)?;
                self.macros.define(defined, Macro::parse(defined, &rest[1..])?)?;
            }
            "undef" => {
                let undefined = self.macro_name(name, rest)?;
                self.no_more(&rest[1..])?;
                self.macros.undefine(undefined.text);
            }
            "extension" => self.extension(name, rest, text_pending || !self.output.is_empty())?,
            "line" => self.line(name, rest)?,
            "pragma" => self.pragma(name, rest)?,
            "error" => fail!(name.at, "#error {}", spell(rest)),
            "version" => fail!(name.at, "`#version` must come before everything but comments and white space"),
            _ => fail!(name.at, "there is no directive `#{}`", name.text),
        }
        Ok(())
    }

    fn no_more(&mut self, rest: &[Token]) -> Result<()> {
        match rest.first() {
            Some(extra) => fail!(extra.at, "unexpected {} at the end of a directive", extra.describe()),
            None => Ok(()),
        }
    }

    fn condition(&mut self, name: Token, rest: &[Token<'a>]) -> Result<bool> {
        if matches!(name.text, "if" | "elif") {
            let tokens = self.macros.expand(rest, true)?;
            return Ok(Evaluator::new(&tokens, name.at, self.directives.version.es).last_expression()? != 0);
        }
        let Some(tested) = rest.first().filter(|tested| tested.kind == Kind::Word) else {
            fail!(name.at, "`#{}` needs the name of a macro", name.text);
        };
        self.no_more(&rest[1..])?;
        Ok(self.macros.is_defined(tested.text) == (name.text == "ifdef"))
    }

    fn next_branch(&mut self, name: Token, rest: &[Token<'a>]) -> Result<()> {
        let Some(mut open) = self.conditionals.pop() else { fail!(name.at, "`#{}` has no `#if`", name.text) };
        if name.text != "elif" && self.is_active() {
            self.no_more(rest)?;
        }
        if name.text != "endif" {
            if open.saw_else {
                fail!(name.at, "`#{}` comes after `#else`", name.text);
            }
            open.saw_else = name.text == "else";
            open.active = !open.settled && (open.saw_else || self.condition(name, rest)?);
            open.settled |= open.active;
            self.conditionals.push(open);
        }
        Ok(())
    }

    fn macro_name(&self, directive: Token, rest: &[Token<'a>]) -> Result<Token<'a>> {
        let Some(&name) = rest.first().filter(|name| name.kind == Kind::Word) else {
            fail!(directive.at, "`#{}` needs the name of a macro", directive.text);
        };
        let reserved_prefix =
            name.text.starts_with("GL_") && (directive.text == "define" || self.directives.version.es);
        if reserved_prefix || matches!(name.text, "defined" | "__LINE__" | "__FILE__" | "__VERSION__") {
            fail!(name.at, "the macro name `{}` is reserved", name.text);
        }
        Ok(name)
    }

    fn extension(&mut self, directive: Token, rest: &[Token], late: bool) -> Result<()> {
        let version = self.directives.version;
        let [name @ Token { kind: Kind::Word, .. }, Token { text: ":", .. }, behaviour] = rest else {
            fail!(directive.at, "expected `#extension name : behavior`");
        };
        match (name.text, behaviour.text) {
            ("all", "require" | "enable") => fail!(behaviour.at, "`all` takes only `warn` or `disable`"),
            (_, "require" | "enable" | "warn" | "disable") => {}
            _ => fail!(behaviour.at, "the behavior must be `require`, `enable`, `warn` or `disable`"),
        }
        let too_late = "`#extension` belongs before the first declaration";
        match late {
            true if version.es => fail!(directive.at, "{too_late}"),
            true => self.warn(directive.at, too_late.into()),
            false => {}
        }
        let named = Extension::available(version).filter(|extension| [extension.name(), "all"].contains(&name.text));
        let switches: Vec<_> = named.map(|extension| ((extension, name.at), behaviour.text != "disable")).collect();
        if switches.is_empty() {
            let unsupported = format!("extension `{}` is not supported in {version}", name.text);
            if behaviour.text == "require" {
                fail!(name.at, "{unsupported}");
            }
            self.warn(name.at, unsupported);
        }
        self.directives.switches.extend(switches);
        Ok(())
    }

    fn line(&mut self, directive: Token, rest: &[Token<'a>]) -> Result<()> {
        let tokens = self.macros.expand(rest, false)?;
        let mut evaluator = Evaluator::new(&tokens, directive.at, true);
        let line = i64::from(evaluator.expression()? as i32);
        let string = if evaluator.is_done() { self.macros.numbering.string } else { evaluator.last_expression()? };
        // On the desktop the number is that of the directive's own line; in ES, of the next.
        let next = line + i64::from(!self.directives.version.es);
        let from = self.lexer.position();
        self.macros.numbering = Renumbering { from, line_shift: next - self.source.line(from) as i64, string };
        self.notes.renumberings.push(self.macros.numbering);
        Ok(())
    }

    fn pragma(&mut self, directive: Token, rest: &[Token]) -> Result<()> {
        let version = self.directives.version;
        if let [name, Token { text: "(", .. }, _, _] = rest
            && matches!(name.text, "debug" | "optimize")
            && self.open_braces > 0
        {
            fail!(directive.at, "`#pragma {}` belongs outside functions", name.text);
        }
        if rest.iter().map(|token| token.text).eq(["STDGL", "invariant", "(", "all", ")"]) {
            if version.since(120) && self.stage == Stage::Fragment {
                fail!(directive.at, "`invariant(all)` is for vertex shaders only");
            }
            self.directives.all_invariant = version.es || version.since(120);
        }
        Ok(())
    }
}
