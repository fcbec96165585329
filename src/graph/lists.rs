//! Many short lists of indices in one array: the compressed sparse row (CSR) form of a graph's adjacency.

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
        let mut lists = Self::with_room(count, pairs.clone().map(|(list, _)| list));
        pairs.for_each(|(list, item)| lists.place(list, item));
        lists
    }

    /// For each of `count` items, the lists that hold it.
    pub fn transposed(&self, count: usize) -> Self {
        let mut lists = Self::with_room(count, self.items.iter().map(|&item| item as usize));
        for (list, items) in self.iter().enumerate() {
            items.iter().for_each(|&item| lists.place(item as usize, list));
        }
        lists
    }

    /// Room for an item in each of `lists`. Until all are placed, each list's end is where its next item goes.
    fn with_room(count: usize, lists: impl Iterator<Item = usize>) -> Self {
        let mut starts = vec![0; count + 2];
        lists.for_each(|list| starts[list + 2] += 1);
        for list in 2..starts.len() {
            starts[list] += starts[list - 1];
        }
        Self { items: vec![0; starts.pop().unwrap_or(0) as usize], starts }
    }

    #[inline]
    fn place(&mut self, list: usize, item: usize) {
        let end = &mut self.starts[list + 1];
        self.items[*end as usize] = item as u32;
        *end += 1;
    }

    pub fn push(&mut self, list: impl IntoIterator<Item = u32>) {
        self.items.extend(list);
        self.starts.push(self.items.len() as u32);
    }

    /// Adds the new `names` of `items`, without those that are `NONE`, unless fewer than two are left.
    #[inline]
    pub fn push_renamed(&mut self, items: &[u32], names: &[u32]) {
        let start = self.items.len();
        self.items.extend(items.iter().map(|&item| names[item as usize]));
        if self.items[start..].iter().fold(false, |any, &item| any | (item == NONE)) {
            // Writing before the test avoids a branch that cannot be predicted.
            let mut end = start;
            for place in start..self.items.len() {
                self.items[end] = self.items[place];
                end += usize::from(self.items[end] != NONE);
            }
            self.items.truncate(end);
        }
        if self.items.len() - start < 2 {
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
