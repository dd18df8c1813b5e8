//! Errors and warnings, with the place in the input that caused them.

use std::io::Write;
use std::ops::Range;
use std::process::ExitCode;
use std::{fmt, io};

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};

/// The result of anything in this crate that can fail.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// What sort of failure an [`Error`] is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The input is wrong, missing or past a limit.
    Input,
    /// The run failed, for instance on a full disk.
    Run,
    /// The run was cancelled.
    Cancelled,
    /// The reader of the output went away.
    ClosedPipe,
}

/// A failure or a warning. `Display` gives one line; [`Error::report`] also shows the input.
#[derive(Clone, Debug)]
pub struct Error(Box<Details>);

#[derive(Clone, Debug)]
struct Details {
    kind: ErrorKind,
    message: String,
    help: Option<String>,
    place: Option<Place>,
}

/// A marked stretch of one line of a file.
#[derive(Clone, Debug)]
pub(crate) struct Place {
    pub file: String,
    pub line: usize,
    pub column: usize,
    pub excerpt: String,
    pub marked: Range<usize>,
}

impl Error {
    pub(crate) fn new(kind: ErrorKind, message: impl Into<String>) -> Self {
        Self(Box::new(Details { kind, message: message.into(), help: None, place: None }))
    }

    /// An error of kind [`ErrorKind::Input`].
    pub fn input(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Input, message)
    }

    /// An error of kind [`ErrorKind::Run`].
    pub fn run(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Run, message)
    }

    pub(crate) fn cancelled() -> Self {
        Self::new(ErrorKind::Cancelled, "the run was cancelled")
    }

    /// A failure to write `what`.
    pub fn writing(what: impl fmt::Display, cause: &io::Error) -> Self {
        let closed = cause.kind() == io::ErrorKind::BrokenPipe;
        let kind = if closed { ErrorKind::ClosedPipe } else { ErrorKind::Run };
        Self::new(kind, format!("cannot write {what}: {cause}"))
    }

    pub(crate) fn reading(what: impl fmt::Display, cause: &io::Error) -> Self {
        Self::input(format!("cannot read {what}: {cause}"))
    }

    pub(crate) fn with_help(mut self, help: impl Into<String>) -> Self {
        self.0.help = Some(printable(&help.into()));
        self
    }

    pub(crate) fn with_more_help(self, more: String) -> Self {
        let help = match &self.0.help {
            Some(help) if help.ends_with('?') => format!("{help} {more}"),
            Some(help) => format!("{help}; {more}"),
            None => more,
        };
        self.with_help(help)
    }

    pub(crate) fn message(&self) -> &str {
        &self.0.message
    }

    /// Says what was being done, unless the error has a place and so a story of its own.
    pub(crate) fn while_doing(mut self, what: impl fmt::Display) -> Self {
        if self.0.place.is_none() {
            self.0.message = format!("{what}: {}", self.0.message);
        }
        self
    }

    /// Keeps an earlier place, which is the more exact one.
    pub(crate) fn at(mut self, place: Place) -> Self {
        self.0.place.get_or_insert(place);
        self
    }

    /// What sort of failure this is.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// The file, the line and the column that caused it, if it has a place.
    pub fn place(&self) -> Option<(&str, usize, usize)> {
        self.0.place.as_ref().map(|at| (at.file.as_str(), at.line, at.column))
    }

    /// The message for a terminal, with the offending line and a marker.
    pub fn report(&self) -> String {
        self.render(Level::ERROR)
    }

    /// Prints the report and gives a program's exit status: 2 for bad input, else 1. A closed pipe
    /// is the reader's choice, so it prints nothing and gives 0.
    pub fn exit(&self) -> ExitCode {
        if self.kind() == ErrorKind::ClosedPipe {
            return ExitCode::SUCCESS;
        }
        writeln!(io::stderr(), "{}", self.report()).ok();
        ExitCode::from(if self.kind() == ErrorKind::Input { 2 } else { 1 })
    }

    /// As [`Error::report`], headed as a warning.
    pub fn report_as_warning(&self) -> String {
        self.render(Level::WARNING)
    }

    /// As [`Error::report`], headed as a note.
    pub fn report_as_note(&self) -> String {
        self.render(Level::NOTE)
    }

    fn headline(&self) -> String {
        match &self.0.place {
            Some(at) => {
                printable(&format!("{}:{}:{}: {}", at.file, at.line, at.column, self.0.message))
            }
            None => printable(&self.0.message),
        }
    }

    fn render(&self, level: Level<'static>) -> String {
        let headline = self.headline();
        let mut group = Group::with_title(level.primary_title(&headline));
        if let Some(at) = self.0.place.as_ref().filter(|at| !at.excerpt.is_empty()) {
            let marker = AnnotationKind::Primary.span(at.marked.clone());
            group =
                group.element(Snippet::source(&at.excerpt).line_start(at.line).annotation(marker));
        }
        if let Some(help) = &self.0.help {
            group = group.element(Level::HELP.message(help));
        }
        Renderer::plain().render(&[group])
    }
}

/// Messages quote the input, whose control characters a terminal would obey.
fn printable(text: &str) -> String {
    text.replace(char::is_control, "?")
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.headline())?;
        self.0.help.iter().try_for_each(|help| write!(f, " ({help})"))
    }
}

impl std::error::Error for Error {}
