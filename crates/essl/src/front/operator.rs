//! The types of operators (sections 5.5 to 5.11). Each function checks its operands, then folds or builds a node.

use super::Parser;
use crate::ir::{BinaryOp, BinaryOp::*, Class, Expr, Expression, Node, Swizzle, Ty, UnaryOp, Var};
use crate::log::{Result, bail, ensure};
use crate::{ScalarKind, Type, bounds, fold};

impl Parser<'_> {
    /// Adds a node whose evaluation has no effect of its own.
    pub(super) fn node(&mut self, node: Node, ty: Ty, operands: &[Expr]) -> Result<Expr> {
        let (mut depth, mut guarded) = (0, false);
        for (index, &operand) in operands.iter().enumerate() {
            let operand = &self.module.expressions[operand];
            let is_chained = index == 0 && matches!((node, operand.node), (Node::Binary(..), Node::Binary(..)));
            depth = depth.max(operand.depth + u16::from(!is_chained));
            guarded |= operand.guarded;
        }
        self.check_nesting(depth.into())?;
        Ok(self.module.expressions.push(Expression { node, ty, depth, guarded }))
    }

    /// Adds a node that must only be evaluated where control reaches it.
    pub(super) fn guarded_node(&mut self, node: Node, ty: Ty, operands: &[Expr]) -> Result<Expr> {
        self.node(node, ty, operands).inspect(|&expression| self.module.expressions[expression].guarded = true)
    }

    pub(super) fn charge_folding(&mut self, components: usize) -> Result {
        self.folded_components += components;
        let limit = bounds::FOLDED_COMPONENTS;
        ensure!(self, self.folded_components <= limit, "the constants have more than {limit} components in all");
        Ok(())
    }

    pub(super) fn constant(&mut self, ty: Ty, components: &[u32]) -> Result<Expr> {
        self.charge_folding(components.len())?;
        let start = self.module.constants.len() as u32;
        self.module.constants.extend(components);
        self.node(Node::Constant(start), ty, &[])
    }

    /// The value of a constant integer that may not be negative.
    pub(super) fn constant_integer(&self, expression: Expr, what: &str) -> Result<u32> {
        let ty = self.module.ty(expression);
        match self.module.constant(expression) {
            Some(&[value]) if ty == Ty::INT && (value as i32) < 0 => bail!(self, "{what} cannot be negative"),
            Some(&[value]) if ty.is_integer_scalar() => Ok(value),
            _ => bail!(self, "{what} must be a constant integer"),
        }
    }

    pub(super) fn variable(&mut self, id: Var) -> Result<Expr> {
        let variable = &mut self.module.variables[id];
        variable.usage.references += 1;
        if !matches!(variable.class, Class::Local | Class::ReadOnly) {
            self.body.definition.globals.push(id);
        }
        let ty = variable.ty;
        self.node(Node::Variable(id), ty, &[])
    }

    /// The variable that an expression is, or selects a part of.
    fn root(&self, mut expression: Expr) -> Option<Var> {
        loop {
            match self.module.expressions[expression].node {
                Node::Variable(variable) => return Some(variable),
                Node::Member(base, _) | Node::Index(base, _) | Node::Swizzle(base, _) => expression = base,
                _ => return None,
            }
        }
    }

    /// Selects the part of `base` that starts at a component, and shares the components of a constant.
    fn part(&mut self, node: Node, ty: Ty, base: Expr, offset: u32) -> Result<Expr> {
        match self.module.expressions[base].node {
            Node::Constant(start) => self.node(Node::Constant(start + offset), ty, &[]),
            _ => self.node(node, ty, &[base]),
        }
    }

    pub(super) fn member(&mut self, base: Expr, index: u32) -> Result<Expr> {
        let member = &self.module.members(self.module.ty(base))[index as usize];
        self.part(Node::Member(base, index), member.ty, base, member.start.components)
    }

    pub(super) fn field(&mut self, base: Expr, name: &str) -> Result<Expr> {
        let ty = self.module.ty(base);
        if let Some((kind, size @ 2..)) = ty.as_vector() {
            let picks = |set: &[u8; 4]| -> Option<Vec<_>> {
                let place = |letter| set[..size as usize].iter().position(|&other| other == letter);
                name.bytes().map(|letter| place(letter).map(|place| place as u8)).collect()
            };
            if let Some(picks) = [b"xyzw", b"rgba", b"stpq"].into_iter().find_map(picks).filter(|it| it.len() <= 4) {
                return self.swizzle(base, kind, Swizzle::new(&picks));
            }
        }
        match self.module.members(ty).iter().position(|member| member.name == name) {
            Some(index) if ty.length.is_none() => self.member(base, index as u32),
            _ => bail!(self, "{} has no field '{name}'", self.module.describe(ty)),
        }
    }

    fn swizzle(&mut self, base: Expr, kind: ScalarKind, swizzle: Swizzle) -> Result<Expr> {
        let ty = Ty::vector(kind, swizzle.length.into());
        if let Some(components) = self.module.constant(base) {
            let picked: Vec<_> = swizzle.picks().map(|pick| components[pick as usize]).collect();
            return self.constant(ty, &picked);
        }
        match self.module.expressions[base].node {
            Node::Swizzle(vector, inner) => self.node(Node::Swizzle(vector, swizzle.after(inner)), ty, &[vector]),
            _ => self.node(Node::Swizzle(base, swizzle), ty, &[base]),
        }
    }

    pub(super) fn index(&mut self, base: Expr, index: Expr) -> Result<Expr> {
        let ty = self.module.ty(base);
        let Some((element, count)) = ty.indexed() else {
            bail!(self, "{} cannot be indexed", self.module.describe(ty))
        };
        ensure!(self, self.module.ty(index).is_integer_scalar(), "a subscript must be an int or a uint");
        let node = Node::Index(base, index);
        if self.module.constant(index).is_none() {
            let is_block = self.module.structure(ty).is_some_and(|structure| structure.is_block);
            let needs_constant =
                self.is_300() && (is_block || self.module.has_samplers(ty) && element.numeric().is_none());
            let root = self.root(base).filter(|_| ty.as_vector().is_none());
            let is_output = root.is_some_and(|root| self.module.variables[root].class == Class::Output);
            let is_color = self.is_300() && is_output && self.module.stage == crate::Stage::Fragment;
            ensure!(
                self,
                !needs_constant && !is_color,
                "samplers, blocks and fragment outputs need a constant subscript"
            );
            root.into_iter().for_each(|root| self.module.variables[root].usage.indexed = true);
            return self.node(node, element, &[base, index]);
        }
        let value = self.constant_integer(index, "a subscript")?;
        ensure!(self, value < count, "the subscript {value} is out of range for {}", self.module.describe(ty));
        if let Some((kind, _)) = ty.as_vector() {
            return self.swizzle(base, kind, Swizzle::new(&[value as u8]));
        }
        if let Node::Variable(variable) = self.module.expressions[base].node {
            let usage = &mut self.module.variables[variable].usage;
            usage.constant_subscripts += 1;
            usage.subscripts |= 1u32.checked_shl(value).unwrap_or(0);
        }
        self.part(node, element, base, value * self.module.size(element).components)
    }

    pub(super) fn length(&mut self, array: Expr) -> Result<Expr> {
        self.require_300("length()")?;
        let Expression { ty, guarded, .. } = self.module.expressions[array];
        let Some(length) = ty.length else { bail!(self, "only an array has length()") };
        let length = self.constant(Ty::INT, &[length])?;
        if guarded { self.node(Node::Binary(Sequence, array, length), Ty::INT, &[array, length]) } else { Ok(length) }
    }

    pub(super) fn unary(&mut self, op: UnaryOp, operand: Expr, text: &str) -> Result<Expr> {
        let ty = self.module.ty(operand);
        let kind = ty.numeric().map(Type::kind).filter(|&kind| match op {
            UnaryOp::Plus | UnaryOp::Negate => kind != ScalarKind::Bool,
            UnaryOp::Not => ty == Ty::BOOL,
            UnaryOp::Complement => self.is_300() && is_integer(kind),
        });
        let Some(kind) = kind else { bail!(self, "'{text}' cannot be applied to {}", self.module.describe(ty)) };
        match self.module.constant(operand) {
            Some(value) => self.constant(ty, &value.iter().map(|&x| fold::unary(op, kind, x)).collect::<Vec<_>>()),
            None => self.node(Node::Unary(op, operand), ty, &[operand]),
        }
    }

    pub(super) fn binary(&mut self, op: BinaryOp, left: Expr, right: Expr, text: &str) -> Result<Expr> {
        let types = [left, right].map(|operand| self.module.ty(operand));
        let ty = self.binary_type(op, types, text)?;
        match (self.module.constant(left), self.module.constant(right), types.map(Ty::numeric)) {
            // The sequence operator makes a constant expression only in 1.00.
            (Some(_), Some(_), _) if op == Sequence && !self.is_300() => return Ok(right),
            _ if op == Sequence => {}
            (Some(a), Some(b), _) if matches!(op, Equal | NotEqual) => {
                let holds = fold::equal(&self.module, types[0], a, b) == (op == Equal);
                self.charge_folding(a.len())?;
                return self.constant(ty, &[holds.into()]);
            }
            (Some(a), Some(b), [Some(x), Some(y)]) => return self.constant(ty, &fold::binary(op, (x, a), (y, b))),
            _ => {}
        }
        let may_trap = matches!(op, Divide | Remainder) && ty.numeric().is_some_and(|ty| is_integer(ty.kind()));
        let add = if may_trap { Self::guarded_node } else { Self::node };
        add(self, Node::Binary(op, left, right), ty, &[left, right])
    }

    fn binary_type(&self, op: BinaryOp, [left, right]: [Ty; 2], text: &str) -> Result<Ty> {
        let ty = match op {
            Sequence => (!self.module.has_samplers(right)).then_some(right),
            Equal | NotEqual => self.check_copyable(left, "compared").map(|()| (left == right).then_some(Ty::BOOL))?,
            And | Or | Xor => (left == Ty::BOOL && right == Ty::BOOL).then_some(Ty::BOOL),
            Remainder | ShiftLeft | ShiftRight | BitAnd | BitXor | BitOr if !self.is_300() => {
                bail!(self, "the operator '{text}' is reserved in GLSL ES 1.00")
            }
            _ => left.numeric().zip(right.numeric()).and_then(|(left, right)| arithmetic_type(op, left, right)),
        };
        let describe = |ty| self.module.describe(ty);
        let Some(ty) = ty else {
            bail!(self, "'{text}' cannot be applied to {} and {}", describe(left), describe(right))
        };
        Ok(ty)
    }

    /// Checks that values of a type can be handled as a whole.
    pub(super) fn check_copyable(&self, ty: Ty, verb: &str) -> Result {
        let is_copyable =
            ty != Ty::VOID && !self.module.has_samplers(ty) && (self.is_300() || !self.module.has_array(ty));
        ensure!(self, is_copyable, "{} cannot be {verb}", self.module.describe(ty));
        Ok(())
    }

    pub(super) fn select(&mut self, condition: Expr, accepted: Expr, rejected: Expr) -> Result<Expr> {
        let ty = self.module.ty(accepted);
        self.check_type("the condition", self.module.ty(condition), Ty::BOOL)?;
        self.check_type("the last operand of '?:'", self.module.ty(rejected), ty)?;
        if ty != Ty::VOID {
            self.check_copyable(ty, "chosen by '?:'")?;
        }
        let operands = [condition, accepted, rejected];
        match operands.map(|operand| self.module.constant(operand)) {
            [Some(&[holds]), Some(_), Some(_)] => Ok(if holds != 0 { accepted } else { rejected }),
            _ => self.node(Node::Select(condition, accepted, rejected), ty, &operands),
        }
    }

    /// Checks that an expression is an l-value, and notes that its variable is written.
    pub(super) fn write_to(&mut self, target: Expr) -> Result {
        let Some(root) = self.root(target) else { bail!(self, "the target of an assignment is not a variable") };
        let variable = &self.module.variables[root];
        let is_writable = matches!(variable.class, Class::Local | Class::Global | Class::Output);
        ensure!(self, is_writable, "'{}' is read-only", variable.name);
        let selected = match self.module.expressions[target].node {
            Node::Index(base, _) => base,
            _ => target,
        };
        let repeats = matches!(self.module.expressions[selected].node, Node::Swizzle(_, swizzle) if swizzle.repeats);
        ensure!(self, !repeats, "a swizzle that repeats a component cannot be assigned to");
        self.module.variables[root].usage.written = true;
        Ok(())
    }

    pub(super) fn assign(&mut self, target: Expr, op: Option<BinaryOp>, value: Expr, text: &str) -> Result<Expr> {
        let (ty, given) = (self.module.ty(target), self.module.ty(value));
        self.write_to(target)?;
        self.check_copyable(ty, "assigned")?;
        let result = op.map_or(Ok(given), |op| self.binary_type(op, [ty, given], text))?;
        self.check_type("the assigned value", result, ty)?;
        self.guarded_node(Node::Assign { target, op, value, yields_old: false }, ty, &[target, value])
    }

    /// `++` and `--`.
    pub(super) fn step(&mut self, target: Expr, op: BinaryOp, is_postfix: bool) -> Result<Expr> {
        let ty = self.module.ty(target);
        let Some(kind) = ty.numeric().map(Type::kind).filter(|&kind| kind != ScalarKind::Bool) else {
            bail!(self, "{} cannot be incremented or decremented", self.module.describe(ty))
        };
        self.write_to(target)?;
        let value = self.constant(Ty::vector(kind, 1), &[fold::one(kind)])?;
        self.guarded_node(Node::Assign { target, op: Some(op), value, yields_old: is_postfix }, ty, &[target])
    }
}

