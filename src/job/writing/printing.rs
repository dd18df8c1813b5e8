//! One worker's way from blocks to the bytes of one output.

use std::io;
use std::ops::ControlFlow;

use crate::engine::{Block, Decoder};
use crate::error::{Error, Result};
use crate::family::Mapper;
use crate::format::{Page, Printer};
use crate::job::output::{Buffer, Compression, Compressor, Spares};
use crate::process::Setup;

pub(crate) fn failed(cause: io::Error) -> Error {
    Error::run(format!("cannot compress the output: {cause}"))
}

pub(crate) struct BlockPrinter<'a> {
    setup: &'a Setup,
    printer: Box<dyn Printer + 'a>,
    /// With families, and the serial number of the shape that was routed last.
    mapper: Option<(Mapper, u64)>,
    decoder: Decoder,
    page: Page,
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
            printer,
            mapper: mapper.map(|mapper| (mapper, 0)),
            decoder: Decoder::default(),
            page: Page::default(),
            compressor: (compression != Compression::None).then(|| Compressor::new(compression)),
        }
    }

    pub fn encode(&mut self, block: &Block, spares: &Spares) -> Result<Buffer> {
        let Self { setup, printer, mapper, decoder, page, compressor } = self;
        page.clear();
        printer.begin_block(&block.last_shape);
        let shows_color = printer.shows_color();
        let flow = decoder.for_each(setup, block, |graph| {
            if let Some((mapper, serial)) = mapper {
                let is_same_shape =
                    std::mem::replace(serial, graph.diagram.shape.serial) == *serial;
                let routed =
                    mapper.map_changed(graph, is_same_shape).and_then(|(mapping, is_changed)| {
                        if is_changed || !is_same_shape {
                            printer.route(graph, mapping)
                        } else {
                            Ok(())
                        }
                    });
                if let Err(failure) = routed {
                    return ControlFlow::Break(failure);
                }
            }
            if shows_color && let Err(failure) = printer.evaluate_color(graph) {
                return ControlFlow::Break(failure);
            }
            printer.print(graph, page);
            ControlFlow::Continue(())
        });
        match (flow, compressor) {
            (ControlFlow::Break(failure), _) => Err(failure),
            (_, Some(compressor)) => compressor.frame(page.text()).map(Buffer::new).map_err(failed),
            (_, None) => Ok(Buffer::lent(page.turn(spares.pop().unwrap_or_default()), spares)),
        }
    }
}
