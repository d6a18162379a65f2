//! Takes `history.csv` back to the rows that a checkpoint vouches for.

use crate::error::{Error, Result};
use crate::input::read_text;
use crate::limits::DATA_FILE_BYTES;
use crate::output::checkpoint::Ledger;
use crate::output::folder;
use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::path::Path;

/// In bytes, more than any row has.
const TAIL: u64 = 1 << 20;

/// Whether the ledger's count of bytes still ends on its last row.
fn is_as_written(path: &Path, ledger: &Ledger) -> io::Result<bool> {
    let (mut file, start) = (File::open(path)?, ledger.history_bytes.saturating_sub(TAIL));
    let mut tail = vec![0; (ledger.history_bytes - start) as usize];
    file.seek(SeekFrom::Start(start)).and_then(|_| file.read_exact(&mut tail))?;
    let last = tail.strip_suffix(b"\n").and_then(|lines| lines.rsplit(|byte| *byte == b'\n').next());
    let has_step =
        |line: &[u8], step: u64| line.split(|byte| *byte == b',').nth(1) == Some(step.to_string().as_bytes());
    Ok(last.is_some_and(|line| {
        !line.ends_with(b"\r") && ledger.row_step.is_none_or(|step| has_step(line, step))
    }))
}

/// The same rows of a file that another program has saved, in gpusph's own form.
fn rewritten(path: &Path, ledger: &Ledger, columns: usize) -> Result<Vec<u8>> {
    let refuse =
        |cause: &str| Error::in_file(path, format!("{cause}. Restore it, or start again with --overwrite"));
    let short = || refuse("it is missing, or shorter than at the checkpoint");
    let text = read_text(path, DATA_FILE_BYTES).map_err(|_| short())?;
    let mut reader = csv::ReaderBuilder::new().has_headers(false).from_reader(text.as_bytes());
    let (mut rows, mut writer) =
        (reader.records().map_while(Result::ok), csv::Writer::from_writer(Vec::new()));
    let names = rows.next().ok_or_else(short)?;
    // An older run has fewer columns.
    let fits = names.len() == columns || names.len() < columns && !ledger.has_holding_columns;
    if !fits || !names.iter().take(2).eq(["time", "step"]) {
        return Err(refuse("it has been saved with other columns, or with no commas between them"));
    }
    let last = ledger.row_step.map(|step| step as f64);
    for (number, row) in [names].into_iter().chain(rows).enumerate() {
        writer.write_record(&row).map_err(|_| short())?;
        if row[1].trim().parse().ok() == last && (number == 0) == last.is_none() {
            return writer.into_inner().map_err(|_| short());
        }
    }
    Err(short())
}

/// Opens it for more rows, and sets the ledger's count of its bytes.
pub fn reopen(path: &Path, ledger: &mut Ledger, columns: usize) -> Result<File> {
    if ledger.history_bytes > 0 && !is_as_written(path, ledger).unwrap_or(false) {
        let bytes = rewritten(path, ledger, columns)?;
        folder::write_bytes(path, &bytes)?;
        ledger.history_bytes = bytes.len() as u64;
    }
    let open = || {
        let mut history = File::options().create(true).write(true).truncate(false).open(path)?;
        history.set_len(ledger.history_bytes).and_then(|()| history.seek(SeekFrom::End(0))).map(|_| history)
    };
    open().map_err(|cause| Error::writing(path, cause))
}
