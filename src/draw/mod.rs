//! Draws the graphs of a `.grf`: into a file with [`Export`], or in a browser with [`Viewer`].
//!
//! Both use one layout for each topology and one scene for each graph.

mod artist;
mod curve;
mod export;
mod label;
mod layout;
mod placement;
mod point;
mod render;
mod scene;
mod stroke;
mod style;
mod viewer;

pub use export::{Export, Exported, GraphNumbers};
pub(crate) use layout::{Layout, Sketch};
pub use viewer::Viewer;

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
