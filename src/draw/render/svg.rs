//! SVG, alone or within a page of HTML.

use std::fmt::Write;

use rayon::prelude::*;

use super::Short;
use crate::draw::phrase::Phrase;
use crate::draw::picture::Picture;
use crate::draw::point::Point;
use crate::draw::scene::{Font, Paint, Scene, Segment};

pub(in crate::draw) fn escaped(text: &str) -> String {
    let is_illegal =
        |letter: char| letter.is_control() || ('\u{fffe}'..='\u{ffff}').contains(&letter);
    text.replace(is_illegal, " ")
        .replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
        .replace('"', "&quot;")
}

fn path_data(path: &[Segment]) -> String {
    let mut data = String::new();
    for segment in path {
        let (letter, points): (char, &[Point]) = match segment {
            Segment::Move(at) => ('M', std::slice::from_ref(at)),
            Segment::Line(at) => ('L', std::slice::from_ref(at)),
            Segment::Cubic(points) => ('C', points),
            Segment::Close => ('Z', &[]),
        };
        data.push(letter);
        points
            .iter()
            .for_each(|at| write!(data, "{},{} ", Short(at.x), Short(at.y)).unwrap_or_default());
    }
    data
}

/// One `<svg>` element.
pub(in crate::draw) fn element(scene: &Scene) -> String {
    let (width, height) = (Short(scene.size.x), Short(scene.size.y));
    let mut svg = format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}pt\" height=\"{height}pt\" viewBox=\"0 0 {width} {height}\" \
         stroke-linecap=\"round\" stroke-linejoin=\"round\" font-family=\"Times New Roman, Times, Liberation Serif, serif\">\n\
         <rect width=\"{width}\" height=\"{height}\" fill=\"white\"/>\n"
    );
    for (paint, path) in &scene.paths {
        let paint = match *paint {
            Paint::Fill(grey) => format!("fill=\"#{0:02x}{0:02x}{0:02x}\"", (grey * 255.0) as u8),
            Paint::Stroke { width, dash } => {
                let dash = dash.map_or(String::new(), |[ink, gap]| {
                    format!(" stroke-dasharray=\"{} {}\"", Short(ink), Short(gap))
                });
                format!("fill=\"none\" stroke=\"black\" stroke-width=\"{}\"{dash}", Short(width))
            }
        };
        writeln!(svg, "<path {paint} d=\"{}\"/>", path_data(path)).ok();
    }
    for text in &scene.texts {
        let is_italic = text.font == Font::Italic
            || (text.font == Font::Symbol && text.text.chars().all(char::is_lowercase));
        let (x, y, size, style) = (
            Short(text.at.x),
            Short(text.at.y),
            Short(text.size),
            if is_italic { " font-style=\"italic\"" } else { "" },
        );
        writeln!(svg, "<text x=\"{x}\" y=\"{y}\" font-size=\"{size}\"{style} xml:space=\"preserve\">{}</text>", escaped(&text.text)).ok();
    }
    svg + "</svg>\n"
}

/// A page that needs no other file: each process's title, with its pictures.
pub(in crate::draw) fn html(
    name: &str,
    processes: &[(Phrase, Vec<Picture>)],
    columns: usize,
) -> String {
    let mut page = format!(
        "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n<title>{}</title>\n<style>\n\
         body {{ font-family: system-ui, sans-serif; margin: 1.5rem; background: white; color: black; }}\n\
         h2 {{ font-size: 1.1rem; }}\n\
         section {{ display: grid; grid-template-columns: repeat({columns}, minmax(0, 28rem)); }}\n\
         svg {{ width: 100%; height: auto; break-inside: avoid; }}\n</style>\n</head>\n<body>\n",
        escaped(name)
    );
    for (title, pictures) in processes {
        page += &format!(
            "<h2>{}</h2>\n<section>\n{}</section>\n",
            escaped(&title.text()),
            pictures.par_iter().map(|picture| element(&picture.scene())).collect::<String>()
        );
    }
    page + "</body>\n</html>\n"
}
