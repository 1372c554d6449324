//! The library's failures as Python's exceptions, and its messages with keywords in the place of flags.

use pyo3::exceptions::{PyException, PyValueError};
use pyo3::{PyErr, create_exception, import_exception};
use scatterloft::{Cause, Failure, FailureKind, Mention};

create_exception!(scatterloft, Error, PyException, "An input cannot be used, or an output cannot be made.");
create_exception!(scatterloft, NoSurfaceError, Error, "The points are too few for a surface, or lie on one line.");
import_exception!(scatterloft._messages, UnknownKeywordError);

/// `--shape free` becomes `shape="free"`.
pub fn as_keyword(mention: Mention) -> String {
    let name = match mention.setting.name() {
        // `class` is a word of Python's own.
        "class" => "classes".into(),
        flag => flag.replace('-', "_"),
    };
    match mention.value {
        Some(number) if number.parse::<f64>().is_ok_and(f64::is_finite) => format!("{name}={number}"),
        Some(word) => format!("{name}={word:?}"),
        None => format!("`{name}`"),
    }
}

pub fn exception(failure: Failure) -> PyErr {
    let sentence = failure.diagnostic().worded(as_keyword);
    match (failure.kind(), failure.why()) {
        (FailureKind::Options, _) => PyValueError::new_err(sentence),
        (_, Cause::NoArea | Cause::EmptyTile) => NoSurfaceError::new_err(sentence),
        _ => Error::new_err(sentence),
    }
}
