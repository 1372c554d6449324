//! Streaming the rows of a file whose layout is known. Blocks of lines are parsed side by side.

mod parser;
mod truncation;

pub(crate) use truncation::{TRUNCATION_CONTEXT_ROWS, warn_if_truncated};

use super::MAX_LINE_BYTES;
use super::layout::Layout;
use crate::base::wording::counted;
use crate::base::{Cause, Failure, Result, Stage, parallel};
use crate::data::{PointTable, ReadOptions};
use parser::{FatalLine, MAX_QUOTED_LINES, ParsedBlock, Parser};
use std::io::{self, Read};

const BLOCK_BYTES: usize = 1 << 19;

/// Reads all the text, from its first line. `size` is its length in bytes, if that is known.
pub(super) fn read(
    input: impl Read,
    size: Option<u64>,
    layout: &Layout,
    options: &ReadOptions,
    rows: &mut PointTable,
) -> Result<()> {
    let parser = Parser::new(layout, options);
    let mut reader = BlockReader { input, size, unfinished_line: Vec::new(), has_ended: false };
    let mut lines_read = 0;
    let mut bytes_read = 0;
    let mut declared_count = 0;
    let mut last_block = Vec::new();
    while !reader.has_ended {
        let blocks = reader.next_batch().map_err(|error| Failure::unreadable(&rows.summary.name, &error))?;
        let preamble = |index: usize| if bytes_read == 0 && index == 0 { layout.preamble } else { 0 };
        let parsed: Vec<ParsedBlock> =
            parallel::tasks(blocks.iter().enumerate(), |(index, block)| parser.parse(block, preamble(index)));
        for block in parsed {
            if let Some(FatalLine { line, problem }) = block.fatal {
                return Err(rows.error_at(lines_read + line, problem));
            }
            rows.append(block.rows, lines_read);
            lines_read += block.line_count;
            declared_count += block.declared_count;
        }
        bytes_read += blocks.iter().map(|block| block.len() as u64).sum::<u64>();
        // Later lines may be longer, or hold no points, so the guess is a low one.
        let expected = size.map_or(0.0, |size| rows.count() as f64 * size as f64 / bytes_read.max(1) as f64 / 1.2);
        rows.end_batch(options, expected as u64)?;
        options.progress.step(Stage::Reading, bytes_read, size)?;
        last_block = blocks.into_iter().rfind(|block| !block.is_empty()).unwrap_or(last_block);
    }
    truncation::check_last_line(&last_block, lines_read, layout, rows);
    if layout.has_count {
        check_declared_count(declared_count, rows)?;
    }
    rows.apply_roles(&layout.schema.mapping.roles());
    Ok(())
}

fn check_declared_count(declared: u64, rows: &mut PointTable) -> Result<()> {
    let found = rows.count() + rows.without_height.count + rows.damaged.count;
    let mismatch = format!("it declares {} but holds {found}", counted(declared, "point"));
    if found < declared {
        return Err(rows.error_at(1, format!("{mismatch}; copy it again if it is cut short, or else remove this line")));
    } else if found > declared {
        rows.warn(Cause::BadContent, format!("{mismatch}; all are used"));
    }
    Ok(())
}

/// Cuts a stream into blocks of whole lines.
struct BlockReader<R> {
    input: R,
    size: Option<u64>,
    /// What followed the last whole line of the last block.
    unfinished_line: Vec<u8>,
    has_ended: bool,
}

impl<R: Read> BlockReader<R> {
    /// A few blocks for each thread.
    fn next_batch(&mut self) -> io::Result<Vec<Vec<u8>>> {
        let mut blocks = Vec::new();
        while !self.has_ended && blocks.len() < 4 * rayon::current_num_threads() {
            let mut block = std::mem::take(&mut self.unfinished_line);
            block.reserve(self.size.map_or(BLOCK_BYTES, |size| BLOCK_BYTES.min(size as usize)) + 1);
            self.has_ended = self.input.by_ref().take(BLOCK_BYTES as u64).read_to_end(&mut block)? < BLOCK_BYTES;
            if !self.has_ended {
                let length = whole_lines_length(&block);
                // A line that is too long already goes to the parser as it is, which refuses it.
                if length > 0 || block.len() <= MAX_LINE_BYTES {
                    self.unfinished_line = block.split_off(length);
                }
            }
            blocks.push(block);
        }
        Ok(blocks)
    }
}

/// The length of the whole lines at the start of a block. The cut avoids the inside of a line end or a quoted cell.
fn whole_lines_length(block: &[u8]) -> usize {
    let mut ends = memchr::memrchr_iter(b'\n', block).map(|end| end + 1).peekable();
    let Some(&last) = ends.peek().filter(|&&last| block.len() - last < BLOCK_BYTES / 2) else {
        // The lines may end in `\r` alone. One at the very end could still be followed by `\n`, so it does not count.
        let text = block.trim_ascii_end();
        let fallback = if block.len() - text.len() > 8 { block.len() - 8 } else { 0 };
        return memchr::memrchr2(b'\r', b'\n', text).map_or(fallback, |end| end + 1);
    };
    // A line with an odd count of quotes opens or closes a cell of several lines. If such lines do not pair up, the
    // last one opens a cell, and the cut goes before it. The ends run backward.
    let ends: Vec<usize> = ends.take(2 * MAX_QUOTED_LINES).collect();
    let quotes = |pair: &[usize]| memchr::memchr_iter(b'"', &block[pair[1]..pair[0]]).count();
    let odd_starts: Vec<usize> = ends.windows(2).filter(|pair| quotes(pair) % 2 == 1).map(|pair| pair[1]).collect();
    if odd_starts.len() % 2 == 1 { odd_starts[0] } else { last }
}
