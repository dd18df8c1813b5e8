//! The tensors of the form factors with their overlaps, as a value and as files.

use std::fmt::Write;

use serde::Serialize;

use super::ResultFormat;
use super::tensor_printer::TensorPrinter;
use crate::error::Result;
use crate::format::text::joined;
use crate::integrand::Amplitude;

/// A tensor has fewer summed indices than this.
const SUMMED_INDICES: usize = 16;

/// The name of a file, and its text.
type TensorFile = (&'static str, String);

/// What the form factors of an amplitude multiply. All texts are spelt as in `result.jsonl`.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Tensors {
    /// The tensor of each form factor, in the objects of the open amplitude.
    pub tensors: Vec<String>,
    /// The symmetries that have made the basis smaller, such as `parity`.
    pub symmetries: Vec<String>,
    /// Each massless vector's leg, counted from 1, with the momentum to which its polarisations must be transverse too.
    pub references: Vec<(usize, String)>,
    /// The overlaps of the tensors, summed over spins. `None` if a leg has no physical states.
    pub spin_sums: Option<Vec<Overlap>>,
    /// The elements of the colour basis.
    pub colors: Vec<String>,
    /// Their overlaps, summed over the colours of SU(N).
    pub color_sums: Vec<Overlap>,
    /// The long sums that the other texts call `abbreviation(1)`, `abbreviation(2)` and so on.
    pub abbreviations: Vec<String>,
}

/// One element of a basis times the conjugate of another. Those that vanish are left out.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Overlap {
    /// The number of the first, counted from 1.
    pub own: usize,
    /// That of the one which is conjugated.
    pub conjugate: usize,
    /// The sum.
    pub value: String,
}

impl Tensors {
    /// The value, and its file in each format. An amplitude without form factors has neither.
    pub(crate) fn with_files(amplitude: &Amplitude) -> Result<(Option<Self>, Vec<TensorFile>)> {
        let Some(basis) = &amplitude.tensors else { return Ok((None, Vec::new())) };
        let spelt_for = |format| TensorPrinter::new(amplitude, format)?.value(basis);
        let for_form = spelt_for(ResultFormat::Form)?.for_form();
        let for_mathematica = spelt_for(ResultFormat::Mathematica)?.for_mathematica();
        let value = spelt_for(ResultFormat::Jsonl)?;
        let files = vec![
            ("tensors.h", for_form),
            ("tensors.m", for_mathematica),
            ("tensors.json", value.as_json()),
        ];
        Ok((Some(value), files))
    }

    fn for_form(&self) -> String {
        let mut text = "* The tensors of the form factors. Read this after process.h.\n".to_owned();
        let symmetries =
            if self.symmetries.is_empty() { "none".to_owned() } else { self.symmetries.join("; ") };
        writeln!(text, "* Symmetries used: {symmetries}.").ok();
        for (leg, momentum) in &self.references {
            writeln!(
                text,
                "* The polarisations of leg {leg} must be transverse to {momentum} too."
            )
            .ok();
        }
        writeln!(
            text,
            "\n#define FORMFACTORS \"{}\"\n#define COLORS \"{}\"",
            self.tensors.len(),
            self.colors.len()
        )
        .ok();

        text += "\n* Turns a result into the open amplitude.\n#procedure tensors\n";
        for (number, tensor) in (1..).zip(&self.tensors) {
            writeln!(text, "  id formfactor({number}) = {};", tensor.replace(")*(", ")\n    *("))
                .ok();
        }
        writeln!(
            text,
            "  #call abbreviations\n  Sum lors0,...,lors{};\n#endprocedure",
            SUMMED_INDICES - 1
        )
        .ok();
        text += "\n* Replaces each element of the colour basis by its number.\n#procedure numbercolors\n";
        for (number, color) in (1..).zip(&self.colors) {
            let start = if color == "1" { "Multiply".to_owned() } else { format!("id {color} =") };
            writeln!(text, "  {start} color({number});").ok();
        }
        text += "#endprocedure\n";
        for (name, overlaps) in
            [("spinsum", self.spin_sums.as_ref()), ("colorsum", Some(&self.color_sums))]
        {
            let Some(overlaps) = overlaps else { continue };
            writeln!(text, "\n* {name}(i,j) is the element i times the conjugate of the element j.\n#procedure {name}s").ok();
            for Overlap { own, conjugate, value } in overlaps {
                writeln!(text, "  id {name}({own},{conjugate}) = {value};").ok();
            }
            writeln!(text, "  id {name}(?a) = 0;\n  #call abbreviations\n#endprocedure").ok();
        }
        text += "\n#procedure abbreviations\n  Argument den;\n";
        let rule =
            |(number, sum): (usize, &String)| format!("  id abbreviation({number}) = {sum};\n");
        let rules = String::from_iter((1..).zip(&self.abbreviations).map(rule));
        text + &rules + "  EndArgument;\n" + &rules + "#endprocedure\n"
    }

    fn for_mathematica(&self) -> String {
        let list = |items: Vec<String>| format!("{{\n    {}}}", items.join(",\n    "));
        let matrix = |overlaps: &[Overlap], size: usize| {
            let entry =
                |own: &Overlap| format!("{{{},{}}} -> {}", own.own, own.conjugate, own.value);
            format!(
                "Normal[SparseArray[{}, {{{size},{size}}}]]",
                list(overlaps.iter().map(entry).collect())
            )
        };
        let entries = [
            ("Tensors", list(self.tensors.clone())),
            (
                "Symmetries",
                list(self.symmetries.iter().map(|name| format!("\"{name}\"")).collect()),
            ),
            (
                "References",
                list(self.references.iter().map(|(leg, own)| format!("{leg} -> {own}")).collect()),
            ),
            (
                "SpinSums",
                self.spin_sums
                    .as_ref()
                    .map_or("None".to_owned(), |own| matrix(own, self.tensors.len())),
            ),
            ("Colors", list(self.colors.clone())),
            ("ColorSums", matrix(&self.color_sums, self.colors.len())),
        ];
        let entries = joined(entries.map(|(key, value)| format!("  \"{key}\" -> {value}")), ",\n");
        let rule = |(number, sum): (usize, &String)| format!("abbreviation[{number}] -> {sum}");
        format!(
            "<|\n{entries}\n|> /. {}\n",
            list((1..).zip(&self.abbreviations).map(rule).collect())
        )
    }

    fn as_json(&self) -> String {
        #[derive(Serialize)]
        struct File<'a> {
            format: &'a str,
            version: u32,
            #[serde(flatten)]
            tensors: &'a Tensors,
        }
        let file = File { format: "feyngrc tensors", version: 1, tensors: self };
        serde_json::to_string_pretty(&file).expect("texts and numbers can be serialised") + "\n"
    }
}
