//! Decides which procedures are inlined, and orders the rest callees first.
//!
//! Inlining lets constant arguments reach `Rd` and keeps the stream positions in
//! registers. It is budgeted, so the size and depth of the result stay linear and bounded.

use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};

use crate::check::Checked;
use crate::ir::RoutineId;

/// A body of this size is inlined wherever it is called.
const SMALL: usize = 80;
/// A body of this size is inlined at its only call.
const LARGE: usize = 2000;
const DEEPEST: usize = 64;
/// How much a program may grow by copies of small bodies.
const GROWTH: usize = 100_000;

pub struct Plan {
    /// The procedures that remain, in the order of their routines.
    pub kept: Vec<usize>,
    /// For each procedure, its routine, unless it is inlined or never called.
    pub routines: Vec<Option<RoutineId>>,
    /// Procedures that can call one another share a number.
    pub groups: Vec<usize>,
}

pub fn plan(checked: &Checked) -> Plan {
    let outlines = &checked.outlines;
    let mut graph = DiGraph::<(), ()>::new();
    let nodes: Vec<NodeIndex> = outlines.iter().map(|_| graph.add_node(())).collect();
    let mut uses = vec![0_usize; outlines.len()];
    let mut calls = checked.start.calls.clone();
    while let Some(procedure) = calls.pop() {
        uses[procedure] += 1;
        if uses[procedure] == 1 {
            for &callee in &outlines[procedure].calls {
                graph.add_edge(nodes[procedure], nodes[callee], ());
                calls.push(callee);
            }
        }
    }

    let mut plan = Plan {
        kept: Vec::new(),
        routines: vec![None; outlines.len()],
        groups: vec![0; outlines.len()],
    };
    // The size and depth that each procedure adds to a caller.
    let mut added = vec![(0, 0); outlines.len()];
    let mut growth = 0;
    for (number, group) in kosaraju_scc(&graph).into_iter().enumerate() {
        for procedure in group
            .iter()
            .map(|node| node.index())
            .filter(|&procedure| uses[procedure] > 0)
        {
            plan.groups[procedure] = number;
            let outline = &outlines[procedure];
            let inlined = outline.calls.iter().map(|&callee| added[callee]);
            let size = outline.size + inlined.clone().map(|(size, _)| size).sum::<usize>();
            let depth = outline.depth + inlined.map(|(_, depth)| depth).max().unwrap_or(0);
            let recursive = group.len() > 1 || outline.calls.contains(&procedure);
            let copies = size * (uses[procedure] - 1);
            let largest = if copies == 0 { LARGE } else { SMALL };
            if !recursive && size <= largest && depth <= DEEPEST && growth + copies <= GROWTH {
                growth += copies;
                added[procedure] = (size, depth);
            } else {
                plan.routines[procedure] = Some(RoutineId(plan.kept.len()));
                plan.kept.push(procedure);
            }
        }
    }
    plan
}
