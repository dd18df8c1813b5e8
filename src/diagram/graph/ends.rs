//! The ends of lines.

use crate::limits::LINES;

/// An end of a line: twice the line's number, plus 0 where it starts and 1 where it ends.
pub(crate) type End = u8;

/// An end that no line has.
pub(crate) const NO_END: End = End::MAX;

/// A node's first eight ends in ascending order, filled up with [`NO_END`].
pub(crate) type FirstEnds = [End; 8];

/// An end's line as a set, which is empty for [`NO_END`]. A table is quicker than so wide a shift.
#[inline(always)]
pub(crate) fn line_bit(end: End) -> u128 {
    static BITS: [u128; 256] = {
        let (mut bits, mut end) = ([0; 256], 0);
        while end < 2 * LINES {
            bits[end] = 1 << (end / 2);
            end += 1;
        }
        bits
    };
    BITS[usize::from(end)]
}
