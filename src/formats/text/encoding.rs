//! Turning any text encoding into UTF-8.

use super::header::role_of;
use super::{cells, take_sample};
use crate::base::{Failure, Result};
use crate::data::{ReadOptions, encoding_named};
use crate::formats::{Input, without_bom};
use encoding_rs::{Encoding, IBM866, KOI8_R, MACINTOSH, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1251, WINDOWS_1252};
use encoding_rs_io::DecodeReaderBytesBuilder;
use std::io::{Cursor, Read};

/// The encoding, and the text as UTF-8. A byte-order mark goes before the options, and those before a guess.
pub(super) fn decode(input: Input, options: &ReadOptions) -> Result<(&'static Encoding, Box<dyn Read + Send>)> {
    let name = input.name().to_owned();
    let mut reader = input.into_reader();
    let sample = take_sample(&mut reader, &name)?;
    if sample.starts_with(b"\xff\xfe\0\0") || sample.starts_with(b"\0\0\xfe\xff") {
        return Err(Failure::in_file(&name, "it is in UTF-32; save it as UTF-8"));
    }
    let marked = Encoding::for_bom(&sample).map(|found| found.0);
    let given = options.encoding.as_deref().and_then(encoding_named);
    let Some(encoding) = marked.or(given).or_else(|| detect(&sample)) else {
        return Err(Failure::in_file(
            &name,
            "it is binary data of an unknown kind; export the points as CSV, PLY or LAS",
        ));
    };
    if encoding == UTF_8 {
        return Ok((encoding, Box::new(Cursor::new(without_bom(&sample).to_vec()).chain(reader))));
    }
    let whole = Cursor::new(sample).chain(reader);
    Ok((encoding, Box::new(DecodeReaderBytesBuilder::new().encoding(Some(encoding)).strip_bom(true).build(whole))))
}

/// `None` for binary data. Digits are the same in every code page, so the choice between those matters
/// only to the header's words.
fn detect(sample: &[u8]) -> Option<&'static Encoding> {
    // In UTF-16, every other byte of digits and Latin letters is zero.
    let zeros = |parity: usize| sample.iter().skip(parity).step_by(2).filter(|&&byte| byte == 0).count();
    let (even, odd) = (zeros(0), zeros(1));
    if even.max(odd) > sample.len() / 4 && even.min(odd) <= sample.len() / 100 {
        return Some(if odd > even { UTF_16LE } else { UTF_16BE });
    }
    // Control characters show binary data, but zeros at the end are only padding.
    let text = &sample[..sample.iter().rposition(|&byte| byte != 0).map_or(0, |last| last + 1)];
    if text.iter().filter(|&&byte| byte < 8).count() > 2 + text.len() / 100 {
        return None;
    }
    // The sample may end in the middle of a character.
    if std::str::from_utf8(sample).map_or_else(|error| error.error_len().is_none(), |_| true) {
        return Some(UTF_8);
    }
    let known_words = |encoding: &&'static Encoding| {
        let lines = cells::lines(sample).filter(|line| !line.is_ascii()).take(100);
        let count = |line| {
            let text = encoding.decode_without_bom_handling(line).0;
            text.split([',', ';', '\t', '|', ' ']).filter(|word| word.len() > 1 && role_of(word).is_some()).count()
        };
        lines.map(count).max()
    };
    // Among equals, `max_by_key` takes the last.
    [MACINTOSH, KOI8_R, IBM866, WINDOWS_1251, WINDOWS_1252].into_iter().max_by_key(known_words)
}
