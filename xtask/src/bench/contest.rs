//! A contest: the same cases run by canto and its peers, with their results checked to agree.

use std::time::Duration;

use anyhow::{Context, Result, bail, ensure};

use super::Bench;
use crate::process::{Cost, Job, Outcome};
use crate::table;

pub struct Contest<'a> {
    bench: &'a Bench,
    /// The first is the one that the others are compared with.
    contestants: &'a [&'a str],
    rows: Vec<(String, Vec<Option<Cost>>)>,
    failures: Vec<String>,
}

impl<'a> Contest<'a> {
    pub fn new(bench: &'a Bench, contestants: &'a [&'a str]) -> Self {
        Self {
            bench,
            contestants,
            rows: Vec::new(),
            failures: Vec::new(),
        }
    }

    /// Times one job for each contestant, `None` for an absent one. `result` tells what a job that
    /// has just run produced. A case that fails gets no row, and the contest goes on.
    pub fn case<T: PartialEq>(
        &mut self,
        name: &str,
        jobs: impl IntoIterator<Item = Option<Job>>,
        result: impl Fn(&Outcome) -> Result<T>,
    ) {
        self.case_judged_by(name, jobs, result, |_, first, other| first == other);
    }

    /// The same, where `agrees` tells whether a contestant's result will do for the first one's.
    pub fn case_judged_by<T>(
        &mut self,
        name: &str,
        jobs: impl IntoIterator<Item = Option<Job>>,
        result: impl Fn(&Outcome) -> Result<T>,
        agrees: impl Fn(&str, &T, &T) -> bool,
    ) {
        let mut agreed = None;
        let run = |(job, contestant): (Option<Job>, &&str)| {
            let Some(job) = job else { return Ok(None) };
            let outcome = self.bench.measure(&job)?;
            let produced = result(&outcome).with_context(|| format!("`{job}`"))?;
            match &agreed {
                None => agreed = Some(produced),
                Some(first) if agrees(contestant, first, &produced) => {}
                Some(_) => bail!("{contestant} has another result: {}", outcome.complaint()),
            }
            Ok(Some(outcome.cost))
        };
        match jobs.into_iter().zip(self.contestants).map(run).collect() {
            Ok(costs) => self.rows.push((name.into(), costs)),
            Err(error) => self.failures.push(format!("{name}: {error:#}")),
        }
    }

    /// Prints times, canto's speed as a multiple of each peer's, and peak memory.
    pub fn finish(self) -> Result<()> {
        let peers = 1..self.contestants.len();
        let named = |pattern: &str| -> Vec<_> {
            self.contestants
                .iter()
                .map(|name| pattern.replace("{}", name))
                .collect()
        };
        let headings = [
            &["case".into()],
            &named("{}")[..],
            &named("× {}")[1..],
            &named("MB {}")[..],
        ]
        .concat();

        let mut rows = Vec::new();
        for (name, costs) in &self.rows {
            let mut row = vec![name.clone()];
            row.extend(
                costs
                    .iter()
                    .map(|cost| or_absent(cost.map(|cost| seconds(self.bench.time(cost))))),
            );
            row.extend(peers.clone().map(|peer| ratio(self.speed(costs, peer))));
            row.extend(
                costs
                    .iter()
                    .map(|cost| or_absent(cost.map(|cost| megabytes(cost.peak_memory)))),
            );
            rows.push(row);
        }
        if self.rows.len() > 1 {
            for (title, summary) in [
                ("geometric mean", geometric_mean as fn(&[f64]) -> f64),
                ("least", least),
            ] {
                let mut row = vec![String::new(); 1 + self.contestants.len()];
                row[0] = title.into();
                row.extend(peers.clone().map(|peer| {
                    let speeds: Option<Vec<_>> = self
                        .rows
                        .iter()
                        .map(|(_, costs)| self.speed(costs, peer))
                        .collect();
                    ratio(speeds.as_deref().map(summary))
                }));
                rows.push(row);
            }
        }
        if !rows.is_empty() {
            table::print(&headings, &rows);
        }
        ensure!(self.failures.is_empty(), "{}", self.failures.join("\n"));
        Ok(())
    }

    /// How many times as fast as a peer the first contestant was.
    fn speed(&self, costs: &[Option<Cost>], peer: usize) -> Option<f64> {
        Some(
            self.bench
                .time(costs[peer]?)
                .div_duration_f64(self.bench.time(costs[0]?)),
        )
    }
}

pub fn seconds(time: Duration) -> String {
    match time.as_secs_f64() {
        short if short < 0.1 => format!("{:.1} ms", short * 1e3),
        long => format!("{long:.2} s"),
    }
}

pub fn megabytes(bytes: u64) -> String {
    format!("{:.0}", bytes as f64 / 1e6)
}

fn ratio(speed: Option<f64>) -> String {
    or_absent(speed.map(|speed| format!("{speed:.2}")))
}

fn or_absent(cell: Option<String>) -> String {
    cell.unwrap_or_else(|| "absent".into())
}

fn geometric_mean(values: &[f64]) -> f64 {
    (values.iter().map(|value| value.ln()).sum::<f64>() / values.len() as f64).exp()
}

fn least(values: &[f64]) -> f64 {
    values.iter().copied().fold(f64::INFINITY, f64::min)
}
