//! How graphs become the bytes of each output.

use std::io;
use std::ops::Range;
use std::sync::Arc;

use super::printing::{BlockPrinter, compression_failed};
use crate::engine::{Block, Blocking};
use crate::error::{Error, Result};
use crate::family::{Mapper, SectorTable};
use crate::format::{Document, Extras, Format};
use crate::job::output::{
    Buffer, Compression, Compressor, Layout, SpareBuffers, TextOutput, WrittenSoFar,
};
use crate::job::part;
use crate::process::Setup;

/// All that the workers need to turn a block of graphs into bytes.
pub(crate) struct Encoding {
    /// What each output is. A count has no output.
    kinds: Vec<Kind>,
    block_graphs: usize,
    /// Whether the workers also compute the checksum of what they format.
    with_checksum: bool,
    spares: SpareBuffers,
    /// The sectors of each process, if the text shows families.
    tables: Vec<Arc<SectorTable>>,
}

/// The bytes of one block, with a buffer for each output.
pub(crate) struct Encoded {
    /// Its graphs, counted from 0.
    pub(crate) graphs: Range<u64>,
    pub(crate) buffers: Vec<Buffer>,
}

impl Encoded {
    pub fn bytes(&self) -> usize {
        self.buffers.iter().map(|buffer| buffer.bytes().len()).sum()
    }
}

enum Kind {
    Text(Box<dyn Document>, Compression),
    Part(Box<part::Header>),
}

impl Encoding {
    /// The encoding of outputs of text. If there are several they are all styles, with blocks of one size.
    pub fn text(
        outputs: &[TextOutput],
        setups: &[&Setup],
        extras: &Extras,
        with_checksum: bool,
    ) -> Result<Self> {
        let tables = if outputs.iter().any(|output| output.layout.has_momenta()) {
            &extras.tables[..]
        } else {
            &[]
        };
        if extras.ids
            && outputs.iter().any(|output| !matches!(output.layout, Layout::Format(Format::Jsonl)))
        {
            return Err(Error::input("only jsonl has the graphs' ids"));
        }
        let kind = |output: &TextOutput| {
            Ok(Kind::Text(output.layout.document(setups, extras)?, output.compression()))
        };
        Ok(Self {
            kinds: outputs.iter().map(kind).collect::<Result<_>>()?,
            block_graphs: outputs
                .first()
                .map_or(part::BLOCK_GRAPHS, |output| output.layout.block_graphs()),
            with_checksum,
            tables: tables.to_vec(),
            spares: SpareBuffers::default(),
        })
    }

    pub(crate) fn part(header: part::Header) -> Self {
        Self {
            kinds: vec![Kind::Part(header.into())],
            block_graphs: part::BLOCK_GRAPHS,
            with_checksum: true,
            tables: Vec::new(),
            spares: SpareBuffers::default(),
        }
    }

    pub fn block_graphs(&self) -> usize {
        self.block_graphs
    }

    pub fn blocking(&self) -> Blocking {
        let is_compact =
            !self.kinds.iter().any(|kind| matches!(kind, Kind::Text(_, Compression::None)));
        Blocking { is_compact, ..Blocking::even(self.block_graphs) }
    }

    pub(crate) fn shows_families(&self) -> bool {
        !self.tables.is_empty()
    }

    /// The note for a run with families, if none of its outputs shows them.
    pub(crate) fn note_on_families(&self) -> Option<&'static str> {
        (self.is_text() && !self.shows_families()).then_some(
            "a .grf has no momenta, so it does not show the families; jsonl, form and styles do",
        )
    }

    pub(crate) fn is_text(&self) -> bool {
        matches!(self.kinds[..], [Kind::Text(..), ..])
    }

    /// One worker's formatter for the process with this number, after so many `earlier` graphs.
    pub fn formatter<'a>(
        &'a self,
        number: usize,
        earlier: u64,
        setup: &'a Setup,
    ) -> impl FnMut(Block) -> Result<Encoded> + 'a {
        let mut encoders: Vec<_> =
            self.kinds.iter().map(|kind| self.encoder(kind, number, earlier, setup)).collect();
        move |block| {
            let buffers = encoders.iter_mut().map(|encode| encode(&block));
            let buffers = buffers.map(|buffer| Ok(buffer?.with_checksum(self.with_checksum)));
            Ok(Encoded {
                graphs: block.before..block.before + block.len() as u64,
                buffers: buffers.collect::<Result<_>>()?,
            })
        }
    }

    /// What stands around the graphs in one of the outputs, which has got as far as `mark`.
    pub(crate) fn surrounding(
        &self,
        output: usize,
        mark: WrittenSoFar,
        text: &dyn Fn(&dyn Document) -> String,
        part: &dyn Fn(&part::Header, WrittenSoFar) -> io::Result<Vec<u8>>,
    ) -> Result<Buffer> {
        let bytes = match &self.kinds[output] {
            Kind::Text(document, compression) => {
                Compressor::new(*compression).frame(text(&**document).as_bytes())
            }
            Kind::Part(header) => part(header, mark),
        };
        Ok(Buffer::new(bytes.map_err(compression_failed)?).with_checksum(self.with_checksum))
    }
}

type Encode<'a> = Box<dyn FnMut(&Block) -> Result<Buffer> + 'a>;

impl Encoding {
    fn encoder<'a>(
        &'a self,
        kind: &'a Kind,
        number: usize,
        earlier: u64,
        setup: &'a Setup,
    ) -> Encode<'a> {
        match kind {
            Kind::Part(header) => {
                let mut compressor = Compressor::for_parts();
                let lines = header.most_whole_lines(number - 1);
                Box::new(move |block| {
                    part::write::graphs(block, lines, &mut compressor)
                        .map(Buffer::new)
                        .map_err(compression_failed)
                })
            }
            Kind::Text(document, compression) => {
                // A worker that never gets a block need not prepare for one.
                let mut encoder = None;
                let new = move || {
                    let mapper = self.tables.get(number - 1).cloned().map(Mapper::sharing);
                    BlockPrinter::new(
                        setup,
                        document.printer(number, earlier, setup),
                        mapper,
                        *compression,
                    )
                };
                Box::new(move |block| encoder.get_or_insert_with(new).encode(block, &self.spares))
            }
        }
    }
}
