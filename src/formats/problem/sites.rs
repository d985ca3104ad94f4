//! Lists of facilities, clients, vertices or a placement's resources.

use super::ids::{define, pad};
use crate::formats::limits::Cap;
use crate::formats::schema::problem::{SiteBody, SiteField};
use crate::formats::schema::values::Amount;
use crate::formats::wire::{List, Only, Unread};
use crate::model::{Id, IdVec, Names, Resource};

#[derive(Default)]
pub struct Sites<I> {
    pub names: Names<I>,
    pub cost: IdVec<I, f64>,
    pub fixed_cost: FixedCosts,
    pub weight: IdVec<I, f64>,
    pub coordinates: Vec<Coordinates>,
}

/// NaN where not given, and 0 where given but faulty, so that it is not also reported as missing.
pub struct Coordinates {
    pub x: f64,
    pub y: f64,
    pub lat: f64,
    pub lon: f64,
}

impl<I: Id + Default> Sites<I> {
    pub fn read<const KEYS: u32>(
        value: Unread<List<Only<SiteBody, KEYS>>>,
        cap: Cap,
    ) -> Option<Self> {
        let mut sites = Self::default();
        let is_list = value.list(|site| {
            let at = site.at();
            let mut cost = None;
            let mut weight = None;
            let mut place = Coordinates { x: f64::NAN, y: f64::NAN, lat: f64::NAN, lon: f64::NAN };
            site.fields(|field| match field {
                SiteField::Id(value) => value.id(|at, name| define(at, &mut sites.names, name)),
                SiteField::Cost(value) => cost = value.number(),
                SiteField::FixedCost(value) => sites.fixed_cost.read(sites.cost.len(), value),
                SiteField::Weight(value) => weight = value.number(),
                SiteField::X(value) => place.x = value.number().unwrap_or(0.0),
                SiteField::Y(value) => place.y = value.number().unwrap_or(0.0),
                SiteField::Lat(value) => place.lat = value.number().unwrap_or(0.0),
                SiteField::Lon(value) => place.lon = value.number().unwrap_or(0.0),
            });
            sites.cost.push(cost.unwrap_or(SiteBody::defaults().cost));
            sites.weight.push(weight.unwrap_or(SiteBody::defaults().weight));
            sites.coordinates.push(place);
            pad(at, &mut sites.names, sites.cost.len(), cap);
        });
        is_list.then_some(sites)
    }
}

/// The entries of a list that give a `fixed_cost`, by their index. Most lists have none.
#[derive(Default)]
pub struct FixedCosts(Vec<(usize, f64)>);

impl FixedCosts {
    pub fn read(&mut self, index: usize, value: Unread<Amount>) {
        self.0.extend(value.number().map(|cost| (index, cost)));
    }

    pub fn first(&self) -> Option<usize> {
        self.0.first().map(|&(index, _)| index)
    }

    /// As the model has them: empty if no resource has one.
    pub fn of_all(&self, resources: usize, default: f64) -> IdVec<Resource, f64> {
        if default == 0.0 && self.0.iter().all(|&(_, cost)| cost == 0.0) {
            return IdVec::default();
        }
        let mut all = vec![default; resources];
        self.0.iter().for_each(|&(index, cost)| all[index] = cost);
        all.into()
    }
}
