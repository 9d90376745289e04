//! Writes a parameter sweep as CSV, in a file from which it can resume after an interruption.
//!
//! A row is one line, and ends with a fingerprint of the model and its cases. So a row that was cut
//! short, or one from another sweep, is never taken for a result.

use std::collections::BTreeMap;
use std::fs::{File, OpenOptions, TryLockError};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use crate::error::{DiagnosticKind, Error, ErrorKind, Result, Warning};
use crate::platform::{io_error, write_atomically};
use crate::studies::{SolvedCase, Sweep};
use crate::text::escape_for_spreadsheet;

const SOLVED: &str = "ok";
/// A fingerprint is the letter `k` and this many hexadecimal digits.
const FINGERPRINT_DIGITS: usize = 16;

/// Formats the heading and the rows of a sweep's CSV table.
pub(crate) struct SweepTable<'a> {
    sweep: &'a Sweep,
    fingerprint: String,
}

impl<'a> SweepTable<'a> {
    pub(crate) fn new(sweep: &'a Sweep) -> Self {
        let Sweep { document, variations, measures, has_verdicts } = sweep;
        // The patches are included because the model itself only names the files that it imports.
        let mut identity =
            serde_json::to_string(&(document, &document.patches, has_verdicts)).unwrap_or_default();
        identity.extend(
            variations
                .iter()
                .map(|variation| format!("\n{}{:?}", variation.input.name(), variation.values)),
        );
        identity.extend(measures.iter().map(|measure| format!("\n{measure}")));
        // The hash is FNV-1a, which unlike the standard hasher is the same in every build.
        let mix = |hash: u64, byte: u8| (hash ^ u64::from(byte)).wrapping_mul(0x0100_0000_01b3);
        // The leading letter keeps a spreadsheet from reading the fingerprint as a number.
        Self {
            sweep,
            fingerprint: format!(
                "k{:0FINGERPRINT_DIGITS$x}",
                identity.bytes().fold(0xcbf2_9ce4_8422_2325, mix)
            ),
        }
    }

    pub(crate) fn heading(&self) -> Vec<String> {
        let words = |words: [&str; 2]| words.map(str::to_owned);
        let mut titles = vec!["case".to_owned()];
        titles.extend(self.sweep.variations.iter().map(|variation| variation.input.name()));
        titles.extend(words(["status", "dofs"]));
        for measure in &self.sweep.measures {
            titles.push(measure.to_string());
            titles
                .extend(self.sweep.has_verdict_for(measure).then(|| format!("{measure}.verdict")));
        }
        titles.extend(words(["message", "sweep"]));
        titles.into_iter().map(|title| text_cell(&title)).collect()
    }

    /// Returns the row of `case`. The index counts from 0, and the number in the row from 1.
    pub(crate) fn row(&self, case: usize, solved: &Result<SolvedCase>) -> Vec<String> {
        let mut row = self.input_cells(case);
        match solved {
            Ok(SolvedCase { dofs, values, verdicts, warnings, .. }) => {
                row.extend([SOLVED.to_owned(), dofs.to_string()]);
                for ((measure, value), verdict) in
                    self.sweep.measures.iter().zip(values).zip(verdicts)
                {
                    row.push(value.map(format_number).unwrap_or_default());
                    let verdict = verdict.map(|verdict| verdict.to_string()).unwrap_or_default();
                    row.extend(self.sweep.has_verdict_for(measure).then_some(verdict));
                }
                let messages = warnings.iter().map(|warning| warning.tagged_message());
                row.push(text_cell(&messages.collect::<Vec<_>>().join(" ")));
            }
            Err(error) => {
                row.push(error.kind().name().to_owned());
                row.resize(self.heading().len() - 2, String::new());
                let in_file = error.clone().at(self.sweep.document.key_in_file(error.key()));
                let diagnostics = error.warnings().iter().filter(|warning| warning.kind.is_some());
                let messages = [in_file.to_string()]
                    .into_iter()
                    .chain(diagnostics.map(Warning::tagged_message));
                row.push(text_cell(&messages.collect::<Vec<_>>().join(" ")));
            }
        }
        row.push(self.fingerprint.clone());
        row
    }

    /// Returns the cells with which the row of `case` starts: its number and its inputs.
    fn input_cells(&self, case: usize) -> Vec<String> {
        let inputs = self.sweep.inputs(case).into_iter().map(format_number);
        [(case + 1).to_string()].into_iter().chain(inputs).collect()
    }

    /// Returns the complete rows of `text` by their cases, or `None` if it holds anything that this
    /// sweep did not write. The text may be that of several shards, each cut short at any byte.
    fn read_rows(&self, text: &str) -> Option<BTreeMap<usize, SweepFileRow>> {
        let titles = self.heading();
        let heading = csv_line(&titles);
        let heading = heading.trim_end();
        let mut rows = BTreeMap::new();
        let mut has_heading = false;
        for line in text.lines() {
            // The heading of a shard follows whatever the shard before it ended with.
            let before_heading = line.strip_suffix(heading);
            has_heading |= before_heading.is_some();
            let line = before_heading.unwrap_or(line);
            if let Some((case, status)) = self.parse_row(line, titles.len()) {
                // A case that was too large is tried again, since there may be more memory this time.
                if status != ErrorKind::TooLarge.name() {
                    let is_solved = status == SOLVED;
                    rows.insert(case, SweepFileRow { line: format!("{line}\n"), is_solved });
                }
            } else if !(heading.starts_with(line) || has_heading && self.is_cut_row(line)) {
                return None;
            }
        }
        Some(rows)
    }

