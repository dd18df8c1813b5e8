//! The tools with which the printers write millions of graphs in a second.
//!
//! Formatting each graph afresh would take far longer than finding it. Three ideas avoid that work.
//! None of them changes a byte of the output.
//!
//! **Texts are prepared once.** A particle's name, a vertex with its legs and a momentum recur in
//! graph after graph. A printer keeps each as a [`PreparedText`](text::PreparedText), which is padded
//! to a fixed size. A copy of fixed size is a few instructions, and the next text overwrites the
//! padding. [`arrangements`] remembers the texts of vertices, and [`spellings`] those of momenta.
//!
//! **Lists are patched.** A graph mostly differs from the one before only in its last vertices and
//! lines. A [`PatchedList`](patching::PatchedList) keeps the text of the last graph's list, and only
//! the items from the first changed one on are written again.
//!
//! **Room is checked rarely.** The output is a [`Page`](page::Page), to which a
//! [`PageWriter`](page::PageWriter) adds one graph. It takes texts of any length. A
//! [`QuickWriter`](page::QuickWriter) takes only a few short texts, and checks for room once.
//!
//! So an item of a list can be written in two ways, which must give the same text. The quick way
//! serves a vertex that has at most four legs, has short names and has been met before. The general
//! way serves every item, and prepares the quick way for the next time.
//!
//! # Changing what a printer writes
//!
//! - For a new key of a whole graph, add to the printer's `print`, which reads as the output does.
//!   `writer.text(…)` and `writer.number(…)` are always right, and need none of the above.
//! - For a new key of a vertex, change the printer's `Template`, from which both ways copy. The key
//!   may depend only on the vertex and on the particles at its ends.
//! - For a new key of a line, change both closures that the printer gives to `PatchedList::patch`.

pub(super) mod arrangements;
pub(super) mod leg_order;
pub(super) mod page;
pub(super) mod patching;
pub(super) mod spellings;
pub(super) mod text;
