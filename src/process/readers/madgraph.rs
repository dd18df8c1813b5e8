//! Says what a process in MadGraph's syntax is here, or that it has no equivalent.

use crate::error::Error;
use crate::model::Model;
use crate::syntax::Source;

/// MadGraph's own groups, by PDG code. Partons include the b quark where it is massless.
const PARTONS: &[i64] = &[21, 2, 4, 1, 3, 5, -2, -4, -1, -3, -5];
const GROUPS: [(&str, &[i64]); 6] = [
    ("p", PARTONS),
    ("j", PARTONS),
    ("l+", &[-11, -13]),
    ("l-", &[11, 13]),
    ("vl", &[12, 14, 16]),
    ("vl~", &[-12, -14, -16]),
];

/// The error for a reaction that could not be read, if it looks like one of MadGraph's.
pub(in crate::process) fn explain(model: &Model, source: &Source) -> Option<Error> {
    let text = source.lexed();
    let (plain, perturbation) = text.split_at(text.find('[').unwrap_or(text.len()));
    let mut command = Translation {
        model,
        reaction: Vec::new(),
        flags: Vec::new(),
        excluded: Vec::new(),
        first: None,
    };
    let mut is_excluding = false;
    for word in plain.split_whitespace() {
        if let Some(reason) = without_equivalent(model, word) {
            return Some(source.error(word, reason).with_help(CHANNEL_HELP));
        } else if !command.take_order(word) {
            is_excluding |= word.starts_with('/');
            command.take_name(word, is_excluding);
        }
    }
    if command.reaction.iter().map(|word| word.matches(['>', '→']).count()).sum::<usize>() > 1 {
        let what = if plain.contains([',', '(']) {
            "decay chains have"
        } else {
            "required s-channel, as in `> z >`, has"
        };
        return Some(
            source
                .error(
                    text,
                    format!("a process needs exactly one arrow: MadGraph's {what} no equivalent"),
                )
                .with_help(CHANNEL_HELP),
        );
    }
    let at = command.first.or(Some(perturbation).filter(|text| !text.is_empty()))?;
    let message = match model.members(at).is_err() && GROUPS.iter().any(|(group, _)| *group == at) {
        true => format!("unknown particle `{at}`: MadGraph's groups must be defined here"),
        false => format!("`{at}` is MadGraph's syntax"),
    };
    Some(source.error(at, message).with_help(command.advice(perturbation)))
}

const CHANNEL_HELP: &str = "--select \"Channel[{1,2},Z]>=1\" keeps the graphs with a Z between legs 1, 2 and the others, and `=0` drops them";

fn without_equivalent(model: &Model, word: &str) -> Option<&'static str> {
    match word {
        _ if model.members(word).is_ok() => None,
        _ if word.starts_with("$$") => {
            Some("MadGraph's `$$`, which forbids every s-channel, has no equivalent")
        }
        _ if word.starts_with('$') => {
            Some("MadGraph's `$` has no equivalent: it cuts the phase space, and drops no graph")
        }
        _ if word.contains("^2") => {
            Some("MadGraph's bounds on the squared amplitude have no equivalent")
        }
        _ if word.starts_with("WEIGHTED") => {
            Some("MadGraph's `WEIGHTED` has no equivalent: bound each order")
        }
        _ => None,
    }
}

/// The reaction and the flags that say the same as MadGraph's command.
struct Translation<'a> {
    model: &'a Model,
    reaction: Vec<&'a str>,
    flags: Vec<String>,
    excluded: Vec<&'a str>,
    /// The first word that only MadGraph understands.
    first: Option<&'a str>,
}

impl<'a> Translation<'a> {
    /// To MadGraph `=` means at most, and `==` exactly.
    fn take_order(&mut self, word: &'a str) -> bool {
        let Some(start) = word.find(['=', '<', '>']).filter(|&start| start > 0) else {
            return false;
        };
        let (coupling, rest) = word.split_at(start);
        let number = rest.trim_start_matches(['=', '<', '>']);
        let bound = match (&rest[..rest.len() - number.len()], number.parse::<i16>()) {
            ("=" | "<=", Ok(order)) => format!("<={order}"),
            ("==", Ok(order)) => format!("={order}"),
            (">=", Ok(order)) => format!(">={order}"),
            (">", Ok(order)) => format!(">={}", i32::from(order) + 1),
            _ => return false,
        };
        // GRACE's models call the electroweak order ELWK.
        let is_renamed = coupling == "QED"
            && self.model.coupling_index("QED").is_err()
            && self.model.coupling_index("ELWK").is_ok();
        self.flags
            .push(format!("--order \"{}{bound}\"", if is_renamed { "ELWK" } else { coupling }));
        self.first.get_or_insert(word);
        true
    }

    fn take_name(&mut self, word: &'a str, is_excluded: bool) {
        let name = if is_excluded { word.trim_start_matches('/') } else { word };
        if is_excluded {
            self.first.get_or_insert(word);
            if !name.is_empty() {
                self.excluded.push(name);
            }
        } else {
            self.reaction.push(word);
        }
        let Some((_, codes)) =
            GROUPS.iter().find(|(group, _)| *group == name && self.model.members(name).is_err())
        else {
            return;
        };
        let member = |&code: &i64| {
            let particle =
                self.model.particles().iter().find(|particle| particle.pdg_code() == Some(code))?;
            (code.abs() != 5 || particle.mass()?.is_zero()).then(|| particle.name())
        };
        let members: Vec<&str> = codes.iter().filter_map(member).collect();
        let flag = format!(
            "--define \"{name} = {}\"",
            if members.is_empty() { "…".to_owned() } else { members.join(" ") }
        );
        if !self.flags.contains(&flag) {
            self.flags.push(flag);
        }
        self.first.get_or_insert(word);
    }

    fn advice(mut self, perturbation: &str) -> String {
        if !self.excluded.is_empty() {
            self.flags.push(format!("--exclude {}", self.excluded.join(",")));
        }
        let command = format!("--process \"{}\" {}", self.reaction.join(" "), self.flags.join(" "));
        let command = command.trim_end();
        match perturbation {
            "" => format!("write {command} --loops 0"),
            _ => format!(
                "its loop graphs are {command} --loops 1 --filter onshell,notadpole,nosnail, with --order keeping each coupling that is not in the brackets at its tree order; real emission is a process of its own"
            ),
        }
    }
}
