//! Labels in a row: a leg's name, a momentum, a caption or a title.

use super::label::Label;
use super::point::{Point, point};
use super::scene::Scene;

#[derive(Clone, Default)]
pub(super) struct Phrase(pub Vec<Label>);

impl From<Label> for Phrase {
    fn from(label: Label) -> Self {
        Self(vec![label])
    }
}

impl Phrase {
    pub fn plain(text: &str) -> Self {
        Label::plain(text).into()
    }

    /// Sets a sum such as `k1-2*p1` with its indices.
    pub fn of_momentum(text: &str) -> Self {
        let mut phrase = Self::default();
        for (index, term) in
            text.replace('-', "+-").split('+').filter(|term| !term.is_empty()).enumerate()
        {
            let (sign, term) = term
                .strip_prefix('-')
                .map_or((if index == 0 { "" } else { "+" }, term), |rest| ("−", rest));
            let (factor, name) = term.split_once('*').unwrap_or(("", term));
            phrase = phrase.and_text(&format!("{sign}{factor}"));
            phrase.0.push(Label::of_symbol(name));
        }
        phrase
    }

    pub fn and(mut self, more: impl Into<Self>) -> Self {
        self.0.extend(more.into().0);
        self
    }

    pub fn and_text(self, text: &str) -> Self {
        if text.is_empty() { self } else { self.and(Label::plain(text)) }
    }

    /// The width and the height at a font size.
    pub fn extent(&self, size: f64) -> Point {
        point(self.0.iter().map(|label| label.width(size)).sum(), 1.05 * size)
    }

    pub fn draw(&self, scene: &mut Scene, centre: Point, size: f64) {
        let mut start = centre + point(-self.extent(size).x / 2.0, 0.28 * size);
        for label in &self.0 {
            label.draw(scene, start, size);
            start.x += label.width(size);
        }
    }

    /// In Unicode, for a page of HTML.
    pub fn text(&self) -> String {
        self.0.iter().map(Label::text).collect()
    }
}
