//! An output in numbered files. They wait in a folder of their own until all are complete.

use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use super::destination::{hidden_beside, piece_path, with_suffix};
use super::disk::{self, WrittenSoFar};
use super::earlier_pieces::EarlierPieces;
use super::ledger::Ledger;
use super::shard::Shard;
use super::sink::Sink;

const LOCK: &str = "lock";
const NOTE_SUFFIX: &str = ".shares";

/// The pieces that one run, or one share of a merge, writes.
#[derive(Clone, Copy)]
pub(crate) struct Series {
    /// The number of graphs in each piece.
    pub graphs: u64,
    /// The number of the first piece.
    pub first: u64,
    /// Which share of a merge writes them, if the merge is shared out.
    pub share: Option<Shard>,
    /// What all shares of one merge have in common, and no other run has.
    pub merge: u128,
}

impl Series {
    /// The name that this share's temporary files begin with.
    pub fn stem(self, path: &Path) -> PathBuf {
        let tag = self.share.map(|Shard { number, count }| format!(".{number}-of-{count}"));
        with_suffix(path, &tag.unwrap_or_default())
    }

    pub fn folder(self, path: &Path) -> PathBuf {
        with_suffix(&self.stem(path), ".pieces.partial")
    }
}

pub(crate) struct Pieces {
    path: PathBuf,
    series: Series,
    folder: PathBuf,
    lock: File,
    /// The piece that is being written.
    current: Option<OpenPiece>,
}

struct OpenPiece {
    file: File,
    number: u64,
}

impl Pieces {
    /// Locks the pieces' temporary folder. Returns `None` if another run is writing them.
    pub fn open(path: PathBuf, series: Series) -> io::Result<Option<Self>> {
        let folder = series.folder(&path);
        match fs::create_dir(&folder) {
            Err(cause) if cause.kind() != io::ErrorKind::AlreadyExists => return Err(cause),
            _ => {}
        }
        let lock = disk::lock(&folder.join(LOCK))?;
        Ok(lock.map(|lock| Self { path, series, folder, lock, current: None }))
    }

    fn check_held(&self) -> io::Result<()> {
        disk::check_held(&self.lock, &self.folder.join(LOCK))
    }

    fn staged(&self, number: u64) -> PathBuf {
        self.folder.join(number.to_string())
    }

    fn current(&mut self) -> io::Result<&mut OpenPiece> {
        self.current.as_mut().ok_or_else(|| io::Error::other("no piece has been begun"))
    }

    fn begin(&mut self, number: u64, length: u64) -> io::Result<()> {
        let file =
            File::options().write(true).create(true).truncate(false).open(self.staged(number))?;
        disk::cut(&file, length)?;
        self.current = Some(OpenPiece { file, number });
        Ok(())
    }

    /// For a share of a merge, the hidden note by which the shares know each other. It is locked, so
    /// that one share at a time looks at the pieces or changes them.
    fn lock_note(&self) -> io::Result<Option<NoteOfShares>> {
        if self.series.share.is_none() {
            return Ok(None);
        }
        let path = hidden_beside(&self.path, NOTE_SUFFIX);
        let file =
            File::options().read(true).write(true).create(true).truncate(false).open(path)?;
        // Without locks two shares may both remove, and then a gap shows.
        file.lock().ok();
        let is_of_this_merge = io::read_to_string(&file).is_ok_and(|text| text == self.note_text());
        Ok(Some(NoteOfShares { file, is_of_this_merge }))
    }

    fn note_text(&self) -> String {
        format!("{:x}\n", self.series.merge)
    }

    /// The files that have the names of pieces. They must leave room for pieces up to `last`.
    fn check_earlier(
        &self,
        ledger: &Ledger,
        note: Option<&NoteOfShares>,
        last: u64,
    ) -> io::Result<EarlierPieces> {
        let mut earlier = EarlierPieces::find(&self.path, ledger);
        if note.is_some_and(|note| note.is_of_this_merge) {
            earlier.accept_other_shares();
        }
        earlier.check(self.series.first..=last)?;
        Ok(earlier)
    }

