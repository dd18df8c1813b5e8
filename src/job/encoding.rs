//! How graphs become the bytes of each output.

use std::io;
use std::ops::{ControlFlow, Range};

use super::compression::{Compression, Compressor};
use super::disk::Mark;
use super::parcel::{Parcel, Spares};
use super::part;
use super::target::Target;
use crate::engine::{Block, Decoder};
use crate::error::{Error, Result};
use crate::format::{Document, Page};
use crate::process::Setup;

pub(crate) struct Encoding {
    /// One for each output. A count has none.
    kinds: Vec<Kind>,
    block_graphs: usize,
    /// Whether the workers also compute the checksum of what they format.
    with_checksum: bool,
    spares: Spares,
}

/// A block, for each output.
pub(crate) struct Encoded {
    /// Its graphs, counted from 0.
    pub(super) graphs: Range<u64>,
    pub(super) parcels: Vec<Parcel>,
}

impl Encoded {
    pub fn bytes(&self) -> usize {
        self.parcels.iter().map(|parcel| parcel.bytes().len()).sum()
    }
}

enum Kind {
    Text(Box<dyn Document>, Compression),
    Part(Box<part::Header>),
}

fn failed(cause: io::Error) -> Error {
    Error::run(format!("cannot compress the output: {cause}"))
}

impl Encoding {
    /// Several targets are all styles, so they have blocks of one size.
    pub fn text(targets: &[Target], setups: &[&Setup], with_checksum: bool) -> Result<Self> {
        let kind =
            |target: &Target| Ok(Kind::Text(target.layout.document(setups)?, target.compression()));
        Ok(Self {
            kinds: targets.iter().map(kind).collect::<Result<_>>()?,
            block_graphs: targets.first().map_or(part::BLOCK_GRAPHS, |it| it.layout.block_graphs()),
            with_checksum,
            spares: Spares::default(),
        })
    }

    pub(super) fn part(header: part::Header) -> Self {
        Self {
            kinds: vec![Kind::Part(header.into())],
            block_graphs: part::BLOCK_GRAPHS,
            with_checksum: true,
            spares: Spares::default(),
        }
    }

    pub fn block_graphs(&self) -> usize {
        self.block_graphs
    }

    pub(super) fn is_text(&self) -> bool {
        matches!(self.kinds[..], [Kind::Text(..), ..])
    }

    /// One worker's formatter for the process with this number, after so many `earlier` graphs.
    pub fn formatter<'a>(
        &'a self,
        number: usize,
        earlier: u64,
        setup: &'a Setup,
    ) -> impl FnMut(Block) -> Result<Encoded> + 'a {
        let mut encoders: Vec<_> = self
            .kinds
            .iter()
            .map(|kind| kind.encoder(number, earlier, setup, &self.spares))
            .collect();
        move |block| {
            let parcels = encoders.iter_mut().map(|encode| encode(&block).map_err(failed));
            let parcels = parcels.map(|parcel| Ok(parcel?.with_checksum(self.with_checksum)));
            Ok(Encoded {
                graphs: block.before..block.before + block.len() as u64,
                parcels: parcels.collect::<Result<_>>()?,
            })
        }
    }

    /// What stands around the graphs in one of the outputs, which has got as far as `mark`.
    pub(super) fn surrounding(
        &self,
        output: usize,
        mark: Mark,
        text: &dyn Fn(&dyn Document) -> String,
        part: &dyn Fn(&part::Header, Mark) -> io::Result<Vec<u8>>,
    ) -> Result<Parcel> {
        let bytes = match &self.kinds[output] {
            Kind::Text(document, compression) => {
                Compressor::new(*compression).frame(text(&**document).as_bytes())
            }
            Kind::Part(header) => part(header, mark),
        };
        Ok(Parcel::new(bytes.map_err(failed)?).with_checksum(self.with_checksum))
    }
}

impl Kind {
    fn encoder<'a>(
        &'a self,
        number: usize,
        earlier: u64,
        setup: &'a Setup,
        spares: &'a Spares,
    ) -> impl FnMut(&Block) -> io::Result<Parcel> + 'a {
        let (mut printer, mut decoder) = (None, Decoder::default());
        let compression =
            if let Self::Text(_, compression) = self { *compression } else { Compression::Zstd };
        let (mut compressor, mut page) = (Compressor::new(compression), Page::default());
        move |block| {
            let document = match self {
                Self::Text(document, _) => document,
                Self::Part(header) => {
                    let most_whole_lines = header.most_whole_lines(number - 1);
                    return part::write::graphs(block, most_whole_lines, &mut compressor)
                        .map(Parcel::new);
                }
            };
            let printer = printer.get_or_insert_with(|| document.printer(number, earlier, setup));
            page.clear();
            printer.begin_block(&block.last_shape);
            let _ = decoder.for_each(setup, block, |graph| {
                printer.print(graph, &mut page);
                ControlFlow::Continue(())
            });
            Ok(match compression {
                Compression::None => {
                    Parcel::lent(page.turn(spares.pop().unwrap_or_default()), spares)
                }
                _ => Parcel::new(compressor.frame(page.text())?),
            })
        }
    }
}
