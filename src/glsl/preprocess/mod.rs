//! The preprocessor: directives in, a flat list of tokens out.

mod condition;
mod macros;

use bumpalo::Bump;

use self::condition::Evaluator;
use self::macros::{Macro, Macros};
use super::language::{Dialect, Extensions, Feature, Language, Stage, Version, since};
use super::source::{Diagnostic, Position, Renumbering, Result, Source, fail};
use super::token::{Kind, Lexer, Token};

/// What the directives said, apart from the tokens.
pub struct Directives {
    /// As it is at the start.
    pub language: Language,
    pub all_invariant: bool,
    /// The extensions that are on after each `#extension`.
    switches: Vec<(Position, Extensions)>,
}

impl Directives {
    pub fn language_at(&self, at: Position) -> Language {
        let passed = &self.switches[..self.switches.partition_point(|switch| switch.0 <= at)];
        Language {
            enabled: passed.last().map_or(self.language.enabled, |switch| switch.1.with_implied()),
            ..self.language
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
    let (mut version, mut profile) = (dialect.versions().next().unwrap_or(Version { number: 100, es: true }), None);
    if let [hash, name, rest @ ..] = &line[..]
        && (hash.text, name.text) == ("#", "version")
    {
        (version, profile) = parse_version(name.at, rest, dialect)?;
        line.clear();
    }
    let language = choose_language(version, profile, stage, dialect)?;
    let mut preprocessor = Preprocessor {
        source,
        lexer,
        macros: Macros::new(source, arena),
        conditionals: Vec::new(),
        directives: Directives { language, all_invariant: false, switches: Vec::new() },
        notes,
        output: Vec::new(),
        open_braces: 0,
    };
    preprocessor.predefine();
    preprocessor.run(line)?;
    Ok((preprocessor.output, preprocessor.directives))
}

/// With the name of the profile, if there is one.
fn parse_version<'a>(at: Position, rest: &[Token<'a>], dialect: Dialect) -> Result<(Version, Option<Token<'a>>)> {
    let (number, profile) = match rest {
        [number @ .., profile @ Token { text: "core" | "compatibility", .. }] => (number, Some(*profile)),
        _ => (rest, None),
    };
    if let Some(version) = dialect.versions().find(|version| version.spelling() == spell(number)) {
        return Ok((version, profile));
    }
    let valid: Vec<_> = dialect.versions().map(Version::spelling).collect();
    fail!(at, "`#version {}` is not supported; valid versions: {}", spell(rest), valid.join(", "))
}

fn choose_language(version: Version, profile: Option<Token>, stage: Stage, dialect: Dialect) -> Result<Language> {
    let enabled = Extensions::ON_BY_DEFAULT.usable_in(version);
    let mut language = Language { version, stage, dialect, compatibility: false, enabled };
    let has_profiles = language.allows(Feature::Profiles);
    language.compatibility = match profile {
        Some(profile) if !has_profiles => fail!(profile.at, "{version} has no profiles"),
        Some(Token { text: "core", .. }) => false,
        Some(profile) if !dialect.compatibility => fail!(profile.at, "this context lacks the compatibility profile"),
        Some(_) => true,
        // GLSL 1.40 has no profiles, and follows its context.
        None => !version.es && !has_profiles && (dialect.compatibility || !language.allows(since(140, 100))),
    };
    Ok(language)
}

fn spell(tokens: &[Token]) -> String {
    let text: String = tokens.iter().flat_map(|token| [if token.after_space { " " } else { "" }, token.text]).collect();
    text.trim_start().into()
}

fn expect_end(rest: &[Token]) -> Result<()> {
    match rest.first() {
        Some(extra) => fail!(extra.at, "unexpected {} at the end of a directive", extra.describe()),
        None => Ok(()),
    }
}

