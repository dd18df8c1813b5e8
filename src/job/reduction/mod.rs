//! The commands that begin with a finished result: `grc apply`, and the [`exporter`].

mod exporter;
mod folder;
mod source;

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use num_bigint::BigInt;
use num_rational::BigRational;

use super::progress::Event;
use crate::engine::default_threads;
use crate::error::{Error, Result};
use crate::interrupt::interruptible;
use crate::reduction::Export;
pub use exporter::Exporter;

/// Puts the tables of Kira or FIRE into a result, and writes that in terms of master integrals.
///
/// ```no_run
/// use feyngrc::amplitudes::Reduction;
///
/// let mut reduction = Reduction::new("computed");
/// reduction.tables.push("F1.tables".into());
/// reduction.set_point("s=1, t=-1/4")?;
/// for process in reduction.write("reduced", |_| {})? {
///     println!("{}", process.masters.join("\n"));
/// }
/// # Ok::<(), feyngrc::Error>(())
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Reduction {
    /// The folder of the result. It is only read.
    pub folder: PathBuf,
    /// If there are none, those in the folder are taken.
    pub tables: Vec<PathBuf>,
    /// Lists of the masters. If there are none, those beside Kira's tables are taken.
    pub masters: Vec<PathBuf>,
    /// An invariant that was set to 1 in the tables. That of Kira's `symbol_to_replace_by_one` is known.
    pub unit: Option<String>,
    /// A value for each invariant. The coefficients are then series in ε.
    pub point: Option<Vec<(String, BigRational)>>,
    /// The last power of ε in those series. By default it is twice the number of loops.
    pub eps_order: Option<i16>,
    /// The programs that the new result is written for, as by an [`Exporter`].
    pub exports: Vec<Export>,
    /// Whether the results of another run, and files that a user edited, may be replaced.
    pub overwrite: bool,
    /// The number of workers.
    pub threads: usize,
    /// Once set, the work ends with [`ErrorKind::Cancelled`](crate::ErrorKind).
    pub interrupt: Arc<AtomicBool>,
}

/// What became of the result of one process.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Reduced {
    /// The integrals that it had. One that occurs under several crossings counts once.
    pub integrals: usize,
    /// The integrals that the tables have a rule for.
    pub rules: usize,
    /// The lines of `masters.txt`.
    pub masters: Vec<String>,
}

impl Reduction {
    /// With the defaults of `grc apply`.
    pub fn new(folder: impl Into<PathBuf>) -> Self {
        Self {
            folder: folder.into(),
            tables: Vec::new(),
            masters: Vec::new(),
            unit: None,
            point: None,
            eps_order: None,
            exports: Vec::new(),
            overwrite: false,
            threads: default_threads(),
            interrupt: Arc::default(),
        }
    }

    /// Reads values such as `s=1, t=-1/4, m2=0.3`. A decimal number is taken as exact.
    pub fn set_point(&mut self, text: &str) -> Result<&mut Self> {
        let value = |entry: &str| {
            let (name, number) = entry.split_once('=').unwrap_or((entry, ""));
            match exact_number(number.trim()) {
                Some(number) => Ok((name.trim().to_owned(), number)),
                None => Err(Error::input(format!(
                    "`{}` does not give an invariant a number",
                    entry.trim()
                ))
                .with_help("write the point as in s=1,t=-1/4,m2=0.3")),
            }
        };
        let entries = text.split([',', ';']).filter(|entry| !entry.trim().is_empty());
        self.point = Some(entries.map(value).collect::<Result<_>>()?);
        Ok(self)
    }

    /// Writes the new result into another folder. A failure leaves an earlier result there as it was.
    pub fn write(
        &self,
        folder: impl AsRef<Path>,
        mut observer: impl FnMut(Event),
    ) -> Result<Vec<Reduced>> {
        let reduced =
            interruptible(&self.interrupt, || folder::write(self, folder.as_ref(), &mut observer))?;
        let Self { exports, overwrite, threads, interrupt, .. } = self.clone();
        Exporter { folder: folder.as_ref().to_owned(), exports, overwrite, threads, interrupt }
            .write(observer)?;
        Ok(reduced)
    }
}

/// A fraction, or a decimal number with all its digits.
fn exact_number(text: &str) -> Option<BigRational> {
    if text.contains('/') {
        return text.replace(' ', "").parse().ok();
    }
    let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
    let (whole, decimals) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let digits: BigInt = [whole, decimals]
        .concat()
        .parse()
        .ok()
        .filter(|_| decimals.bytes().all(|byte| byte.is_ascii_digit()))?;
    let exponent = i32::from(exponent.parse::<i8>().ok()?) - i32::try_from(decimals.len()).ok()?;
    Some(BigRational::from(digits) * BigRational::from(BigInt::from(10)).pow(exponent))
}
