//! The two files in the `config` folder of Kira and of Reduze.

mod families;
mod kinematics;
mod scope;
mod write;

pub(super) use families::read_families;
pub(super) use kinematics::read_kinematics;
pub(super) use write::{families_text, kinematics_text, own_texts};

pub(crate) const FAMILIES_FILE: &str = "integralfamilies.yaml";
pub(crate) const KINEMATICS_FILE: &str = "kinematics.yaml";