impl<'a> Preprocessor<'a, '_> {
    fn predefine(&mut self) {
        let language = self.directives.language;
        self.macros.predefine("__VERSION__", language.version.number.into());
        let has_profiles = language.allows(Feature::Profiles);
        let flags = [
            ("GL_ES", language.version.es),
            ("GL_FRAGMENT_PRECISION_HIGH", language.allows(Feature::HighPrecisionMacro)),
            ("GL_core_profile", has_profiles),
            ("GL_compatibility_profile", has_profiles && language.compatibility),
        ];
        let flags = flags.into_iter().filter(|flag| flag.1).map(|flag| flag.0);
        for name in flags.chain(language.available().iter().map(|extension| extension.name())) {
            self.macros.predefine(name, 1);
        }
    }

    fn run(&mut self, mut line: Vec<Token<'a>>) -> Result<()> {
        // Lines between directives expand together, since a macro's arguments may span several.
        let mut text = Vec::new();
        loop {
            match &line[..] {
                [Token { text: "#", .. }] => {}
                [Token { text: "#", .. }, name, rest @ ..] => {
                    // These change how text expands, or ask about the text so far. Others may stand among arguments.
                    if self.is_active() && matches!(name.text, "define" | "undef" | "line" | "pragma") {
                        self.flush(&mut text)?;
                    }
                    self.directive(*name, rest, !text.is_empty())?;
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
                expect_end(&rest[1..])?;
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

    fn condition(&mut self, name: Token, rest: &[Token<'a>]) -> Result<bool> {
        if matches!(name.text, "if" | "elif") {
            let tokens = self.macros.expand(rest, true)?;
            return Ok(Evaluator::new(&tokens, name.at, self.directives.language.version.es).last_expression()? != 0);
        }
        let Some(tested) = rest.first().filter(|tested| tested.kind == Kind::Word) else {
            fail!(name.at, "`#{}` needs the name of a macro", name.text);
        };
        expect_end(&rest[1..])?;
        Ok(self.macros.is_defined(tested.text) == (name.text == "ifdef"))
    }

    fn next_branch(&mut self, name: Token, rest: &[Token<'a>]) -> Result<()> {
        let Some(mut open) = self.conditionals.pop() else { fail!(name.at, "`#{}` has no `#if`", name.text) };
        if name.text != "elif" && self.is_active() {
            expect_end(rest)?;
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
            name.text.starts_with("GL_") && (directive.text == "define" || self.directives.language.version.es);
        if reserved_prefix || matches!(name.text, "defined" | "__LINE__" | "__FILE__" | "__VERSION__") {
            fail!(name.at, "the macro name `{}` is reserved", name.text);
        }
        Ok(name)
    }

    fn extension(&mut self, directive: Token, rest: &[Token], late: bool) -> Result<()> {
        let version = self.directives.language.version;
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
        let language = self.directives.language;
        let requested = self.directives.switches.last().map_or(language.enabled, |switch| switch.1);
        let named = Extensions::named(|extension| [extension, "all"].contains(&name.text)).among(language.available());
        if named == Extensions::NONE {
            let unsupported = format!("extension `{}` is not supported in {version}", name.text);
            if behaviour.text == "require" {
                fail!(name.at, "{unsupported}");
            }
            self.warn(name.at, unsupported);
        }
        self.directives.switches.push((name.at, requested.switched(named, behaviour.text != "disable")));
        Ok(())
    }

    fn line(&mut self, directive: Token, rest: &[Token<'a>]) -> Result<()> {
        let tokens = self.macros.expand(rest, false)?;
        let mut evaluator = Evaluator::new(&tokens, directive.at, true);
        let line = i64::from(evaluator.expression()? as i32);
        let string = if evaluator.is_done() { self.macros.numbering.string } else { evaluator.last_expression()? };
        let next = line + i64::from(!self.directives.language.allows(Feature::LineNumbersNext));
        let from = self.lexer.position();
        self.macros.numbering = Renumbering { from, line_shift: next - self.source.line(from) as i64, string };
        self.notes.renumberings.push(self.macros.numbering);
        Ok(())
    }

    fn pragma(&mut self, directive: Token, rest: &[Token]) -> Result<()> {
        let language = self.directives.language;
        if let [name, Token { text: "(", .. }, _, _] = rest
            && matches!(name.text, "debug" | "optimize")
            && self.open_braces > 0
        {
            fail!(directive.at, "`#pragma {}` belongs outside functions", name.text);
        }
        if rest.iter().map(|token| token.text).eq(["STDGL", "invariant", "(", "all", ")"]) {
            if language.allows(Feature::NoInvariantAllInFragments) && language.stage == Stage::Fragment {
                fail!(directive.at, "`invariant(all)` is not for fragment shaders");
            }
            self.directives.all_invariant = language.allows(Feature::Invariance);
        }
        Ok(())
    }
}