fn is_integer(kind: ScalarKind) -> bool {
    matches!(kind, ScalarKind::Int | ScalarKind::Uint)
}

fn arithmetic_type(op: BinaryOp, left: Type, right: Type) -> Option<Ty> {
    let are_integers = is_integer(left.kind()) && is_integer(right.kind());
    match op {
        ShiftLeft | ShiftRight => {
            (are_integers && (right.rows() == 1 || right.rows() == left.rows())).then(|| left.into())
        }
        _ if left.kind() != right.kind() || left.kind() == ScalarKind::Bool => None,
        Less | Greater | LessEqual | GreaterEqual => (left == right && left.rows() == 1).then_some(Ty::BOOL),
        Remainder | BitAnd | BitXor | BitOr if !are_integers => None,
        Multiply if fold::is_matrix_product(left, right) => {
            let (inner, ty) = match (left.is_matrix(), right.is_matrix()) {
                (true, true) => (left.columns(), Ty::matrix(right.columns(), left.rows())),
                (true, false) => (left.columns(), left.column().into()),
                (false, _) => (left.rows(), Ty::vector(ScalarKind::Float, right.columns())),
            };
            (inner == right.rows()).then_some(ty)
        }
        _ if left.rows() == 1 => Some(right.into()),
        _ => (right.rows() == 1 || left == right).then(|| left.into()),
    }
}
