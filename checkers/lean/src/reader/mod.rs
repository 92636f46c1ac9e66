//! Reads lean4export's NDJSON.

mod common;
mod declarations;
mod foreign;
mod numbering;
mod record;
mod tables;

use std::io::{BufRead, ErrorKind, Read};

use lamrho_command::text::excerpt;

pub(crate) use self::foreign::{FOREIGN, SOURCE};
use self::record::{Line, Record, Table};
use self::tables::Tables;
use crate::export::{Export, Interner, show_component};
use crate::failure::{Failure, Result, require};

const MAX_LINE_BYTES: u64 = 1 << 28;
/// Every table can then be numbered in 32 bits.
const MAX_LINES: u64 = 1 << 31;
const BYTE_ORDER_MARK: &[u8] = b"\xef\xbb\xbf";

/// Why reading stopped, and where.
pub(crate) struct Fault {
    pub(crate) line: u64,
    pub(crate) declaration: Option<String>,
    pub(crate) failure: Failure,
}

/// Reads an export. `on_item` sees it after each line that declares something.
pub(crate) fn read(
    mut input: impl BufRead,
    on_item: &mut dyn FnMut(&Export),
) -> std::result::Result<(Export, Interner), Fault> {
    let mut reader = Reader {
        tables: Tables::new(),
        line: 1,
        bytes: 0,
        format: None,
        declaration: None,
        on_item,
    };
    match reader.read_all(&mut input) {
        Ok(()) => Ok((reader.tables.export, reader.tables.interner)),
        Err(failure) => {
            let name = reader.declaration.and_then(|index| reader.tables.names.get(index).ok());
            let declaration = name.map(|name| reader.tables.export.names.show(name));
            Err(Fault { line: reader.line, declaration, failure })
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Format {
    ThreeOne,
    ThreeTwo,
}

struct Reader<'a> {
    tables: Tables,
    line: u64,
    /// How much has been read since the last declaration.
    bytes: usize,
    format: Option<Format>,
    /// The name that the current line declares.
    declaration: Option<record::Index>,
    on_item: &'a mut dyn FnMut(&Export),
}

impl Reader<'_> {
    fn read_all(&mut self, input: &mut impl BufRead) -> Result<()> {
        let mut line = Vec::new();
        loop {
            if self.format.is_some() {
                self.read_common_lines(input)?;
            }
            line.clear();
            if input.take(MAX_LINE_BYTES + 1).read_until(b'\n', &mut line)? == 0 {
                return self.finish();
            }
            if line.len() as u64 > MAX_LINE_BYTES || self.line > MAX_LINES {
                return Err(Failure::declined(format!(
                    "an export is limited to {MAX_LINES} lines of {} MiB",
                    MAX_LINE_BYTES >> 20
                )));
            }
            self.bytes += line.len();
            self.read_line(&line)?;
            self.line += 1;
        }
    }

    fn finish(&mut self) -> Result<()> {
        require!(self.format.is_some(), "the export is empty");
        if self.tables.export.items.is_empty() {
            // The fault is reported at the last line, and not after it.
            self.line -= 1;
            return Err(Failure::declined(
                "the export has no declaration, as when the exporter is given a name that does not exist",
            ));
        }
        Ok(())
    }

    /// Takes lines straight from the buffer for as long as the short cut knows them.
    fn read_common_lines(&mut self, input: &mut impl BufRead) -> Result<()> {
        let buffer = match input.fill_buf() {
            Err(error) if error.kind() == ErrorKind::Interrupted => return Ok(()),
            result => result?,
        };
        let (mut taken, first) = (0, self.line);
        loop {
            if let Some((index, record, length)) = common::read(&buffer[taken..]) {
                self.tables.add_expression(index, record)?;
                taken += length;
            } else if let Some((index, record, length)) = common::read_name(&buffer[taken..]) {
                self.tables.add_name(index, record)?;
                taken += length;
            } else {
                break;
            }
            self.line += 1;
        }
        input.consume(taken);
        if taken > 0 {
            self.tables.export.first_unused_line.get_or_insert(first);
        }
        self.bytes += taken;
        Ok(())
    }

    fn read_line(&mut self, mut bytes: &[u8]) -> Result<()> {
        if self.line == 1 {
            bytes = bytes.strip_prefix(BYTE_ORDER_MARK).unwrap_or(bytes);
        }
        let bytes = bytes.trim_ascii_end();
        if bytes.is_empty() {
            return Ok(());
        }
        if self.format.is_none() && !bytes.trim_ascii_start().starts_with(b"{") {
            return Err(foreign::explain(bytes));
        }
        let Line { index, record, unknown_key } =
            serde_json::from_slice(bytes).map_err(|error| self.malformed(&error))?;
        let Some(format) = self.format else {
            let Some(Record::Meta(meta)) = record else {
                return Err(Failure::rejected("an export must start with a `meta` record"));
            };
            self.format = Some(format_of(&meta.format.version)?);
            return Ok(());
        };
        if let Some(key) = unknown_key {
            let key = show_component(&key);
            return Err(match format {
                Format::ThreeOne => Failure::rejected(format!("the format has no record `{key}`")),
                Format::ThreeTwo => {
                    Failure::declined(format!("the record `{key}` is not supported"))
                }
            });
        }
        let tables = &mut self.tables;
        tables.export.first_unused_line.get_or_insert(self.line);
        match (record, index) {
            (Some(Record::Name(name)), Some((Table::Names, index))) => tables.add_name(index, name),
            (Some(Record::Level(level)), Some((Table::Levels, index))) => {
                tables.add_level(index, level)
            }
            (Some(Record::Expression(expression)), Some((Table::Expressions, index))) => {
                tables.add_expression(index, expression)
            }
            (Some(Record::Declaration(declaration)), None) => {
                self.declaration = declarations::subject(&declaration);
                declarations::add(
                    tables,
                    &declaration,
                    self.line,
                    std::mem::take(&mut self.bytes),
                )?;
                (self.declaration, tables.export.first_unused_line) = (None, None);
                (self.on_item)(&tables.export);
                Ok(())
            }
            (Some(Record::Meta(_)), _) => Err(Failure::rejected("a second `meta` record")),
            (Some(_), _) => {
                Err(Failure::rejected("the record lacks its index, or has a wrong one"))
            }
            (None, _) => Err(Failure::rejected("the line has no record")),
        }
    }

    fn malformed(&self, error: &serde_json::Error) -> Failure {
        if error.is_eof() {
            return Failure::rejected("the line is cut off");
        }
        // The parser's message ends in a place of its own, and may quote any amount of the input.
        let message = error.to_string();
        let message = message.rsplit_once(" at line ").map_or(&*message, |(start, _)| start);
        let message = excerpt(message, 200);
        let what = if self.format.is_some() { "malformed" } else { "not an NDJSON export" };
        Failure::rejected(format!("{what}, at column {}: {message}", error.column()))
    }
}

fn format_of(version: &str) -> Result<Format> {
    match version.split('.').take(2).collect::<Vec<_>>()[..] {
        ["3", "1"] => Ok(Format::ThreeOne),
        ["3", "2"] => Ok(Format::ThreeTwo),
        _ => {
            let version: String = version.chars().take(40).collect();
            Err(Failure::declined(format!("format {version:?} is not supported, only 3.1 and 3.2")))
        }
    }
}
