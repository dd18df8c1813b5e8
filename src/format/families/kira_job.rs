//! The lists of the integrals that a result has, and Kira's jobs for reducing them.

use std::collections::BTreeMap;
use std::fmt::Write;

use crate::family::{Families, Family};
use crate::format::text::joined;

/// Appends one line of a list of integrals, such as `box[1,1,0,-2]`.
pub(crate) fn write_integral(family: &str, powers: &[i16], text: &mut String) {
    text.push_str(family);
    for (place, &power) in powers.iter().enumerate() {
        text.push(if place == 0 { '[' } else { ',' });
        text.push_str(itoa::Buffer::new().format(power));
    }
    text.push_str("]\n");
}

/// Kira's r and s for these integrals: the greatest sum of the positive powers, and that of the
/// negative powers.
fn ranks(family: &Family, integrals: &[&str]) -> [i32; 2] {
    let most_lines = family.tops.iter().map(|top| top.count_ones()).max().unwrap_or(0);
    let mut ranks = [most_lines as i32, 0];
    for line in integrals {
        let mut sums = [0, 0];
        for power in line.split(['[', ',', ']']).skip(1).filter_map(|word| word.parse::<i32>().ok())
        {
            sums[usize::from(power < 0)] += power.abs();
        }
        ranks = [ranks[0].max(sums[0]), ranks[1].max(sums[1])];
    }
    ranks
}

/// The name and the text of each file. `integrals` has the lines of each family, without repeats.
pub(crate) fn files(families: &Families, integrals: &[Vec<&str>]) -> Vec<(String, String)> {
    let mut files = Vec::new();
    let mut all = String::new();
    // For each folder in which Kira runs, its lines on what to reduce and on what to select.
    let mut jobs = BTreeMap::<String, [String; 2]>::new();
    for (family, lines) in
        families.list.iter().zip(integrals).filter(|(_, lines)| !lines.is_empty())
    {
        let name = &family.name;
        let folder =
            families.kira_subfolder(family).map_or(String::new(), |own| format!("config/{own}/"));
        let list = lines.join("\n") + "\n";
        all += &list;
        files.push((format!("{folder}integrals/{name}.txt"), list));
        let [reduce, select] = jobs.entry(folder).or_default();
        let [r, s] = ranks(family, lines);
        let sectors = joined(&family.tops, ", ");
        writeln!(
            reduce,
            "        - {{topologies: [\"{name}\"], sectors: [{sectors}], r: {r}, s: {s}}}"
        )
        .ok();
        writeln!(select, "          - [\"{name}\", integrals/{name}.txt]").ok();
    }
    for (folder, [reduce, select]) in jobs {
        let job = format!(
            "jobs:\n  - reduce_sectors:\n      reduce:\n{reduce}      select_integrals:\n        select_mandatory_list:\n{select}      \
             run_initiate: true\n      run_triangular: true\n      run_back_substitution: true\n  - kira2form:\n      target:\n{select}"
        );
        files.push((format!("{folder}jobs.yaml"), job));
    }
    files.push(("integrals.txt".to_owned(), all));
    files
}
