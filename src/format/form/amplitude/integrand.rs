//! One integrand as FORM statements: its terms first, and then one vertex at a time.

use std::collections::BTreeSet;
use std::fmt::Write;

use super::expression::{Spelling, number};
use crate::diagram::End;
use crate::format::form::family_rules::{crossing_tag, family_tag};
use crate::format::text::joined;
use crate::integrand::{
    Amplitude, CutTerm, Gamma5, IntegralTerm, Integrand, Prefactor, VertexRule,
};
use crate::model::rules::summed_indices;

/// What an integrand is multiplied by, which decides the order of its steps.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Treatment {
    /// It is a tree of the lowest order, and will be conjugated.
    Born,
    /// The procedure `numerator` may act on its colour and its couplings, so those go in before it.
    ColorFirst,
    /// Colour and couplings only multiply the terms, so they go in last.
    ColorLast,
    /// So do they here. The projector goes in first, since that keeps fewer indices open.
    ProjectorFirst,
}

impl Treatment {
    /// What the names of the integrands' expressions begin with.
    pub fn stem(self) -> &'static str {
        if self == Self::Born { "fgborn" } else { "fggraph" }
    }
}

pub(super) struct IntegrandPrinter<'a> {
    pub amplitude: &'a Amplitude<'a>,
    pub spelling: &'a Spelling,
    pub integrand: &'a Integrand,
    pub treatment: Treatment,
}

