//! PostScript, with one page for each scene.

use std::fmt::Write;

use super::{FONT_NAMES, Short, font_codes};
use crate::draw::point::Point;
use crate::draw::scene::{Paint, Scene, Segment};

/// The Latin encoding of PostScript has other characters at three places than ASCII has.
const PROLOG: &str = "%%BeginProlog
/m /moveto load def /l /lineto load def /c /curveto load def
/latin { findfont dup length dict copy dup /FID undef
  dup /Encoding ISOLatin1Encoding 256 array copy
  dup 39 /quotesingle put dup 45 /hyphen put dup 96 /grave put put definefont pop } bind def
%%EndProlog
";

pub(in crate::draw) fn document(pages: &[Scene]) -> String {
    let extent = |of: fn(&Scene) -> f64| pages.iter().map(of).fold(0.0, f64::max).ceil();
    let (width, height) = (extent(|page| page.size.x), extent(|page| page.size.y));
    let mut text = format!(
        "%!PS-Adobe-3.0\n%%Creator: grcdraw\n%%LanguageLevel: 2\n%%BoundingBox: 0 0 {width} {height}\n%%Pages: {}\n%%EndComments\n{PROLOG}",
        pages.len()
    );
    let [roman, italic, symbol] = FONT_NAMES;
    text += &format!(
        "%%BeginSetup\n<< /PageSize [{width} {height}] >> setpagedevice\n/F0 /{roman} latin /F1 /{italic} latin /F2 /{symbol} findfont definefont pop\n%%EndSetup\n"
    );
    for (number, page) in (1..).zip(pages) {
        text += &format!("%%Page: {number} {number}\n1 setlinecap 1 setlinejoin\n");
        write_page(&mut text, page, height).ok();
        text += "showpage\n";
    }
    text + "%%EOF\n"
}

fn write_page(out: &mut String, page: &Scene, height: f64) -> std::fmt::Result {
    let place = |at: Point| format!("{} {}", Short(at.x), Short(height - at.y));
    for (paint, path) in &page.paths {
        for segment in path {
            match *segment {
                Segment::Move(at) => writeln!(out, "{} m", place(at)),
                Segment::Line(at) => writeln!(out, "{} l", place(at)),
                Segment::Cubic(points) => writeln!(out, "{} c", points.map(place).join(" ")),
                Segment::Close => writeln!(out, "closepath"),
            }?;
        }
        match *paint {
            Paint::Fill(grey) => writeln!(out, "{} setgray fill 0 setgray", Short(grey)),
            Paint::Stroke { width, dash } => {
                let dash = dash.map_or(String::new(), |[ink, gap]| {
                    format!("{} {}", Short(ink), Short(gap.max(0.01)))
                });
                writeln!(out, "{} setlinewidth [{dash}] 0 setdash stroke", Short(width))
            }
        }?;
    }
    for text in &page.texts {
        let escaped = |code: u8| {
            if code.is_ascii_alphanumeric() || b" +-/.,:=".contains(&code) {
                char::from(code).to_string()
            } else {
                format!("\\{code:03o}")
            }
        };
        let string: String = font_codes(text).into_iter().map(escaped).collect();
        writeln!(
            out,
            "/F{} {} selectfont {} m ({string}) show newpath",
            text.font as u8,
            Short(text.size),
            place(text.at)
        )?;
    }
    Ok(())
}
