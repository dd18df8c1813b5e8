//! Reads back one statement of a process, as the header of a graph file has it.

use super::block::ProcessBlock;
use crate::error::{Error, Result};
use crate::process::Process;
use crate::syntax::Source;
use crate::syntax::statements::Statements;

impl Process {
    /// This process with a statement such as `QCD<=2`, which must leave it one process.
    pub(crate) fn with_statement(&self, text: &str) -> Result<Self> {
        let source = Source::new("statement", &format!("{text};"));
        let statements = Vec::from_iter(Statements::new(&source).read()?);
        let opening = statements.first().ok_or_else(|| Error::input("the statement is empty"))?.key;
        let block = ProcessBlock {
            source: &source,
            model: &self.model,
            gauge: Some(self.request.gauge),
            opening,
            statements: &statements,
        };
        let mut process = block.with_statements(self.clone(), 1)?.remove(0);
        // A block begins with the options and the place of a process file, which this is not from.
        process.request.switches = self.request.switches;
        process.has_default_selfe = self.has_default_selfe;
        process.origin.clone_from(&self.origin);
        Ok(process)
    }

    /// A header states the model's ban on the loops that it has replaced, if its run had that ban.
    /// This lifts one that no statement has given.
    pub(crate) fn lift_unstated_loop_ban(&mut self) {
        if self.has_default_loop_ban {
            self.request.wanted_loops.extend(self.model.integrated_out());
            self.ban_replaced_loops();
        }
    }
}
