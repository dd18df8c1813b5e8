//! A range of allowed counts.

use serde::{Deserialize, Serialize};

use crate::error::{Error, Result};

/// The values that an order, or a number of lines or loops, may have.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Bound {
    least: Option<u16>,
    most: Option<u16>,
}

impl Bound {
    pub(crate) const ANY: Self = Self { least: None, most: None };

    /// This value alone.
    pub fn exactly(value: u16) -> Self {
        Self { least: Some(value), most: Some(value) }
    }

    /// This value or less.
    pub fn at_most(value: u16) -> Self {
        Self { least: None, most: Some(value) }
    }

    /// This value or more.
    pub fn at_least(value: u16) -> Self {
        Self { least: Some(value), most: None }
    }

    /// The values within both bounds. It is an error if there are none.
    pub(crate) fn and(self, other: Self) -> Result<Self> {
        let most = self.most.into_iter().chain(other.most).min();
        let both = Self { least: self.least.max(other.least), most };
        if both.least() > both.most() {
            let (one, other) =
                (self.statements("n").join(" and "), other.statements("n").join(" and "));
            return Err(Error::input(format!(
                "the bounds `{one}` and `{other}` contradict each other"
            )));
        }
        Ok(both)
    }

    pub(crate) fn least(self) -> i32 {
        self.least.map_or(i32::MIN / 4, i32::from)
    }

    pub(crate) fn most(self) -> i32 {
        self.most.map_or(i32::MAX / 4, i32::from)
    }

    pub(crate) fn ceiling(self) -> Option<u16> {
        self.most
    }

    pub(crate) fn exact(self) -> Option<u16> {
        self.least.filter(|_| self.least == self.most)
    }

    pub(crate) fn contains(self, value: i32) -> bool {
        (self.least()..=self.most()).contains(&value)
    }

    /// The bound as a process file states it, without the semicolons.
    pub(crate) fn statements(self, key: &str) -> Vec<String> {
        if let Some(value) = self.exact() {
            return vec![format!("{key}={value}")];
        }
        let least = self.least.map(|value| format!("{key}>={value}"));
        least.into_iter().chain(self.most.map(|value| format!("{key}<={value}"))).collect()
    }
}
