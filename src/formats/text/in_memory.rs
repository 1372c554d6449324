//! Reading a table that is already in memory, column by column.
//!
//! Its first rows are spelled as cells, so that its columns are chosen just as those of a text with the same header.
//! The numbers themselves are then taken as they are.

use super::SAMPLE_BYTES;
use super::cells;
use super::cells::number::CellValue;
use super::layout::{
    AttributeColumns, AxisColumn, ColumnMapping, SampleLine, SampleTable, Schema, coordinate_cells, dialect,
};
use crate::base::wording::counted;
use crate::base::{Result, Stage};
use crate::data::{BATCH_ROWS, Column, Columns, Decimal, PointTable, ReadOptions, Role, RowFormat};
use crate::formats::entry::RowContent;
use std::fmt::Write;

/// The cells are apart already. The checks of a text suspect nothing of this separator.
const DELIMITER: u8 = b'\t';
/// Progress counts bytes, and a row counts as its three coordinates.
const ROW_BYTES: u64 = 24;
const XYZ: [Role; 3] = [Role::X, Role::Y, Role::Z];

#[derive(Clone)]
pub(crate) struct TableColumn {
    pub label: Option<String>,
    pub values: ColumnValues,
}

#[derive(Clone)]
pub(crate) enum ColumnValues {
    /// NaN is a missing number.
    Numbers(Vec<f64>),
    Texts(Vec<String>),
}

impl TableColumn {
    pub fn len(&self) -> usize {
        match &self.values {
            ColumnValues::Numbers(numbers) => numbers.len(),
            ColumnValues::Texts(texts) => texts.len(),
        }
    }

    /// A cell as a text file would have it. A number is spelled in `buffer`.
    fn text<'a>(&'a self, row: usize, buffer: &'a mut String) -> &'a str {
        /// Below this, every whole number fits an `i64`, which is much quicker to spell.
        const MAX_INTEGER: f64 = 1e15;
        let number = match &self.values {
            ColumnValues::Texts(texts) => return texts[row].trim(),
            ColumnValues::Numbers(numbers) => numbers[row],
        };
        buffer.clear();
        if number.abs() < MAX_INTEGER && number as i64 as f64 == number {
            _ = write!(buffer, "{}", number as i64);
        } else if !number.is_nan() {
            _ = write!(buffer, "{number}");
        }
        buffer
    }
}

/// The columns of x, y and z, if the table has just those: three of numbers, without labels or labelled x, y and z.
fn plain_xyz_columns(columns: &[TableColumn]) -> Option<[usize; 3]> {
    if columns.len() != 3 || columns.iter().any(|column| matches!(column.values, ColumnValues::Texts(_))) {
        return None;
    }
    if columns.iter().all(|column| column.label.is_none()) {
        return Some([0, 1, 2]);
    }
    let has_label = |column: &TableColumn, role: Role| {
        column.label.as_ref().is_some_and(|label| label.eq_ignore_ascii_case(role.word()))
    };
    let [x, y, z] = XYZ.map(|role| columns.iter().position(|column| has_label(column, role)));
    Some([x?, y?, z?])
}

/// Whether a table is just x, y and z, so that nothing about it has to be guessed.
pub(crate) fn is_plain_xyz(columns: &[TableColumn]) -> bool {
    plain_xyz_columns(columns).is_some()
}

/// The rows of a table, numbered as points. Messages call it `name`.
pub(crate) fn read_table(
    name: &str,
    columns: &[TableColumn],
    wanted: RowContent,
    options: &ReadOptions,
) -> Result<PointTable> {
    let mut rows = PointTable { is_binary: true, ..PointTable::named(name) };
    rows.summary.format = "a table in memory".into();
    rows.summary.row_format = RowFormat::Cells;
    let row_count = common_length(columns, &rows)?;
    let total_bytes = Some(ROW_BYTES * row_count as u64);
    options.progress.step(Stage::Reading, 0, total_bytes)?;
    if row_count == 0 {
        return Ok(rows);
    }
    let reader = match plain_xyz_columns(columns) {
        Some(xyz) if options.columns == Columns::default() && wanted != RowContent::Curve => {
            TableReader::of_xyz(columns, xyz, wanted, options, &mut rows)
        }
        _ => TableReader::detect(columns, wanted, options, &mut rows)?,
    };
    for start in (0..row_count).step_by(BATCH_ROWS) {
        let end = row_count.min(start + BATCH_ROWS);
        reader.read_rows(start..end, &mut rows);
        // As many rows are expected to be skipped in the rest as so far.
        let expected = rows.count() as f64 / end as f64 * row_count as f64;
        rows.end_batch(options, expected as u64)?;
        options.progress.step(Stage::Reading, ROW_BYTES * end as u64, total_bytes)?;
    }
    rows.apply_roles(&reader.schema.mapping.roles());
    Ok(rows)
}

