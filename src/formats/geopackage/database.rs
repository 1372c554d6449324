//! Reading an SQLite file without changing it, and without running anything that it holds.
//!
//! Only the stored columns of plain tables are read, from first row to last. Views, virtual tables and computed columns
//! are programs, which could run for ever.

use crate::base::{Failure, Message, Result};
use crate::data::printable_name;
use crate::formats::Input;
use rusqlite::config::DbConfig;
use rusqlite::types::ValueRef;
use rusqlite::{Connection, OpenFlags};
use std::collections::HashSet;
use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};
use tempfile::TempDir;

const DAMAGED: &str = "it is cut short or damaged";
const REMEDY: &str = "fetch or export it again";

pub(super) struct Database {
    file: String,
    connection: Connection,
    /// The plain tables, in lower case.
    tables: HashSet<String>,
    /// In bytes, with its log.
    size: u64,
    /// Holds the copy, if one is read. It must be dropped after the connection.
    _folder: Option<TempDir>,
}

impl Database {
    pub fn open(input: Input) -> Result<Self> {
        let file = input.name().to_owned();
        let declared = declared_size(input.head());
        let source = DatabaseFile::of(input).map_err(|error| Failure::unreadable(&file, &error))?;
        if source.log_size == 0 && declared.is_none_or(|declared| !declared.matches(source.size)) {
            return Err(Failure::in_file(&file, format!("{DAMAGED}: it is not as long as its header says; {REMEDY}")));
        }
        let connection = source.connect().map_err(|error| damaged(&file, &error))?;
        let tables = plain_tables(&connection).map_err(|error| damaged(&file, &error))?;
        Ok(Self { file, connection, tables, size: source.size + source.log_size, _folder: source.folder })
    }

    pub fn error(&self, problem: impl Into<Message>) -> Failure {
        Failure::in_file(&self.file, problem)
    }

    pub fn has_table(&self, name: &str) -> bool {
        self.tables.contains(&name.to_ascii_lowercase())
    }

    /// The stored columns of a plain table.
    pub fn columns(&self, table: &str) -> Result<Vec<String>> {
        /// What SQLite says of an ordinary column, and of a computed one whose values are stored.
        const STORED: [i64; 2] = [0, 3];
        if !self.has_table(table) {
            return Err(self.error(format!("it lacks the table {}; {REMEDY}", printable_name(table))));
        }
        let mut names = Vec::new();
        let listed = self.connection.pragma(None, "table_xinfo", table, |row| {
            if STORED.contains(&row.get("hidden")?) {
                names.push(row.get("name")?);
            }
            Ok(())
        });
        listed.map(|()| names).map_err(|error| damaged(&self.file, &error))
    }

