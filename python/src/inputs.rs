//! Points and lines, as Python hands them over.

use crate::errors::{Error, as_keyword};
use numpy::{PyReadonlyArray1, PyReadonlyArray2};
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use pyo3::types::PyList;
use scatterloft::job::{Input, LineInput, SurfaceSpec};
use scatterloft::{Lines, Point, Table};
use std::path::PathBuf;

/// An input. The first part of a pair is what messages call it.
#[derive(FromPyObject)]
pub enum GivenInput<'py> {
    Bytes(String, PyBackedBytes),
    Table(String, Vec<(Option<String>, GivenColumn<'py>)>),
    File(PathBuf),
}

#[derive(FromPyObject)]
pub enum GivenColumn<'py> {
    Numbers(PyReadonlyArray1<'py, f64>),
    /// Each counts as its text, and `None` as an empty cell.
    Objects(Bound<'py, PyList>),
}

impl GivenInput<'_> {
    pub fn into_input(self) -> PyResult<Input> {
        Ok(match self {
            Self::Bytes(name, bytes) => Input::Bytes(name, bytes[..].into()),
            Self::File(path) => Input::File(path),
            Self::Table(name, columns) => {
                let mut table = Table::new();
                for (label, column) in columns {
                    table = match column {
                        GivenColumn::Numbers(numbers) => {
                            table.with_numbers(label.as_deref(), numbers.as_array().to_vec())
                        }
                        GivenColumn::Objects(cells) => {
                            table.with_texts(label.as_deref(), cells.iter().map(cell_text).collect::<PyResult<_>>()?)
                        }
                    };
                }
                Input::Table(name, table.into())
            }
        })
    }
}

fn cell_text(cell: Bound<PyAny>) -> PyResult<String> {
    if cell.is_none() { Ok(String::new()) } else { Ok(cell.str()?.to_string_lossy().into_owned()) }
}

/// The lines that were given as arrays of x, y and z.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct LineArrays<'py> {
    breaklines: Vec<PyReadonlyArray2<'py, f64>>,
    boundary: Vec<PyReadonlyArray2<'py, f64>>,
    hole: Vec<PyReadonlyArray2<'py, f64>>,
}

impl LineArrays<'_> {
    pub fn add_to(&self, spec: &mut SurfaceSpec) -> PyResult<()> {
        spec.breaklines.extend(line_input("the breaklines", &self.breaklines)?);
        spec.boundaries.extend(line_input("the boundary", &self.boundary)?);
        spec.holes.extend(line_input("the holes", &self.hole)?);
        Ok(())
    }
}

fn line_input(name: &str, arrays: &[PyReadonlyArray2<f64>]) -> PyResult<Option<LineInput>> {
    if arrays.is_empty() {
        return Ok(None);
    }
    let vertices = |line: &PyReadonlyArray2<f64>| -> Vec<Point> {
        line.as_array().rows().into_iter().map(|row| Point::new(row[0], row[1], row[2])).collect()
    };
    let lines =
        Lines::new(name, arrays.iter().map(vertices)).map_err(|error| Error::new_err(error.worded(as_keyword)))?;
    Ok(Some(LineInput::Lines(lines)))
}
