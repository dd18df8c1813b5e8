//! The tools with which printers write bytes.

pub(super) mod arrangements;
pub(super) mod leg_order;
pub(super) mod page;
pub(super) mod patching;
pub(super) mod spellings;
pub(super) mod text;
