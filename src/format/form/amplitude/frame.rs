//! The procedures for form factors, for the legs' frame, and for closing lines that have γ₅.

use std::collections::BTreeMap;
use std::fmt::Write;

use super::expression::Spelling;
use crate::format::form::procedure;
use crate::format::text::joined;
use crate::integrand::{Amplitude, Frame, FrameVector, Gamma5, Scalar, Symbol, TensorBasis};

pub(super) fn name_of(vector: FrameVector) -> String {
    match vector {
        FrameVector::Normal(place) => format!("fgqn{place}"),
        FrameVector::Combination(place) => format!("fgqv{place}"),
    }
}

fn momenta_of(frame: &Frame, amplitude: &Amplitude, spelling: &Spelling) -> Vec<String> {
    let names = &amplitude.setting.kinematics.independent[..frame.momenta];
    names.iter().map(|name| spelling.families.legal(name.clone())).collect()
}

fn normals_of(frame: &Frame) -> Vec<String> {
    (0..frame.normals()).map(FrameVector::Normal).map(name_of).collect()
}

/// The preprocessor's variables that tell `gamma5.h` about this amplitude.
pub(super) fn definitions(amplitude: &Amplitude, spelling: &Spelling) -> String {
    let frame = amplitude.frame.as_ref().map_or("none".to_owned(), |frame| {
        [momenta_of(frame, amplitude, spelling), normals_of(frame)].concat().join(",")
    });
    let is_closed = amplitude.ends_in_scalars();
    let lone_one_vanishes = is_closed
        && amplitude.setting.kinematics.independent.len() < 4
        && !amplitude.has_odd_form_factor();
    let values = [
        ("FGSCHEME", amplitude.gamma5_scheme().map_or("none", Gamma5::name).to_owned()),
        ("FGMANUAL", u8::from(amplitude.options.gamma5 == Gamma5::Manual).to_string()),
        ("FGCLOSED", u8::from(is_closed).to_string()),
        ("FGLONEVANISHES", u8::from(lone_one_vanishes).to_string()),
        ("FGFRAME", frame),
        ("HASFORMFACTORS", u8::from(amplitude.tensors.is_some()).to_string()),
    ];
    values.map(|(name, value)| format!("#define {name} \"{value}\"\n")).concat()
}

/// The statements that give the products of the normals their values.
pub(super) fn products_of_normals(
    frame: &Frame,
    amplitude: &Amplitude,
    spelling: &Spelling,
) -> String {
    let mut others = momenta_of(frame, amplitude, spelling);
    let mut text = String::new();
    for normal in normals_of(frame) {
        for other in &others {
            writeln!(text, "id {normal}.{other} = 0;").ok();
        }
        writeln!(text, "id {normal}.{normal} = -1;").ok();
        others.push(normal);
    }
    text
}

/// The procedure `leaveframe`, which takes the frame's vectors out of a scalar.
pub(super) fn leaving(frame: &Frame, amplitude: &Amplitude, spelling: &Spelling) -> String {
    let momenta = momenta_of(frame, amplitude, spelling);
    let mut text = String::new();
    for (place, coefficients) in frame.combinations.iter().enumerate() {
        let term = |(factor, name)| format!("\n    +({})*{name}", spelling.kinematic(factor));
        let sum = String::from_iter(coefficients.iter().zip(&momenta).map(term));
        writeln!(
            text,
            "  id {} ={sum};\n  #call kinematics\n  .sort",
            name_of(FrameVector::Combination(place))
        )
        .ok();
    }
    text += "  #call kinematics\n";

    let mut in_plane = "0".to_owned();
    for (row, one) in frame.adjugate.iter().zip(&momenta) {
        for (entry, other) in row.iter().zip(&momenta) {
            write!(in_plane, "\n    +({})*fgq1.{one}*fgq2.{other}", spelling.kinematic(entry)).ok();
        }
    }
    let over_gram = spelling.scalar(&Scalar::over_factors(&frame.gram));
    let normals = normals_of(frame);
    for (place, normal) in normals.iter().enumerate().rev() {
        let earlier =
            String::from_iter(normals[..place].iter().map(|own| format!("+fgq1.{own}*fgq2.{own}")));
        writeln!(text, "  #call average({normal},{})", frame.momenta + place).ok();
        writeln!(text, "  id fgacross(fgq1?,fgq2?) = fgq1.fgq2{earlier}-{over_gram}*({in_plane});")
            .ok();
    }

    let volume = spelling.symbol(&Symbol::Volume);
    writeln!(text, "  id fgxinversevolume = {};", spelling.scalar(&frame.inverse_volume())).ok();
    writeln!(text, "  id {volume}^2 = {};", spelling.kinematic(&frame.squared_volume())).ok();
    if normals.is_empty() {
        writeln!(text, "  id {volume} = e_({});", momenta.join(",")).ok();
    }
    procedure("leaveframe", &text)
}

/// The body of the procedure `project`, which multiplies by all projectors at once, one factor after another.
pub(super) fn projection(
    basis: &TensorBasis,
    amplitude: &Amplitude,
    spelling: &Spelling,
) -> String {
    let names = amplitude.setting.kinematics.names(Vec::new());
    // For each slot and each of its factors, the form factors that share a statement.
    let mut stages = BTreeMap::<[usize; 2], BTreeMap<String, Vec<usize>>>::new();
    for (number, form_factor) in (1..).zip(&basis.form_factors) {
        for (slot, factors) in form_factor.projector.iter().enumerate() {
            for (place, factor) in factors.iter().enumerate() {
                let statement = spelling.multiplication(factor, &names);
                stages.entry([slot, place]).or_default().entry(statement).or_default().push(number);
            }
        }
    }
    let all = (1..=basis.form_factors.len()).map(|number| format!("+formfactor({number})"));
    let mut text = format!("  Multiply 0{};\n", joined(all, "\n    "));
    for ([slot, place], statements) in stages {
        if let Some([row, column]) = basis.symmetries.pairs.get(slot).filter(|_| place == 0) {
            writeln!(text, "  #call orient({},{})", row + 1, column + 1).ok();
        }
        for (statement, numbers) in statements {
            let condition = numbers.iter().map(|number| format!("match(formfactor({number}))"));
            writeln!(text, "  if ({});\n{statement}  endif;", joined(condition, "\n    || ")).ok();
        }
        text += "  #call settle\n";
    }
    text
}

/// The procedure `projectorback`, which closes the lines in the order of their higher legs.
pub(super) fn return_of_projector(amplitude: &Amplitude) -> String {
    let spins = (1..).zip(&amplitude.legs.twice_spins);
    let fermions = Vec::from_iter(spins.filter(|&(_, &twice)| twice == 1).map(|(leg, _)| leg));
    let mut text = String::new();
    for (place, higher) in fermions.iter().enumerate().skip(1) {
        text += "  #call anticommute(chain)\n";
        for lower in &fermions[..place] {
            for [row, column] in [[higher, lower], [lower, higher]] {
                writeln!(text, "  id fgprojector(spin{row},spin{column},?a) = chain(spin{row},spin{column},?a);").ok();
            }
        }
        text += "  #call settle\n";
    }
    text += "  id fgprojector(?a) = chain(?a);\n  id fgown(?a) = trace(?a);\n  #call settle\n";
    procedure("projectorback", &text)
}
