//! The tables of what is known of networks.

use crate::cache::BoundedCache;

/// In monomials, each of which takes about 60 bytes.
const MOST_REMEMBERED: usize = 1 << 20;

/// Values by the codes of their networks.
pub(super) type Cache<T> = BoundedCache<Vec<u32>, T, MOST_REMEMBERED>;
