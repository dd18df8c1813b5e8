//! The objects that a UFO file constructs, and typed access to their arguments.

use rustc_hash::FxHashMap;

use super::package::Package;
use crate::error::{Error, Result};
use crate::syntax::python::{Argument, Data, Expression, Line};
use crate::syntax::{Source, unknown};

/// A UFO class: its name, and its parameters in the order of positional arguments.
pub(super) struct Class(pub &'static str, pub &'static [&'static str]);

pub(super) struct Object<'a> {
    pub source: &'a Source,
    /// The class name where the object is made.
    pub at: &'a str,
    pub arguments: Vec<Argument<'a>>,
    class: &'static Class,
}

pub(super) enum Definition<'a> {
    Object(Object<'a>),
    /// `name = other` or `name = other.anti()`.
    Alias {
        of: &'a str,
        anti: bool,
    },
}

/// The last part of `P.u`.
pub(super) fn unqualified(name: &str) -> &str {
    name.rsplit('.').next().unwrap_or(name)
}

/// Visits each definition with its variable. Other statements are passed over, unless they make
/// an object of the class in a way that only Python could follow and `strict` is set.
pub(super) fn for_each_definition<'a>(
    package: &Package,
    source: &'a Source,
    class: &'static Class,
    strict: bool,
    mut visit: impl FnMut(Option<&'a str>, Definition<'a>) -> Result<()>,
) -> Result<()> {
    package.for_each_statement(source, |Line { text, header, target, value, .. }, is_sure| match value.data {
        Data::Call(at, arguments) if unqualified(at) == class.0 && header.is_none() && (is_sure || !strict) => {
            visit(target, Definition::Object(Object { source, at, arguments, class }))
        }
        Data::Call(called, _) if called.ends_with(".anti") && is_sure => visit(
            target,
            Definition::Alias { of: &called[..called.len() - ".anti".len()], anti: true },
        ),
        Data::Word if target.is_some() && is_sure => {
            visit(target, Definition::Alias { of: value.text, anti: false })
        }
        Data::Text(_) => Ok(()),
        _ if strict
            && (text.contains(&format!("{}(", class.0)) || changes_object(target, class)) =>
        {
            Err(source
                .error(
                    text,
                    format!("this statement makes or changes a {} by running code", class.0),
                )
                .with_help(format!(
                    "UFO files are not executed: `name = {}(...)` must stand at the top level, or under an `if` on constants from the model's own files",
                    class.0
                )))
        }
        _ => Ok(()),
    })
}

/// Whether the target is like `V_1.particles`.
fn changes_object(target: Option<&str>, class: &Class) -> bool {
    let field = target.and_then(|target| target.rsplit_once('.')).map(|(_, field)| field);
    field.is_some_and(|field| {
        ["particles", "couplings", "spin"].contains(&field) && class.1.contains(&field)
    })
}

/// The objects of a file by variable name. Their arguments are only looked at on demand.
pub(super) struct Objects<'a> {
    class: &'static Class,
    pub all: Vec<Object<'a>>,
    by_variable: FxHashMap<&'a str, usize>,
}

impl<'a> Objects<'a> {
    /// Adds another file's objects. Its variables hide those of the same name.
    pub fn extend(&mut self, other: Self) {
        let first = self.all.len();
        self.by_variable
            .extend(other.by_variable.into_iter().map(|(name, index)| (name, first + index)));
        self.all.extend(other.all);
    }

    pub fn read(package: &Package, source: &'a Source, class: &'static Class) -> Result<Self> {
        let mut all = Vec::new();
        let mut by_variable = FxHashMap::default();
        for_each_definition(package, source, class, false, |variable, definition| {
            let index = match definition {
                Definition::Object(object) => {
                    all.push(object);
                    Some(all.len() - 1)
                }
                Definition::Alias { of, .. } => by_variable.get(of).copied(),
            };
            if let (Some(variable), Some(index)) = (variable, index) {
                by_variable.insert(variable, index);
            }
            Ok(())
        })?;
        Ok(Self { class, all, by_variable })
    }

