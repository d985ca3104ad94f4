//! Routing orders over a stock with copies.

use std::collections::BTreeMap;

use rand::seq::index;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use serde_json::{Value, json};

use crate::harness::{Database, Server, assert_near, id};

on_both_databases!(todays_stock_is_routed_at_least_cost_also_after_a_restart);

const ITEMS: usize = 40;
const SITES: usize = 9;
const RENT: f64 = 0.5;

fn todays_stock_is_routed_at_least_cost_also_after_a_restart(database: &Database) {
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(1);
    let costs: Vec<f64> = (0..SITES).map(|_| f64::from(rng.random_range(2..6))).collect();
    let mut subset = |of: usize, sizes: std::ops::Range<usize>| {
        let size = rng.random_range(sizes);
        index::sample(&mut rng, of, size).into_vec()
    };
    // The last site holds nothing, so it pays no rent.
    let stock: Vec<_> = (0..ITEMS).map(|_| subset(SITES - 1, 1..4)).collect();
    let orders: Vec<_> = (0..40).map(|_| subset(ITEMS, 1..9)).chain([vec![]]).collect();
    let cost_of = |sites: &[usize]| {
        sites.iter().map(|&site| costs[site]).sum::<f64>() + RENT * (SITES - 1) as f64
    };
    let least = |order: &[usize], stock: &[Vec<usize>]| {
        let sets =
            (0..1 << SITES).map(|set| Vec::from_iter((0..SITES).filter(|r| set >> r & 1 == 1)));
        let holds =
            |set: &Vec<usize>| order.iter().all(|&u| stock[u].iter().any(|r| set.contains(r)));
        sets.filter(holds).map(|set| cost_of(&set)).fold(f64::INFINITY, f64::min)
    };
    let mean = |stock: &[Vec<usize>]| {
        orders.iter().map(|order| least(order, stock)).sum::<f64>() / orders.len() as f64
    };

    let server = Server::start(database, &[]);
    let site = |(site, cost)| json!({"id": site, "cost": cost, "fixed_cost": RENT});
    let job = server.solve(&json!({
        "problem": {"type": "placement", "max_copies": 3,
                    "resources": costs.iter().enumerate().map(site).collect::<Value>()},
        "distribution": {"type": "scenarios",
                         "scenarios": orders.iter().map(|order| json!({"requests": order})).collect::<Value>()},
        "current": stock.iter().enumerate().collect::<BTreeMap<_, _>>(),
        "constraints": {"max_moves": 0},
        "options": {"time_limit_s": 1},
    }));
    assert_eq!(job["result"]["moved"], 0);
    assert_near(&job["result"]["expected_cost"], mean(&stock));
    assert_near(&job["result"]["current_cost"], mean(&stock));

    let sites = |list: &Value| {
        let names = list.as_array().unwrap().iter();
        let mut sites: Vec<usize> = names.map(|id| id.as_str().unwrap().parse().unwrap()).collect();
        sites.sort_unstable();
        sites
    };
    for (item, holders) in stock.iter().enumerate() {
        let listed = sites(&server.get(&format!("/mapping/{item}")).json(200)["resources"]);
        assert!(listed.len() == holders.len() && holders.iter().all(|site| listed.contains(site)));
    }
    let route = |server: &Server, order: &[usize]| {
        server.post("/mapping", json!({"requests": order})).json(200)
    };
    let routes: Vec<_> = orders.iter().map(|order| route(&server, order)).collect();
    for (order, route) in orders.iter().zip(&routes) {
        let mut used = Vec::new();
        for &item in order {
            let chosen = sites(&route["mapping"][item.to_string()]);
            assert!(chosen.len() == 1 && stock[item].contains(&chosen[0]), "{route}");
            used.extend(chosen);
        }
        used.sort_unstable();
        used.dedup();
        assert_eq!(sites(&route["resources"]), used);
        assert_near(&route["cost"], cost_of(&used));
        assert_near(&route["cost"], least(order, &stock));
        assert_near(&route["fixed_cost"], cost_of(&[]));
    }

    let path = format!("/jobs/{}", id(&job));
    let item = orders.concat().into_iter().find(|&item| stock[item].len() == 3).unwrap();
    let reasons = server.get(&format!("{path}/explain/{item}")).json(200);
    assert_eq!(reasons["alternatives"][0]["violations"][0]["constraint"], "max_moves");
    for at in 0..3 {
        let copy = &reasons["resources"][at];
        let mut thinner = stock.clone();
        thinner[item].retain(|site| copy["id"].as_str() != Some(&site.to_string()));
        assert_near(&copy["saves"], mean(&thinner) - mean(&stock));
    }
    let independent = json!({"distribution": {"type": "independent", "probabilities": {}}});
    server.post(&format!("{path}/evaluate"), independent).refused(422, "invalid");

    drop(server);
    let server = Server::start(database, &["--workers", "0"]);
    for (order, earlier) in orders.iter().zip(&routes) {
        let reordered: Vec<_> = order.iter().rev().chain(order.first()).copied().collect();
        assert_eq!(route(&server, &reordered)["mapping"], earlier["mapping"]);
    }
}
