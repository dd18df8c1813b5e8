//! One worker's way from blocks to the bytes of one output.

use std::io;
use std::ops::ControlFlow;

use crate::diagram::{Changed, Graph};
use crate::engine::{Block, Decoder};
use crate::error::{Error, Result};
use crate::family::Mapper;
use crate::format::{Page, Printer};
use crate::job::output::{Buffer, Compression, Compressor, Spares};
use crate::process::Setup;

/// Whether our own encoder suits a block. Any other is so regular, by the orders of its legs or its
/// bare topologies, that the library's frames are much the smaller.
fn is_varied(setup: &Setup, graphs: usize, topologies: usize) -> bool {
    setup.process.request.externals.len() <= 2 * setup.loops as usize + 1
        && graphs >= 2 * topologies
}

pub(crate) fn failed(cause: io::Error) -> Error {
    Error::run(format!("cannot compress the output: {cause}"))
}

/// A printer with its page, and with what must come before each graph.
pub(crate) struct Sheet<'a> {
    printer: Box<dyn Printer + 'a>,
    shows_color: bool,
    /// With families, and the serial number of the shape that was routed last.
    mapper: Option<(Mapper, u64)>,
    pub page: Page,
}

impl<'a> Sheet<'a> {
    pub fn new(printer: Box<dyn Printer + 'a>, mapper: Option<Mapper>) -> Self {
        let (shows_color, mapper) = (printer.shows_color(), mapper.map(|mapper| (mapper, 0)));
        Self { printer, shows_color, mapper, page: Page::default() }
    }

    #[inline(always)]
    pub fn print(&mut self, graph: &Graph, mut changed: Changed) -> Result<()> {
        if let Some((mapper, serial)) = &mut self.mapper {
            let is_same_shape = std::mem::replace(serial, graph.diagram.shape.serial) == *serial;
            let (mapping, is_changed) = mapper.map_changed(graph, is_same_shape)?;
            if is_changed || !is_same_shape {
                changed = changed.or(self.printer.route(graph, mapping)?);
            }
        }
        if self.shows_color {
            self.printer.evaluate_color(graph)?;
        }
        self.printer.print(graph, changed, &mut self.page);
        Ok(())
    }
}

pub(crate) struct BlockPrinter<'a> {
    setup: &'a Setup,
    sheet: Sheet<'a>,
    decoder: Decoder,
    compressor: Option<Compressor>,
}

impl<'a> BlockPrinter<'a> {
    pub fn new(
        setup: &'a Setup,
        printer: Box<dyn Printer + 'a>,
        mapper: Option<Mapper>,
        compression: Compression,
    ) -> Self {
        Self {
            setup,
            sheet: Sheet::new(printer, mapper),
            decoder: Decoder::default(),
            compressor: (compression != Compression::None).then(|| Compressor::new(compression)),
        }
    }

    pub fn encode(&mut self, block: &Block, spares: &Spares) -> Result<Buffer> {
        self.sheet.printer.begin_block(&block.last_shape);
        self.sheet.page.clear();
        let (mut topologies, mut last) = (0, 0);
        let flow = self.decoder.for_each_change(self.setup, block, |graph, changed| {
            topologies +=
                usize::from(std::mem::replace(&mut last, graph.topology) != graph.topology);
            self.sheet.page.fetch_ahead();
            match self.sheet.print(graph, changed) {
                Ok(()) => ControlFlow::Continue(()),
                Err(failure) => ControlFlow::Break(failure),
            }
        });
        let suits_own =
            self.sheet.printer.is_repetitive() && is_varied(self.setup, block.len(), topologies);
        let page = &mut self.sheet.page;
        match (flow, &mut self.compressor) {
            (ControlFlow::Break(failure), _) => Err(failure),
            (_, Some(compressor)) if suits_own => {
                let repeats_number = self.sheet.printer.repeats_number();
                compressor
                    .frame_of_like_graphs(page.text(), repeats_number)
                    .map(Buffer::new)
                    .map_err(failed)
            }
            (_, Some(compressor)) => compressor.frame(page.text()).map(Buffer::new).map_err(failed),
            (_, None) => Ok(Buffer::lent(page.turn(spares.pop().unwrap_or_default()), spares)),
        }
    }
}