    pub fn named(&self, variable: &str) -> Option<&Object<'a>> {
        self.by_variable.get(variable).map(|&index| &self.all[index])
    }

    /// The index of the object that a reference such as `C.GC_1` in `user` names.
    pub fn find(&self, user: &Source, reference: &Expression) -> Result<usize> {
        look_up(&self.by_variable, self.class.0, user, reference)
    }
}

pub(super) fn look_up<T: Copy>(
    variables: &FxHashMap<&str, T>,
    what: &str,
    user: &Source,
    reference: &Expression,
) -> Result<T> {
    let Data::Word = reference.data else {
        return Err(user
            .error(reference.text, format!("expected the name of a {what}, found an expression")));
    };
    let name = unqualified(reference.text);
    variables.get(name).copied().ok_or_else(|| {
        let mut known: Vec<&str> = variables.keys().copied().collect();
        known.sort_unstable();
        user.locate(reference.text, unknown(what, name, known))
    })
}

impl<'a> Object<'a> {
    /// The argument for a parameter, whether it is given by name or by position.
    pub fn get(&self, parameter: &str) -> Option<&Expression<'a>> {
        let named = self.arguments.iter().find(|argument| argument.name == Some(parameter));
        let positional = || {
            let position = self.class.1.iter().position(|known| *known == parameter)?;
            self.arguments.get(position).filter(|argument| argument.name.is_none())
        };
        named.or_else(positional).map(|argument| &argument.value)
    }

    pub fn required(&self, parameter: &str) -> Result<&Expression<'a>> {
        self.get(parameter).ok_or_else(|| {
            self.source.error(self.at, format!("this {} has no `{parameter}`", self.class.0))
        })
    }

    fn mistyped(&self, parameter: &str, found: &Expression, expected: &str) -> Error {
        self.source.error(
            found.text,
            format!("the `{parameter}` of a {} must be a literal {expected}", self.class.0),
        )
    }

    pub fn text(&self, parameter: &str) -> Result<&str> {
        match self.required(parameter)? {
            Expression { data: Data::Text(text), .. } => Ok(text),
            other => Err(self.mistyped(parameter, other, "string")),
        }
    }

    pub fn integer(&self, parameter: &str) -> Result<i32> {
        let found = self.required(parameter)?;
        integer(found).ok_or_else(|| self.mistyped(parameter, found, "whole number"))
    }

    pub fn list(&self, parameter: &str) -> Result<&[Expression<'a>]> {
        match self.required(parameter)? {
            Expression { data: Data::List(items), .. } => Ok(items),
            other => Err(self.mistyped(parameter, other, "list")),
        }
    }

    pub fn dictionary(&self, parameter: &str) -> Result<&[(Expression<'a>, Expression<'a>)]> {
        match self.required(parameter)? {
            Expression { data: Data::Dictionary(entries), .. } => Ok(entries),
            other => Err(self.mistyped(parameter, other, "dictionary")),
        }
    }
}

pub(super) fn integer(expression: &Expression) -> Option<i32> {
    let text = expression.text.replace(' ', "");
    text.strip_suffix(".0").or(text.strip_suffix(['.', 'L'])).unwrap_or(&text).parse().ok()
}

/// The item of one of a vertex's lists that a key's index at `place` selects.
pub(super) fn selected<'o, 'a>(
    vertex: &'o Object<'a>,
    list: &str,
    key: &Expression,
    place: usize,
) -> Result<&'o Expression<'a>> {
    let index = if let Data::List(indices) = &key.data {
        indices.get(place).and_then(integer)
    } else {
        None
    };
    let listed = vertex.list(list)?;
    let found = index.and_then(|index| listed.get(usize::try_from(index).ok()?));
    found.ok_or_else(|| {
        vertex.source.error(key.text, format!("this key selects nothing in the vertex's `{list}`"))
    })
}
