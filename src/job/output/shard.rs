//! Which share of a run to do.

use std::str::FromStr;

use crate::error::{Error, Result};
use crate::limits;

/// One of several independent shares of a run. Make one with `"3/64".parse()`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shard {
    pub(crate) number: u32,
    pub(crate) count: u32,
}

impl Shard {
    /// Shard `number`, counted from 1, of `count`.
    pub fn new(number: u32, count: u32) -> Result<Self> {
        if number == 0 || number > count || count > limits::SHARDS {
            return Err(Error::input(format!(
                "a shard is K/N, with K from 1 to N and N at most {}",
                limits::SHARDS
            )));
        }
        Ok(Self { number, count })
    }

    /// Its number, from 1.
    pub fn number(self) -> u32 {
        self.number
    }

    /// The number of shards.
    pub fn count(self) -> u32 {
        self.count
    }
}

impl FromStr for Shard {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let (number, count) = text.split_once('/').unwrap_or_default();
        Self::new(number.trim().parse().unwrap_or(0), count.trim().parse().unwrap_or(0))
    }
}
