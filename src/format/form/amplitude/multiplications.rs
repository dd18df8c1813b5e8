//! Recognises a projector file that does nothing but multiply.

/// FORM's own names that are plain factors. Others, such as `replace_`, act on the term.
const PLAIN_BUILT_INS: [&str; 4] = ["d_", "e_", "i_", "pi_"];

/// The factor of each `Multiply` statement. `None` if the text has any other statement.
pub(crate) fn factors(statements: &str) -> Option<Vec<String>> {
    let code = statements.lines().filter(|line| !line.starts_with('*'));
    let code = Vec::from_iter(code).join(" ");
    let is_in_name = |letter: char| letter.is_alphanumeric() || letter == '_';
    let acts_on_term = |name: &str| name.ends_with('_') && !PLAIN_BUILT_INS.contains(&name);
    if code.contains(['#', '`', '$', '?']) || code.split(|it| !is_in_name(it)).any(acts_on_term) {
        return None;
    }
    let factor = |statement: &str| {
        let (keyword, factor) = statement.split_at_checked("multiply".len())?;
        (keyword.eq_ignore_ascii_case("multiply") && !factor.starts_with(is_in_name))
            .then(|| factor.trim_start_matches([' ', '\t', ',']).to_owned())
    };
    let statements = code.trim().strip_suffix(';')?.split(';').map(str::trim);
    statements.filter(|statement| !statement.is_empty()).map(factor).collect()
}

#[cfg(test)]
mod tests {
    use super::factors;

    #[test]
    fn only_plain_factors_may_go_in_first() {
        let plain = factors("* Mine\nmultiply,d_(lor1,lor2);\r\nMultiply p1(lor3)\n  + 2;\n");
        assert_eq!(plain.unwrap(), ["d_(lor1,lor2)", "p1(lor3)   + 2"]);
        for other in
            ["Multiply 2; id N = 3;", "Multiply replace_(N,3);", "#call mine", "Multiply 2"]
        {
            assert_eq!(factors(other), None, "{other}");
        }
    }
}