fn common_length(columns: &[TableColumn], rows: &PointTable) -> Result<usize> {
    let length = columns.first().map_or(0, TableColumn::len);
    match columns.iter().position(|column| column.len() != length) {
        None => Ok(length),
        Some(other) => Err(rows.error(format!(
            "its column 1 has {}, but column {} has {}; make all its columns equally long",
            counted(length as u64, "value"),
            other + 1,
            columns[other].len()
        ))),
    }
}

/// The table's header, which is empty if no column has a label.
fn labels(columns: &[TableColumn], given: &Columns) -> Vec<String> {
    let is_by_name = given.0.iter().flatten().any(|(_, column)| matches!(column, Column::Named(_)));
    if columns.iter().any(|column| column.label.is_some()) {
        columns.iter().map(|column| column.label.as_deref().unwrap_or_default().trim().to_owned()).collect()
    } else if is_by_name && is_plain_xyz(columns) {
        // Three bare columns answer to the names of the axes, as in `depth=z`.
        XYZ.map(|role| role.word().to_owned()).into()
    } else {
        Vec::new()
    }
}

/// A row of the sample, spelled as cells.
struct SpelledRow {
    number: u64,
    cells: Vec<String>,
}

impl SpelledRow {
    fn as_line(&self) -> SampleLine<'_> {
        SampleLine::from_cells(self.number, self.cells.iter().map(|cell| cells::trim(cell.as_bytes())).collect())
    }
}

/// The first rows that hold coordinates: as many as the sample of a text would have.
fn spell_sample(columns: &[TableColumn], options: &ReadOptions) -> Result<Vec<SpelledRow>> {
    let mut sample = Vec::new();
    let mut bytes = 0;
    let mut buffer = String::new();
    for row in 0..columns[0].len() {
        options.progress.check_cancelled()?;
        let cells = columns.iter().map(|column| column.text(row, &mut buffer).to_owned()).collect();
        let spelled = SpelledRow { number: row as u64 + 1, cells };
        if spelled.as_line().is_row() {
            bytes += spelled.cells.iter().map(|cell| cell.len() + 1).sum::<usize>();
            sample.push(spelled);
        }
        if bytes >= SAMPLE_BYTES {
            break;
        }
    }
    Ok(sample)
}

struct TableReader<'a> {
    columns: &'a [TableColumn],
    options: &'a ReadOptions,
    schema: Schema,
    /// For the coordinates that are texts.
    decimal: Option<Decimal>,
}

impl<'a> TableReader<'a> {
    /// Takes three columns for x, y and z without looking at them.
    fn of_xyz(
        columns: &'a [TableColumn],
        xyz: [usize; 3],
        wanted: RowContent,
        options: &'a ReadOptions,
        rows: &mut PointTable,
    ) -> Self {
        let mut mapping = ColumnMapping(XYZ.map(|role| Some(AxisColumn { role, column: xyz[role.axis()] })));
        if wanted.ignores_heights() {
            mapping.0[2] = None;
        }
        let labels = labels(columns, &options.columns);
        rows.summary.columns = mapping.describe(&labels);
        rows.has_labelled_axes = true;
        let schema = Schema { wanted, mapping, attributes: AttributeColumns::default(), labels, cell_units: [None; 3] };
        Self { columns, options, schema, decimal: None }
    }

