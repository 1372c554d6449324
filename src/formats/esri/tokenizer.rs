//! The words of a text, one at a time, however long its lines are.

use crate::base::{Failure, Message, Result};
use crate::formats::Input;
use encoding_rs_io::DecodeReaderBytes;
use std::io::{BufRead, BufReader, Read};

/// In bytes. The largest number in double precision has 309 digits, and some programs write them all.
const MAX_WORD_BYTES: usize = 400;

pub(super) struct Tokenizer {
    pub file: String,
    /// The file's length in bytes, if that is known.
    pub size: Option<u64>,
    pub bytes_read: u64,
    reader: BufReader<Box<dyn Read>>,
    /// The current one. It is empty at the end of the file.
    pub word: Vec<u8>,
    /// The line of the last word that was met.
    pub line: u64,
    /// Nothing at all follows the current word.
    pub is_at_end: bool,
    /// The byte of white space that was just passed, so that CR LF counts as one line end.
    last_space: u8,
}

/// DOS ends a text with the byte 26.
fn is_space(byte: u8) -> bool {
    byte.is_ascii_whitespace() || byte == 26
}

impl Tokenizer {
    /// At the first word.
    pub fn of(input: Input) -> Result<Self> {
        let (file, size) = (input.name().to_owned(), input.size());
        let reader = BufReader::new(Box::new(DecodeReaderBytes::new(input.into_reader())) as Box<dyn Read>);
        let mut words =
            Self { file, size, bytes_read: 0, reader, word: Vec::new(), line: 1, is_at_end: false, last_space: b' ' };
        words.advance().map(|()| words)
    }

    /// Goes on to the next word.
    pub fn advance(&mut self) -> Result<()> {
        self.word.clear();
        let mut line = self.line;
        while self.word.len() <= MAX_WORD_BYTES {
            let buffer = self.reader.fill_buf().map_err(|error| Failure::unreadable(&self.file, &error))?;
            let start =
                if self.word.is_empty() { buffer.iter().take_while(|&&byte| is_space(byte)).count() } else { 0 };
            for &byte in &buffer[..start] {
                line += u64::from(byte == b'\r' || byte == b'\n' && self.last_space != b'\r');
                self.last_space = byte;
            }
            let end = start + buffer[start..].iter().take_while(|&&byte| !is_space(byte)).count();
            self.word.extend_from_slice(&buffer[start..end]);
            if end > start {
                (self.line, self.last_space) = (line, b' ');
            }
            self.is_at_end = buffer.is_empty();
            let is_whole = self.is_at_end || end < buffer.len();
            self.reader.consume(end);
            self.bytes_read += end as u64;
            if is_whole {
                return Ok(());
            }
        }
        Err(self.error("this is too long for a number; the values of a grid need spaces between them"))
    }

    /// An error at the current word.
    pub fn error(&self, problem: impl Into<Message>) -> Failure {
        Failure::on_line(&self.file, self.line, problem)
    }
}
