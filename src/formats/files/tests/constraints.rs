use serde_json::json;

use super::{SHOP, problem, read};

const DEPOTS: &str = "Warehouse,Parcel cost,Rent,Capacity\nLeeds,5,20,2\nDerby,4,,2";
const ORDERS: &str = "order,sku\n1,tent\n1,map\n2,stove";

#[test]
fn a_table_of_resources_is_a_placement() {
    let resources =
        json!([{"id": "Leeds", "fixed_cost": 20.0, "cost": 5.0}, {"id": "Derby", "cost": 4.0}]);
    for part in ["problem", "resources"] {
        read(&[(part, DEPOTS), ("demand", ORDERS)], &["max_copies=2", "max_open=2"])
            .has("/problem", json!({"type": "placement", "resources": resources, "max_copies": 2}))
            .has(
                "/constraints/capacities",
                json!([{"name": "Capacity", "max": {"Leeds": 2.0, "Derby": 2.0}}]),
            )
            .has("/constraints/max_open", json!(2))
            .has_samples("tent map | stove")
            .is_quiet();
    }
    problem(DEPOTS, &[]).is_refused("--demand");
    read(&[("problem", "shard\na\nb"), ("demand", ORDERS)], &[]).warns("nothing limits");
}

#[test]
fn a_header_in_both_tables_is_a_capacity() {
    let depots = "depot,Max kg,Min kg,Pallets,Docks\nLeeds,9,1,4,2\nDerby,8,,5,1";
    let items = "sku,Kg,Pallets,Pinned,Forbidden\ntent,3,1,Leeds,\nmap,0.1,,,Leeds\nkite,1,1,,";
    let kg = json!({
        "name": "Max kg",
        "sizes": {"tent": 3.0, "map": 0.1, "kite": 1.0},
        "max": {"Leeds": 9.0, "Derby": 8.0},
        "min": {"Leeds": 1.0},
    });
    read(&[("problem", depots), ("requests", items), ("demand", ORDERS)], &[])
        .has("/constraints/capacities/0", kg)
        .has("/constraints/capacities/1/name", json!("Pallets"))
        .has("/constraints/capacities/2", json!(null))
        .has("/constraints/pinned", json!({"tent": ["Leeds"]}))
        .has("/constraints/forbidden", json!({"map": ["Leeds"]}))
        .has("/problem/requests", json!(["tent", "map", "kite", "stove"]))
        .warns("did not use \"Docks\"")
        .warns("\"Pallets\" of 2 requests with none: \"map\", \"stove\"");
}

#[test]
fn a_bare_capacity_goes_with_the_one_size() {
    let with = |items, settings| read(&[("problem", DEPOTS), ("requests", items)], settings);
    with("sku,volume\ntent,2", &[])
        .has("/constraints/capacities/0/sizes", json!({"tent": 2.0}))
        .warns("\"volume\"");
    let two = "sku,volume,weight\ntent,2,1";
    with(two, &[]).is_refused("--column size=volume");
    with(two, &["column=size=weight"]).has("/constraints/capacities/0/sizes", json!({"tent": 1.0}));
}

#[test]
fn resources_add_to_any_problem_and_to_its_own_constraints() {
    let job = r#"{"problem": {"type": "set_cover", "sets": [{"id": 7, "elements": ["a"]}]},
                  "constraints": {"capacities": [{"name": "own", "max": 5}]}}"#;
    read(&[("problem", job), ("resources", "Nr,cost,slots\n7,3,4\n8,1,1")], &[])
        .has("/problem/sets/0/cost", json!(3.0))
        .has("/constraints/capacities/1", json!({"name": "slots", "max": {"7": 4.0}}))
        .warns("\"8\" (line 3)");
    read(&[("problem", SHOP), ("resources", "warehouse,cost\nLeeds,3")], &[]).warns("\"Derby\"");
    read(&[("problem", SHOP), ("resources", "warehouse,cost\nHull,3")], &[])
        .is_refused("no row names a resource");
    problem(SHOP, &["max_copies=2"]).is_refused("--max-copies is for placement");
}

