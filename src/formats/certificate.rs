//! Reads a certificate: the prices and tolls of a cover, or the shares of a network problem.

use super::json::{self, repeated_key};
use super::limits::MAX_AMOUNT;
use super::lookup::{ByCapacity, Lookup};
use super::numbering::Numbering;
use super::stronger::{self, GroupsBody, MoatsBody};
use super::wire::{Map, Range, Unread, number, object};
use crate::model::{Certificate, Cover, Id, IdVec, Rows, Stronger, Structure, Tolls};

/// The product of two amounts.
const MAX_PRICE: f64 = MAX_AMOUNT * MAX_AMOUNT;

number!(Price: Range::between(-MAX_PRICE, MAX_PRICE));

object! {
    struct CoverCertificate, enum CoverField {
        required Prices(prices): Map<Price>,
        optional Tolls(tolls): TollsBody,
        /// Proves `stronger_bound`, with a price for each clique or odd cycle.
        optional Stronger(stronger): GroupsBody,
    }
}

object! {
    struct TollsBody, enum TollsField {
        optional Capacities(capacities): ByCapacity,
        optional MaxOpen(max_open): Price,
        optional MaxMoves(max_moves): Price,
    }
}

object! {
    struct NetworkCertificate, enum NetworkField {
        required Shares(shares): Map<Map<Price>>,
        /// Proves `stronger_bound`, by giving the edges of a Steiner tree a direction.
        optional Stronger(stronger): MoatsBody,
    }
}

/// The certificate, and its `stronger` part.
pub fn read(value: json::Value, lookup: &mut Lookup) -> Option<(Certificate, Option<Stronger>)> {
    let mut stronger = None;
    match &lookup.problem?.structure {
        Structure::Cover(cover) => {
            let (mut prices, mut tolls) = (None, Tolls::default());
            Unread::<CoverCertificate>::new(value).fields(|field| match field {
                CoverField::Prices(value) => prices = lookup.numbers(value),
                CoverField::Tolls(value) => tolls = read_tolls(value, cover, lookup),
                CoverField::Stronger(value) => stronger = stronger::read_groups(value, lookup),
            });
            let prices = Numbering::unchanged(lookup.request_count()).numbers(&prices?, 0.0);
            Some((Certificate::Prices(prices, tolls), stronger))
        }
        Structure::Network(_) => {
            let mut certificate = None;
            Unread::<NetworkCertificate>::new(value).fields(|field| match field {
                NetworkField::Shares(value) => certificate = read_shares(value, lookup),
                NetworkField::Stronger(value) => stronger = stronger::read_moats(value, lookup),
            });
            Some((certificate?, stronger))
        }
    }
}

/// A toll on a limit that the job does not have is void, and is read as 0.
fn read_tolls(value: Unread<TollsBody>, cover: &Cover, lookup: &Lookup) -> Tolls {
    let on_count =
        |limit: Option<usize>, toll: Option<f64>| limit.and(toll).unwrap_or(0.0).max(0.0);
    let constraints = &cover.constraints;
    let mut tolls = Tolls::default();
    value.fields(|field| match field {
        TollsField::Capacities(value) => tolls.capacities = lookup.by_capacity(value, 0.0),
        TollsField::MaxOpen(value) => {
            tolls.max_open = on_count(constraints.max_open, value.number())
        }
        TollsField::MaxMoves(value) => {
            tolls.max_moves = on_count(constraints.max_moves, value.number());
        }
    });
    for (tolls, capacity) in tolls.capacities.iter_mut().zip(&constraints.capacities) {
        for r in tolls.ids().filter(|&r| capacity.max[r].is_infinite()) {
            tolls[r] = tolls[r].min(0.0);
        }
    }
    tolls
}

fn read_shares(value: Unread<Map<Map<Price>>>, lookup: &mut Lookup) -> Option<Certificate> {
    let mut shares = Vec::new();
    let mut last_user = IdVec::filled(lookup.resource_count(), None);
    let is_object = lookup.by_request(value, |lookup, request, value| {
        let Some(request) = request else { return };
        let start = shares.len();
        value.entries(|name, value| match lookup.resource(value.at(), name) {
            Some(edge) if last_user[edge].replace(request) == Some(request) => {
                value.at().fault(repeated_key(name))
            }
            Some(edge) => shares.push((request, (edge, value.number().unwrap_or(0.0)))),
            None => {}
        });
        shares[start..].sort_unstable_by_key(|(_, (edge, _))| edge.index());
    });
    let positive = shares.iter().copied().filter(|&(_, (_, share))| share > 0.0);
    is_object.then(|| Certificate::Shares(Rows::grouped(lookup.request_count(), positive)))
}
