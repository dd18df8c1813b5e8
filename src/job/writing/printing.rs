//! One worker's way from blocks to the bytes of one output.

use std::io;
use std::ops::ControlFlow;

use crate::diagram::{Changed, Graph};
use crate::engine::{Block, Decoder};
use crate::error::{Error, Result};
use crate::family::Mapper;
use crate::format::{Page, Printer};
use crate::job::output::{Buffer, Compression, Compressor, SpareBuffers};
use crate::process::Setup;

pub(crate) fn compression_failed(cause: io::Error) -> Error {
    Error::run(format!("cannot compress the output: {cause}"))
}

/// Prints graphs onto a page. It first gives the printer each graph's family and colour, if it shows them.
pub(crate) struct PagePrinter<'a> {
    printer: Box<dyn Printer + 'a>,
    shows_color: bool,
    mapper: Option<Mapper>,
    /// The serial number of the shape that the mapper saw last.
    last_shape: u64,
    pub page: Page,
}

impl<'a> PagePrinter<'a> {
    pub fn new(printer: Box<dyn Printer + 'a>, mapper: Option<Mapper>) -> Self {
        let shows_color = printer.shows_color();
        Self { printer, shows_color, mapper, last_shape: 0, page: Page::default() }
    }

    #[inline(always)]
    pub fn print(&mut self, graph: &Graph, mut changed: Changed) -> Result<()> {
        if let Some(mapper) = &mut self.mapper {
            let is_same_shape = self.last_shape == graph.diagram.shape.serial;
            self.last_shape = graph.diagram.shape.serial;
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

/// Decodes, prints and compresses whole blocks.
pub(crate) struct BlockPrinter<'a> {
    setup: &'a Setup,
    page_printer: PagePrinter<'a>,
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
            page_printer: PagePrinter::new(printer, mapper),
            decoder: Decoder::default(),
            compressor: (compression != Compression::None).then(|| Compressor::new(compression)),
        }
    }

    pub fn encode(&mut self, block: &Block, spares: &SpareBuffers) -> Result<Buffer> {
        self.page_printer.printer.begin_block(&block.last_shape);
        self.page_printer.page.clear();
        let flow = self.decoder.for_each_change(self.setup, block, |graph, changed| {
            self.page_printer.page.fetch_ahead();
            match self.page_printer.print(graph, changed) {
                Ok(()) => ControlFlow::Continue(()),
                Err(failure) => ControlFlow::Break(failure),
            }
        });
        if let ControlFlow::Break(failure) = flow {
            return Err(failure);
        }
        let page = &mut self.page_printer.page;
        match &mut self.compressor {
            Some(compressor) => {
                compressor.frame(page.text()).map(Buffer::new).map_err(compression_failed)
            }
            None => Ok(Buffer::lent(page.turn(spares.pop().unwrap_or_default()), spares)),
        }
    }
}
