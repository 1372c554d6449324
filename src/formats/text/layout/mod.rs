//! Working out from a sample where the rows begin, and how they are laid out.

mod attributes;
mod checks;
mod degrees;
pub(super) mod dialect;
mod mapping;
mod preamble;
mod sample;
mod shift;

pub(super) use attributes::AttributeColumns;
pub(super) use mapping::{AxisColumn, ColumnMapping};
pub(super) use sample::{SampleLine, SampleTable};

use super::SAMPLE_BYTES;
use super::cells;
use super::cells::number::{self, CellValue};
use super::header::{HeaderMetadata, Label, is_header};
use crate::base::wording::quoted;
use crate::base::{Cause, Result, message};
use crate::crs::{Unit, units_are_alike};
use crate::data::{Decimal, PointTable, ReadOptions, Role};
use crate::formats::entry::RowContent;
use crate::geometry::Point;
use dialect::Dialect;
use preamble::{Header, LineClassifier, is_by_number};
use shift::ShiftDetector;

/// No more titles and comments than this are searched for units and systems.
const MAX_METADATA_LINES: usize = 1000;

/// How the lines of a text are to be read.
#[derive(Debug)]
pub(super) struct Layout {
    pub dialect: Dialect,
    pub schema: Schema,
    /// The lines up to this one are titles and the header.
    pub preamble: u64,
    /// The first line is a count of points, as in a PTS file.
    pub has_count: bool,
    pub shift: Option<ShiftDetector>,
}

/// What the columns of a table mean, whether that is text or not.
#[derive(Debug)]
pub(super) struct Schema {
    pub wanted: RowContent,
    pub mapping: ColumnMapping,
    pub attributes: AttributeColumns,
    /// The header's labels, or none.
    pub labels: Vec<String>,
    /// The unit that follows the numbers of x, y and z in their cells.
    pub cell_units: [Option<Unit>; 3],
}

impl Layout {
    /// Also notes in `rows` what the header declares. `None` if the sample is the whole file and holds no rows.
    pub fn detect(
        sample: &[u8],
        options: &ReadOptions,
        wanted: RowContent,
        rows: &mut PointTable,
    ) -> Result<Option<Self>> {
        let mut texts: Vec<&[u8]> = cells::lines(sample).collect();
        let is_whole_file = sample.len() < SAMPLE_BYTES;
        if !is_whole_file {
            // The sample may end in the middle of its last line.
            texts.pop();
        }
        let delimiter = dialect::delimiter(&texts, options, wanted);
        let lines: Vec<SampleLine> =
            (1..).zip(&texts).filter_map(|(number, text)| SampleLine::split(number, text, delimiter)).collect();
        let classifier = LineClassifier::new(&lines, delimiter, &options.columns, wanted);
        let Header { line: header_line, labels } = classifier.header();
        let below_header = || lines.iter().filter(|line| line.number > header_line);

        let body: Vec<&SampleLine> = below_header().filter(|line| classifier.is_row(line)).collect();
        let Some(&first_row) = body.first() else {
            if let Some(line) = below_header().find(|line| !line.is_comment) {
                let problem = message!(
                    "{} is not a row of coordinates, and none follows; expected x, y, z in each row (see --delimiter)",
                    quoted(line.text)
                );
                return Err(rows.error_at(line.number, problem));
            }
            let problem = "no line of coordinates ends in its first 256 kB; put each point on a line of its own";
            return if is_whole_file { Ok(None) } else { Err(rows.error(problem)) };
        };
        let may_have_count = labels.is_empty() && wanted != RowContent::Lines;
        let has_count = may_have_count && number::count(texts[0]).is_some();
        // A count has to be read with the rows, so it is no part of the preamble.
        let last_title = if has_count { None } else { classifier.last_title(first_row, may_have_count) };
        let preamble = last_title.unwrap_or(0).max(header_line);

        let mut table = SampleTable::new(body, labels, wanted.flag());
        let schema = Schema::detect(&mut table, delimiter, options, wanted, rows)?;
        let decimal = match options.decimal {
            Some(given) => Some(given),
            None => dialect::find_decimal(coordinate_cells(&table, &schema.mapping), delimiter, rows)?,
        };
        let unit_row =
            below_header().find(|line| header_line > 0 && line.coordinate_count == 0 && line.number < first_row.number);
        schema.declare_units(unit_row, rows)?;
        let titles_and_comments = lines.iter().filter(|line| line.number < first_row.number || line.is_comment);
        schema.declare_metadata(titles_and_comments.map(|line| line.text), rows);
        let shift = schema.mapping.columns().max().and_then(|last| ShiftDetector::of(&table, last, delimiter));
        Ok(Some(Self { dialect: Dialect { delimiter, decimal }, schema, preamble, has_count, shift }))
    }
}

