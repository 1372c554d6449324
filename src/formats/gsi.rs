//! Leica's GSI-8 and GSI-16: a block of words on each line.
//!
//! A word such as `81..10+00119197` has an index of two digits, four places that end in its unit, a sign, and 8 or 16
//! places of data. Lines of the long kind begin with `*`. Words 81 to 83 are a target's easting, northing and height,
//! and 84 to 86 the station's. Stations often stand at assumed places or at the instrument's height, so they are a
//! hidden layer. Word 11 is the point's id, which becomes its name. Its code is word 41, or else its first remark.

use super::Input;
use super::entry::{FormatDescriptor, ReadRequest, RowContent};
use super::text::{lines, trim};
use crate::base::wording::{counted, quoted};
use crate::base::{Cause, Result, message};
use crate::crs::Unit;
use crate::data::{Layer, PointTable};
use crate::geometry::Point;
use std::borrow::Cow;

pub(super) const ENTRY: FormatDescriptor = FormatDescriptor {
    name: "GSI",
    extensions: &["gsi"],
    recognise,
    read_points: Some(read),
    ..FormatDescriptor::DEFAULT
};

/// The indices of the first of three coordinates.
const TARGET: u8 = 81;
const STATION: u8 = 84;
const POINT_ID: u8 = 11;
/// The index with which a block of codes begins.
const CODE: u8 = 41;
const REMARKS: std::ops::RangeInclusive<u8> = 71..=79;
/// The indices of angles, distances and heights. A block with one of them is a measurement.
const MEASUREMENTS: [u8; 6] = [21, 22, 31, 32, 33, 83];
/// The length of the index, the four places and the sign.
const PREFIX_LENGTH: usize = 7;
/// The widths of the data in GSI-8 and in GSI-16.
const GSI8_WIDTH: usize = 8;
const GSI16_WIDTH: usize = 16;

#[derive(Clone, Copy)]
struct Word<'a>(&'a [u8]);

/// A coordinate.
#[derive(Clone, Copy)]
struct Length {
    value: f64,
    /// `None` if its word has a dot in the unit's place.
    unit: Option<Unit>,
}

fn begins_with_word(text: &[u8]) -> bool {
    matches!(text, [b'0'..=b'9', b'0'..=b'9', a, b, c, d, b'+' | b'-', ..]
        if [a, b, c, d].iter().all(|byte| byte.is_ascii_digit() || **byte == b'.'))
}

impl<'a> Word<'a> {
    fn index(self) -> u8 {
        10 * (self.0[0] - b'0') + (self.0[1] - b'0')
    }

    fn data(self) -> &'a [u8] {
        &self.0[PREFIX_LENGTH..]
    }

    /// Its data as a name or a code, without the zeros that pad it on the left.
    fn text(self) -> Cow<'a, str> {
        let data = self.data();
        let padding = data.iter().take_while(|&&byte| byte == b'0').count();
        String::from_utf8_lossy(data[padding.min(data.len().saturating_sub(1))..].trim_ascii())
    }

    /// Whether its data are only padding, or the dashes that stand for no value.
    fn is_blank(self) -> bool {
        self.data().iter().all(|byte| b"0-. ".contains(byte))
    }

    /// `None` for the dashes that stand for no value. Fails with the reason, unless it has `width` digits.
    fn length(self, width: usize) -> std::result::Result<Option<Length>, String> {
        let data = self.data();
        let problem = |problem: &str| format!("the word {} {problem}", quoted(self.0));
        if data.len() == width && data.ends_with(b"--") && self.is_blank() {
            return Ok(None);
        } else if data.len() != width || !data.iter().all(u8::is_ascii_digit) {
            return Err(problem(&format!("does not have {width} digits")));
        }
        // The last digit before the sign gives both the unit and the count of decimals.
        let (unit, divisor) = match self.0[5] {
            b'.' => (None, 1e3),
            b'0' => (Some(Unit::Metre), 1e3),
            b'6' => (Some(Unit::Metre), 1e4),
            b'8' => (Some(Unit::Metre), 1e5),
            b'1' => (Some(Unit::Foot), 1e3),
            b'7' => (Some(Unit::Foot), 1e4),
            _ => return Err(problem("has no unit of length")),
        };
        let size = data.iter().fold(0, |sum, digit| 10 * sum + i64::from(digit - b'0'));
        Ok(Some(Length { value: (if self.0[6] == b'-' { -size } else { size }) as f64 / divisor, unit }))
    }
}

/// The words of one line.
struct Block<'a> {
    words: Vec<Word<'a>>,
    /// Of each word's data.
    width: usize,
}

