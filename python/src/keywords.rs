//! Fills the library's options from Python's keywords. Each keyword has the name of its field.
//!
//! The structs are written out in full, so that a new option does not compile until it is a keyword.

use std::fmt::Display;
use std::path::PathBuf;
use std::str::FromStr;

use feyngrc::Error;
use feyngrc::options::{
    BatchOptions, CheckpointOptions, ColorOptions, FamilyOptions, IntegrandOptions,
    KinematicsOptions, LoadingOptions, MergeOptions, OutputOptions, ProcessOptions, ResultOptions,
    SelectionOptions, SwitchOptions, ThreadOptions, WorkloadOptions,
};
use pyo3::prelude::*;

use crate::errors::exception;

/// A `feyngrc._keywords.Keywords`, which knows the shapes that Python's values may have.
#[derive(FromPyObject)]
pub struct Keywords<'py>(Bound<'py, PyAny>);

/// An amount of memory: a number of bytes, or a text such as `64G`.
struct Size(u64);

impl FromStr for Size {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        match text.parse() {
            Ok(bytes @ 1..) => Ok(Self(bytes)),
            _ => ResultOptions::bytes(text).map(Self),
        }
    }
}

impl Keywords<'_> {
    /// An option that is yes, no, or left to the process.
    pub fn answer(&self, name: &str) -> PyResult<Option<bool>> {
        self.0.call_method1("answer", (name,))?.extract()
    }

    /// An option that is `True` or `False`.
    pub fn switch(&self, name: &str, default: bool) -> PyResult<bool> {
        self.0.call_method1("switch", (name, default))?.extract()
    }

    pub fn path(&self, name: &str) -> PyResult<Option<PathBuf>> {
        self.0.call_method1("text", (name,))?.extract()
    }

    /// An option with one value, such as a number or a gauge.
    pub fn one<T: FromStr<Err: Display>>(&self, name: &str) -> PyResult<Option<T>> {
        let text: Option<String> = self.0.call_method1("text", (name,))?.extract()?;
        text.map(|text| self.parse(name, &text)).transpose()
    }

    /// An option that may be given several times.
    pub fn texts(&self, name: &str) -> PyResult<Vec<String>> {
        self.0.call_method1("texts", (name,))?.extract()
    }

    /// An option whose values may also have commas between them.
    fn list<T: FromStr<Err: Display>>(&self, name: &str) -> PyResult<Vec<T>> {
        let texts = self.texts(name)?;
        texts.iter().flat_map(|text| text.split(',')).map(|item| self.parse(name, item)).collect()
    }

    fn parse<T: FromStr<Err: Display>>(&self, name: &str, text: &str) -> PyResult<T> {
        text.parse().map_err(|cause| {
            exception(self.0.py(), &Error::input(format!("`{name}` cannot be `{text}`: {cause}")))
        })
    }

    /// The model and the families are no options here, since Python has them loaded.
    pub fn workload(&self) -> PyResult<WorkloadOptions> {
        Ok(WorkloadOptions {
            processes: self.processes()?,
            kinematics: KinematicsOptions {
                legs: self.list("legs")?,
                mass: self.texts("mass")?,
                relation: self.list("relation")?,
                drop_poles: self.switch("drop_poles", false)?,
            },
            families: self.families()?,
            threads: ThreadOptions { threads: self.one("threads")? },
        })
    }

    fn processes(&self) -> PyResult<ProcessOptions> {
        Ok(ProcessOptions {
            file: self.path("file")?,
            model: None,
            process: self.one("process")?,
            define: self.texts("define")?,
            topologies: self.switch("topologies", false)?,
            selection: SelectionOptions {
                gauge: self.one("gauge")?,
                loops: self.one("loops")?,
                order: self.list("order")?,
                filter: self.list("filter")?,
                exclude: self.list("exclude")?,
                lines: self.texts("lines")?,
                fermion_loops: self.texts("fermion_loops")?,
                select: self.texts("select")?,
                cut: self.one("cut")?,
                symmetrize: self.list("symmetrize")?,
                without_ghosts: self.switch("without_ghosts", false)?,
            },
            loading: self.loading()?,
            switches: SwitchOptions {
                opi: self.answer("opi")?,
                tadpole: self.answer("tadpole")?,
                extself: self.answer("extself")?,
                selfe: self.answer("selfe")?,
                countert: self.answer("countert")?,
                expand: self.answer("expand")?,
            },
            color: ColorOptions {
                color: self.answer("color")?,
                drop_zero_color: self.answer("drop_zero_color")?,
                color_power: self.one("color_power")?,
                quark_loop_power: self.answer("quark_loop_power")?,
            },
        })
    }

    pub fn loading(&self) -> PyResult<LoadingOptions> {
        Ok(LoadingOptions {
            restrict: self.path("restrict")?,
            split_vertices: self.answer("split_vertices")?,
            counter_terms: self.one("counter_terms")?,
            rules: self.answer("rules")?,
        })
    }

    fn families(&self) -> PyResult<FamilyOptions> {
        Ok(FamilyOptions { families: None, crossings: self.answer("crossings")? })
    }

    pub fn output(&self) -> PyResult<OutputOptions> {
        Ok(OutputOptions {
            output: self.path("output")?,
            format: self.one("format")?,
            style: self.path("style")?,
            split: self.one("split")?,
            ids: self.switch("ids", false)?,
        })
    }

    pub fn batch(&self) -> PyResult<BatchOptions> {
        let checkpoints = CheckpointOptions {
            resume: self.switch("resume", false)?,
            // Resuming is the default, so `resume=False` can only mean a restart.
            restart: self.switch("restart", false)? || !self.switch("resume", true)?,
            checkpoint_interval: self.one("checkpoint_interval")?,
        };
        Ok(BatchOptions { shard: self.one("shard")?, checkpoints })
    }

    pub fn integrand(&self) -> PyResult<IntegrandOptions> {
        Ok(IntegrandOptions {
            form_factors: self.switch("form_factors", false)?,
            no_symmetries: !self.switch("symmetries", true)?,
            gamma5: self.one("gamma5")?,
            project: self.path("project")?,
            square: self.switch("square", false)?,
            at: self.one("at")?,
            xi_power: self.one("xi_power")?,
            dimension: self.one("dimension")?,
            sigma: self.one("sigma")?,
            flavors: self.texts("flavors")?,
            color_basis: self.one("color_basis")?,
            no_merge: !self.switch("merge", true)?,
        })
    }

    pub fn result(&self) -> PyResult<ResultOptions> {
        Ok(ResultOptions {
            format: self.one("format")?,
            overwrite: self.switch("overwrite", false)?,
            pieces: self.switch("pieces", false)?,
            shard: self.one("shard")?,
            memory: self.one("memory")?.map(|Size(bytes)| bytes),
        })
    }

    pub fn merge(&self, parts: Vec<PathBuf>) -> PyResult<MergeOptions> {
        let BatchOptions { shard, checkpoints } = self.batch()?;
        Ok(MergeOptions {
            parts,
            process: self.one("process")?,
            graphs: self.one("graphs")?,
            as_stored: self.switch("as_stored", false)?,
            output: self.output()?,
            threads: ThreadOptions { threads: self.one("threads")? },
            families: self.families()?,
            shard,
            checkpoints,
        })
    }
}
