//! Streaming the rows of a file whose layout is known. Blocks of lines are parsed side by side.

use super::layout::Layout;
use super::parser::{Parser, Part, QUOTED_LINES};
use super::{LONGEST_LINE, ending};
use crate::base::wording::counted;
use crate::base::{Cause, Failure, Result, Stage};
use crate::data::{ReadOptions, Rows};
use rayon::prelude::*;
use std::io::Read;

/// In bytes.
const BLOCK: usize = 1 << 19;

pub(super) fn read(
    mut input: impl Read,
    size: Option<u64>,
    layout: &Layout,
    options: &ReadOptions,
    rows: &mut Rows,
) -> Result<()> {
    let parser = Parser::new(layout, options);
    let (mut carried, mut lines, mut declared, mut bytes, mut ended) = (Vec::new(), 0, 0, 0, false);
    let mut last_block = Vec::new();
    while !ended {
        let mut blocks = Vec::new();
        while !ended && blocks.len() < 4 * rayon::current_num_threads() {
            let mut block = std::mem::take(&mut carried);
            block.reserve(size.map_or(BLOCK, |size| BLOCK.min(size as usize)) + 1);
            let read = input.by_ref().take(BLOCK as u64).read_to_end(&mut block);
            ended = read.map_err(|error| Failure::unreadable(&rows.summary.name, &error))? < BLOCK;
            if !ended && (whole_lines(&block) > 0 || block.len() <= LONGEST_LINE) {
                carried = block.split_off(whole_lines(&block));
            }
            blocks.push(block);
        }
        let is_first = bytes == 0;
        let skipped = |n: usize| if is_first && n == 0 { layout.preamble } else { 0 };
        let parts: Vec<Part> =
            blocks.par_iter().enumerate().map(|(n, block)| parser.parse(block, skipped(n))).collect();
        for part in parts {
            if let Some((line, problem)) = part.fatal {
                return Err(rows.error_at(lines + line, problem));
            }
            rows.append(part.rows, lines);
            (lines, declared) = (lines + part.lines, declared + part.declared);
        }
        bytes += blocks.iter().map(|block| block.len() as u64).sum::<u64>();
        // Later lines may be longer, or hold no points, so the guess is a low one.
        let expected = size.map_or(0.0, |size| rows.count() as f64 * size as f64 / bytes.max(1) as f64 / 1.2);
        rows.hand_over(options, expected as u64)?;
        options.progress.step(Stage::Reading, bytes, size)?;
        last_block = blocks.into_iter().rfind(|block| !block.is_empty()).unwrap_or(last_block);
    }
    ending::check(&last_block, lines, layout, rows);
    let found = rows.count() + rows.missing.count + rows.damaged.count;
    let mismatch = format!("it declares {} but holds {found}", counted(declared, "point"));
    if layout.has_count && found < declared {
        return Err(rows.error_at(1, format!("{mismatch}; copy it again if it is cut short, or else remove this line")));
    } else if layout.has_count && found > declared {
        rows.warn(Cause::BadContent, format!("{mismatch}; all are used"));
    }
    Ok(())
}

/// The length of the whole lines at the start of a block. The cut avoids the inside of a line end or a quoted cell.
fn whole_lines(block: &[u8]) -> usize {
    let mut ends = memchr::memrchr_iter(b'\n', block).map(|end| end + 1).peekable();
    let Some(&last) = ends.peek().filter(|&&last| block.len() - last < BLOCK / 2) else {
        let text = block.trim_ascii_end();
        let fallback = if block.len() - text.len() > 8 { block.len() - 8 } else { 0 };
        return memchr::memrchr2(b'\r', b'\n', text).map_or(fallback, |end| end + 1);
    };
    let ends: Vec<usize> = ends.take(2 * QUOTED_LINES).collect();
    let quotes = |pair: &[usize]| memchr::memchr_iter(b'"', &block[pair[1]..pair[0]]).count();
    let odd: Vec<usize> = ends.windows(2).filter(|pair| quotes(pair) % 2 == 1).map(|pair| pair[1]).collect();
    if odd.len() % 2 == 1 { odd[0] } else { last }
}