impl<'a> Block<'a> {
    /// Names and remarks may hold spaces, so a word runs until the next begins. Some programs leave out the `*`.
    fn of(line: &'a [u8]) -> Option<Self> {
        let text = Some(line.strip_prefix(b"*").unwrap_or(line)).filter(|text| begins_with_word(text))?;
        let is_start = |&n: &usize| n == 0 || text[n - 1].is_ascii_whitespace() && begins_with_word(&text[n..]);
        let starts: Vec<usize> = (0..text.len()).filter(is_start).chain([text.len()]).collect();
        let words: Vec<Word> = starts.windows(2).map(|ends| Word(text[ends[0]..ends[1]].trim_ascii_end())).collect();
        let is_gsi16 = line.starts_with(b"*") || words.iter().any(|word| word.data().len() == GSI16_WIDTH);
        Some(Self { words, width: if is_gsi16 { GSI16_WIDTH } else { GSI8_WIDTH } })
    }

    fn has(&self, indices: &[u8]) -> bool {
        self.words.iter().any(|word| indices.contains(&word.index()))
    }

    /// The id of its point, or nothing.
    fn point_id(&self) -> Cow<'a, str> {
        self.words.iter().find(|word| word.index() == POINT_ID).map(|word| word.text()).unwrap_or_default()
    }

    /// The code of its point, or nothing. A code in a block of its own does not count, since the file does not say
    /// whether it belongs to the point before it or to the one after.
    fn code(&self) -> Cow<'a, str> {
        let is_code = |word: &&Word| (word.index() == CODE || REMARKS.contains(&word.index())) && !word.is_blank();
        self.words.iter().filter(is_code).min_by_key(|word| word.index()).map(|word| word.text()).unwrap_or_default()
    }

    /// The three coordinates from this index on, if it has a position. Fails with the reason.
    fn position(&self, first: u8) -> std::result::Result<Option<[Option<Length>; 3]>, String> {
        let length = |index: u8| {
            let mut words = self.words.iter().filter(|word| word.index() == index);
            match (words.next(), words.next()) {
                (Some(_), Some(_)) => Err(format!("it has word {index} twice")),
                (word, _) => word.map_or(Ok(None), |word| word.length(self.width)),
            }
        };
        match [length(first)?, length(first + 1)?, length(first + 2)?] {
            [None, None, _] => Ok(None),
            position @ [Some(_), Some(_), _] => Ok(Some(position)),
            _ => Err(format!("it has only one of the words {first} and {}", first + 1)),
        }
    }

    /// Whether it has all that it should, judged by the block before it that began with the same word.
    /// `earlier` has the count of words in that block, for each index.
    fn is_complete(&self, earlier: &[Option<usize>; 100]) -> bool {
        let has_all = self.has(&[TARGET + 2])
            || earlier[usize::from(self.words[0].index())].is_some_and(|count| self.words.len() >= count);
        let is_code = self.words[0].index() == CODE;
        (has_all || is_code) && self.words.last().is_some_and(|word| word.data().len() == self.width)
    }
}

/// Most lines are blocks, and one of them has a later word that nothing but GSI would have.
fn recognise(head: &[u8]) -> bool {
    let blocks: Vec<_> = lines(head).map(trim).filter(|line| !line.is_empty()).map(Block::of).collect();
    let is_typical = |word: &Word| {
        word.0[2] == b'.'
            && [GSI8_WIDTH, GSI16_WIDTH].contains(&word.data().len())
            && word.data().iter().all(u8::is_ascii_digit)
    };
    2 * blocks.iter().flatten().count() >= blocks.len()
        && blocks.iter().flatten().any(|block| block.words[1..].iter().any(is_typical))
}

/// What the blocks so far have given.
struct Survey<'a> {
    request: &'a ReadRequest<'a>,
    targets: PointTable,
    stations: PointTable,
    unit: Option<Unit>,
    lacks_unit: bool,
    /// Measured blocks without a position.
    measurements: u64,
}

fn read(input: Input, request: &ReadRequest) -> Result<Vec<Layer>> {
    if request.wanted == RowContent::Curve {
        return Err(input.error("it is GSI, and a curve needs a table of x and z").because(Cause::WrongFormat));
    }
    let mut blank = PointTable { has_labelled_axes: true, ..PointTable::named(input.name()) };
    blank.summary.format = "Leica GSI".into();
    let text = input.into_bytes()?;
    let mut survey =
        Survey { request, targets: blank.clone(), stations: blank, unit: None, lacks_unit: false, measurements: 0 };
    // The line in which the file ends, if no line end follows.
    let lacks_line_end = text.rsplit(|byte| b"\r\n".contains(byte)).next().is_some_and(|last| !trim(last).is_empty());
    let unterminated_line = lacks_line_end.then(|| lines(&text).count() as u64);
    let mut word_counts = [None; 100];
    for (number, line) in (1..).zip(lines(&text).map(trim)).filter(|(_, line)| !line.is_empty()) {
        let block = Block::of(line);
        if unterminated_line == Some(number) && !block.as_ref().is_some_and(|block| block.is_complete(&word_counts)) {
            let problem = "it ends within this line; copy it again if it is cut short, or else end the line";
            return Err(survey.targets.error_at(number, problem));
        }
        match block {
            Some(block) => {
                word_counts[usize::from(block.words[0].index())] = Some(block.words.len());
                survey.add_block(number, &block)?;
            }
            None => survey.targets.damaged.add(number, || format!("{} is no block of GSI", quoted(line))),
        }
    }
    survey.into_layers()
}