#[test]
fn parts_are_level_in_number_or_in_load() {
    let four = "a,b\nc,d\nb";
    let capacities = |settings: &[&str]| problem(four, settings).at("/constraints/capacities");
    let load = |imbalance| json!({"name": "load", "per": "arrival", "imbalance": imbalance});
    let number = |imbalance| json!({"name": "requests", "imbalance": imbalance});
    problem(four, &["parts=2"]).has_ids("resources", "P1 | P2");
    assert_eq!(capacities(&["parts=2", "balance=7%"]), json!([number(0.07)]));
    assert_eq!(capacities(&["parts=2", "balance=0.5", "balance_load=true"]), json!([load(0.5)]));
    assert_eq!(
        capacities(&["parts=2", "balance=0", "balance_load=50%"]),
        json!([number(0.0), load(0.5)])
    );
    assert_eq!(capacities(&["parts=3"]), json!([{"name": "requests", "max": 2}]));
}

#[test]
fn todays_mapping_is_a_stock_table_or_an_export() {
    let current = json!({"tent": ["Leeds"], "map": ["Leeds", "Derby"]});
    for text in [
        "request,resource\n\"tent\",\"Leeds\"\n\"map\",\"Leeds\"\n\"map\",\"Derby\"",
        "Lager,sku,qty\nLeeds,tent,1\nDerby,tent,0\nLeeds,map,4\nDerby,map,4",
        "sku,Leeds,Derby\ntent,1,0\nmap,4,4",
        &json!({"mapping": current}).to_string(),
    ] {
        read(&[("problem", DEPOTS), ("demand", ORDERS), ("current", text)], &["max_moves=3"])
            .has("/current", current.clone())
            .has("/constraints/max_moves", json!(3));
    }
    read(&[("problem", DEPOTS), ("current", "sku,depot\ntent,Leeds\nmap,Leds")], &[]).is_refused(
        "current: line 3: the problem has no resource \"Leds\"; did you mean \"Leeds\"?",
    );
    problem(SHOP, &["max_moves=1"]).is_refused("--current");
}

#[test]
fn what_counting_rules_out_is_told_by_line_or_flag() {
    read(&[("problem", DEPOTS), ("demand", "a,b,c\nd,e,a\nb")], &[])
        .is_refused("problem: line 1: Capacity: 5 requests");
    read(&[("problem", DEPOTS), ("demand", ORDERS)], &["max_open=1"]).is_refused("--max-open");
    read(&[("problem", DEPOTS), ("requests", "sku,pin,forbid\ntent,,\nmap,Leeds,Leeds")], &[])
        .is_refused("requests: line 3");
}

#[test]
fn hypergraphs_keep_their_weights() {
    problem("% two nets\n2 4 11\n5 1 2\n1 2 3\n3\n1\n1\n1\n", &["parts=2", "balance=10%"])
        .has("/problem/requests", json!(["1", "2", "3", "4"]))
        .has("/distribution/scenarios/0", json!({"requests": ["1", "2"], "weight": 5.0}))
        .has("/constraints/capacities/0/sizes", json!({"1": 3.0, "2": 1.0, "3": 1.0, "4": 1.0}));
    let plain = "2 4\n1 2\n2 3 4\n";
    problem(plain, &["parts=2"])
        .has("/distribution/scenarios/1", json!({"requests": ["2", "3", "4"]}));
    problem(plain, &[]).is_refused("--parts");
    problem("3 4\n1 2\n2 3\n", &["parts=2"]).is_refused("line 1: 3 nets are declared");
    problem("1 2 10\n1 2\n7\n", &["parts=2"]).is_refused("1 have a weight");
    problem("1 2\n1 3\n", &["parts=2"]).is_refused("line 2");
}

#[test]
fn a_p_median_graph_gives_shortest_paths_with_the_last_of_a_repeated_link() {
    problem("3 4 2\n1 2 1\n2 3 4\n1 3 20\n2 1 6\n", &[])
        .has("/problem/distances", json!([[0.0, 6.0, 10.0], [6.0, 0.0, 4.0], [10.0, 4.0, 0.0]]))
        .has("/problem/facilities/2", json!({"id": "F3", "cost": 0.0}))
        .has("/constraints", json!({"max_open": 2}));
}
