//! An output in numbered files. They wait in a folder of their own until all are complete.

use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use super::destination::{piece_path, with_suffix};
use super::disk::{self, Mark};
use super::shard::Shard;
use super::store::Store;

const LOCK: &str = "lock";

/// The pieces that one run, or one share of a merge, writes.
#[derive(Clone, Copy)]
pub(super) struct Series {
    /// The graphs in each.
    pub graphs: u64,
    /// The number of the first.
    pub first: u64,
    pub share: Option<Shard>,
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

pub(super) struct Pieces {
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
}

impl Store for Pieces {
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
        let last = self.current()?.1;
        for number in self.series.first..=last {
            disk::replace(&self.staged(number), &piece_path(&self.path, number))?;
        }
        // The further pieces of an earlier and longer output would pass for this one's.
        if self.series.share.is_none_or(|share| share.number == share.count) {
            let stale = (last + 1..).map(|number| piece_path(&self.path, number));
            let stale: Vec<PathBuf> = stale.take_while(|path| path.is_file()).collect();
            stale.iter().rev().try_for_each(fs::remove_file)?;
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
