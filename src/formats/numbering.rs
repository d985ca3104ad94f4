//! Turns what was read about some requests into tables over all of them.
//!
//! Inferred requests are numbered as they are met, and only at the end by their ids. So their order
//! does not depend on that of the job's fields.

use crate::model::{Current, Id, IdVec, Mapping, Names, Request, Resource, Rows};

/// A value for each request that an object lists.
pub type ByRequest<T> = Vec<(Request, T)>;

/// `{request: [resource]}` as it was read.
#[derive(Default)]
pub struct ListedRows {
    pub listed: Vec<Request>,
    pub pairs: ByRequest<Resource>,
}

pub struct Numbering {
    pub requests: usize,
    /// The final index for each index that was read, if the two differ.
    renumbered: Option<IdVec<Request, Request>>,
}

impl Numbering {
    pub fn unchanged(requests: usize) -> Self {
        Self { requests, renumbered: None }
    }

    /// Puts the requests in the order of their ids.
    pub fn sorting(met: &Names<Request>) -> (Self, Names<Request>) {
        let mut order: Vec<(&str, Request)> = met.iter().zip(met.ids()).collect();
        order.sort_unstable();
        let mut renumbered = IdVec::filled(met.len(), Request::default());
        for (index, &(_, request)) in order.iter().enumerate() {
            renumbered[request] = Request::new(index);
        }
        let sorted = order.into_iter().map(|(name, _)| name).collect();
        (Self { requests: met.len(), renumbered: Some(renumbered) }, sorted)
    }

    #[inline]
    fn of(&self, request: Request) -> Request {
        self.renumbered.as_ref().map_or(request, |renumbered| renumbered[request])
    }

    pub fn numbers(&self, given: &[(Request, f64)], default: f64) -> IdVec<Request, f64> {
        let mut all = IdVec::filled(self.requests, default);
        given.iter().for_each(|&(request, number)| all[self.of(request)] = number);
        all
    }

    /// Sorted rows stay sorted.
    pub fn scenarios(&self, mut rows: Rows<usize, Request>) -> Rows<usize, Request> {
        if self.renumbered.is_some() {
            for row in rows.ids() {
                rows[row].iter_mut().for_each(|request| *request = self.of(*request));
                rows[row].sort_unstable();
            }
        }
        rows
    }

    /// A request that is not listed has an empty row.
    pub fn rows(&self, rows: &ListedRows) -> Mapping {
        Rows::grouped(self.requests, rows.pairs.iter().map(|&(u, r)| (self.of(u), r)))
    }

    pub fn partial_mapping(&self, rows: &ListedRows) -> Current {
        let mut listed = IdVec::filled(self.requests, false);
        rows.listed.iter().for_each(|&request| listed[self.of(request)] = true);
        Current { mapping: self.rows(rows), listed }
    }
}
