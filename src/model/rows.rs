//! A list of lists in two flat arrays.

use std::marker::PhantomData;
use std::ops::{Index, IndexMut, Range};

use super::Id;

/// One row of `T` for each `I`. Holds fewer than 2³² items in all, which the size limits ensure.
#[derive(Clone, Debug, PartialEq)]
pub struct Rows<I, T> {
    starts: Vec<u32>,
    items: Vec<T>,
    index: PhantomData<fn(I)>,
}

impl<I, T> Default for Rows<I, T> {
    fn default() -> Self {
        Self { starts: vec![0], items: Vec::new(), index: PhantomData }
    }
}

impl<I: Id, T> Rows<I, T> {
    /// Sorts `(row, item)` pairs into `rows` rows, keeping their order within a row.
    pub fn grouped(rows: usize, pairs: impl Iterator<Item = (I, T)> + Clone) -> Self
    where
        T: Copy + Default,
    {
        // A counting sort. Counts go two cells ahead, so that after summing `starts[row + 1]` is
        // where the row begins. It then serves as the row's cursor, and stops where the row ends.
        let mut starts = vec![0u32; rows + 2];
        pairs.clone().for_each(|(row, _)| starts[row.index() + 2] += 1);
        for row in 2..starts.len() {
            starts[row] += starts[row - 1];
        }
        let mut items = vec![T::default(); starts[rows + 1] as usize];
        pairs.for_each(|(row, item)| {
            let next = &mut starts[row.index() + 1];
            items[*next as usize] = item;
            *next += 1;
        });
        starts.pop();
        Self { starts, items, index: PhantomData }
    }

    pub fn push(&mut self, row: impl IntoIterator<Item = T>) {
        self.items.extend(row);
        self.starts.push(self.items.len() as u32);
    }

    /// The number of rows.
    pub fn len(&self) -> usize {
        self.starts.len() - 1
    }

    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// A copy of some rows, numbered from 0.
    pub fn slice(&self, rows: Range<usize>) -> Self
    where
        T: Clone,
    {
        let starts = &self.starts[rows.start..=rows.end];
        Self {
            starts: starts.iter().map(|start| start - starts[0]).collect(),
            items: self.items[starts[0] as usize..starts[rows.len()] as usize].to_vec(),
            index: PhantomData,
        }
    }

    /// All rows, end to end.
    pub fn items(&self) -> &[T] {
        &self.items
    }

    /// For a table that may leave out its last rows, or all.
    #[inline]
    pub fn row_or_empty(&self, row: I) -> &[T] {
        if row.index() < self.len() { &self[row] } else { &[] }
    }

    /// Where a row lies in [`Self::items`].
    #[inline]
    pub fn span(&self, row: I) -> Range<usize> {
        self.starts[row.index()] as usize..self.starts[row.index() + 1] as usize
    }

    pub fn ids(&self) -> impl ExactSizeIterator<Item = I> + Clone + use<I, T> {
        (0..self.len()).map(I::new)
    }

    pub fn iter(&self) -> impl ExactSizeIterator<Item = &[T]> + Clone {
        self.starts.windows(2).map(|ends| &self.items[ends[0] as usize..ends[1] as usize])
    }

    pub fn enumerate(&self) -> impl Iterator<Item = (I, &[T])> + Clone {
        self.iter().enumerate().map(|(index, row)| (I::new(index), row))
    }

    /// Every item with its row.
    pub fn pairs(&self) -> impl Iterator<Item = (I, &T)> + Clone {
        self.enumerate().flat_map(|(id, row)| row.iter().map(move |item| (id, item)))
    }

    /// For each of `columns` item values, the rows that hold it, in order.
    pub fn transposed(&self, columns: usize) -> Rows<T, I>
    where
        T: Id,
        I: Default,
    {
        Rows::grouped(columns, self.pairs().map(|(row, &item)| (item, row)))
    }
}

impl<I: Id, T, R: IntoIterator<Item = T>> FromIterator<R> for Rows<I, T> {
    fn from_iter<S: IntoIterator<Item = R>>(rows: S) -> Self {
        let mut all = Self::default();
        rows.into_iter().for_each(|row| all.push(row));
        all
    }
}

impl<I: Id, T> Index<I> for Rows<I, T> {
    type Output = [T];

    #[inline]
    fn index(&self, row: I) -> &[T] {
        &self.items[self.span(row)]
    }
}

impl<I: Id, T> IndexMut<I> for Rows<I, T> {
    #[inline]
    fn index_mut(&mut self, row: I) -> &mut [T] {
        let span = self.span(row);
        &mut self.items[span]
    }
}
