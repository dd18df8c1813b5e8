//! What stands round the coefficient of each term of a result.

use super::ResultFormat;
use crate::format::text::joined;

/// The text that the terms of one family, crossing and form factor share.
pub(crate) struct TermFrame {
    format: ResultFormat,
    before_powers: String,
    after_powers: String,
}

impl TermFrame {
    /// A family comes with its own name, and with the one that it has in a formula. A tree has none.
    /// No name has a letter that JSON would need to escape.
    pub fn new(
        format: ResultFormat,
        family: Option<(&str, String)>,
        crossing: &[u32],
        form_factor: Option<usize>,
    ) -> Self {
        let (mut before_powers, mut after_powers) = (String::new(), String::new());
        let legs = joined(crossing, ",");
        if format == ResultFormat::Jsonl {
            before_powers.extend(form_factor.map(|number| format!(r#","formfactor":{number}"#)));
            if let Some((name, _)) = family {
                before_powers += &format!(r#","family":"{name}","powers":["#);
                after_powers = format!(r#"],"crossing":[{legs}]"#);
            }
        } else {
            let call = |number: usize| format.call("formfactor", &number.to_string()) + "*";
            before_powers.extend(form_factor.map(call));
            if let Some((_, name)) = family {
                let [opening, closing] =
                    if format == ResultFormat::Form { ['(', ')'] } else { ['[', ']'] };
                let crossing = if legs.is_empty() {
                    "crossing".to_owned()
                } else {
                    format.call("crossing", &legs)
                };
                before_powers += &format!("family{opening}{name},");
                after_powers = format!("{closing}*{crossing}*");
            }
        }
        Self { format, before_powers, after_powers }
    }

    /// Appends all that stands before a coefficient, and returns what must follow it.
    pub fn open(&self, powers: &[i16], cut: Option<[u32; 2]>, text: &mut String) -> &'static str {
        let is_json = self.format == ResultFormat::Jsonl;
        if !is_json && self.before_powers.is_empty() && cut.is_none() {
            return "";
        }
        text.extend([if is_json { r#"{"type":"term""# } else { "\n+" }, &self.before_powers]);
        if !self.after_powers.is_empty() {
            write_list(powers, text);
            text.push_str(&self.after_powers);
        }
        let cut = cut.map(|loops| joined(loops, ","));
        if is_json {
            text.extend(cut.map(|loops| format!(r#","cut":[{loops}]"#)));
            text.push_str(r#","coefficient":""#);
            "\"}\n"
        } else {
            text.extend(cut.map(|loops| self.format.call("cut", &loops) + "*"));
            text.push('(');
            ")"
        }
    }
}

fn write_list<T: itoa::Integer>(numbers: &[T], text: &mut String) {
    for (place, &number) in numbers.iter().enumerate() {
        if place > 0 {
            text.push(',');
        }
        text.push_str(itoa::Buffer::new().format(number));
    }
}
