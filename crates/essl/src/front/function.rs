//! Function prototypes and definitions (section 6.1).

use super::scope::Symbol;
use super::specifier::Specifier;
use super::{Identifier, Parser};
use crate::ir::{Class, Definition, Direction, Function, Handle, Ty, Variable};
use crate::log::{Position, Result, bail, ensure};
use crate::{bounds, builtin};

/// What is known about the function being parsed.
#[derive(Default)]
pub struct Body {
    pub result: Option<Ty>,
    pub definition: Definition,
    pub in_loop: bool,
    pub in_switch: bool,
    /// Counts towards [`bounds::CONTROL_NESTING`].
    pub control_nesting: u32,
}

pub struct Overload {
    pub function: Handle<Function>,
    has_prototype: bool,
}

struct Parameter<'a> {
    name: Option<Identifier<'a>>,
    direction: Direction,
    variable: Variable,
}

impl<'a> Parser<'a> {
    /// A prototype or definition, from the name on.
    pub(super) fn function(&mut self, result: Specifier) -> Result {
        let name = self.identifier()?;
        ensure!(self, self.scopes.is_global(), "a function cannot be declared inside another");
        self.precision(result)?;
        if result.ty != Ty::VOID {
            self.check_complete(result.ty)?;
            self.check_copyable(result.ty, "returned")?;
        }
        let parameters = self.parameters()?;
        let is_prototype = self.eat(b';');
        let function = Function {
            name: name.text.to_owned(),
            result: result.ty,
            parameters: parameters.iter().map(|parameter| (parameter.direction, parameter.variable.ty)).collect(),
            definition: None,
        };
        let id = self.declare_function(name, function, is_prototype)?;
        if is_prototype { Ok(()) } else { self.definition(id, parameters) }
    }

    fn parameters(&mut self) -> Result<Vec<Parameter<'a>>> {
        self.expect(b'(')?;
        self.advance_if(self.keyword() == "void" && self.peek_at(1).is(b')'));
        let mut parameters = Vec::<Parameter>::new();
        while !self.eat(b')') {
            if !parameters.is_empty() {
                self.expect(b',')?;
            }
            ensure!(self, parameters.len() < bounds::PARAMETERS, "more than {} parameters", bounds::PARAMETERS);
            parameters.push(self.parameter()?);
        }
        Ok(parameters)
    }

    fn parameter(&mut self) -> Result<Parameter<'a>> {
        let is_const = self.eat_keyword("const");
        let keyword = self.keyword();
        let direction = match keyword {
            "out" | "inout" if is_const => bail!(self, "an '{keyword}' parameter cannot be const"),
            "out" => Direction::Out,
            "inout" => Direction::InOut,
            _ if is_const => Direction::ConstIn,
            _ => Direction::In,
        };
        self.advance_if(matches!(keyword, "in" | "out" | "inout"));
        let specifier = self.specifier()?;
        let precision = self.precision(specifier)?;
        let name = self.eat_identifier();
        let ty = match name {
            Some(_) => self.array_suffix(specifier.ty)?,
            None => specifier.ty,
        };
        self.check_complete(ty)?;
        ensure!(self, !(direction.is_output() && self.module.has_samplers(ty)), "a sampler cannot be an output");
        let class = if is_const { Class::ReadOnly } else { Class::Local };
        Ok(Parameter {
            name,
            direction,
            variable: Variable::new(name.map_or("", |name| name.text), ty, class, precision),
        })
    }

    fn declare_function(
        &mut self,
        name: Identifier,
        function: Function,
        is_prototype: bool,
    ) -> Result<Handle<Function>> {
        let (text, dialect, stage) = (name.text, self.module.dialect, self.module.stage);
        let types: Vec<_> = function.parameters.iter().map(|&(_, ty)| ty).collect();
        if let Some(built_in) = builtin::Function::find(text, dialect, stage) {
            let is_overload = !self.is_300() && built_in.resolve(&types, dialect, stage).is_none();
            ensure!(self, is_overload, "the built-in function '{text}' cannot be declared again");
        }
        let is_main = text == "main";
        ensure!(self, !is_main || (types.is_empty() && function.result == Ty::VOID), "main must be 'void main()'");
        if self.scopes.find(name.name) != Some(Symbol::Functions) {
            self.declare(name, Symbol::Functions)?;
        }
        let key = (name.name, types);
        let (id, had_prototype) = match self.overloads.get(&key) {
            Some(&Overload { function: id, has_prototype }) => {
                let old = &self.module.functions[id];
                ensure!(self, old.result == function.result, "'{text}' was declared with another return type");
                ensure!(self, old.parameters == function.parameters, "'{text}' was declared with other qualifiers");
                ensure!(self, is_prototype || old.definition.is_none(), "'{text}' is already defined");
                ensure!(self, self.is_300() || !(is_prototype && has_prototype), "'{text}' is already declared");
                (id, has_prototype)
            }
            None => (self.module.functions.push(function), false),
        };
        self.overloads.insert(key, Overload { function: id, has_prototype: had_prototype || is_prototype });
        if is_main && !is_prototype {
            self.module.main = Some(id);
        }
        Ok(id)
    }

    fn definition(&mut self, id: Handle<Function>, parameters: Vec<Parameter>) -> Result {
        let result = self.module.functions[id].result;
        let start = self.position;
        self.body = Body { result: Some(result), ..Body::default() };
        self.body.definition.line = self.line().unwrap_or_default();
        self.scopes.enter();
        for Parameter { name, variable, .. } in parameters {
            let variable = match name {
                Some(name) => self.declare_variable(name, variable)?,
                None => self.add_variable(variable)?,
            };
            self.body.definition.parameters.push(variable);
        }
        // In 3.00 the parameters and the body are one scope; in 1.00 the body is a scope inside.
        let mut body = Vec::new();
        if self.is_300() { self.braces(&mut body) } else { self.scoped(|parser| parser.braces(&mut body)) }?;
        self.scopes.leave();
        let definition = std::mem::take(&mut self.body).definition;
        let name = &self.module.functions[id].name;
        ensure!(self, result == Ty::VOID || definition.has_return, "'{name}' does not return a value");
        let weight = (self.position - start) as u32;
        self.module.functions[id].definition = Some(Definition { body, weight, ..definition });
        Ok(())
    }
}
