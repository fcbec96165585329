//! Telling a table's data from the index that pandas and R write before it.
//!
//! A header shows an index by leaving it unnamed. Without one, an index is only a column that counts the rows, which
//! data may do as well: such a table is read as it stands, with a warning, or refused where no warning can be given.

use ndarray::Array2;

use super::VertexTable;
use super::cells::Separator;
use super::grid::Grid;
use super::header::Name;
use crate::error::{Result, Warning, WarningKind, fail};
use crate::io::source::into_rows;
use crate::io::words::whole;

const WITHOUT_INDEX: &str = "save the table with `index=False` in pandas, or `row.names = FALSE` in R";
const WITH_NAMES: &str = "give the columns names, or save the table with `header=False`";
/// With fewer rows than this, a column of data too often counts them by chance.
const TELLING_ROWS: usize = 4;

impl Grid<'_> {
    fn is_digits(&self, column: usize) -> bool {
        self.spellings[column].digits == self.rows()
    }

    /// Whether `column` counts the rows from `base`.
    fn counts_from(&self, column: usize, base: usize) -> bool {
        self.is_digits(column) && self.column(column).iter().zip(base..).all(|(&value, row)| value == row as f64)
    }

    fn counts(&self, column: usize) -> bool {
        self.counts_from(column, 0) || self.counts_from(column, 1)
    }

    /// Whether the first column alone is in quotes, as R has its row names.
    fn has_quoted_labels(&self) -> bool {
        self.spellings[0].quoted == self.rows() && self.spellings[1..].iter().all(|column| column.quoted == 0)
    }

    /// How many leading columns the file itself marks as an index. At least one column is left.
    fn marked(&self) -> usize {
        let is_marked = |column: usize| match self.name(column) {
            _ if self.spellings[column].labels > 0 => true,
            Some(_) if column == 0 && self.short_header => {
                self.has_quoted_labels() || self.name(1).is_some_and(Name::is_automatic)
            }
            // An index is whole numbers. R's `read.csv` calls an unnamed one `X`.
            Some(Name(b"X")) => column > 0 && self.counts_from(column, 1),
            Some(name) => name.is_missing() && (column == 0 || self.is_digits(column)),
            None => column == 0 && self.has_quoted_labels() && self.counts_from(0, 1),
        };
        (0..self.columns() - 1).take_while(|&column| is_marked(column)).count()
    }

    /// Like `marked`, where rows go by their order, so that an index in another order leaves them in doubt.
    pub(super) fn index_columns(&self) -> Result<usize> {
        let marked = self.marked().max((self.short_header && self.rows() > 1 && self.counts(0)).into());
        if marked > 0 && !(1..marked).any(|column| self.counts(column)) {
            self.check_order(0)?;
        }
        Ok(marked)
    }

    /// Like `index_columns`, with the columns whose names say that they number the rows, and which do.
    fn numbering_columns(&self) -> Result<usize> {
        let mut count = self.index_columns()?;
        while count + 1 < self.columns() && self.name(count).is_some_and(Name::is_index) {
            self.check_order(count)?;
            if !self.counts(count) {
                break;
            }
            count += 1;
        }
        Ok(count)
    }

    /// A column after `first` that looks like an index, but is not where one belongs.
    fn stray_index(&self, first: usize) -> Option<usize> {
        let is_unnamed = |column| self.name(column).is_some_and(Name::is_missing);
        let mut unnamed = (first + 1..self.columns()).filter(|&column| is_unnamed(column));
        // Several are the padding of a title.
        unnamed.next().filter(|&column| unnamed.next().is_none() && self.rows() > 1 && self.counts(column))
    }

    /// Fails if `column` has the numbers of all the rows, out of order.
    fn check_order(&self, column: usize) -> Result<()> {
        let numbers = self.column(column);
        let Some(row) = (1..self.rows()).find(|&row| numbers[row] < numbers[row - 1]) else { return Ok(()) };
        let mut sorted = Vec::new();
        numbers.iter().try_for_each(|&number| self.source.extend(&mut sorted, &[number]))?;
        sorted.sort_unstable_by(f64::total_cmp);
        if self.is_digits(column) && sorted[0] <= 1.0 && sorted.windows(2).all(|pair| pair[1] == pair[0] + 1.0) {
            let remedy = format!("sort the rows by it, or to keep their order {WITHOUT_INDEX}");
            return Err(self.error(row, format_args!("the index in column {} is out of order; {remedy}", column + 1)));
        }
        Ok(())
    }

    /// Whether the first row is 0, 1, 2 and so on, as pandas names the columns of a bare matrix.
    fn starts_with_column_numbers(&self) -> bool {
        let is_number =
            |column: usize| self.spellings[column].starts_with_digits && self.values[[0, column]] == column as f64;
        self.rows() > 1 && self.name(0).is_none() && (0..self.columns()).all(is_number)
    }

    /// Whether the first row is such names, and only there are the numbers from `column` on written as whole ones.
    fn has_numbered_header(&self, column: usize) -> bool {
        self.starts_with_column_numbers() && self.spellings[column..].iter().all(|column| column.digits == 1)
    }

    /// The numbers from `row` and `column` on.
    pub(super) fn take(&mut self, row: usize, column: usize) -> Array2<f64> {
        let (columns, mut position) = (self.columns(), 0..);
        let (mut values, _) = std::mem::take(&mut self.values).into_raw_vec_and_offset();
        values.retain(|_| position.next().is_some_and(|at: usize| at / columns >= row && at % columns >= column));
        self.places.drain(..row);
        into_rows(values, columns - column)
    }

    fn warning(&self, text: String) -> Warning {
        self.source.warning_at(WarningKind::AmbiguousInput, self.places[0], text)
    }

    /// The table as a row for each of `count` vertices.
    pub(super) fn vertex_values(mut self, count: usize) -> Result<VertexTable> {
        let (row, column) =
            (usize::from(self.rows() - 1 == count && self.starts_with_column_numbers()), self.numbering_columns()?);
        if self.rows() - row != count {
            fail!(Format, "{} has {} rows, but the mesh has {count} vertices", self.source.name, self.rows());
        }
        let mut warnings = Vec::new();
        let leads = column + 1 < self.columns() && count >= TELLING_ROWS && self.counts(column);
        if let Some(column) = leads.then_some(column).or(self.stray_index(column)) {
            let text = format!("column {} counts the rows, but is read as a channel", column + 1);
            warnings.push(self.warning(format!("{text}; if it is an index, {WITHOUT_INDEX}")));
        }
        let is_vertex = |&other: &usize| self.name(other).is_some_and(Name::is_vertex);
        if let Some(named) = (column..self.columns()).find(is_vertex).filter(|_| warnings.is_empty()) {
            let text = format!("column {} is named for the vertex, but is read as a channel", named + 1);
            warnings.push(self.warning(format!("{text}; rows go by their order, and channels by their position")));
        }
        let mut vertices = Vec::new();
        self.source.reserve(&mut vertices, count)?;
        vertices.extend(0..count);
        Ok(VertexTable { vertices, values: self.take(row, column), warnings })
    }

    /// The rows of a field, which is known by its width: `fits` tells those that it may have.
    pub fn field_rows(&mut self, fits: impl Fn(usize) -> bool) -> Result<Array2<f64>> {
        let mut column = self.numbering_columns()?;
        let mut doubtful = self.stray_index(column);
        if column + 1 < self.columns() && self.counts(column) && fits(self.columns() - column - 1) {
            if !fits(self.columns() - column) && self.rows() > 1 {
                column += 1;
            } else if self.rows() >= TELLING_ROWS {
                doubtful = Some(column);
            }
        }
        if let Some(column) = doubtful {
            let remedy = format!("if it is an index, {WITHOUT_INDEX}; otherwise write its numbers with a point");
            return Err(self.error(0, format_args!("column {} counts the rows; {remedy}", column + 1)));
        }
        if let Some(cause) = self.axes_out_of_order(column) {
            return Err(self.error(0, cause));
        }
        let row = usize::from(self.columns() > 2 && self.has_numbered_header(0));
        Ok(self.take(row, column))
    }

    /// What is wrong, if the columns from `start` on are named x, y and z in another order.
    pub(super) fn axes_out_of_order(&self, start: usize) -> Option<&'static str> {
        let letter =
            |column| self.name(column).filter(|name| name.0.len() == 1).map(|name| name.0[0].to_ascii_lowercase());
        let letters = (start..self.columns()).take(4).map(letter).collect::<Option<Vec<u8>>>()?;
        let are_axes = b"xyz".get(..letters.len())?.iter().all(|axis| letters.contains(axis));
        (are_axes && !letters.is_sorted()).then_some("columns count by position, so x, y and z must come in that order")
    }

    /// The table as rows that each start with one of `count` vertices.
    pub(super) fn handles(mut self, count: usize) -> Result<VertexTable> {
        let (column, mut warnings) = (self.vertex_column()?, Vec::new());
        if column + 2 > self.columns() {
            return Err(self.error(0, "each row needs a vertex and then its numbers"));
        }
        let row = usize::from(self.has_numbered_header(0));
        // `0 1` is a likely first handle in a table typed by hand.
        let is_telling = self.columns() > 2 || (self.rows() >= TELLING_ROWS && self.separator != Separator::Spaces);
        if row == 0 && is_telling && self.has_numbered_header(1) {
            warnings.push(self.warning(format!("this row is read as vertex 0; if it is pandas' header, {WITH_NAMES}")));
        }
        // pandas' header `,0` may just as well be a handle that has lost its vertex.
        if column == 0 && self.marked() == 1 && self.name(1).is_some_and(|name| name.0 == b"0") && self.is_digits(1) {
            let text = "the line above is read as pandas' header; if it is a handle, its first cell is empty";
            warnings.push(self.warning(text.into()));
        }
        let is_shifted =
            self.short_header && column == 0 && self.name(1).is_some_and(Name::is_index) && self.is_digits(1);
        if !self.name(column).is_some_and(Name::is_vertex) && self.hides_vertices(column, count, is_shifted) {
            let text = format!("column {} counts the rows, but is read as the vertex", column + 1);
            warnings.push(self.warning(format!("{text}; if it is an index, {WITHOUT_INDEX}")));
        }
        warnings.extend(self.axes_out_of_order(column + 1).map(|text| self.warning(text.into())));
        let mut vertices = Vec::new();
        for (row, &number) in self.column(column).iter().enumerate().skip(row) {
            let vertex = whole(number).and_then(|vertex| usize::try_from(vertex).ok()).filter(|&vertex| vertex < count);
            let last = count.saturating_sub(1);
            let stray =
                || self.error(row, format_args!("a row starts with {number}, but the vertices are 0 to {last}"));
            self.source.extend(&mut vertices, &[vertex.ok_or_else(stray)?])?;
        }
        Ok(VertexTable { vertices, values: self.take(row, column + 1), warnings })
    }

    /// Whether `column` counts the rows, before one that may hold some of `count` vertices. Zeros and ones alone are
    /// more likely weights, unless there is another `sign`.
    fn hides_vertices(&self, column: usize, count: usize, sign: bool) -> bool {
        let are_vertices = |next| {
            let numbers = self.column(next);
            let is_vertex = |&number: &f64| number.fract() == 0.0 && (0.0..count as f64).contains(&number);
            numbers.iter().all(is_vertex) && (sign || numbers.iter().any(|&number| number > 1.0))
        };
        column + 2 < self.columns() && self.counts(column) && are_vertices(column + 1)
    }

    /// Which column holds the vertices. It may be the index itself, as in a pandas Series.
    fn vertex_column(&self) -> Result<usize> {
        let marked = self.marked();
        let is_named = |column, test: fn(Name<'_>) -> bool| self.name(column).is_some_and(test);
        if self.short_header && marked == 0 {
            // `vertex colour` may just as well stand over a vertex and two channels.
            return Ok(usize::from(is_named(1, |name| name.is_index()) && self.hides_vertices(0, usize::MAX, false)));
        }
        if let Some(named) = (marked..self.columns()).find(|&column| is_named(column, |name| name.is_vertex())) {
            let is_index =
                |column| self.is_digits(column) && (self.counts(column) || is_named(column, |name| name.is_index()));
            if named > marked && (named + 1 == self.columns() || !(marked..named).all(is_index)) {
                return Err(self.error(0, format_args!("the vertex is in column {}, but must come first", named + 1)));
            }
            return Ok(named);
        }
        let Some(index) = marked.checked_sub(1) else { return Ok(0) };
        let has_vertices =
            marked + 1 < self.columns() && self.column(marked).iter().all(|x| x.fract() == 0.0 && *x >= 0.0);
        let are_row_numbers = self.counts(index) || self.spellings[index].labels > 0;
        let is_plain = self.is_digits(marked) || is_named(marked, |name| name.is_automatic());
        if has_vertices && (is_named(marked, |name| name.is_index()) || (are_row_numbers && is_plain)) {
            Ok(marked)
        } else if !has_vertices && !are_row_numbers && !self.has_quoted_labels() {
            Ok(index)
        } else {
            let remedy = format!("name the column of vertices `vertex`, or {WITHOUT_INDEX}");
            Err(self.error(0, format_args!("column {marked} is an index that may or may not be the vertex; {remedy}")))
        }
    }
}
