//! Folders that `grc` writes as one whole: those of families, and those of amplitudes.
//!
//! A [`managed`] folder takes all its new files or none. Its [`record`] tells the files that `grc`
//! wrote from those that a user wrote or edited.

mod families;
mod managed;
mod record;

pub use families::Folder;
pub(crate) use managed::ManagedFolder;
pub(crate) use record::{Digests, Record, digest_of_file, is_file_with_digest, not_replaced};