    /// Returns the case and the status of `line`, if it is a complete row of this sweep. The cells
    /// are counted and the inputs compared, because a cut row with another one joined to its end has
    /// the fingerprint too.
    fn parse_row(&self, line: &str, cell_count: usize) -> Option<(usize, String)> {
        let mut reader = csv::ReaderBuilder::new().has_headers(false).from_reader(line.as_bytes());
        let cells: Vec<String> = reader.deserialize().next()?.ok()?;
        let case = cells.first()?.parse::<usize>().ok()?.checked_sub(1)?;
        let is_complete = case < self.sweep.case_count()
            && cells.len() == cell_count
            && cells.last() == Some(&self.fingerprint)
            && cells.starts_with(&self.input_cells(case))
            && csv_line(&cells).trim_end() == line;
        is_complete.then(|| (case, cells[1 + self.sweep.variations.len()].clone()))
    }

    /// Whether `line`, which is no complete row, starts as a row does and is not of another sweep.
    fn is_cut_row(&self, line: &str) -> bool {
        let first = line.split(',').next().unwrap_or_default();
        let last = line.rsplit(',').next().unwrap_or_default();
        let is_fingerprint = last.strip_prefix('k').is_some_and(|digits| {
            digits.len() == FINGERPRINT_DIGITS
                && digits.bytes().all(|byte| byte.is_ascii_hexdigit())
        });
        first.parse::<usize>().is_ok() && (!is_fingerprint || last == self.fingerprint)
    }
}

/// Returns the kinds of diagnostic that the row `line` names in its message.
pub(crate) fn diagnostic_kinds(line: &str) -> impl Iterator<Item = DiagnosticKind> {
    DiagnosticKind::ALL.into_iter().filter(|kind| line.contains(&kind.tag()))
}

fn text_cell(text: &str) -> String {
    escape_for_spreadsheet(text.replace(char::is_control, " "))
}

/// Formats `value` with all its digits.
fn format_number(value: f64) -> String {
    let is_plain = value == 0.0 || (1e-4..1e15).contains(&value.abs());
    if is_plain { (value + 0.0).to_string() } else { format!("{value:e}") }
}

/// Returns `cells` as one line of CSV, with its line break.
pub(crate) fn csv_line(cells: &[String]) -> String {
    let mut writer = csv::Writer::from_writer(Vec::new());
    // Writing to memory cannot fail.
    let _ = writer.write_record(cells);
    String::from_utf8_lossy(&writer.into_inner().unwrap_or_default()).into_owned()
}

/// The output file of a sweep. Rows are appended as their cases finish, and are sorted at the end.
pub(crate) struct SweepFile {
    path: PathBuf,
    /// The open file, which stays locked while the sweep runs.
    file: File,
    heading: String,
    /// The row of each finished case.
    rows: BTreeMap<usize, SweepFileRow>,
}

pub(crate) struct SweepFileRow {
    pub(crate) line: String,
    pub(crate) is_solved: bool,
}

impl SweepFile {
    /// Opens and locks `path`, and takes over the rows that it already has, unless the sweep
    /// `restarts`.
    pub(crate) fn open(path: &Path, table: &SweepTable<'_>, restarts: bool) -> Result<Self> {
        let failure = |error: io::Error| io_error(path, "written", &error);
        let refusal = |cause: &str, cure: &str| {
            Error::input(cause, cure).in_file(Some(path.display().to_string()), None)
        };
        let mut file = OpenOptions::new()
            .read(true)
            .write(true)
            .create(true)
            .truncate(false)
            .open(path)
            .map_err(failure)?;
        // Some network file systems have no locks, which is no reason to refuse.
        if matches!(file.try_lock(), Err(TryLockError::WouldBlock)) {
            return Err(refusal(
                "another sweep is writing this file",
                "Give each shard a file of its own.",
            ));
        }
        let heading = csv_line(&table.heading());
        let mut old = Vec::new();
        if !restarts {
            file.read_to_end(&mut old).map_err(failure)?;
        }
        let complete_length =
            old.iter().rposition(|&byte| byte == b'\n').map_or(0, |last| last + 1);
        let mismatch_error = || {
            let cure = "Choose another name, or add --restart to replace it.";
            refusal("the file holds something other than this sweep of this model", cure)
        };
        if complete_length == 0 && !heading.as_bytes().starts_with(&old) {
            return Err(mismatch_error());
        }
        let old = String::from_utf8_lossy(&old[..complete_length]);
        let rows = table.read_rows(&old).ok_or_else(mismatch_error)?;
        file.set_len(complete_length as u64).map_err(failure)?;
        io::Seek::seek(&mut file, io::SeekFrom::End(0)).map_err(failure)?;
        if complete_length == 0 {
            file.write_all(heading.as_bytes()).map_err(failure)?;
        }
        Ok(Self { path: path.to_owned(), file, heading, rows })
    }

    /// Returns the row of `case`, if it has one yet.
    pub(crate) fn row(&self, case: usize) -> Option<&SweepFileRow> {
        self.rows.get(&case)
    }

    pub(crate) fn add(&mut self, case: usize, line: String, is_solved: bool) -> Result<()> {
        self.file
            .write_all(line.as_bytes())
            .map_err(|error| io_error(&self.path, "written", &error))?;
        self.rows.insert(case, SweepFileRow { line, is_solved });
        Ok(())
    }

    pub(crate) fn finish(self) -> Result<()> {
        let Self { path, file, mut heading, rows } = self;
        heading.extend(rows.into_values().map(|row| row.line));
        drop(file);
        write_atomically(&path, heading.as_bytes())
    }
}
