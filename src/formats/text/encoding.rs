//! Turning any text encoding into UTF-8.

use super::labels::role_of;
use super::{cells, take_sample};
use crate::base::{Failure, Result};
use crate::data::{ReadOptions, encoding_named};
use crate::formats::{Input, without_mark};
use encoding_rs::{Encoding, IBM866, KOI8_R, MACINTOSH, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1251, WINDOWS_1252};
use encoding_rs_io::DecodeReaderBytesBuilder;
use std::io::{Cursor, Read};

pub(super) fn decode(input: Input, options: &ReadOptions) -> Result<(&'static Encoding, Box<dyn Read + Send>)> {
    let name = input.name().to_owned();
    let mut reader = input.into_reader();
    let sample = take_sample(&mut reader, &name)?;
    if sample.starts_with(b"\xff\xfe\0\0") || sample.starts_with(b"\0\0\xfe\xff") {
        return Err(Failure::in_file(&name, "it is in UTF-32; save it as UTF-8"));
    }
    let marked = Encoding::for_bom(&sample).map(|found| found.0);
    let Some(encoding) = marked.or_else(|| encoding_named(options.encoding.as_ref()?)).or_else(|| detect(&sample))
    else {
        return Err(Failure::in_file(
            &name,
            "it is binary data of an unknown kind; export the points as CSV, PLY or LAS",
        ));
    };
    if encoding == UTF_8 {
        return Ok((encoding, Box::new(Cursor::new(without_mark(&sample).to_vec()).chain(reader))));
    }
    let whole = Cursor::new(sample).chain(reader);
    Ok((encoding, Box::new(DecodeReaderBytesBuilder::new().encoding(Some(encoding)).strip_bom(true).build(whole))))
}

/// Digits are the same in every code page, so the choice between those matters only to the header's words.
fn detect(sample: &[u8]) -> Option<&'static Encoding> {
    let zeros = |parity: usize| sample.iter().skip(parity).step_by(2).filter(|&&byte| byte == 0).count();
    let (even, odd) = (zeros(0), zeros(1));
    if even.max(odd) > sample.len() / 4 && even.min(odd) <= sample.len() / 100 {
        return Some(if odd > even { UTF_16LE } else { UTF_16BE });
    }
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