/// The sample's cells that hold coordinates, row by row, each with the number of its row.
pub(super) fn coordinate_cells<'a>(
    table: &SampleTable<'a>,
    mapping: &ColumnMapping,
) -> impl Iterator<Item = (u64, &'a [u8])> {
    table
        .rows
        .iter()
        .flat_map(|&row| mapping.columns().filter_map(move |column| Some((row.number, *row.cells.get(column)?))))
}

impl Schema {
    /// Chooses the columns, checks that the table is what it is taken for, and notes the choice in `rows`.
    pub fn detect(
        table: &mut SampleTable,
        delimiter: u8,
        options: &ReadOptions,
        wanted: RowContent,
        rows: &mut PointTable,
    ) -> Result<Self> {
        let is_by_number = is_by_number(&options.columns, wanted);
        table.label_row_names(is_by_number, rows);
        let is_labelled = is_header(&table.labels) || options.columns.0[..2].iter().any(Option::is_some);
        if !is_labelled && wanted == RowContent::Points {
            table.check_unlabelled(delimiter, options, rows)?;
        }
        let mapping = table.map_columns(&options.columns, wanted, rows)?;
        table.check_decimal_commas(delimiter, rows)?;
        table.check_degrees(&mapping, is_labelled, rows)?;
        if table.labels.is_empty() && wanted == RowContent::Points {
            table.warn_of_odd_first_row(rows);
        } else if !table.labels.is_empty() && !is_by_number {
            table.check_labels_fit(&mapping, delimiter, rows)?;
        }

        rows.summary.columns = mapping.describe(&table.labels);
        rows.has_labelled_axes = is_labelled;
        rows.declared.northing_first = mapping.plan().is_some_and(|(x, y)| y.column < x.column);
        // Only the points of a surface have a use for names and codes, and a drain stores none.
        let attributes = if wanted.is_surface_data() && options.sink.is_none() {
            AttributeColumns::find(table, &mapping, &options.columns)
        } else {
            AttributeColumns::default()
        };
        let cell_units = mapping.0.map(|axis| table.cells(axis?.column).find_map(number::unit_of));
        Ok(Self { wanted, mapping, attributes, labels: table.labels.clone(), cell_units })
    }

    /// Declares the units that stand in the cells, in the labels, or in a row of their own below the header.
    pub fn declare_units(&self, unit_row: Option<&SampleLine>, rows: &mut PointTable) -> Result<()> {
        let in_header = [0, 1, 2].map(|axis| self.unit_in_header(axis, unit_row));
        let [x, y, z] = [0, 1, 2].map(|axis| self.cell_units[axis].or(in_header[axis]));
        for pair in [(x, y), (x, in_header[0]), (y, in_header[1]), (z, in_header[2])] {
            if let (Some(a), Some(b)) = pair
                && !units_are_alike(a.metres(), b.metres())
            {
                let problem = format!("it names both {a} and {b} where there can be only one unit; correct its labels");
                return Err(rows.error(problem).because(Cause::Reference));
            }
        }
        rows.declare_units(x.or(y), z);
        Ok(())
    }

    fn unit_in_header(&self, axis: usize, unit_row: Option<&SampleLine>) -> Option<Unit> {
        let column = self.mapping.0[axis].filter(|axis| !axis.role.is_angle())?.column;
        // A column that the user chose may have any label, so each is read as that of a height.
        let unit_in = |text: &str| Label::of(&format!("z {text}"))?.unit;
        let label = self.labels.get(column).filter(|label| label.len() > 2);
        label.and_then(|label| unit_in(label)).or_else(|| {
            let cell = unit_row?.cells.get(column).filter(|cell| cell.len() < 16)?;
            unit_in(&String::from_utf8_lossy(cell))
        })
    }

