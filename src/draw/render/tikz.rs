//! A LaTeX document with one TikZ picture for each graph. Each picture can be copied on its own.

use std::fmt::Write;

use super::Short;
use crate::draw::label::SYMBOLS;
use crate::draw::point::Point;
use crate::draw::scene::{Font, Paint, Scene, Segment, Text};

/// Text that TeX prints as it is. Without input encodings, only ASCII and Greek are safe.
fn escaped(text: &str) -> String {
    let letter =
        |letter: char| match (letter, SYMBOLS.iter().find(|(_, symbol, _)| *symbol == letter)) {
            ('−', _) => "$-$".to_owned(),
            (_, Some((name, ..))) => format!("$\\{name}$"),
            ('<' | '>' | '|' | '+' | '=', _) => format!("${letter}$"),
            ('#' | '%' | '&', _) => format!("\\textup{{\\{letter}}}"),
            // The typewriter font has these as plain characters.
            ('\\' | '_' | '^' | '~' | '{' | '}' | '"' | '$' | '`', _) => {
                format!("{{\\upshape\\ttfamily\\symbol{{{}}}}}", letter as u8)
            }
            ('-', _) => "-{}".to_owned(),
            (' ', _) => "\\ ".to_owned(),
            _ if letter.is_ascii_graphic() => letter.to_string(),
            _ => "?".to_owned(),
        };
    text.chars().map(letter).collect()
}

fn picture(out: &mut String, scene: &Scene) -> std::fmt::Result {
    let place = |at: Point| format!("({},{})", Short(at.x), Short(at.y));
    writeln!(
        out,
        "\\begin{{tikzpicture}}[x=1pt, y=-1pt, line cap=round, line join=round, inner sep=0pt, anchor=base west]"
    )?;
    writeln!(out, "\\useasboundingbox (0,0) rectangle {};", place(scene.size))?;
    for (paint, path) in &scene.paths {
        match *paint {
            Paint::Fill(grey) => write!(out, "\\fill[black!{}]", Short(100.0 * (1.0 - grey))),
            Paint::Stroke { width, dash } => {
                let dash = dash.map_or(String::new(), |[ink, gap]| {
                    format!(", dash pattern=on {}pt off {}pt", Short(ink), Short(gap.max(0.01)))
                });
                write!(out, "\\draw[line width={}pt{dash}]", Short(width))
            }
        }?;
        for segment in path {
            match *segment {
                Segment::Move(at) => write!(out, " {}", place(at)),
                Segment::Line(at) => write!(out, " -- {}", place(at)),
                Segment::Cubic([a, b, at]) => {
                    write!(out, "\n  .. controls {} and {} .. {}", place(a), place(b), place(at))
                }
                Segment::Close => write!(out, " -- cycle"),
            }?;
        }
        writeln!(out, ";")?;
    }
    for Text { at, size, font, text } in &scene.texts {
        // The document's own font is used. The usual one, at 10 points, is wider than Times.
        let shape = if *font == Font::Italic { "\\itshape " } else { "" };
        writeln!(
            out,
            "\\node[scale={}] at {} {{{shape}{}}};",
            Short(size / 10.8),
            place(*at),
            escaped(text)
        )?;
    }
    write!(out, "\\end{{tikzpicture}}")
}

/// Each process's title, with its pictures.
pub(in crate::draw) fn document(processes: &[(String, Vec<Scene>)], columns: usize) -> String {
    let mut text = "\\documentclass[a4paper]{article}\n\\usepackage[margin=15mm]{geometry}\n\\usepackage{tikz}\n\\begin{document}\n\\raggedright\n".to_owned();
    for (title, pictures) in processes {
        text += &format!("\\subsection*{{{}}}\n", escaped(title));
        for (index, scene) in pictures.iter().enumerate() {
            text += &format!("\\resizebox{{{:.3}\\linewidth}}{{!}}{{%\n", 0.99 / columns as f64);
            picture(&mut text, scene).ok();
            text += if (index + 1) % columns == 0 { "}\\par\n" } else { "}%\n" };
        }
    }
    text + "\\end{document}\n"
}
