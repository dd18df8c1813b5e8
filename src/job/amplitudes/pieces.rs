//! The files that hold the integrands, and the list of their graphs.

use std::fs::File;
use std::io::{self, BufWriter, Write};

use crate::format::form::amplitude::{AmplitudeProgram, Division, Summation};
use crate::format::text::joined;
use crate::job::folder::ManagedFolder;

pub(super) struct Pieces<'a> {
    draft: &'a mut ManagedFolder,
    /// What leads from the draft's folder to that of the process.
    prefix: &'a str,
    split: Option<u64>,
    /// `integrands.txt`.
    list: BufWriter<File>,
    /// The number of the current piece, its file, and how many integrands it has.
    piece: usize,
    file: BufWriter<File>,
    integrands: u64,
    summation: Summation,
    checksum: crc32fast::Hasher,
}

impl<'a> Pieces<'a> {
    pub fn new(
        draft: &'a mut ManagedFolder,
        prefix: &'a str,
        split: Option<u64>,
        summation: Summation,
    ) -> io::Result<Self> {
        let list = draft.create(format!("{prefix}integrands.txt"))?;
        let file = draft.create(format!("{prefix}graphs.1.h"))?;
        let checksum = crc32fast::Hasher::new();
        Ok(Self { draft, prefix, split, list, piece: 1, file, integrands: 0, summation, checksum })
    }

    /// Lists some graphs that cancel each other.
    pub fn add_vanishing(&mut self, graphs: &[u64]) -> io::Result<()> {
        writeln!(self.list, "zero: {}", joined(graphs, " "))
    }

    /// `text` has the statements for the integrand of these graphs.
    pub fn add(&mut self, graphs: &[u64], text: &str) -> io::Result<()> {
        writeln!(self.list, "{}: {}", graphs[0], joined(graphs, " "))?;
        if Some(self.integrands) == self.split {
            self.end_piece()?;
            self.piece += 1;
            self.integrands = 0;
            self.file = self.draft.create(format!("{}graphs.{}.h", self.prefix, self.piece))?;
        }
        self.integrands += 1;
        self.checksum.update(text.as_bytes());
        self.file.write_all(text.as_bytes())?;
        self.file.write_all(self.summation.add(graphs[0]).as_bytes())
    }

    fn end_piece(&mut self) -> io::Result<()> {
        let sum = self.summation.finish(&AmplitudeProgram::name_of_piece(self.piece));
        self.file.write_all(sum.as_bytes())?;
        self.file.flush()
    }

    pub fn finish(mut self) -> io::Result<Division> {
        self.end_piece()?;
        self.list.flush()?;
        Ok(Division { pieces: self.piece, split: self.split, checksum: self.checksum.finalize() })
    }
}
