//! Many short lists of indices in one array, and disjoint sets.

use std::ops::Index;

/// Stands for "no index".
pub(crate) const NONE: u32 = u32::MAX;

/// A list of lists of indices.
#[derive(Clone)]
pub(crate) struct Lists {
    starts: Vec<u32>,
    items: Vec<u32>,
}

impl Lists {
    pub fn with_capacity(lists: usize, items: usize) -> Self {
        let mut starts = Vec::with_capacity(lists + 1);
        starts.push(0);
        Self { starts, items: Vec::with_capacity(items) }
    }

    /// Sorts the items of `(list, item)` pairs into `count` lists, keeping their order.
    pub fn group(count: usize, pairs: impl Iterator<Item = (usize, usize)> + Clone) -> Self {
        let mut starts = vec![0; count + 2];
        pairs.clone().for_each(|(list, _)| starts[list + 2] += 1);
        for list in 2..starts.len() {
            starts[list] += starts[list - 1];
        }
        let mut items = vec![0; starts[count + 1] as usize];
        pairs.for_each(|(list, item)| {
            items[starts[list + 1] as usize] = item as u32;
            starts[list + 1] += 1;
        });
        starts.pop();
        Self { starts, items }
    }

    /// For each of `count` items, the lists that hold it.
    pub fn transposed(&self, count: usize) -> Self {
        let pairs = (0..self.len()).flat_map(|list| self[list].iter().map(move |&item| (item as usize, list)));
        Self::group(count, pairs)
    }

    pub fn push(&mut self, list: impl IntoIterator<Item = u32>) {
        self.push_at_least(0, list);
    }

    /// Adds `list` unless it has fewer than `least` items.
    pub fn push_at_least(&mut self, least: usize, list: impl IntoIterator<Item = u32>) {
        let start = self.items.len();
        self.items.extend(list);
        if self.items.len() - start < least {
            self.items.truncate(start);
        } else {
            self.starts.push(self.items.len() as u32);
        }
    }

    pub fn len(&self) -> usize {
        self.starts.len() - 1
    }

    /// The number of items in all lists.
    pub fn total(&self) -> usize {
        self.items.len()
    }

    pub fn iter(&self) -> impl Iterator<Item = &[u32]> + Clone {
        self.starts.windows(2).map(|ends| &self.items[ends[0] as usize..ends[1] as usize])
    }
}

impl Default for Lists {
    fn default() -> Self {
        Self::with_capacity(0, 0)
    }
}

impl Index<usize> for Lists {
    type Output = [u32];

    #[inline]
    fn index(&self, list: usize) -> &[u32] {
        &self.items[self.starts[list] as usize..self.starts[list + 1] as usize]
    }
}

/// Disjoint sets of indices, each named by its least member.
pub(crate) struct Sets(Vec<u32>);

impl Sets {
    pub fn new(count: usize) -> Self {
        Self((0..count as u32).collect())
    }

    pub fn find(&mut self, mut item: usize) -> usize {
        while self.0[item] as usize != item {
            self.0[item] = self.0[self.0[item] as usize];
            item = self.0[item] as usize;
        }
        item
    }

    pub fn join(&mut self, a: usize, b: usize) {
        let (a, b) = (self.find(a), self.find(b));
        self.0[a.max(b)] = a.min(b) as u32;
    }
}