    /// Chooses the columns as for a text.
    fn detect(
        columns: &'a [TableColumn],
        wanted: RowContent,
        options: &'a ReadOptions,
        rows: &mut PointTable,
    ) -> Result<Self> {
        let sample = spell_sample(columns, options)?;
        if sample.is_empty() {
            return Err(rows.error("none of its rows holds coordinates; expected x, y, z in each row"));
        }
        let lines: Vec<SampleLine> = sample.iter().map(SpelledRow::as_line).collect();
        let mut table = SampleTable::new(lines.iter().collect(), labels(columns, &options.columns), wanted.flag());
        let schema = Schema::detect(&mut table, DELIMITER, options, wanted, rows)?;

        // Only the cells that came as text can show a decimal mark.
        let is_text = |axis: &AxisColumn| {
            columns.get(axis.column).is_some_and(|column| matches!(column.values, ColumnValues::Texts(_)))
        };
        let text_axes = ColumnMapping(schema.mapping.0.map(|axis| axis.filter(is_text)));
        let decimal = match options.decimal {
            Some(given) => Some(given),
            None => dialect::find_decimal(coordinate_cells(&table, &text_axes), DELIMITER, rows)?,
        };
        schema.declare_units(None, rows)?;
        schema.declare_metadata([schema.labels.join(",").as_bytes()], rows);
        Ok(Self { columns, options, schema, decimal })
    }

    fn read_rows(&self, range: std::ops::Range<usize>, rows: &mut PointTable) {
        let schema = &self.schema;
        // The options may give the heights a column that the table does not have. They are then missing.
        let axes = schema.mapping.0.map(|axis| Some(&self.columns.get(axis?.column)?.values));
        let [name_column, code_column] =
            [schema.attributes.name, schema.attributes.code].map(|column| self.columns.get(column?));
        let (mut name_buffer, mut code_buffer) = (String::new(), String::new());
        rows.points.reserve(range.len());
        for row in range {
            let coordinate = |axis: usize| match axes[axis] {
                Some(ColumnValues::Numbers(numbers)) => CellValue::Number(numbers[row]),
                Some(ColumnValues::Texts(texts)) => {
                    schema.parse_coordinate(axis, cells::trim(texts[row].as_bytes()), self.decimal)
                }
                None => CellValue::Missing,
            };
            let coordinates = [coordinate(0), coordinate(1), coordinate(2)];
            if schema.wanted == RowContent::Lines && coordinates[..2].iter().all(is_blank) {
                rows.line_starts.push(rows.points.len());
                continue;
            }
            let Some(point) = schema.point(coordinates) else {
                self.skip_row(row, coordinates, rows);
                continue;
            };
            let count_before = rows.points.len();
            schema.add_point(rows, row as u64 + 1, point, self.options);
            if !schema.attributes.is_empty() {
                let name = name_column.map_or("", |column| column.text(row, &mut name_buffer));
                let code = code_column.map_or("", |column| column.text(row, &mut code_buffer));
                rows.describe_added(count_before, name, code);
            }
        }
    }

    /// Counts a row that gives no point, with the reason.
    fn skip_row(&self, row: usize, coordinates: [CellValue; 3], rows: &mut PointTable) {
        let number = row as u64 + 1;
        let first_axis_with = |value| self.schema.mapping.iter().find(|axis| coordinates[axis.role.axis()] == value);
        if let Some(AxisColumn { role, column }) = first_axis_with(CellValue::Text) {
            let mut buffer = String::new();
            let cell = self.columns[column].text(row, &mut buffer);
            rows.damaged.add(number, || self.schema.why_no_coordinate(role.axis(), cell.as_bytes()));
        } else if let Some(axis @ (0 | 1)) = first_axis_with(CellValue::Missing).map(|axis| axis.role.axis()) {
            rows.damaged.add(number, || format!("it has no {}", XYZ[axis].word()));
        } else {
            rows.without_height.add(number, || "the height is missing".into());
        }
    }
}

/// Whether a cell holds nothing. A row without x and y ends a polyline, as an empty line of text does.
fn is_blank(value: &CellValue) -> bool {
    match value {
        CellValue::Number(number) => number.is_nan(),
        other => *other == CellValue::Missing,
    }
}
