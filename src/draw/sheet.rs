//! Pictures on a page.

use super::phrase::Phrase;
use super::picture::Picture;
use super::point::{Point, point};
use super::scene::Scene;

const HEADING_HEIGHT: f64 = 30.0;

/// In rows of `columns`, each in a cell as large as the largest.
pub(super) fn sheet(heading: Option<&Phrase>, pictures: &[Picture], columns: usize) -> Scene {
    let top = heading.map_or(0.0, |_| HEADING_HEIGHT);
    let cell = pictures
        .iter()
        .fold(Point::default(), |cell, it| point(cell.x.max(it.size.x), cell.y.max(it.size.y)));
    let size =
        point(cell.x * columns as f64, top + cell.y * pictures.len().div_ceil(columns) as f64);
    let mut sheet = Scene { size, ..Scene::default() };
    if let Some(heading) = heading {
        heading.draw(
            &mut sheet,
            point(size.x / 2.0, top / 2.0),
            (0.92 * size.x / heading.extent(1.0).x).min(13.0),
        );
    }
    for (index, picture) in pictures.iter().enumerate() {
        let corner =
            point(cell.x * (index % columns) as f64, top + cell.y * (index / columns) as f64);
        sheet.place(picture.scene(), corner + (cell - picture.size) * 0.5);
    }
    sheet
}

pub(super) fn stacked(pages: Vec<Scene>) -> Scene {
    pages.into_iter().fold(Scene::default(), |mut all, page| {
        let top = all.size.y;
        all.size = point(all.size.x.max(page.size.x), top + page.size.y);
        all.place(page, point(0.0, top));
        all
    })
}
