//! Statements, as structured control flow. Code that cannot be reached is left out.

use std::mem::replace;

use spirv::Op;

use super::{Emitter, Id};
use crate::ir::{Case, Expr, Loop, Statement, Var};

/// A block that is only emitted in full if something branches to it.
#[derive(Clone, Copy, Default)]
struct Label {
    id: Id,
    is_reached: bool,
}

/// Where `break` and `continue` go.
#[derive(Default)]
pub struct Jumps {
    exit: Label,
    next: Label,
}

impl Emitter<'_> {
    pub(super) fn statements(&mut self, statements: &[Statement]) {
        for statement in statements {
            if self.out.block.is_none() {
                return;
            }
            match *statement {
                Statement::Expression(expression) => _ = self.value(expression),
                Statement::Declare(variable, initializer) => self.declare(variable, initializer),
                Statement::If { ref arms, ref otherwise } => self.conditional(arms, otherwise),
                Statement::Loop(ref repeated) => self.repeat(repeated),
                Statement::Switch(selector, ref cases) => self.switch(selector, cases),
                Statement::Break => self.jumps.exit = self.jump(self.jumps.exit),
                Statement::Continue => self.jumps.next = self.jump(self.jumps.next),
                Statement::Discard => _ = self.out.end_block(Op::Kill, &[]),
                Statement::Return(value) => {
                    let value = value.map(|value| self.value(value));
                    self.return_value(value);
                }
            }
        }
    }

    #[inline(never)]
    fn declare(&mut self, variable: Var, initializer: Option<Expr>) {
        let ty = self.module.variables[variable].ty;
        let value = match initializer {
            Some(initializer) => self.value(initializer),
            None => self.zero(ty),
        };
        match self.locals.get(&variable).cloned() {
            Some(early) => self.store_whole(&early.source, ty, value),
            None => {
                let source = self.local(variable, value);
                self.locals.insert(variable, source.into());
            }
        }
    }

    fn label(&mut self, is_reached: bool) -> Label {
        Label { id: self.out.id(), is_reached }
    }

    /// Branches from the open block, if there is one.
    fn jump(&mut self, label: Label) -> Label {
        Label { is_reached: self.out.branch(label.id).is_some() || label.is_reached, ..label }
    }

    /// Ends a construct and opens its merge block.
    fn merge(&mut self, label: Label) {
        let label = self.jump(label);
        self.out.begin_block(label.id);
        if !label.is_reached {
            self.out.end_block(Op::Unreachable, &[]);
        }
    }

    fn conditional(&mut self, arms: &[(Expr, Vec<Statement>)], otherwise: &[Statement]) {
        let mut merges = Vec::with_capacity(arms.len());
        for (index, (condition, body)) in arms.iter().enumerate() {
            let condition = self.value(*condition);
            let has_else = index + 1 < arms.len() || !otherwise.is_empty();
            let (accepted, merge) = (self.out.id(), self.label(!has_else));
            let rejected = if has_else { self.out.id() } else { merge.id };
            self.out.select(merge.id, Op::BranchConditional, &[condition, accepted, rejected]);
            self.out.begin_block(accepted);
            self.statements(body);
            merges.push(self.jump(merge));
            if has_else {
                self.out.begin_block(rejected);
            }
        }
        self.statements(otherwise);
        merges.into_iter().rev().for_each(|merge| self.merge(merge));
    }

    fn repeat(&mut self, repeated: &Loop) {
        let (header, first) = (self.out.id(), self.out.id());
        let (exit, next) = (self.label(repeated.before.is_some()), self.label(false));
        self.out.branch(header);
        self.out.begin_block(header);
        self.out.instruction(Op::LoopMerge, &[exit.id, next.id, 0]);
        self.out.branch(first);
        self.out.begin_block(first);
        if let Some(condition) = repeated.before {
            let (condition, body) = (self.value(condition), self.out.id());
            self.out.end_block(Op::BranchConditional, &[condition, body, exit.id]);
            self.out.begin_block(body);
        }
        let outer = replace(&mut self.jumps, Jumps { exit, next });
        self.statements(&repeated.body);
        let Jumps { mut exit, next } = replace(&mut self.jumps, outer);
        let next = self.jump(next);
        self.out.begin_block(next.id);
        if let Some(step) = repeated.step.filter(|_| next.is_reached) {
            self.value(step);
        }
        if let Some(condition) = repeated.after.filter(|_| next.is_reached) {
            let condition = self.value(condition);
            self.out.end_block(Op::BranchConditional, &[condition, header, exit.id]);
            exit.is_reached = true;
        }
        self.out.branch(header);
        self.merge(exit);
    }

    fn switch(&mut self, selector: Expr, cases: &[Case]) {
        let selector = self.value(selector);
        if cases.is_empty() {
            return;
        }
        // A label may jump over a declaration, and the variable still has to start at zero.
        for statement in cases.iter().flat_map(|case| &case.body) {
            if let Statement::Declare(variable, _) = *statement {
                self.variable(variable);
            }
        }
        let labels: Vec<_> = cases.iter().map(|_| self.out.id()).collect();
        let default = cases.iter().position(|case| case.is_default).map(|index| labels[index]);
        let exit = self.label(default.is_none());
        let mut operands = vec![selector, default.unwrap_or(exit.id)];
        for (case, &label) in cases.iter().zip(&labels) {
            operands.extend(case.values.iter().flat_map(|&value| [value, label]));
        }
        self.out.select(exit.id, Op::Switch, &operands);
        let outer = replace(&mut self.jumps.exit, exit);
        for (case, label) in cases.iter().zip(labels) {
            self.out.branch(label);
            self.out.begin_block(label);
            self.statements(&case.body);
        }
        let exit = replace(&mut self.jumps.exit, outer);
        self.merge(exit);
    }
}