    /// Calls `visit` with the values of some columns, for each row of a plain table.
    pub fn for_each_row(
        &self,
        table: &str,
        columns: &[&str],
        mut visit: impl FnMut(&[ValueRef<'_>]) -> Result<()>,
    ) -> Result<()> {
        let stored: HashSet<String> = self.columns(table)?.iter().map(|name| name.to_ascii_lowercase()).collect();
        if let Some(missing) = columns.iter().find(|name| !stored.contains(&name.to_ascii_lowercase())) {
            return Err(self.error(format!(
                "its table {} lacks the column {}; {REMEDY}",
                printable_name(table),
                printable_name(missing)
            )));
        }
        let failed = |error: rusqlite::Error| damaged(&self.file, &error);
        let list: Vec<String> = columns.iter().map(|name| identifier(name)).collect();
        let query = format!("SELECT {} FROM {} NOT INDEXED", list.join(", "), identifier(table));
        let mut statement = self.connection.prepare(&query).map_err(failed)?;
        let mut rows = statement.query([]).map_err(failed)?;
        // In a damaged file, many pages can lead to the same rows. A sound table is no larger than its file.
        let mut bytes_left = self.size;
        while let Some(row) = rows.next().map_err(failed)? {
            let values =
                (0..columns.len()).map(|n| row.get_ref(n)).collect::<rusqlite::Result<Vec<_>>>().map_err(failed)?;
            // A row takes at least four bytes besides its blobs.
            let min_size = 4 + values.iter().filter_map(|value| value.as_blob().ok()).map(<[u8]>::len).sum::<usize>();
            let Some(left) = bytes_left.checked_sub(min_size as u64) else {
                return Err(
                    self.error(format!("{DAMAGED}: {} is larger than the file; {REMEDY}", printable_name(table)))
                );
            };
            bytes_left = left;
            visit(&values)?;
        }
        Ok(())
    }
}

/// A name as SQL needs it, whatever is in it.
fn identifier(name: &str) -> String {
    format!("\"{}\"", name.replace('"', "\"\""))
}

fn damaged(file: &str, error: &rusqlite::Error) -> Failure {
    let cause: String = error.to_string().chars().filter(|c| !c.is_control()).take(200).collect();
    Failure::in_file(file, format!("{DAMAGED} ({cause}); {REMEDY}"))
}

fn plain_tables(connection: &Connection) -> rusqlite::Result<HashSet<String>> {
    // SQLite makes each table from its statement, so that is what tells its kind.
    let query = "SELECT lower(name) FROM sqlite_master WHERE type = 'table' AND sql LIKE 'CREATE TABLE%'";
    connection.prepare(query)?.query_map([], |row| row.get(0))?.collect()
}

/// What a header says of the length of its file.
struct DeclaredSize {
    page_size: u64,
    /// 0 if the program that wrote it last did not count them.
    pages: u64,
}

impl DeclaredSize {
    fn matches(&self, size: u64) -> bool {
        size.is_multiple_of(self.page_size) && size >= self.page_size * self.pages
    }
}

fn declared_size(head: &[u8]) -> Option<DeclaredSize> {
    let word = |at: usize| Some(u32::from_be_bytes(*head.get(at..)?.first_chunk()?));
    // The largest size does not fit in its two bytes, and is written as 1.
    let page_size = match word(16)? >> 16 {
        1 => 1 << 16,
        size => size,
    };
    // The count of pages is valid only if the change counter equals the "version-valid-for" number.
    let is_counted = word(24)? == word(92)?;
    Some(DeclaredSize { page_size: page_size.into(), pages: if is_counted { word(28)?.into() } else { 0 } })
}

/// A file that SQLite can open.
struct DatabaseFile {
    path: PathBuf,
    size: u64,
    /// Of the write-ahead log, in which a program that still has the file open keeps its latest changes.
    log_size: u64,
    folder: Option<TempDir>,
}

impl DatabaseFile {
    /// The user's own file, or a copy. A stream needs one, and so does a log, which SQLite cannot read without writing.
    fn of(input: Input) -> io::Result<Self> {
        let log =
            input.path().map(wal_path).filter(|log| log.metadata().is_ok_and(|file| file.is_file() && file.len() > 0));
        if let Some((path, size)) = input.path().zip(input.size()).filter(|_| log.is_none()) {
            return Ok(Self { path: std::path::absolute(path)?, size, log_size: 0, folder: None });
        }
        let folder = tempfile::tempdir()?;
        let path = std::path::absolute(folder.path().join("copy.gpkg"))?;
        let size = io::copy(&mut input.into_reader(), &mut File::create(&path)?)?;
        let log_size = log.map_or(Ok(0), |log| fs::copy(log, wal_path(&path)))?;
        Ok(Self { path, size, log_size, folder: Some(folder) })
    }

    fn connect(&self) -> rusqlite::Result<Connection> {
        let bytes = self.path.as_os_str().as_encoded_bytes();
        let escaped: String = bytes.iter().map(|byte| format!("%{byte:02x}")).collect();
        // An immutable file gets no locks, and no other files beside it.
        let address = format!("file:{escaped}{}", if self.log_size == 0 { "?immutable=1" } else { "" });
        let connection =
            Connection::open_with_flags(address, OpenFlags::SQLITE_OPEN_READ_ONLY | OpenFlags::SQLITE_OPEN_URI)?;
        connection.set_db_config(DbConfig::SQLITE_DBCONFIG_DEFENSIVE, true)?;
        connection.set_db_config(DbConfig::SQLITE_DBCONFIG_ENABLE_VIEW, false)?;
        connection.set_db_config(DbConfig::SQLITE_DBCONFIG_ENABLE_TRIGGER, false)?;
        connection.set_db_config(DbConfig::SQLITE_DBCONFIG_TRUSTED_SCHEMA, false)?;
        connection.pragma_update(None, "cell_size_check", true)?;
        Ok(connection)
    }
}

fn wal_path(path: &Path) -> PathBuf {
    let mut name = path.as_os_str().to_owned();
    name.push("-wal");
    name.into()
}
