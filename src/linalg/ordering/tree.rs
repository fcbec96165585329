//! A dissection as a list of supernodes in postorder, with a place for each clique and for the nodes that it left out.

use super::dissection::Dissection;
use crate::graph::{Lists, NONE};

pub(super) struct Tree {
    pub children: Vec<Vec<usize>>,
    pub nodes: Lists,
    /// The cliques whose *home* each supernode is: it is the first to eliminate one of their nodes.
    pub cliques: Lists,
}

/// The tree while it is being listed.
struct Listing {
    children: Vec<Vec<usize>>,
    /// The first supernode of each one's subtree.
    firsts: Vec<u32>,
    parents: Vec<u32>,
    supernode_of: Vec<u32>,
}

impl Tree {
    /// The tree of `count` nodes, of which `dissection` has some.
    pub fn new(dissection: &Dissection, count: usize, cliques: &Lists) -> Self {
        let mut listing =
            Listing { children: Vec::new(), firsts: Vec::new(), parents: Vec::new(), supernode_of: vec![NONE; count] };
        let root = listing.append(dissection) as u32;
        let Listing { children, firsts, parents, mut supernode_of } = listing;
        let home = |clique: &[u32]| clique.iter().fold(root, |home, &node| home.min(supernode_of[node as usize]));
        let homes: Vec<u32> = cliques.iter().map(home).collect();

        // A node that was left out goes to the root of the least subtree that holds the homes of all its cliques.
        let left_out = supernode_of.iter().position(|&s| s == NONE).unwrap_or(count);
        for (clique, &home) in cliques.iter().zip(&homes) {
            for &node in clique.iter().filter(|&&node| node as usize >= left_out) {
                let place = &mut supernode_of[node as usize];
                *place = if *place == NONE { home } else { *place };
                while !(firsts[*place as usize]..=*place).contains(&home) {
                    *place = parents[*place as usize];
                }
            }
        }
        let group = |places: &[u32]| {
            Lists::group(children.len(), places.iter().enumerate().map(|(item, &s)| (s.min(root) as usize, item)))
        };
        Self { nodes: group(&supernode_of), cliques: group(&homes), children }
    }
}

impl Listing {
    /// Appends the subtree's supernodes and returns its root.
    fn append(&mut self, dissection: &Dissection) -> usize {
        let first = self.children.len() as u32;
        let children: Vec<usize> = dissection.children.iter().map(|child| self.append(child)).collect();
        let s = self.children.len();
        dissection.nodes.iter().for_each(|&node| self.supernode_of[node as usize] = s as u32);
        children.iter().for_each(|&child| self.parents[child] = s as u32);
        self.children.push(children);
        self.firsts.push(first);
        self.parents.push(NONE);
        s
    }
}
