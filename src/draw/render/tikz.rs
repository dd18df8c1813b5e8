//! A LaTeX document with one TikZ picture for each graph. Lines and labels refer to named
//! coordinates, so they follow a vertex that an author moves.

use std::f64::consts::PI;
use std::fmt::Write;

use super::Short;
use crate::draw::curve::Curve;
use crate::draw::label::{Label, SYMBOLS};
use crate::draw::phrase::Phrase;
use crate::draw::picture::{Anchor, Line, Mark, Note, Picture};
use crate::draw::point::Point;
use crate::draw::style::LineStyle;

const PREAMBLE: &str = r"\documentclass[a4paper]{article}
\usepackage[margin=15mm]{geometry}
\usepackage{tikz}
% Copy from here to the end of \tikzset along with a picture.
";

const STYLES: &str = r"\usetikzlibrary{decorations.pathmorphing}
\tikzset{
  % The argument is the size of waves, arrows and dots.
  feynman/.style={x=1pt, y=1pt, line width=0.8pt, line cap=round, line join=round, inner sep=0pt, /utils/exec=\def\ink{#1}},
  plain line/.style={},
  heavy line/.style={line width=2pt},
  dashed line/.style={dash pattern=on 3pt off 3pt},
  dotted line/.style={line width=1.2pt, dash pattern=on 0.01pt off 3.4pt},
  wavy line/.style={decorate, decoration={snake, amplitude=\ink*2pt, segment length=\ink*8pt}},
  curly line/.style={line width=0.7pt, decorate, decoration={coil, aspect=0.8, amplitude=\ink*2.8pt, segment length=\ink*6pt}},
  over/.style={preaction={draw, white, solid, line width=\ink*9pt, line cap=butt, shorten <=9pt, shorten >=9pt}},
  along/.style={pos=#1, sloped, allow upside down},
  arrow/.pic={\fill[scale=\ink] (3.8,0) -- (-3,2.4) -- (-3,-2.4) -- cycle;},
  momentum/.pic={\draw[solid, line width=0.5pt] (-6,0) -- (6,0) (3.5,1.3) -- (6,0) -- (3.5,-1.3);},
  vertex/.pic={\fill circle[radius=\ink*1.7pt];},
  counter term/.pic={\draw[scale=\ink, fill=white] circle[radius=5pt] (45:5) -- (225:5) (135:5) -- (315:5);},
  blob/.pic={\draw[fill=black!20] circle[radius=\ink*9.5pt];},
}
";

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
    text.chars().map(letter).collect::<String>().replace("$$", "{}")
}

/// A part of a label, for math mode.
fn math(text: &str) -> String {
    let letter = |letter: char| match SYMBOLS.iter().find(|(_, symbol, _)| *symbol == letter) {
        Some(("-", ..)) => Some("-".to_owned()),
        Some((name, ..)) => Some(format!("{{\\{name}}}")),
        None => (letter.is_ascii_alphanumeric() || letter == '+').then(|| letter.to_string()),
    };
    let is_word = text.chars().filter(char::is_ascii_alphabetic).count() > 1;
    let plain: Option<String> = text.chars().map(letter).collect();
    plain.filter(|_| !is_word).unwrap_or_else(|| format!("\\mbox{{\\itshape {}}}", escaped(text)))
}

fn phrase(phrase: &Phrase) -> String {
    let label = |Label { base, bar, lower, upper, upright }: &Label| {
        if *upright {
            return escaped(base);
        }
        let index = |mark: char, text: &str| {
            if text.is_empty() { String::new() } else { format!("{mark}{{{}}}", math(text)) }
        };
        format!(
            "${}{{{}}}{}{}$",
            if *bar { "\\bar" } else { "" },
            math(base),
            index('_', lower),
            index('^', upper)
        )
    };
    phrase.0.iter().map(label).collect()
}

/// TikZ has the y axis up.
fn place(at: Point) -> String {
    format!("({},{})", Short(at.x), Short(-at.y))
}

/// The way from one named coordinate to another, with what stands along it.
fn course(&Line { ends: [from, to], curve, .. }: &Line, along: &str) -> String {
    match curve {
        _ if curve.is_straight() => format!("(v{from}) --{along} (v{to})"),
        Curve::Arc { sweep, .. } => {
            // With this looseness TikZ's curve has the middle of the circle's arc.
            let looseness = 1.0 / (3.0 * 0.3915 * (sweep / 4.0).cos().powi(2));
            format!(
                "(v{from}) to[bend left={}, looseness={}]{along} (v{to})",
                Short(sweep * 90.0 / PI),
                Short(looseness)
            )
        }
        Curve::Loop { reach, slimness, .. } => {
            let angle = (0.5 * PI / slimness).min(0.27 * PI);
            let handle = |side: f64| {
                place(reach.turned(Point::polar(4.0 / 3.0 / angle.cos(), side * angle)))
            };
            format!(
                "(v{from}) .. controls +{} and +{} ..{along} (v{to})",
                handle(-1.0),
                handle(1.0)
            )
        }
    }
}

/// The document's own font is used. The usual one, at 10 points, is wider than Times.
fn text(note: &Note) -> (Short, String) {
    (Short(note.size / 10.8), phrase(&note.phrase))
}

fn line(out: &mut String, picture: &Picture, index: usize) -> std::fmt::Result {
    let line = &picture.lines[index];
    let style = match line.style {
        LineStyle::Solid => "plain line",
        LineStyle::Heavy => "heavy line",
        LineStyle::Dashed => "dashed line",
        LineStyle::Dotted => "dotted line",
        LineStyle::Wavy => "wavy line",
        LineStyle::Curly => "curly line",
    };
    let turned = |is_forward: bool| if is_forward { "" } else { ", xscale=-1" };
    let mut along = String::new();
    if let Some(forward) = line.arrow {
        write!(along, " pic[along={}{}] {{arrow}}", Short(line.middle), turned(forward))?;
    }
    for note in &picture.notes {
        let Anchor::Line(own, share) = note.anchor else { continue };
        let ((at, tangent), (scale, text)) =
            ((line.curve.at(share), line.curve.tangent(share)), text(note));
        if own != index {
            continue;
        } else if let Some([middle, direction]) = note.flow {
            let aside = Short(-(middle - at).dot(tangent.normal()));
            write!(
                along,
                "\n  pic[along={}, yshift={aside}pt{}] {{momentum}}",
                Short(share),
                turned(direction.dot(tangent) > 0.0)
            )?;
        }
        write!(
            along,
            "\n  node[pos={}, shift={{{}}}, scale={scale}] {{{text}}}",
            Short(share),
            place(note.centre - at)
        )?;
    }
    let over = if picture.overpasses(index).is_empty() { "" } else { "over, " };
    writeln!(out, "\\draw[{over}{style}] {};", course(line, &along))
}

fn picture(out: &mut String, picture: &Picture) -> std::fmt::Result {
    writeln!(out, "\\begin{{tikzpicture}}[feynman={}]", Short(picture.ink))?;
    writeln!(out, "\\useasboundingbox (0,0) rectangle {};", place(picture.size))?;
    for (node, &(at, _)) in picture.nodes.iter().enumerate() {
        writeln!(out, "\\coordinate (v{node}) at {};", place(at))?;
    }
    (0..picture.lines.len()).try_for_each(|index| line(out, picture, index))?;
    for path in &picture.cuts {
        let points = Vec::from_iter(path.iter().map(|&at| place(at))).join(" ");
        writeln!(
            out,
            "\\draw[line width=0.5pt, dash pattern=on 7pt off 2.5pt] plot coordinates {{{points}}};"
        )?;
    }
    for (node, &(_, mark)) in picture.nodes.iter().enumerate() {
        let name = match mark {
            Mark::Leg => continue,
            Mark::Dot => "vertex",
            Mark::CounterTerm => "counter term",
            Mark::Blob => "blob",
        };
        writeln!(out, "\\pic at (v{node}) {{{name}}};")?;
    }
    for note in &picture.notes {
        let (scale, text) = text(note);
        match note.anchor {
            Anchor::Node(node) => writeln!(
                out,
                "\\node[shift={{{}}}, scale={scale}] at (v{node}) {{{text}}};",
                place(note.centre - picture.nodes[node].0)
            )?,
            Anchor::Picture => {
                writeln!(out, "\\node[scale={scale}] at {} {{{text}}};", place(note.centre))?
            }
            Anchor::Line(..) => {}
        }
    }
    write!(out, "\\end{{tikzpicture}}")
}

/// The pictures with their styles, for the body of any document that uses TikZ.
pub(in crate::draw) fn fragment(processes: &[(Phrase, Vec<Picture>)]) -> String {
    let mut text = STYLES.to_owned();
    for own in processes.iter().flat_map(|(_, pictures)| pictures) {
        picture(&mut text, own).ok();
        text.push('\n');
    }
    text
}

/// Each process's title, with its pictures.
pub(in crate::draw) fn document(processes: &[(Phrase, Vec<Picture>)], columns: usize) -> String {
    let mut text = [PREAMBLE, STYLES, "\\begin{document}\n\\raggedright\n"].concat();
    for (title, pictures) in processes {
        text += &format!("\\subsection*{{\\boldmath {}}}\n", phrase(title));
        for (index, own) in pictures.iter().enumerate() {
            text += &format!("\\resizebox{{{:.3}\\linewidth}}{{!}}{{%\n", 0.99 / columns as f64);
            picture(&mut text, own).ok();
            text += if (index + 1) % columns == 0 { "}\\par\n" } else { "}%\n" };
        }
    }
    text + "\\end{document}\n"
}
