//! Draws graphs: into a file with [`Export`], or in a browser with [`Viewer`].
//!
//! Both use the same layouts and the same pictures.

mod artist;
pub(crate) mod blemishes;
mod captions;
mod curve;
mod cuts;
mod export;
mod input;
mod label;
mod layout;
mod numbers;
mod phrase;
mod picture;
mod placement;
mod point;
mod render;
mod scene;
mod sectors;
mod sheet;
mod stroke;
mod style;
mod viewer;

pub use export::{Export, Exported};
pub(crate) use layout::{Layout, Sketch};
pub use numbers::GraphNumbers;
pub use viewer::{FirstPage, Viewer};

/// The most graphs in a row of a page.
const MOST_COLUMNS: usize = 12;

fn check_columns(columns: usize) -> crate::Result<()> {
    if !(1..=MOST_COLUMNS).contains(&columns) {
        return Err(crate::Error::input(format!(
            "a page can be from 1 to {MOST_COLUMNS} graphs wide"
        )));
    }
    Ok(())
}
