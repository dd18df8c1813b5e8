//! Form factors and γ₅, as far as they can be checked without FORM and without integrals.

use feyngrc::amplitudes::{Computation, Computed, Overlap};
use num_complex::Complex64;

use crate::common::{Folder, process};
use crate::compute::{assert_close, value, value_of_factor};

const LOOP: &str = "--loops 1 --filter onshell,notadpole";

#[test]
fn there_is_one_form_factor_for_each_independent_helicity_amplitude() {
    let folder = Folder::new();
    for (reaction, flags, count) in [
        ("g g -> H", LOOP, 1),
        ("g g -> H H", LOOP, 2),
        ("u d -> u d", "--order QED=0", 2),
        ("u d -> u d", "--order QED=0 --no-symmetries", 16),
        ("u u -> u u", "--order QED=0", 3),
        ("g g -> H g", LOOP, 4),
        ("u u~ -> a a", "", 4),
        ("g g -> g g", "", 8),
        ("g g -> t t~", "--order QED=0", 8),
        ("u u~ -> a a a", "", 16),
        ("u d~ -> W+ a", "", 12),
        ("t -> W+ b", "", 4),
        ("H -> Z Z", "--legs s,t,u", 5),
        ("g -> g", "--loops 1 --opi --legs s,s", 2),
        ("t -> t", "--loops 1 --opi --legs s,s", 4),
        ("t a -> t", "--legs mt2,s,mt2", 3),
        ("g g -> g g", "--relation p3=p1 --drop-poles", 3),
    ] {
        for command in ["compute", "amplitudes --form-factors"] {
            let line = format!(
                r#"grc {command} --model sm --process "{reaction}" {flags} --overwrite -o out"#
            );
            let printed = folder.run(&line);
            assert!(printed.ends_with(&format!(", {count} form factors\n")), "{line}: {printed}");
        }
    }
}

/// A product of powers, such as `-1/4*s^-2*(t+s)^-1`.
fn value_of_product(text: &str, values: &[(&str, f64)]) -> f64 {
    let mut depth = 0;
    let ends_factor = |letter: char| {
        depth += i32::from(letter == '(') - i32::from(letter == ')');
        depth == 0 && letter == '*'
    };
    let factor = |factor: &str| match factor.split_once('/') {
        Some((top, bottom)) => value_of_factor(top, values) / value_of_factor(bottom, values),
        None => value_of_factor(factor, values),
    };
    let sign = if text.starts_with('-') { -1.0 } else { 1.0 };
    sign * text.trim_start_matches('-').split(ends_factor).map(factor).product::<f64>()
}

fn square_from(result: &Computed, values: &[(&str, f64)]) -> Complex64 {
    let form_factor = |number: usize| {
        let terms = result.terms.iter().filter(|term| term.form_factor == Some(number));
        terms.map(|term| value(&term.coefficient, values)).sum::<Complex64>()
    };
    let term = |Overlap { own, conjugate, value, .. }: &Overlap| {
        form_factor(*own) * form_factor(*conjugate).conj() * value_of_product(value, values)
    };
    result.tensors.as_ref().unwrap().spin_sums.as_ref().unwrap().iter().map(term).sum()
}

#[test]
fn form_factors_and_overlaps_give_the_squares_of_massless_qed() {
    let (s, t, u) = (7.0_f64, -2.0_f64, -5.0_f64);
    let bhabha = (s * s + u * u) / (t * t) + (t * t + u * u) / (s * s) + 2.0 * u * u / (s * t);
    for (reaction, expected) in [("e- e+ -> A A", t / u + u / t), ("e- e+ -> e- e+", bhabha)] {
        for ignores_symmetries in [false, true] {
            let mut tree = process("qed", reaction, 0);
            tree.set_mass(&["all"], "0").unwrap();
            let mut computation = Computation::new(vec![tree]);
            computation.options.ignores_symmetries = ignores_symmetries;
            computation.options.four_dimensions = Some(true);
            let result = computation.values(|_| {}).unwrap().remove(0);
            assert_close(
                square_from(&result, &[("e", 1.0), ("s", s), ("t", t)]),
                8.0 * expected,
                1e-12,
            );
        }
    }
}

#[test]
fn trees_and_loops_share_their_tensors_whatever_the_threads() {
    let folder = Folder::new();
    let quarks = r#"grc compute --model sm --process "u u~ -> t t~" --order QED=0"#;
    folder.run(&format!("{quarks} -o tree"));
    folder.run(&format!("{quarks} {LOOP} --threads 1 -o one"));
    folder.run(&format!("{quarks} {LOOP} --threads 3 -o three"));
    assert_eq!(folder.bytes("tree/tensors.m"), folder.bytes("one/tensors.m"));
    assert_eq!(folder.bytes("one/result.h"), folder.bytes("three/result.h"));
}

#[test]
fn what_has_no_basis_is_refused() {
    let folder = Folder::new();
    for (flags, cause) in [
        (r#""g g -> g g g g""#, "at most 5 legs"),
        (r#""g -> g" --loops 1 --opi"#, "Gram determinant"),
        (r#""g g -> g g" --square --form-factors"#, "take the place of"),
        (r#""g g -> g g" --square --no-symmetries"#, "needs --form-factors"),
    ] {
        folder.fails(&format!("grc compute --model sm --process {flags}"), 2, &[cause]);
    }
    assert!(folder.names().is_empty());
}

#[test]
fn a_scheme_is_asked_for_only_where_the_result_needs_one() {
    let folder = Folder::new();
    let quark_form_factor = r#""Z -> u u~" --loops 2 --order QED=1 --filter onshell,notadpole --exclude b,t --legs s,0,0 --xi-power 0"#;
    let triangle = r#""Z -> g g" --loops 1 --opi --legs s,0,0 --fermion-loops t=1"#;
    for command in ["compute", "amplitudes"] {
        let line =
            |flags: &str| format!("grc {command} --model sm --overwrite -o out --process {flags}");
        // The light quarks' anomalies cancel, and so does the axial part of the boxes.
        folder.run(&line(&format!("{quark_form_factor} --form-factors")));
        folder.run(&line(&format!(
            r#""g g -> Z Z" {LOOP} --opi --fermion-loops u=1 --form-factors"#
        )));
        let with_one_flavour = quark_form_factor.replace("b,t", "d,s,c,b,t");
        folder.run(&line(&format!("{with_one_flavour} --project dirac")));
        for flags in [&with_one_flavour, triangle] {
            folder.fails(
                &line(&format!("{flags} --form-factors")),
                2,
                &["needs a scheme", "--gamma5 larin"],
            );
            folder.run(&line(&format!("{flags} --form-factors --gamma5 larin-loops")));
        }
    }
    folder.run(&format!("grc compute --model sm --process {triangle} --gamma5 larin -o larin"));
    assert!(folder.bytes("larin/result.h").starts_with(b"* gamma5: larin\nLocal result ="));
    folder.fails(
        &format!("grc compute --model sm --process {triangle} --gamma5 manual"),
        2,
        &["grc amplitudes"],
    );
}

#[test]
fn only_a_cut_between_trees_can_be_in_four_dimensions() {
    let folder = Folder::new();
    let decay = r#"grc compute --model sm --tadpole=no --extself=no --square --dimension 4 --loops 2 --process"#;
    folder.run(&format!(r#"{decay} "ta- -> ta-" --cut "vt e- ve~" --gauge unitary"#));
    folder.fails(
        &format!(r#"{decay} "Z -> Z" --order QED=2 --cut "u u~" -o other"#),
        2,
        &["loops need D dimensions"],
    );
}
