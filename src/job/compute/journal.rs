//! Keeps the finished pieces of a run, so that a kill loses none and shards can pool theirs.
//!
//! Each run appends to a file of its own, and reads those of all runs in the folder. A file begins with
//! the run's fingerprint. Each piece is a line of JSON, its list of integrals and its text, and counts
//! only if its checksum is right. A run that ends within a second keeps its pieces in memory.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::{self, BufRead, BufReader, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use serde::{Deserialize, Serialize};

use super::Computation;
use crate::error::{Error, Result};
use crate::job::output::{Shard, lock, measure};

const SAVE_INTERVAL: Duration = Duration::from_secs(1);
const MOST_UNSAVED_BYTES: usize = 32 << 20;
const MARK: &str = "feyngrc pieces 1 ";

/// The number of a process, and the place of one of its pieces.
pub(super) type PieceKey = (usize, usize);

/// One piece, ready to be written.
#[derive(Default)]
pub(super) struct Finished {
    pub integrals: u64,
    pub terms: u64,
    /// A line for each integral.
    pub list: String,
    /// The terms as they stand in the result's file.
    pub text: Vec<Vec<u8>>,
}

#[derive(Clone, Copy, Serialize, Deserialize)]
pub(super) struct Head {
    key: PieceKey,
    pub integrals: u64,
    pub terms: u64,
    list_bytes: u64,
    text_bytes: u64,
    checksum: u32,
}

struct Saved {
    head: Head,
    file: PathBuf,
    /// Where its list begins in that file.
    offset: u64,
}

pub(super) struct Journal {
    folder: PathBuf,
    own_path: PathBuf,
    first_line: String,
    /// The own file, which is locked, from the first piece that is saved.
    own_file: Option<File>,
    /// The length of that file, as far as it is sound.
    own_length: u64,
    saved: BTreeMap<PieceKey, Saved>,
    unsaved: BTreeMap<PieceKey, Finished>,
    unsaved_bytes: usize,
    last_save: Instant,
    /// Whether only the numbers of integrals and terms are kept, since the result is not wanted.
    pub only_counts: bool,
}

fn files_in(folder: &Path) -> Vec<PathBuf> {
    let mut files = Vec::from_iter(
        fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path()),
    );
    files.sort();
    files
}

/// `None` if the file is no journal, or if its run was killed before its first line.
fn first_line_of(path: &Path) -> Option<String> {
    let mut line = String::new();
    BufReader::new(File::open(path).ok()?.take(200)).read_line(&mut line).ok()?;
    (line.starts_with(MARK) && line.ends_with('\n')).then_some(line)
}

impl Journal {
    /// The journals in a result's folder that are of another run.
    fn foreign_files(root: &Path, fingerprint: &str) -> Vec<PathBuf> {
        let mut files = files_in(&root.join(Computation::UNFINISHED));
        files.retain(|path| {
            first_line_of(path)
                .is_some_and(|line| line.trim_end() != format!("{MARK}{fingerprint}"))
        });
        files
    }

    /// Fails if the folder has the finished pieces of another run.
    pub fn check(root: &Path, fingerprint: &str) -> Result<()> {
        match Self::foreign_files(root, fingerprint).first() {
            None => Ok(()),
            Some(path) => Err(Error::input(format!("{} has the finished pieces of another run", path.display()))
                .with_help("that run's command goes on from them, -o names another folder, and --overwrite discards them")),
        }
    }

    /// A journal without a file, for a run whose result is discarded.
    pub fn that_only_counts() -> Self {
        Self {
            folder: PathBuf::new(),
            own_path: PathBuf::new(),
            first_line: String::new(),
            own_file: None,
            own_length: 0,
            saved: BTreeMap::new(),
            unsaved: BTreeMap::new(),
            unsaved_bytes: 0,
            last_save: Instant::now(),
            only_counts: true,
        }
    }

    /// Reads what earlier runs with this fingerprint have finished, and removes the journals of others.
    pub fn open(root: &Path, fingerprint: &str, shard: Option<Shard>) -> Result<Self> {
        let folder = root.join(Computation::UNFINISHED);
        let name = shard
            .map_or("all".to_owned(), |shard| format!("{}-of-{}", shard.number(), shard.count()));
        let mut journal = Self {
            own_path: folder.join(name),
            folder,
            first_line: format!("{MARK}{fingerprint}\n"),
            only_counts: false,
            ..Self::that_only_counts()
        };
        for path in Self::foreign_files(root, fingerprint) {
            // Another shard of this run may have removed it just now.
            let _ = fs::remove_file(path);
        }
        if journal.own_path.exists() || shard.is_some() {
            journal.lock_own_file()?;
        }
        let is_wanted = |path: &PathBuf| {
            first_line_of(path).is_some() && (shard.is_none() || *path == journal.own_path)
        };
        for path in Vec::from_iter(files_in(&journal.folder).into_iter().filter(is_wanted)) {
            let length = journal
                .read(&path)
                .map_err(|cause| Error::run(format!("cannot read {}: {cause}", path.display())))?;
            if path == journal.own_path {
                journal.own_length = length;
            }
        }
        Ok(journal)
    }

    fn lock_own_file(&mut self) -> Result<()> {
        let locked = fs::create_dir_all(&self.folder).and_then(|()| lock(&self.own_path));
        let path = self.own_path.display();
        let busy = || Error::run(format!("another run is writing {path}"));
        self.own_file =
            Some(locked.map_err(|cause| Error::writing(&path, &cause))?.ok_or_else(busy)?);
        Ok(())
    }

