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
        let flow = self.decoder.for_each_change(self.setup, block, |graph, changed| {
            self.sheet.page.fetch_ahead();
            match self.sheet.print(graph, changed) {
                Ok(()) => ControlFlow::Continue(()),
                Err(failure) => ControlFlow::Break(failure),
            }
        });
        if let ControlFlow::Break(failure) = flow {
            return Err(failure);
        }
        let page = &mut self.sheet.page;
        match &mut self.compressor {
            Some(compressor) => compressor.frame(page.text()).map(Buffer::new).map_err(failed),
            None => Ok(Buffer::lent(page.turn(spares.pop().unwrap_or_default()), spares)),
        }
    }
}
