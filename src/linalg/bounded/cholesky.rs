//! A dense Cholesky factor `L L'` whose matrix gains and loses rows and columns, each at the cost of a solve.
//!
//! The updates are those of Gill, Golub, Murray and Saunders (1974), Methods for modifying matrix factorizations.

/// A pivot below this share of its diagonal entry is mostly rounding.
const LEAST_PIVOT: f64 = 1e-13;

#[derive(Default)]
pub(super) struct Cholesky {
    /// The rows of `L`, each up to its diagonal.
    rows: Vec<Vec<f64>>,
}

impl Cholesky {
    /// Adds a last row to the matrix, given by its `entries` left of the `diagonal`. Returns `None`, and changes nothing,
    /// if the matrix would be all but singular.
    pub fn push(&mut self, mut entries: Vec<f64>, diagonal: f64) -> Option<()> {
        self.forward(&mut entries);
        let pivot = diagonal - dot(&entries, &entries);
        (pivot > LEAST_PIVOT * diagonal).then(|| {
            entries.push(pivot.sqrt());
            self.rows.push(entries);
        })
    }

    /// Takes a row and its column out of the matrix.
    pub fn remove(&mut self, place: usize) {
        self.rows.remove(place);
        // Each later row has one entry too many, which a rotation of two columns turns into its diagonal.
        let mut rotations: Vec<(f64, f64)> = Vec::new();
        for row in &mut self.rows[place..] {
            let mut carried = row[place];
            for (j, &(cos, sin)) in (place..).zip(&rotations) {
                (row[j], carried) = (cos * carried + sin * row[j + 1], cos * row[j + 1] - sin * carried);
            }
            let last = row.pop().expect("a row holds its diagonal");
            let length = carried.hypot(last);
            row[place + rotations.len()] = length;
            rotations.push((carried / length, last / length));
        }
    }

    /// The solution for the right-hand side `x`.
    pub fn solve(&self, mut x: Vec<f64>) -> Vec<f64> {
        self.forward(&mut x);
        for (i, row) in self.rows.iter().enumerate().rev() {
            let solved = x[i] / row[i];
            x[i] = solved;
            x[..i].iter_mut().zip(row).for_each(|(x, entry)| *x -= entry * solved);
        }
        x
    }

    fn forward(&self, x: &mut [f64]) {
        let first = x.iter().take_while(|&&entry| entry == 0.0).count();
        for (i, row) in self.rows.iter().enumerate().skip(first) {
            x[i] = (x[i] - dot(&row[first..i], &x[first..i])) / row[i];
        }
    }
}

/// The dot product of two equally long vectors, in several sums so that it compiles to vector instructions.
pub(super) fn dot(a: &[f64], b: &[f64]) -> f64 {
    let ((a, last_a), (b, last_b)) = (a.as_chunks::<8>(), b.as_chunks::<8>());
    let mut sums = [0.0; 8];
    for (a, b) in a.iter().zip(b) {
        sums = std::array::from_fn(|k| sums[k] + a[k] * b[k]);
    }
    sums.iter().sum::<f64>() + last_a.iter().zip(last_b).map(|(a, b)| a * b).sum::<f64>()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::noise;

    #[test]
    fn it_solves_after_any_rows_come_and_go() {
        let entry = |i: usize, j: usize| (0..60).map(|k| noise(i, k) * noise(j, k)).sum::<f64>();
        let (mut factor, mut kept) = (Cholesky::default(), Vec::new());
        for new in 0..45 {
            factor.push(kept.iter().map(|&old| entry(old, new)).collect(), entry(new, new)).unwrap();
            kept.push(new);
            if new % 3 == 2 {
                let place = [0, kept.len() / 2, kept.len() - 1][new / 3 % 3];
                factor.remove(place);
                kept.remove(place);
            }
            let load = kept.iter().map(|&i| kept.iter().map(|&j| entry(i, j) * j as f64).sum()).collect();
            assert!(factor.solve(load).iter().zip(&kept).all(|(x, &j)| (x - j as f64).abs() < 1e-10));
        }
        assert!(factor.push(kept.iter().map(|&old| entry(old, kept[4])).collect(), entry(kept[4], kept[4])).is_none());
    }
}
