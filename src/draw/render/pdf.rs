//! PDF, with one page for each scene.

use std::io::{self, Write};

use pdf_writer::types::{LineCapStyle, LineJoinStyle};
use pdf_writer::{Content, Filter, Name, Pdf, Rect, Ref, Str};
use rayon::prelude::*;

use super::{FONT_NAMES, font_codes};
use crate::draw::point::Point;
use crate::draw::scene::{Font, Paint, Scene, Segment};

pub(in crate::draw) fn document(pages: &[Scene]) -> io::Result<Vec<u8>> {
    let (mut pdf, mut next) = (Pdf::new(), Ref::new(1));
    let (catalog, tree, fonts) =
        (next.bump(), next.bump(), FONT_NAMES.map(|name| (Name(name.as_bytes()), next.bump())));
    let ids: Vec<[Ref; 2]> = pages.iter().map(|_| [next.bump(), next.bump()]).collect();
    pdf.catalog(catalog).pages(tree);
    pdf.pages(tree).kids(ids.iter().map(|&[page, _]| page)).count(pages.len() as i32);
    for (index, (name, id)) in fonts.into_iter().enumerate() {
        let mut font = pdf.type1_font(id);
        font.base_font(name);
        if index != Font::Symbol as usize {
            font.encoding_predefined(Name(b"WinAnsiEncoding"));
        }
    }
    let streams: Vec<_> = pages.par_iter().map(compressed).collect::<io::Result<_>>()?;
    for ((scene, stream), &[page, contents]) in pages.iter().zip(streams).zip(&ids) {
        let size = Rect::new(0.0, 0.0, scene.size.x as f32, scene.size.y as f32);
        pdf.page(page)
            .parent(tree)
            .media_box(size)
            .contents(contents)
            .resources()
            .fonts()
            .pairs(fonts);
        pdf.stream(contents, &stream).filter(Filter::FlateDecode);
    }
    Ok(pdf.finish())
}

fn compressed(scene: &Scene) -> io::Result<Vec<u8>> {
    let mut encoder = flate2::write::ZlibEncoder::new(Vec::new(), flate2::Compression::default());
    encoder.write_all(&content(scene).finish())?;
    encoder.finish()
}

fn content(scene: &Scene) -> Content {
    let short = |value: f64| ((value * 100.0).round() / 100.0) as f32;
    let place = |at: Point| (short(at.x), short(scene.size.y - at.y));
    let mut content = Content::new();
    content.set_line_cap(LineCapStyle::RoundCap).set_line_join(LineJoinStyle::RoundJoin);
    for (paint, path) in &scene.paths {
        match *paint {
            Paint::Fill(grey) => content.set_fill_gray(short(grey)),
            Paint::Stroke { width, dash } => content.set_line_width(short(width)).set_dash_pattern(
                dash.into_iter().flatten().map(|length| short(length.max(0.01))),
                0.0,
            ),
        };
        for segment in path {
            match *segment {
                Segment::Move(at) => content.move_to(place(at).0, place(at).1),
                Segment::Line(at) => content.line_to(place(at).0, place(at).1),
                Segment::Cubic(points) => {
                    let [(a, b), (c, d), (x, y)] = points.map(place);
                    content.cubic_to(a, b, c, d, x, y)
                }
                Segment::Close => content.close_path(),
            };
        }
        if matches!(paint, Paint::Fill(_)) {
            content.fill_nonzero()
        } else {
            content.stroke()
        };
    }
    content.set_fill_gray(0.0);
    for text in &scene.texts {
        let (font, (x, y)) = (Name(FONT_NAMES[text.font as usize].as_bytes()), place(text.at));
        content
            .begin_text()
            .set_font(font, short(text.size))
            .next_line(x, y)
            .show(Str(&font_codes(text)))
            .end_text();
    }
    content
}