impl IntegrandPrinter<'_> {
    pub fn text(&self) -> String {
        let (definition, rules, measure) =
            (self.definition(), self.rules_with_gamma_five(), self.measure());
        let prefactors = self.prefactors();
        let steps = match self.treatment {
            Treatment::Born => format!("{rules}{prefactors}#call denominators\n"),
            Treatment::ColorFirst => {
                format!("{rules}{prefactors}#call numerator\n#call kinematics\n{measure}")
            }
            Treatment::ColorLast => {
                format!("{rules}#call numerator\n{measure}{prefactors}#call kinematics\n")
            }
            Treatment::ProjectorFirst => format!(
                "#call project\n{rules}#call numerator\n{measure}{prefactors}#call kinematics\n"
            ),
        };
        // FORM is to stop at a pole even if the numerator vanishes there.
        let pole = if self.amplitude.check_bridges(self.integrand).is_ok() {
            ""
        } else {
            "Multiply den(0);\n#call denominators\n"
        };
        format!("{definition}{pole}{steps}#call keep\n\n")
    }

    /// The rules, and the statements that take each γ₅ to its spinor or drop it from a closed loop.
    fn rules_with_gamma_five(&self) -> String {
        let Self { amplitude, integrand, treatment, .. } = *self;
        let rules = self.rules();
        if amplitude.is_four_dimensional() || amplitude.options.gamma5 == Gamma5::Manual {
            return rules;
        }
        let traits = || {
            integrand
                .terms
                .iter()
                .flat_map(|term| &term.rules)
                .map(|&rule| &amplitude.tables.vertices.traits[rule])
        };
        let call = if traits().any(|own| own.has_five()) {
            "#call gammafive\n"
        // Nothing is known of the γ₅ in a rule that the user gives.
        } else if traits().any(|own| own.is_unknown) {
            "#call nolonefive\n"
        } else if amplitude.projector_mentions("g5") {
            ""
        } else {
            return rules;
        };
        if treatment == Treatment::ProjectorFirst {
            return format!("#call projectoraside\n{rules}{call}#call projectorback\n");
        }
        rules + call
    }

    /// The labels of the lowest order are others, since the two are multiplied.
    fn first_label(&self) -> usize {
        if self.treatment == Treatment::Born { 400 } else { 100 }
    }

    fn label_of_vertex(&self, vertex: usize) -> usize {
        self.first_label() + self.integrand.topology.legs + vertex
    }

    fn label_of_end(&self, end: End) -> usize {
        if self.integrand.topology.is_leg(end) {
            usize::from(end / 2) + 1
        } else {
            self.first_label() + usize::from(end)
        }
    }

    fn leaving(&self, end: End) -> String {
        self.spelling.momentum(&self.integrand.momentum_names, self.integrand.lines.leaving(end))
    }

    fn squared_mass(&self, place: usize) -> String {
        self.spelling.kinematic(&self.amplitude.tables.symbols.squared_masses[place])
    }

    /// The sum of the terms. Each prefactor is a symbol, and each rule that is not common to all is an `fgchoice`.
    fn definition(&self) -> String {
        let Integrand { graphs, terms, topology, .. } = self.integrand;
        let stem = self.treatment.stem();
        let mut text = String::new();
        for row in graphs.chunks(12) {
            writeln!(text, "* {}s {}", &stem[2..], joined(row, " ")).ok();
        }
        write!(text, "Local {stem}{} =", graphs[0]).ok();
        let has_choice = |&vertex: &usize| self.integrand.rules_at(vertex).len() > 1;
        let with_choice = Vec::from_iter((0..topology.vertices.len()).filter(has_choice));
        for term in terms {
            write!(text, "\n  +{}*fgxc{}", number(&term.number), term.prefactor).ok();
            for &vertex in &with_choice {
                write!(text, "*fgchoice({},{})", self.label_of_vertex(vertex), term.rules[vertex])
                    .ok();
            }
        }
        text + ";\n"
    }

    fn prefactors(&self) -> String {
        let rule = |(place, prefactor): (usize, &Prefactor)| {
            let term = |(color, factor)| format!("{}*color({color})", self.spelling.scalar(factor));
            format!("id fgxc{place} = {};\n", joined(prefactor.iter().map(term), "\n  +"))
        };
        self.integrand
            .prefactors
            .iter()
            .map(|prefactor| &**prefactor)
            .enumerate()
            .map(rule)
            .collect()
    }

    /// The calls of the vertices and the propagators. A line goes in just before its second vertex.
    fn rules(&self) -> String {
        let topology = &self.integrand.topology;
        let mut text = String::new();
        let mut summed = Vec::new();
        let mut is_done = [false; 256];
        for &vertex in &topology.order {
            let ends = &topology.vertices[vertex];
            for &end in ends.iter().filter(|&&end| is_done[usize::from(end ^ 1)]) {
                self.write_propagator(end, &mut text, &mut summed);
            }
            self.write_vertex(vertex, &mut text, &mut summed);
            for &end in ends {
                if end % 2 == 0 && ends.contains(&(end + 1)) {
                    self.write_propagator(end, &mut text, &mut summed);
                }
                is_done[usize::from(end)] = true;
            }
        }
        if self.treatment != Treatment::Born && !summed.is_empty() {
            writeln!(text, "Sum {};", summed.join(",")).ok();
        }
        text
    }

    fn write_vertex(&self, vertex: usize, text: &mut String, summed: &mut Vec<String>) {
        let label = self.label_of_vertex(vertex);
        let ends = self.integrand.topology.vertices[vertex].iter();
        let arguments = String::from_iter(
            ends.map(|&end| format!(",{},{}", self.label_of_end(end), self.leaving(end))),
        );
        let rules = self.integrand.rules_at(vertex);
        if let [only] = rules[..] {
            writeln!(text, "Multiply fgchoice({label},{only});").ok();
        }
        let mut most_summed = 0;
        for rule in rules {
            writeln!(text, "#call vertex{rule}({label},{rule}{arguments})").ok();
            if let VertexRule::Known { structure, .. } = &self.amplitude.tables.vertices.rules[rule]
            {
                let of_terms = structure.terms().map(|(tensors, _)| summed_indices(tensors));
                most_summed = of_terms.fold(most_summed, usize::max);
            }
        }
        *text += "#call settle\n";
        summed.extend((0..most_summed).map(|index| format!("lor{label}x{index}")));
    }

    fn write_propagator(&self, end: End, text: &mut String, summed: &mut Vec<String>) {
        let line = self.integrand.lines.line_of(end);
        let [from, to] = [line.start, line.start ^ 1].map(|end| self.label_of_end(end));
        let momentum = self.leaving(line.start);
        // In a loop, 1/q² is a symbol until the measure says which denominator it is.
        let inverse_square = match line.is_in_loop {
            true => format!("fgx{}", end / 2),
            false => format!("fgden({momentum}\\,0)"),
        };
        writeln!(
            text,
            "#call propagator{}({from},{to},{momentum},{inverse_square})",
            line.propagator
        )
        .ok();
        if let Some(mass) = line.own_denominator {
            writeln!(text, "Multiply fgden({momentum},{});", self.squared_mass(mass)).ok();
        }
        let indices = self.amplitude.tables.propagators.numerators[line.propagator].lorentz_indices;
        for stem in &["lor", "lorb"][..indices] {
            summed.extend([format!("{stem}{from}"), format!("{stem}{to}")]);
        }
    }

    /// Multiplies by the denominators of the loops and the cuts, and takes the numerator into them.
    fn measure(&self) -> String {
        let has_integrals = self.integrand.integrals().next().is_some();
        if !has_integrals && !self.amplitude.is_cut() {
            return String::new();
        }
        let mut text = "Multiply 0".to_owned();
        for term in &self.integrand.lines.measure {
            self.write_cut_term(term, &mut text);
        }
        if !has_integrals {
            return text + ";\n#call denominators\n";
        }
        let mut families = BTreeSet::new();
        let mut crossings = BTreeSet::new();
        for IntegralTerm { integral, .. } in self.integrand.integrals() {
            let is_its_own = |name| Some(name) == integral.family.as_deref();
            families.extend(self.amplitude.families.names().position(is_its_own).map(family_tag));
            crossings.insert(crossing_tag(integral.crossing.iter().copied()));
        }
        format!("{text};\n#call reduce({},{})\n", joined(families, "\\,"), joined(crossings, "\\,"))
    }

    fn write_cut_term(&self, term: &CutTerm, text: &mut String) {
        write!(text, "\n  +{}", number(&term.factor)).ok();
        if let Some(cut) = term.cut {
            write!(text, "*cut({},{})", cut.place + 1, joined(cut.loops, ",")).ok();
        }
        for bridge in &term.bridges {
            let momentum = self.leaving(2 * bridge.line as End);
            let mass = self.squared_mass(bridge.squared_mass);
            match bridge.cut_power {
                Some(power) => write!(text, "*fgdelta({momentum},{mass},{power})"),
                None => write!(text, "*fgden({momentum},{mass})"),
            }
            .ok();
        }
        if term.integrals.is_empty() {
            return;
        }
        *text += "*(";
        for IntegralTerm { integral, gauge_denominators } in &term.integrals {
            write!(text, "\n    {:+}*", integral.coefficient).ok();
            self.spelling.families.write_integral(integral, text);
            for gauge in gauge_denominators {
                write!(text, "*replace_(fgx{},{}/[D{}])", gauge.line, gauge.sign, gauge.place + 1)
                    .ok();
            }
        }
        text.push(')');
    }
}

