//! Recognises a projector file that does nothing but multiply.

/// FORM's own names that are plain factors. Others, such as `replace_`, act on the term.
const PLAIN_BUILT_INS: [&str; 4] = ["d_", "e_", "i_", "pi_"];

/// One `Multiply` statement.
#[derive(Debug, PartialEq)]
pub(crate) struct Multiplication {
    /// The line in which it begins, counted from 1.
    pub line: usize,
    pub factor: String,
}

/// All statements. If there is one of another kind, the error has its line.
pub(crate) fn multiplications(text: &str) -> Result<Vec<Multiplication>, usize> {
    let without_comments = text.lines().map(|line| if line.starts_with('*') { "" } else { line });
    let mut all = Vec::new();
    let mut line = 1;
    for statement in Vec::from_iter(without_comments).join("\n").split_inclusive(';') {
        let first_line =
            line + statement.matches('\n').count() - statement.trim_start().matches('\n').count();
        line += statement.matches('\n').count();
        if !matches!(statement.trim(), "" | ";") {
            let factor = factor(statement.trim()).ok_or(first_line)?;
            all.push(Multiplication { line: first_line, factor: factor.replace('\n', " ") });
        }
    }
    Ok(all)
}

fn factor(statement: &str) -> Option<&str> {
    let is_in_name = |letter: char| letter.is_alphanumeric() || letter == '_';
    let acts_on_term = |name: &str| name.ends_with('_') && !PLAIN_BUILT_INS.contains(&name);
    if statement.contains(['#', '`', '$', '?'])
        || statement.split(|it| !is_in_name(it)).any(acts_on_term)
    {
        return None;
    }
    let (keyword, factor) = statement.strip_suffix(';')?.split_at_checked("multiply".len())?;
    (keyword.eq_ignore_ascii_case("multiply") && !factor.starts_with(is_in_name))
        .then(|| factor.trim().trim_start_matches([' ', '\t', ',']))
}

#[cfg(test)]
mod tests {
    use super::multiplications;

    #[test]
    fn only_plain_factors_may_go_in_first() {
        let plain =
            multiplications("* Mine\nmultiply,d_(lor1,lor2);\r\nMultiply p1(lor3)\n  + 2;\n");
        let plain = Vec::from_iter(plain.unwrap().into_iter().map(|own| (own.line, own.factor)));
        assert_eq!(plain, [(2, "d_(lor1,lor2)".into()), (3, "p1(lor3)   + 2".into())]);
        for (other, line) in [
            ("Multiply 2;\n* N\n id N = 3;", 3),
            ("Multiply replace_(N,3);", 1),
            ("#call mine", 1),
            ("Multiply 2", 1),
        ] {
            assert_eq!(multiplications(other), Err(line), "{other}");
        }
    }
}
