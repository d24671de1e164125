//! Statements.

use super::Parser;
use crate::glsl::language::Feature;
use crate::glsl::source::{Result, fail};
use crate::glsl::token::Kind;
use crate::glsl::tree::{Case, ExpressionId, Loop, Statement, StatementId};

impl Parser<'_> {
    /// Statements in braces, in the current scope.
    pub(super) fn block(&mut self) -> Result<StatementId> {
        self.expect("{")?;
        let mut statements = Vec::new();
        while !self.accept("}") {
            if self.peek().kind == Kind::End {
                return self.expected("`}`");
            }
            statements.push(self.statement()?);
        }
        Ok(self.checker.statement(Statement::Block(statements)))
    }

    fn statement(&mut self) -> Result<StatementId> {
        let at = self.peek().at;
        self.checker.reach(at);
        let statement = self.nested(|parser| match parser.peek().text {
            "{" => parser.scoped(Self::block),
            "if" => parser.selection(),
            "switch" => parser.switch(),
            "case" | "default" if parser.checker.allows(Feature::Switch) => {
                fail!(parser.peek().at, "a label must be directly inside a `switch`")
            }
            "for" => parser.scoped(Self::for_loop),
            "while" => parser.scoped(Self::while_loop),
            "do" => parser.do_loop(),
            "return" => {
                let at = parser.advance().at;
                let value = parser.optional_expression(";")?;
                parser.checker.return_from(at, value)
            }
            "break" | "continue" | "discard" => {
                let keyword = parser.advance();
                parser.expect(";")?;
                parser.checker.jump(keyword)
            }
            _ => parser.simple_statement(),
        });
        self.checker.place_statements(at);
        statement
    }

    fn simple_statement(&mut self) -> Result<StatementId> {
        let statement = match self.at_declaration() {
            true => Statement::Block(self.declaration()?),
            false => self.optional_expression(";")?.map_or(Statement::Block(Vec::new()), Statement::Evaluate),
        };
        Ok(self.checker.statement(statement))
    }

    fn optional_expression(&mut self, terminator: &str) -> Result<Option<ExpressionId>> {
        let value = if self.peek().text == terminator { None } else { Some(self.expression()?) };
        self.expect(terminator).map(|()| value)
    }

    fn condition(&mut self) -> Result<ExpressionId> {
        let at = self.peek().at;
        let condition = self.expression()?;
        self.checker.condition(at, condition)
    }

    fn selection(&mut self) -> Result<StatementId> {
        self.advance();
        self.expect("(")?;
        let condition = self.condition()?;
        self.expect(")")?;
        let then = self.branch(condition, true)?;
        let otherwise = if self.accept("else") { self.branch(condition, false)? } else { None };
        let then = then.unwrap_or_else(|| self.checker.statement(Statement::Block(Vec::new())));
        Ok(self.checker.statement(Statement::If { condition, then, otherwise }))
    }

    /// `None` for a branch that a constant condition rules out. It is checked, but what it calls need not exist.
    fn branch(&mut self, condition: ExpressionId, taken_if: bool) -> Result<Option<StatementId>> {
        let calls_before = self.checker.calls().len();
        self.checker.open_branches += 1;
        let statement = self.scoped(Self::statement)?;
        self.checker.open_branches -= 1;
        if !self.checker.is_always(condition, !taken_if) {
            return Ok(Some(statement));
        }
        self.checker.calls().truncate(calls_before);
        Ok(None)
    }

    fn switch(&mut self) -> Result<StatementId> {
        let at = self.advance().at;
        self.checker.require(at, Feature::Switch, "`switch`")?;
        self.expect("(")?;
        let selector = self.expression()?;
        self.expect(")")?;
        self.expect("{")?;
        self.checker.begin_switch(at, selector)?;
        let mut cases = Vec::new();
        while !self.accept("}") {
            cases.push(self.case()?);
        }
        Ok(self.checker.end_switch(cases))
    }

    /// Labels, and the statements up to the next one.
    fn case(&mut self) -> Result<Case> {
        let at_label = |parser: &Self| matches!(parser.peek().text, "case" | "default");
        let (mut labels, mut statements) = (Vec::new(), Vec::new());
        while at_label(self) {
            let keyword = self.advance();
            let value = if keyword.text == "case" { Some(self.expression()?) } else { None };
            self.expect(":")?;
            labels.push(self.checker.case_label(keyword.at, value)?);
        }
        if labels.is_empty() {
            return self.expected("`case` or `default`");
        }
        while statements.is_empty() || !(at_label(self) || self.peek().text == "}") {
            statements.push(self.statement()?);
        }
        Ok(Case { labels, body: self.checker.statement(Statement::Block(statements)) })
    }

    /// The condition of `for` or `while`, which may declare a variable.
    fn loop_condition(&mut self) -> Result<(Option<StatementId>, Option<ExpressionId>)> {
        if !self.at_declaration() {
            return Ok((None, Some(self.condition()?)));
        }
        let (qualifiers, ty, name) = (self.qualifiers()?, self.type_specifier()?, self.name()?);
        self.expect("=")?;
        let value = self.assignment()?;
        let (variable, declaration) = self.checker.declare(qualifiers, ty, name, Some(value))?;
        let condition = self.checker.read_variable(name.at, variable)?;
        Ok((declaration, Some(self.checker.condition(name.at, condition)?)))
    }

    /// A loop's body opens no scope of its own.
    fn loop_body(&mut self) -> Result<StatementId> {
        self.checker.open_loops += 1;
        let body = if self.peek().text == "{" { self.block() } else { self.statement() };
        self.checker.open_loops -= 1;
        body
    }

    fn for_loop(&mut self) -> Result<StatementId> {
        self.advance();
        self.expect("(")?;
        let declared_before = self.checker.module.variables.len();
        let (at, start) = (self.peek().at, self.simple_statement()?);
        self.checker.place_statements(at);
        let counters = self.checker.counters_since(declared_before);
        let (declaration, condition) = if self.peek().text == ";" { (None, None) } else { self.loop_condition()? };
        self.expect(";")?;
        let step = self.optional_expression(")")?;
        let body = self.loop_body()?;
        let repeated = Loop { counters, declaration, condition, step, body, tests_first: true };
        let repeated = self.checker.statement(Statement::Loop(repeated));
        Ok(self.checker.statement(Statement::Block(vec![start, repeated])))
    }

    fn while_loop(&mut self) -> Result<StatementId> {
        self.advance();
        self.expect("(")?;
        let (declaration, condition) = self.loop_condition()?;
        self.expect(")")?;
        let body = self.loop_body()?;
        let repeated = Loop { counters: 0..0, declaration, condition, step: None, body, tests_first: true };
        Ok(self.checker.statement(Statement::Loop(repeated)))
    }

    fn do_loop(&mut self) -> Result<StatementId> {
        self.advance();
        let body = self.scoped(Self::loop_body)?;
        self.expect("while")?;
        self.expect("(")?;
        let condition = Some(self.condition()?);
        self.expect(")")?;
        self.expect(";")?;
        let repeated = Loop { counters: 0..0, declaration: None, condition, step: None, body, tests_first: false };
        Ok(self.checker.statement(Statement::Loop(repeated)))
    }
}
