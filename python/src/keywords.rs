//! Taking typed values out of a function's keyword arguments.

use crate::errors::UnknownKeywordError;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyString};
use scatterloft::job::Choice;
use std::fmt::Display;
use std::path::PathBuf;

type Value<'py> = Bound<'py, PyAny>;

/// The keywords of one call. Each is taken once, and one that is `None` counts as left out.
pub struct Keywords<'py> {
    py: Python<'py>,
    function: &'static str,
    remaining: Vec<(String, Value<'py>)>,
    /// All that were asked for, to suggest one for a keyword that is left over.
    known: Vec<&'static str>,
}

impl<'py> Keywords<'py> {
    pub fn new(function: &'static str, given: &Bound<'py, PyDict>) -> PyResult<Self> {
        let mut remaining = Vec::new();
        for (name, value) in given {
            let name = match name.extract::<String>()?.as_str() {
                "class" | "class_" => "classes".into(),
                name => name.replace('-', "_"),
            };
            remaining.push((name, value));
        }
        Ok(Self { py: given.py(), function, remaining, known: Vec::new() })
    }

    /// Refuses any keyword that was not taken.
    pub fn finish(mut self) -> PyResult<()> {
        let Some((name, _)) = self.remaining.first() else { return Ok(()) };
        self.known.sort_unstable();
        let near: Vec<String> =
            self.py.import("difflib")?.call_method1("get_close_matches", (name, &self.known, 1))?.extract()?;
        let hint = match near.first() {
            Some(near) => format!("did you mean `{near}`?"),
            None => format!("it takes {}", self.known.join(", ")),
        };
        Err(UnknownKeywordError::new_err(format!("{}() has no option `{name}`; {hint}", self.function)))
    }

    fn take(&mut self, name: &'static str) -> Option<Value<'py>> {
        self.known.push(name);
        let index = self.remaining.iter().position(|(given, _)| given == name)?;
        Some(self.remaining.remove(index).1).filter(|value| !value.is_none())
    }

    pub fn flag(&mut self, name: &'static str) -> PyResult<bool> {
        let Some(value) = self.take(name) else { return Ok(false) };
        value.extract().map_err(|_| PyValueError::new_err(format!("`{name}` takes True or False, not {value:?}")))
    }

    /// Converts a value that is no truth value. `convert` fails with what to give instead.
    pub fn value<T>(
        &mut self,
        name: &'static str,
        convert: impl FnOnce(&Value<'py>) -> Result<T, String>,
    ) -> PyResult<Option<T>> {
        let Some(value) = self.take(name) else { return Ok(None) };
        if value.extract::<bool>().is_ok() {
            return Err(PyValueError::new_err(format!("`{name}` takes a value, not {value:?}")));
        }
        let refuse = |remedy| PyValueError::new_err(format!("invalid value {value:?} for `{name}`: {remedy}"));
        convert(&value).map(Some).map_err(refuse)
    }

    pub fn number(&mut self, name: &'static str) -> PyResult<Option<f64>> {
        self.value(name, number)
    }

    /// A whole number, which may be written as 1e6.
    pub fn count<T: TryFrom<u64>>(&mut self, name: &'static str) -> PyResult<Option<T>> {
        self.value(name, |value| {
            let count = number(value)?;
            let whole = (count >= 0.0 && count.fract() == 0.0).then(|| T::try_from(count as u64).ok());
            whole.flatten().ok_or_else(|| format!("{count} is not a count"))
        })
    }

    pub fn choice<T: Choice>(&mut self, name: &'static str) -> PyResult<Option<T>> {
        let words: Vec<&str> = T::WORDS.iter().map(|&(word, _)| word).collect();
        self.value(name, |value| T::from_word(&text(value)).ok_or_else(|| format!("give one of {}", words.join(", "))))
    }

    /// A value that has a written form. A sequence stands for its items with commas between.
    pub fn parsed<T, E: Display>(
        &mut self,
        name: &'static str,
        parse: impl FnOnce(&str) -> Result<T, E>,
    ) -> PyResult<Option<T>> {
        self.value(name, |value| parse(&joined(value, ",")).map_err(|error| error.to_string()))
    }

    /// One value, or a sequence of them.
    pub fn list<T>(
        &mut self,
        name: &'static str,
        convert: impl Fn(&Value<'py>) -> Result<T, String>,
    ) -> PyResult<Vec<T>> {
        Ok(self.value(name, |value| items(value).iter().map(convert).collect())?.unwrap_or_default())
    }
}

/// The items of a sequence. Text, and whatever cannot be iterated, is its own only item.
pub fn items<'py>(value: &Value<'py>) -> Vec<Value<'py>> {
    let iterator = value.try_iter().ok().filter(|_| !value.is_instance_of::<PyString>());
    iterator.and_then(|iterator| iterator.collect::<PyResult<_>>().ok()).unwrap_or_else(|| vec![value.clone()])
}

/// A number in its shortest form, so that 2.0 can stand for a count; anything else as `str` gives it.
pub fn text(value: &Value) -> String {
    value.extract::<f64>().map_or_else(|_| value.to_string(), |number| number.to_string())
}

pub fn joined(value: &Value, separator: &str) -> String {
    items(value).iter().map(text).collect::<Vec<_>>().join(separator)
}

pub fn number(value: &Value) -> Result<f64, String> {
    joined(value, ",").parse().map_err(|_| "give a number".into())
}

pub fn path(value: &Value) -> Result<PathBuf, String> {
    value.extract().map_err(|_| "give a path".into())
}
