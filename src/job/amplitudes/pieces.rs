//! The files that hold the integrands, and the list of their graphs.

use std::fs::File;
use std::io::{self, BufWriter, Write};

use super::Written;
use crate::amplitude::{Integrand, Program};
use crate::format::text::joined;
use crate::job::folder::ManagedFolder;

pub(super) struct Pieces<'a> {
    draft: &'a mut ManagedFolder,
    prefix: &'a str,
    split: Option<u64>,
    list: BufWriter<File>,
    /// The current piece, and the numbers of its integrands.
    file: BufWriter<File>,
    numbers: Vec<u64>,
    checksum: crc32fast::Hasher,
    written: Written,
}

impl<'a> Pieces<'a> {
    pub fn new(
        draft: &'a mut ManagedFolder,
        prefix: &'a str,
        split: Option<u64>,
    ) -> io::Result<Self> {
        let list = draft.create(format!("{prefix}integrands.txt"))?;
        let file = draft.create(format!("{prefix}graphs.1.h"))?;
        let (numbers, checksum) = Default::default();
        let written = Written { pieces: 1, ..Written::default() };
        Ok(Self { draft, prefix, split, list, file, numbers, checksum, written })
    }

    pub fn add(&mut self, Integrand { graphs, text }: Integrand) -> io::Result<()> {
        self.written.written += graphs.len() as u64;
        let Some(text) = text else { return writeln!(self.list, "zero: {}", joined(&graphs, " ")) };
        writeln!(self.list, "{}: {}", graphs[0], joined(&graphs, " "))?;
        if Some(self.numbers.len() as u64) == self.split {
            self.end_piece()?;
            self.written.pieces += 1;
            self.file =
                self.draft.create(format!("{}graphs.{}.h", self.prefix, self.written.pieces))?;
        }
        self.written.integrands += 1;
        self.numbers.push(graphs[0]);
        self.checksum.update(text.as_bytes());
        self.file.write_all(text.as_bytes())
    }

    fn end_piece(&mut self) -> io::Result<()> {
        let text = Program::end_of_piece(self.written.pieces, &std::mem::take(&mut self.numbers));
        self.file.write_all(text.as_bytes())?;
        self.file.flush()
    }

    /// Also gives the checksum of all integrands.
    pub fn finish(mut self) -> io::Result<(Written, u32)> {
        self.end_piece()?;
        self.list.flush()?;
        Ok((self.written, self.checksum.finalize()))
    }
}