    /// Notes the pieces of a file up to the first that is damaged, and returns where that begins.
    fn read(&mut self, path: &Path) -> io::Result<u64> {
        let mut file = BufReader::new(File::open(path)?);
        let mut line = Vec::new();
        let mut length = file.read_until(b'\n', &mut line)? as u64;
        loop {
            line.clear();
            let offset = length + file.by_ref().take(1000).read_until(b'\n', &mut line)? as u64;
            let Ok(head) = serde_json::from_slice::<Head>(&line) else { return Ok(length) };
            let bytes = head.list_bytes.saturating_add(head.text_bytes);
            let found = measure(file.by_ref().take(bytes))?;
            let checksum = head.checksum_with(found.checksum);
            if found.length != bytes || checksum != head.checksum || !line.ends_with(b"\n") {
                return Ok(length);
            }
            self.saved.insert(head.key, Saved { head, file: path.to_owned(), offset });
            length = offset + bytes;
        }
    }

    pub fn has(&self, key: PieceKey) -> bool {
        self.saved.contains_key(&key)
    }

    pub fn add(&mut self, key: PieceKey, piece: Finished) -> Result<()> {
        if self.only_counts {
            self.unsaved.insert(key, piece.counts_alone());
            return Ok(());
        }
        self.unsaved_bytes += piece.list.len() + piece.text.iter().map(Vec::len).sum::<usize>();
        self.unsaved.insert(key, piece);
        if self.unsaved_bytes > MOST_UNSAVED_BYTES || self.last_save.elapsed() > SAVE_INTERVAL {
            self.save()?;
        }
        Ok(())
    }

    /// Writes the pieces that are still in memory to the own file.
    pub fn save(&mut self) -> Result<()> {
        if self.unsaved.is_empty() {
            return Ok(());
        }
        if self.own_file.is_none() {
            self.lock_own_file()?;
        }
        self.append_unsaved().map_err(|cause| Error::writing(self.own_path.display(), &cause))?;
        self.unsaved_bytes = 0;
        self.last_save = Instant::now();
        Ok(())
    }

    fn append_unsaved(&mut self) -> io::Result<()> {
        let Some(mut file) = self.own_file.as_ref() else { return Ok(()) };
        // Whatever follows the sound part is the torn end of a run that was killed.
        file.set_len(self.own_length)?;
        file.seek(SeekFrom::Start(self.own_length))?;
        if self.own_length == 0 {
            file.write_all(self.first_line.as_bytes())?;
            self.own_length = self.first_line.len() as u64;
        }
        while let Some((key, piece)) = self.unsaved.pop_first() {
            let head = piece.head(key);
            let line = serde_json::to_string(&head)? + "\n";
            file.write_all(line.as_bytes())?;
            for bytes in piece.contents() {
                file.write_all(bytes)?;
            }
            let offset = self.own_length + line.len() as u64;
            self.own_length = offset + head.list_bytes + head.text_bytes;
            self.saved.insert(key, Saved { head, file: self.own_path.clone(), offset });
        }
        Ok(())
    }

    /// The numbers of a finished piece's integrals and terms.
    pub fn counts(&self, key: PieceKey) -> [u64; 2] {
        match self.unsaved.get(&key) {
            Some(piece) => [piece.integrals, piece.terms],
            None => [self.saved[&key].head.integrals, self.saved[&key].head.terms],
        }
    }

    /// Copies a finished piece's text, and returns its list of integrals.
    pub fn copy(&self, key: PieceKey, text: &mut impl Write) -> io::Result<String> {
        if let Some(piece) = self.unsaved.get(&key) {
            piece.text.iter().try_for_each(|bytes| text.write_all(bytes))?;
            return Ok(piece.list.clone());
        }
        let Saved { head, file, offset } = &self.saved[&key];
        let mut file = File::open(file)?;
        file.seek(SeekFrom::Start(*offset))?;
        let list = io::read_to_string((&file).take(head.list_bytes))?;
        if io::copy(&mut file.take(head.text_bytes), text)? < head.text_bytes {
            return Err(io::Error::other("a finished piece has been cut short since it was read"));
        }
        Ok(list)
    }

    /// Removes the journals, once the result is written. Anything else in their folder stays.
    pub fn remove(self) {
        for path in files_in(&self.folder) {
            let is_empty = fs::metadata(&path).is_ok_and(|file| file.len() == 0);
            if is_empty || first_line_of(&path).is_some() {
                // The result is complete, and a journal that stays only takes room.
                let _ = fs::remove_file(path);
            }
        }
        let _ = fs::remove_dir(&self.folder);
    }
}

impl Head {
    /// The checksum of the head's own numbers and of the contents.
    fn checksum_with(&self, of_contents: u32) -> u32 {
        let Self { key, integrals, terms, list_bytes, .. } = self;
        crc32fast::hash(
            format!("{key:?} {integrals} {terms} {list_bytes} {of_contents}").as_bytes(),
        )
    }
}

impl Finished {
    pub fn counts_alone(self) -> Self {
        Self { list: String::new(), text: Vec::new(), ..self }
    }

    fn contents(&self) -> impl Iterator<Item = &[u8]> {
        [self.list.as_bytes()].into_iter().chain(self.text.iter().map(Vec::as_slice))
    }

    fn head(&self, key: PieceKey) -> Head {
        let mut hasher = crc32fast::Hasher::new();
        for bytes in self.contents() {
            hasher.update(bytes);
        }
        let head = Head {
            key,
            integrals: self.integrals,
            terms: self.terms,
            list_bytes: self.list.len() as u64,
            text_bytes: self.text.iter().map(|bytes| bytes.len() as u64).sum(),
            checksum: 0,
        };
        Head { checksum: head.checksum_with(hasher.finalize()), ..head }
    }

    pub fn append(&mut self, mut other: Self) {
        self.integrals += other.integrals;
        self.terms += other.terms;
        self.list += &other.list;
        self.text.append(&mut other.text);
    }
}
