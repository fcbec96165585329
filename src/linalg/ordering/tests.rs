use super::Analysis;
use super::cuts::{Cuts, Side};
use super::min_cut::tighten;
use crate::graph::Lists;
use crate::linalg::samples::Graph;
use crate::runtime::Job;

fn depth(analysis: &Analysis) -> usize {
    let mut depths: Vec<usize> = Vec::new();
    for node in &analysis.supernodes {
        depths.push(1 + node.children.iter().map(|&child| depths[child]).max().unwrap_or(0));
    }
    depths[depths.len() - 1]
}

/// Plays the elimination on a dense pattern, and asserts that the supernodes have room for all that it fills in.
fn assert_holds_the_fill(graph: &Graph, width: impl Fn(usize) -> usize) {
    let analysis = graph.analyse(&width);
    let mut coupled = vec![vec![false; analysis.size()]; analysis.size()];
    let couple = |coupled: &mut [Vec<bool>], unknowns: &[usize]| {
        unknowns.iter().for_each(|&i| unknowns.iter().for_each(|&j| coupled[i][j] = true));
    };
    for clique in graph.cliques.iter() {
        let nodes = clique.iter().map(|&v| (analysis.first_unknown(v as usize), width(v as usize)));
        couple(&mut coupled, &nodes.flat_map(|(first, width)| first..first + width).collect::<Vec<_>>());
    }
    for i in 0..analysis.size() {
        let node = &analysis.supernodes[analysis.supernode_of[i] as usize];
        let later: Vec<usize> = (i + 1..analysis.size()).filter(|&j| coupled[i][j]).collect();
        assert!(node.own.contains(&i));
        assert!(later.iter().all(|&j| node.own.contains(&j) || node.boundary.contains(&(j as u32))), "column {i}");
        couple(&mut coupled, &later);
    }
    assert!(analysis.root().boundary.is_empty());
}

#[test]
fn the_supernodes_hold_all_fill() {
    for seed in 0..12 {
        let mut graph = Graph::random(20 + 15 * seed, 2 + seed % 4, seed);
        assert_holds_the_fill(&graph, |_| 1);
        graph.points.truncate(graph.points.len() / 2);
        assert_holds_the_fill(&graph, |node| node % 3);
    }
    assert_holds_the_fill(&Graph::can(120), |_| 1);
    assert_holds_the_fill(&Graph::grid(6, 5).stacked(4), |_| 3);
}

#[test]
fn the_tree_is_shallow_on_any_graph() {
    let strip = Graph::grid(4000, 2);
    let mut graphs =
        vec![Graph::can(200), Graph::can(3000), Graph::grid(2, 2).stacked(2000), strip.moved(|_| [0.0; 3])];
    graphs.push(strip.moved(|p| [0.9f64.powf(p[0]), p[1], 0.0]));
    graphs.extend((0..4).map(|seed| Graph::random(2000, 1 + 30 * seed * seed, seed)));
    for (number, graph) in graphs.iter().enumerate() {
        let most = 1.0 + (graph.points.len() as f64).ln() / (8.0f64 / 7.0).ln();
        assert!(depth(&graph.analyse(|_| 1)) as f64 <= most, "graph {number}");
    }
}

#[test]
fn misleading_positions_cost_little_fill() {
    let rows = |graph: &Graph| graph.analyse(|_| 1).root().subtree_rows;
    let (sheet, strip) = (Graph::grid(20, 20), Graph::grid(1000, 12));
    assert!(rows(&sheet.stacked(50)) < 2 * 50 * rows(&sheet));
    let rolled = strip.moved(|p| [(0.3 * p[0]).cos(), (0.3 * p[0]).sin(), 0.3 * p[1]]);
    assert!(rows(&rolled) < 2 * rows(&strip));
}

#[test]
fn a_node_without_a_point_joins_a_separator_only_if_its_cliques_lie_on_both_sides() {
    // Each cell of a strip gets a node of its own, which no separator needs.
    let Graph { points, cliques: cells } = Graph::grid(200, 2);
    let mut cliques = Lists::default();
    cells.iter().zip(400..).for_each(|(cell, extra)| cliques.push(cell.iter().copied().chain([extra])));
    assert_eq!(Graph { points, cliques }.analyse(|_| 1).root().own.len(), 2);
}

#[test]
fn a_minimum_cut_separates_and_finds_a_straight_line() {
    let graph = Graph::grid(60, 30);
    let wavy = graph.moved(|p| [p[0] + 1.2 * p[1].sin(), 0.0, 0.0]);
    let cut = Cuts::by_position(&wavy.points, 0.0, false).best(&graph.cliques);
    let sides = tighten(&graph.cliques, &cut.sides, &Job::default()).unwrap();
    assert!(cut.separator > 30);
    assert_eq!(sides.iter().filter(|&&side| side == Side::Separator).count(), 30);
    let has = |clique: &[u32], side| clique.iter().any(|&v| sides[v as usize] == side);
    assert!(!graph.cliques.iter().any(|clique| has(clique, Side::Low) && has(clique, Side::High)));
}
