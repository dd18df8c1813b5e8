//! A range of allowed counts.

use serde::{Deserialize, Serialize};

use crate::error::{Error, Result};

/// The values that an order, or a number of lines or loops, may have.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Bound {
    least: Option<i32>,
    most: Option<i32>,
}

/// No sum over a graph comes near this, and twice it does not overflow.
const FAR: i32 = i32::MAX / 4;

impl Bound {
    pub(crate) const ANY: Self = Self { least: None, most: None };

    /// This value alone.
    pub fn exactly(value: u16) -> Self {
        Self::signed(Some(value.into()), Some(value.into()))
    }

    /// This value or less.
    pub fn at_most(value: u16) -> Self {
        Self::signed(None, Some(value.into()))
    }

    /// This value or more.
    pub fn at_least(value: u16) -> Self {
        Self::signed(Some(value.into()), None)
    }

    /// The values from `least` to `most`, which may be negative. `None` leaves an end open.
    pub fn signed(least: Option<i32>, most: Option<i32>) -> Self {
        let near = |end: i32| end.clamp(-FAR, FAR);
        Self { least: least.map(near), most: most.map(near) }
    }

    /// The values within both bounds. It is an error if there are none.
    pub(crate) fn and(self, other: Self) -> Result<Self> {
        let most = self.most.into_iter().chain(other.most).min();
        let both = Self { least: self.least.max(other.least), most };
        if both.least() > both.most() {
            let one = self.statements("n").join(" and ");
            let other = other.statements("n").join(" and ");
            return Err(Error::input(format!(
                "the bounds `{one}` and `{other}` contradict each other"
            )));
        }
        Ok(both)
    }

    /// Whether a stored one could have been made here.
    pub(in crate::process) fn is_sound(self) -> bool {
        self == Self::signed(self.least, self.most)
    }

    pub(crate) fn least(self) -> i32 {
        self.least.unwrap_or(-FAR)
    }

    pub(crate) fn most(self) -> i32 {
        self.most.unwrap_or(FAR)
    }

    pub(crate) fn ceiling(self) -> Option<i32> {
        self.most
    }

    pub(crate) fn exact(self) -> Option<i32> {
        self.least.filter(|_| self.least == self.most)
    }

    /// The two ends, if both are given.
    pub(crate) fn ends(self) -> Option<(i32, i32)> {
        self.least.zip(self.most)
    }

    /// Whether an end is below 0.
    pub(crate) fn is_negative(self) -> bool {
        self.least.into_iter().chain(self.most).any(|end| end < 0)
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