    /// Removes the pieces of an earlier run. Of the shares of a merge, only the first to end does.
    fn remove_earlier(
        &self,
        earlier: EarlierPieces,
        ledger: &mut Ledger,
        note: Option<&NoteOfShares>,
    ) -> io::Result<()> {
        let note_path = hidden_beside(&self.path, NOTE_SUFFIX);
        match note {
            Some(note) if note.is_of_this_merge => return Ok(()),
            Some(note) => disk::cut(&note.file, 0)?,
            None if note_path.exists() => fs::remove_file(note_path)?,
            None => {}
        }
        earlier.remove()?;
        disk::sync_folder_of(&self.path)?;
        ledger.clear()?;
        if let Some(mut file) = note.map(|note| &note.file) {
            file.write_all(self.note_text().as_bytes())?;
            file.sync_data()?;
        }
        Ok(())
    }
}

/// The locked file by which the shares of one merge know each other.
struct NoteOfShares {
    file: File,
    /// Whether a share of this merge has ended, and so has removed the pieces of earlier runs.
    is_of_this_merge: bool,
}

impl Sink for Pieces {
    fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.current()?.file.write_all(bytes)
    }

    fn sync(&mut self) -> io::Result<()> {
        self.current()?.file.sync_data()?;
        self.check_held()?;
        disk::sync_folder_of(&self.folder.join(LOCK))
    }

    fn file(&self) -> Option<&File> {
        Some(&self.lock)
    }

    fn restart(&mut self) -> io::Result<()> {
        // A file that is in the way should stop the run before its work, as far as that can be told.
        let note = self.lock_note()?;
        self.check_earlier(&Ledger::of(&self.path), note.as_ref(), self.series.first)?;
        for entry in self.folder.read_dir()?.flatten().filter(|entry| entry.file_name() != LOCK) {
            fs::remove_file(entry.path())?;
        }
        self.begin(self.series.first, 0)
    }

    /// A run that was killed while it gave the pieces their names has some in each place.
    fn resume(&mut self, mark: WrittenSoFar) -> io::Result<bool> {
        let numbers = self.series.first..=self.series.first + mark.pieces;
        let mut hasher = WrittenSoFar::default().hasher();
        let mut length = 0;
        let mut last_length = 0;
        for number in numbers.clone() {
            let found = File::open(self.staged(number))
                .or_else(|_| File::open(piece_path(&self.path, number)));
            let Ok(file) = found else { return Ok(false) };
            let own = disk::measure(file.take(mark.length - length))?;
            hasher.combine(&own.hasher());
            length += own.length;
            last_length = own.length;
        }
        if (length, hasher.finalize()) != (mark.length, mark.checksum) {
            return Ok(false);
        }
        for number in numbers.clone().filter(|&number| !self.staged(number).exists()) {
            fs::rename(piece_path(&self.path, number), self.staged(number))?;
        }
        self.begin(*numbers.end(), last_length)?;
        Ok(true)
    }

    fn next_piece(&mut self) -> io::Result<()> {
        let OpenPiece { file, number } = self.current()?;
        let next = *number + 1;
        file.sync_data()?;
        self.check_held()?;
        self.begin(next, 0)
    }

    fn commit(&mut self) -> io::Result<()> {
        let numbers = self.series.first..=self.current()?.number;
        for number in numbers.clone() {
            disk::inherit_permissions(&self.staged(number), &piece_path(&self.path, number));
        }
        let note = self.lock_note()?;
        let mut ledger = Ledger::of(&self.path);
        let earlier = self.check_earlier(&ledger, note.as_ref(), *numbers.end())?;
        self.remove_earlier(earlier, &mut ledger, note.as_ref())?;
        ledger.add(numbers.clone().map(|number| (number, self.staged(number))))?;
        // The first piece comes last, so that the first few never pass for all.
        for number in numbers.rev() {
            fs::rename(self.staged(number), piece_path(&self.path, number))?;
        }
        disk::sync_folder_of(&self.path)?;
        self.discard();
        Ok(())
    }

    fn discard(&mut self) {
        self.current = None;
        if self.check_held().is_ok() {
            fs::remove_dir_all(&self.folder).ok();
        }
    }
}
