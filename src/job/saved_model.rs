//! A model as a file.

use std::path::Path;

use super::output::{Destination, write_together};
use crate::error::{Error, Result};
use crate::model::Model;

impl Model {
    /// Writes [`Model::to_mdl`]. A file with other contents is replaced only with `overwrite`.
    pub fn save(&self, path: impl AsRef<Path>, overwrite: bool) -> Result<()> {
        let path = path.as_ref();
        let text = self.to_mdl()?.into_bytes();
        if !overwrite && path.is_file() && std::fs::read(path).ok().as_ref() != Some(&text) {
            return Err(Error::input(format!("{} exists already", path.display()))
                .with_help("choose another name, or give --overwrite"));
        }
        write_together(vec![(Destination::File(path.to_owned()), text)])
    }
}