impl Survey<'_> {
    fn add_block(&mut self, number: u64, block: &Block) -> Result<()> {
        for (first, rows) in [(TARGET, &mut self.targets), (STATION, &mut self.stations)] {
            let lengths = match block.position(first) {
                Ok(Some(lengths)) => lengths,
                Ok(None) => {
                    let is_measured = block.has(&MEASUREMENTS) && !block.has(&[STATION]);
                    self.measurements += u64::from(first == TARGET && is_measured);
                    continue;
                }
                Err(reason) => {
                    rows.damaged.add(number, || reason);
                    continue;
                }
            };
            for length in lengths.iter().flatten() {
                self.lacks_unit |= length.unit.is_none();
                if length.unit.is_some_and(|unit| *self.unit.get_or_insert(unit) != unit) {
                    let problem = "it changes between metres and feet; export the whole job in one unit";
                    return Err(rows.error_at(number, problem).because(Cause::Reference));
                }
            }
            let [x, y, z] = lengths.map(|length| length.map_or(f64::NAN, |length| length.value));
            let count_before = rows.points.len();
            match self.request.wanted {
                RowContent::Places | RowContent::ConstantHeight => {
                    rows.add_ignoring_nodata(number, Point::new(x, y, 0.0))
                }
                _ if z.is_nan() => rows.without_height.add(number, || "the height is missing".into()),
                _ => rows.add(number, Point::new(x, y, z), self.request.options),
            }
            // In a block that has both, the id and the code are the target's.
            if first == TARGET || !block.has(&[TARGET]) {
                rows.describe_added(count_before, &block.point_id(), &block.code());
            }
        }
        Ok(())
    }

    fn into_layers(self) -> Result<Vec<Layer>> {
        let Self { request, mut targets, mut stations, unit, lacks_unit, measurements } = self;
        let station_count = stations.points.len() as u64 + stations.skipped_count();
        let remedy =
            "compute the coordinates in the instrument or its software, and export them as words 81, 82 and 83";
        if targets.points.is_empty() && targets.without_height.count == 0 && !request.names.includes("stations") {
            if measurements == 0 {
                targets.refuse_skipped("no block of this file can be used")?;
            }
            let held = if measurements > 0 { "measured angles, distances or levels, but " } else { "" };
            let error = targets.error(format!("it holds {held}no coordinates of points; {remedy}"));
            let error =
                if station_count > 0 { error.and("#stations after its name gives its stations") } else { error };
            return Err(error.because(Cause::NoArea));
        }
        if measurements > 0 {
            let remark = format!("left out {} without coordinates; {remedy}", counted(measurements, "measurement"));
            targets.warn(Cause::LeftOut { count: measurements }, remark);
        }
        if station_count > 0 && request.names.is_empty() {
            let count = counted(station_count, "station");
            let remark = format!("left out {count}; #points,stations after the file's name uses stations too");
            targets.warn(Cause::LeftOut { count: station_count }, remark);
        }
        for (rows, first) in [(&mut targets, TARGET), (&mut stations, STATION)] {
            rows.summary.columns = format!("x = word {first}, y = word {}, z = word {}", first + 1, first + 2);
            rows.declare_units(unit, unit);
        }
        if lacks_unit {
            targets.warn(Cause::Reference, "words without a unit's digit are read with three decimals");
        }
        if unit == Some(Unit::Foot) && request.options.units.is_none() {
            let remark = message!(
                "GSI does not say which foot it is in, so the international one is used; --units us-ft chooses the other"
            );
            targets.warn(Cause::Reference, remark);
        }
        let mut layers = vec![Layer { name: "points".into(), ..targets.into() }];
        if station_count > 0 {
            layers.push(Layer { name: "stations".into(), is_hidden: true, ..stations.into() });
        }
        Ok(layers)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_block_gives_its_id_and_its_first_remark_without_their_padding() {
        let block = Block::of(b"110001+00000A10 81..00+00001000 71....+00000000 72....+0000TREE").unwrap();
        assert_eq!((&*block.point_id(), &*block.code()), ("A10", "TREE"));
        let block = Block::of(b"110002+00000000 81..00+00001000").unwrap();
        assert_eq!((&*block.point_id(), &*block.code()), ("0", ""));
    }
}
