//! The library's errors as Python's, and its sentences with keywords in the place of flags.

use pyo3::exceptions::{PyException, PyValueError};
use pyo3::{PyErr, create_exception};
use scatterloft::{Cause, Mention};

create_exception!(scatterloft, Error, PyException, "An input cannot be used, or an output cannot be made.");
create_exception!(scatterloft, NoSurfaceError, Error, "The points are too few for a surface, or lie on one line.");

/// `class` is a word of Python's own.
pub fn keyword_of(flag: &str) -> String {
    if flag == "class" { "classes".into() } else { flag.replace('-', "_") }
}

/// `--shape free` becomes `shape="free"`.
fn keyword(mention: Mention) -> String {
    let name = keyword_of(mention.setting.name());
    match mention.value {
        Some(number) if number.parse::<f64>().is_ok_and(f64::is_finite) => format!("{name}={number}"),
        Some(word) => format!("{name}={word:?}"),
        None => format!("`{name}`"),
    }
}

pub fn reworded(sentence: &str) -> String {
    scatterloft::Error::Options(sentence.into()).worded(keyword)
}

pub fn raised(error: scatterloft::Error) -> PyErr {
    let sentence = error.worded(keyword);
    match error {
        scatterloft::Error::Options(_) => PyValueError::new_err(sentence),
        _ if matches!(error.why(), Cause::NoArea | Cause::EmptyTile) => NoSurfaceError::new_err(sentence),
        _ => Error::new_err(sentence),
    }
}