/// Adds up the expressions of integrands as they come. Each `.sort` of FORM takes time for every
/// expression that there is, so without this its time would grow as the square of their number.
pub(crate) struct Summation {
    stem: &'static str,
    /// Whether the integrands' own expressions stay, for the user to look at.
    keeps_integrands: bool,
    /// The expressions of the integrands that are in no partial sum yet.
    waiting: Vec<String>,
    partial_sums: Vec<String>,
}

const INTEGRANDS_IN_PARTIAL_SUM: usize = 200;

impl Summation {
    pub(super) fn new(treatment: Treatment, keeps_integrands: bool) -> Self {
        Self {
            stem: treatment.stem(),
            keeps_integrands,
            waiting: Vec::new(),
            partial_sums: Vec::new(),
        }
    }

    /// The statements that follow the integrand with this number.
    pub fn add(&mut self, number: u64) -> String {
        self.waiting.push(format!("{}{number}", self.stem));
        if self.waiting.len() < INTEGRANDS_IN_PARTIAL_SUM || self.keeps_integrands {
            return String::new();
        }
        let name = format!("{}sum{number}", self.stem);
        let text = self.sum_of_waiting(&name) + "#call keep\n\n";
        self.partial_sums.push(name);
        text
    }

    /// The statements that give the sum so far this name. What is added afterwards is a new sum.
    pub fn finish(&mut self, name: &str) -> String {
        self.waiting.append(&mut self.partial_sums);
        self.sum_of_waiting(name)
    }

    fn sum_of_waiting(&mut self, name: &str) -> String {
        let terms = std::mem::take(&mut self.waiting);
        let mut text = String::new();
        for row in terms.chunks(8).filter(|_| !self.keeps_integrands) {
            writeln!(text, "Drop {};", row.join(",")).ok();
        }
        write!(text, "Local {name} = 0").ok();
        for row in terms.chunks(8) {
            write!(text, "\n  +{}", row.join("+")).ok();
        }
        text + ";\n"
    }
}
