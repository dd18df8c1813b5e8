//! The outcomes of runs. Each becomes a `dict` with the names of its fields.

use feyngrc::{Estimate, Report, Uncertain, families};
use pyo3::prelude::*;

#[derive(IntoPyObject)]
pub struct ReportRow {
    process: String,
    graphs: u64,
    cuts: u64,
    /// The sum rule as a fraction, if the process was verified.
    sum_rule: Option<String>,
    statistics: StatisticsRow,
}

#[derive(IntoPyObject)]
struct StatisticsRow {
    orderly_checks: u64,
    permutation_searches: u64,
    topologies: u64,
    units: u64,
    steps: u64,
}

pub fn report_rows(reports: Vec<Report>) -> Vec<ReportRow> {
    let row = |report: Report| ReportRow {
        process: report.process.to_string(),
        graphs: report.graphs,
        cuts: report.cuts.unwrap_or(0),
        sum_rule: report.verification.map(|sums| sums.expected()),
        statistics: StatisticsRow {
            orderly_checks: report.statistics.orderly_checks,
            permutation_searches: report.statistics.permutation_searches,
            topologies: report.statistics.topologies,
            units: report.statistics.units,
            steps: report.statistics.steps,
        },
    };
    reports.into_iter().map(row).collect()
}

/// Each field has the value, and the low and the high end of its range.
#[derive(IntoPyObject)]
pub struct EstimateRow {
    graphs: [f64; 3],
    bytes: [f64; 3],
    cpu_seconds: [f64; 3],
}

pub fn estimate_row(estimate: &Estimate) -> EstimateRow {
    let range = |number: Uncertain| [number.value, number.low, number.high];
    EstimateRow {
        graphs: range(estimate.graphs),
        bytes: range(estimate.bytes),
        cpu_seconds: range(estimate.cpu_seconds),
    }
}

#[derive(IntoPyObject)]
pub struct SummaryRow {
    graphs: u64,
    scaleless: u64,
    sectors: usize,
    maximal: usize,
    families: usize,
}

pub fn summary_row(summary: &families::Summary) -> SummaryRow {
    let families::Summary { graphs, scaleless, sectors, maximal, families, .. } = *summary;
    SummaryRow { graphs, scaleless, sectors, maximal, families }
}
