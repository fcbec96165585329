//! Joins edges into chains.

use std::collections::BTreeMap;

/// The nodes along each chain of `edges`: from an end or a junction to the next, or once around and back to the first.
pub(crate) fn chains(edges: &[[usize; 2]]) -> Vec<Vec<usize>> {
    let mut unused: BTreeMap<usize, Vec<usize>> = BTreeMap::new();
    for &[a, b] in edges {
        unused.entry(a).or_default().push(b);
        unused.entry(b).or_default().push(a);
    }
    let degrees: BTreeMap<usize, usize> = unused.iter().map(|(&node, others)| (node, others.len())).collect();
    let ends = degrees.keys().filter(|node| degrees[node] != 2);
    let mut chains = Vec::new();
    for &first in ends.chain(degrees.keys()) {
        while !unused[&first].is_empty() {
            let (mut chain, mut node) = (vec![first], first);
            while let Some(next) = unused.entry(node).or_default().pop() {
                unused.entry(next).or_default().retain(|&other| other != node);
                chain.push(next);
                node = next;
                if degrees[&node] != 2 {
                    break;
                }
            }
            chains.push(chain);
        }
    }
    chains
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn chains_stop_at_junctions_and_close_around_cycles() {
        let star_and_triangle = [[0, 1], [1, 2], [2, 3], [2, 4], [5, 6], [6, 7], [7, 5]];
        assert_eq!(chains(&star_and_triangle), [vec![0, 1, 2], vec![2, 4], vec![2, 3], vec![5, 7, 6, 5]]);
    }
}
