//! The files that have the names of an output's pieces before a run gives it new ones.

use std::fs;
use std::io;
use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};

use super::destination::{folder_of, piece_path};
use super::ledger::Ledger;
use crate::format::is_graph_file;

/// From here on a number has no leading zero, and may be a date.
const SIX_DIGITS: u64 = 100_000;

pub(super) struct EarlierPieces {
    /// The pieces that `grc` wrote, in ascending order.
    own: Vec<PathBuf>,
    /// The other files, in ascending order.
    others: Vec<OtherFile>,
}

struct OtherFile {
    number: u64,
    path: PathBuf,
    /// Whether a user would take it for one of the new pieces, however many those are.
    is_misleading: bool,
}

impl EarlierPieces {
    pub fn find(output: &Path, ledger: &Ledger) -> Self {
        let mut own = Vec::new();
        let mut others = Vec::new();
        let mut gapless_up_to = 0;
        for number in numbers_in_use(output) {
            let path = piece_path(output, number);
            let has_no_gap = number == gapless_up_to + 1;
            if has_no_gap {
                gapless_up_to = number;
            }
            // Pieces may have no ledger, as when they were copied without it. Graph files
            // that are numbered from 1 without a gap are then still the pieces of one run.
            let is_unlisted_piece = || has_no_gap && !ledger.lists(number) && is_graph_file(&path);
            if ledger.has(number, &path) || is_unlisted_piece() {
                own.push(path);
            } else {
                let is_misleading = has_no_gap
                    || ledger.lists(number)
                    || (number < SIX_DIGITS && is_graph_file(&path));
                others.push(OtherFile { number, path, is_misleading });
            }
        }
        Self { own, others }
    }

    /// A share of this merge has ended, and found no misleading file. Any that has come since is
    /// the piece of another share, even if it is in no ledger.
    pub fn accept_other_shares(&mut self) {
        self.others.retain(|other| !other.is_misleading);
    }

    /// Refuses a user's file that new pieces of these numbers would replace, or seem to include.
    pub fn check(&self, new_numbers: RangeInclusive<u64>) -> io::Result<()> {
        let with_next = *new_numbers.start()..=new_numbers.end() + 1;
        let is_in_the_way =
            |other: &&OtherFile| other.is_misleading || with_next.contains(&other.number);
        match self.others.iter().find(is_in_the_way) {
            Some(other) => Err(io::Error::other(format!(
                "{} has the name of a piece, but is not known to be one as grc wrote it; move or remove it, or choose another output",
                other.path.display()
            ))),
            None => Ok(()),
        }
    }

    /// Removes the first piece first, so that what a kill leaves has a gap.
    pub fn remove(self) -> io::Result<()> {
        for path in self.own {
            match fs::remove_file(path) {
                Err(cause) if cause.kind() != io::ErrorKind::NotFound => return Err(cause),
                _ => {}
            }
        }
        Ok(())
    }
}

/// The numbers of the files that are named as pieces of this output, in ascending order.
fn numbers_in_use(output: &Path) -> Vec<u64> {
    let mut numbers = Vec::new();
    for entry in folder_of(output).read_dir().into_iter().flatten().flatten() {
        let name = entry.file_name();
        let gives_name = |&number: &u64| piece_path(output, number).file_name() == Some(&name);
        let text = name.to_string_lossy();
        let number = text.split('.').filter_map(|word| word.parse().ok()).find(gives_name);
        if let Some(number @ 1..) = number {
            numbers.push(number);
        }
    }
    numbers.sort_unstable();
    numbers
}
