//! An output in numbered files. They wait in a folder of their own until all are complete.

use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use super::destination::{folder_of, piece_path, with_suffix};
use super::disk::{self, Mark};
use super::medium::Medium;
use super::shard::Shard;

const LOCK: &str = "lock";

/// The pieces that one run, or one share of a merge, writes.
#[derive(Clone, Copy)]
pub(crate) struct Series {
    /// The graphs in each.
    pub graphs: u64,
    /// The number of the first.
    pub first: u64,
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
    /// The piece that is being written, and its number.
    current: Option<(File, u64)>,
}

impl Pieces {
    /// `None` if another run is writing them.
    pub fn open(path: PathBuf, series: Series) -> io::Result<Option<Self>> {
        let folder = series.folder(&path);
        match fs::create_dir(&folder) {
            Err(cause) if cause.kind() != io::ErrorKind::AlreadyExists => return Err(cause),
            _ => {}
        }
        let lock = disk::lock(&folder.join(LOCK))?;
        Ok(lock.map(|lock| Self { path, series, folder, lock, current: None }))
    }

    fn staged(&self, number: u64) -> PathBuf {
        self.folder.join(number.to_string())
    }

    fn current(&mut self) -> io::Result<&mut (File, u64)> {
        self.current.as_mut().ok_or_else(|| io::Error::other("no piece has been begun"))
    }

    fn begin(&mut self, number: u64, length: u64) -> io::Result<()> {
        let file =
            File::options().write(true).create(true).truncate(false).open(self.staged(number))?;
        disk::cut(&file, length)?;
        self.current = Some((file, number));
        Ok(())
    }

    /// Removes the pieces of an earlier run, the first one first, so that what a kill leaves has a
    /// gap. Shares of a merge leave a hidden note, by which only the first to end does this.
    fn remove_earlier(&self) -> io::Result<()> {
        let mut name = std::ffi::OsString::from(".");
        name.extend([self.path.file_name().unwrap_or_default(), ".shares".as_ref()]);
        let (note_path, merge) =
            (self.path.with_file_name(name), format!("{:x}\n", self.series.merge));
        let mut note = None;
        if self.series.share.is_some() {
            let file = note.insert(
                File::options()
                    .read(true)
                    .write(true)
                    .create(true)
                    .truncate(false)
                    .open(&note_path)?,
            );
            // Without locks two shares may both remove, and then a gap shows.
            file.lock().ok();
            if io::read_to_string(&*file).is_ok_and(|text| text == merge) {
                return Ok(());
            }
            disk::cut(file, 0)?;
        } else if note_path.exists() {
            fs::remove_file(note_path)?;
        }
        for number in self.earlier_numbers() {
            match fs::remove_file(piece_path(&self.path, number)) {
                Err(cause) if cause.kind() != io::ErrorKind::NotFound => return Err(cause),
                _ => {}
            }
        }
        disk::sync_folder_of(&self.path)?;
        note.map_or(Ok(()), |mut file| {
            file.write_all(merge.as_bytes()).and_then(|()| file.sync_data())
        })
    }

    /// Ascending. A number with no leading zero may be a date, so it counts only if it follows another.
    fn earlier_numbers(&self) -> Vec<u64> {
        let entries = folder_of(&self.path).read_dir().into_iter().flatten().flatten();
        let number = |entry: fs::DirEntry| {
            let name = entry.file_name();
            let is_it = |&number: &u64| piece_path(&self.path, number).file_name() == Some(&name);
            name.to_string_lossy()
                .split('.')
                .filter_map(|word| word.parse().ok())
                .find(is_it)
                .filter(|_| entry.path().is_file())
        };
        let (mut numbers, mut last): (Vec<u64>, _) = (entries.filter_map(number).collect(), 0);
        numbers.sort_unstable();
        numbers.retain(|&number| {
            let is_piece = (1..100_000).contains(&number) || number == last + 1;
            last = if is_piece { number } else { last };
            is_piece
        });
        numbers
    }
}

impl Medium for Pieces {
    fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.current()?.0.write_all(bytes)
    }

    fn sync(&mut self) -> io::Result<()> {
        self.current()?.0.sync_data()?;
        disk::sync_folder_of(&self.folder.join(LOCK))
    }

    fn file(&self) -> Option<&File> {
        Some(&self.lock)
    }

    fn restart(&mut self) -> io::Result<()> {
        for entry in self.folder.read_dir()?.flatten().filter(|entry| entry.file_name() != LOCK) {
            fs::remove_file(entry.path())?;
        }
        self.begin(self.series.first, 0)
    }

    /// A run that was killed while it gave the pieces their names has some in each place.
    fn resume(&mut self, mark: Mark) -> io::Result<bool> {
        let numbers = self.series.first..=self.series.first + mark.pieces;
        let (mut hasher, mut length, mut last_length) = (Mark::default().hasher(), 0, 0);
        for number in numbers.clone() {
            let found = File::open(self.staged(number))
                .or_else(|_| File::open(piece_path(&self.path, number)));
            let Ok(file) = found else { return Ok(false) };
            let own = disk::measure(file.take(mark.length - length))?;
            hasher.combine(&own.hasher());
            (length, last_length) = (length + own.length, own.length);
        }
        if (length, hasher.finalize()) != (mark.length, mark.checksum) {
            return Ok(false);
        }
        for number in numbers.clone().filter(|&number| !self.staged(number).exists()) {
            fs::rename(piece_path(&self.path, number), self.staged(number))?;
        }
        self.begin(*numbers.end(), last_length).map(|()| true)
    }

    fn next_piece(&mut self) -> io::Result<()> {
        let (file, number) = self.current()?;
        let next = *number + 1;
        file.sync_data()?;
        self.begin(next, 0)
    }

    fn commit(&mut self) -> io::Result<()> {
        let numbers = self.series.first..=self.current()?.1;
        for number in numbers.clone() {
            disk::inherit_permissions(&self.staged(number), &piece_path(&self.path, number));
        }
        self.remove_earlier()?;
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
        fs::remove_dir_all(&self.folder).ok();
    }
}