    /// Declares the units and the reference system that some lines of prose name.
    pub fn declare_metadata<'a>(&self, lines: impl IntoIterator<Item = &'a [u8]>, rows: &mut PointTable) {
        let mut metadata = HeaderMetadata::default();
        for line in lines.into_iter().take(MAX_METADATA_LINES) {
            metadata.read(line);
        }
        metadata.declare(rows, self.mapping.iter().any(|axis| axis.role.is_angle()));
    }

    /// A cell as a coordinate on an axis. An angle becomes its degrees, unless it is of the wrong kind. That, or a
    /// number in another unit than its column's, is text.
    pub fn parse_coordinate(&self, axis: usize, cell: &[u8], decimal: Option<Decimal>) -> CellValue {
        let Some(AxisColumn { role, .. }) = self.mapping.0[axis] else { return CellValue::Missing };
        match number::parse(cell, decimal) {
            CellValue::Angle(angle) if role.is_angle() && angle.role.is_none_or(|own| own == role) => {
                CellValue::Number(angle.degrees)
            }
            CellValue::Angle(_) => CellValue::Text,
            _ if number::unit_of(cell).is_some_and(|unit| Some(unit) != self.cell_units[axis]) => CellValue::Text,
            value => value,
        }
    }

    /// Why [`parse_coordinate`](Self::parse_coordinate) took a cell for text.
    pub fn why_no_coordinate(&self, axis: usize, cell: &[u8]) -> String {
        let expected = match self.mapping.0[axis].map(|axis| axis.role) {
            Some(Role::Lon) => "a longitude",
            Some(Role::Lat) => "a latitude",
            _ if number::is_number(cell) => "in the unit of its column",
            _ => "a number",
        };
        format!("{} is not {expected}", quoted(cell))
    }

    /// The point of a row, if it has all the coordinates that are wanted.
    #[inline]
    pub fn point(&self, coordinates: [CellValue; 3]) -> Option<Point> {
        use CellValue::{Missing, Number};
        match coordinates {
            [Number(x), Number(y), Number(z)] => Some(Point::new(x, y, z)),
            [Number(x), _, Number(z)] if self.wanted == RowContent::Curve => Some(Point::new(x, 0.0, z)),
            [Number(x), Number(y), Missing] if self.wanted.axes() == [0, 1] => {
                Some(Point::new(x, y, self.wanted.default_height()))
            }
            _ => None,
        }
    }

    /// Offers a point to `rows`, as the kind of row that is wanted.
    #[inline]
    pub fn add_point(&self, rows: &mut PointTable, number: u64, point: Point, options: &ReadOptions) {
        match self.wanted {
            RowContent::Points | RowContent::Curve => rows.add(number, point, options),
            RowContent::Places | RowContent::ConstantHeight => rows.add_ignoring_nodata(number, point),
            RowContent::Lines => rows.add_vertex(number, point),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The columns of the names and of the codes.
    fn attributes(text: &str, columns: Option<&str>) -> [Option<usize>; 2] {
        let options =
            ReadOptions::default().with_columns(columns.map(|spec| spec.parse().unwrap()).unwrap_or_default());
        let layout =
            Layout::detect(text.as_bytes(), &options, RowContent::Points, &mut PointTable::default()).unwrap().unwrap();
        [layout.schema.attributes.name, layout.schema.attributes.code]
    }

    #[test]
    fn names_and_codes_are_found_by_label_or_beside_numbered_columns() {
        assert_eq!(attributes("Desc,E,N,H,Point ID\nTOP,1.5,2.5,3.5,7\n", None), [Some(4), Some(0)]);
        assert_eq!(attributes("x,y,z,code\n1.5,2.5,3.5,12\n", None), [None, Some(3)]);
        assert_eq!(attributes("7,1.5,2.5,3.5,101\n", Some("pnezd")), [Some(0), Some(4)]);
        assert_eq!(attributes("1.5,2.5,3.5,TOP\n", Some("xyzd")), [None, Some(3)]);
    }

    #[test]
    fn other_columns_are_neither() {
        assert_eq!(attributes("1.5,2.5,3.5,40\n", None), [None; 2]);
        assert_eq!(attributes("1.5,2.5,3.5,40\n", Some("xyz")), [None; 2]);
        assert_eq!(attributes("1.5,2.5,3.5,\n", Some("xyz")), [None; 2]);
        assert_eq!(attributes("x,y,z,intensity\n1.5,2.5,3.5,40\n", None), [None; 2]);
    }
}
