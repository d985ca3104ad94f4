use serde_json::json;

use super::problem;

const ROOTED: &[&str] = &["root=mill"];

#[test]
fn a_table_may_say_which_way_its_edges_go() {
    problem("Source,Target,Type\nfarm,mill,Undirected", ROOTED)
        .has("/problem/directed", json!(false))
        .is_quiet();
    problem("from,to,oneway\nfarm,mill,no\nfarm,inn,yes", ROOTED)
        .has("/problem/directed", json!(true))
        .has_ids("edges", "farm-mill | farm-inn | mill-farm");
}

#[test]
fn otherwise_they_go_one_way_and_the_flag_is_named() {
    problem("from,to\nmill,farm", ROOTED)
        .has("/problem/directed", json!(true))
        .warns("--undirected");
    problem("from,to\nmill,farm", &["root=mill", "undirected=false"]).is_quiet();
    problem("from,to\nmill,farm\ninn,farm", ROOTED)
        .is_refused("problem: line 3: the terminal \"inn\" is unreachable")
        .is_refused("--undirected");
    problem("from,to\nfarm,inn", ROOTED).is_refused("--root: \"mill\"");
}

#[test]
fn parallel_edges_and_repeated_names_are_kept() {
    problem("u,v,key,length\nmill,farm,0,9\nmill,farm,1,4", ROOTED)
        .has_ids("edges", "mill-farm | mill-farm #2")
        .has("/problem/edges/1/cost", json!(4.0));
    problem("from_node_id,to_node_id,geometry\nmill,farm,LINESTRING EMPTY", ROOTED)
        .has_ids("edges", "mill-farm");
    problem("u,v,name\nmill,farm,High St\nfarm,inn,High St", ROOTED)
        .has_ids("edges", "mill-farm | farm-inn");
    problem("u,v,name\nmill,farm,High St\nfarm,inn,Low St", ROOTED)
        .has_ids("edges", "High St | Low St");
}

#[test]
fn what_the_problem_has_no_use_for_is_warned_of() {
    problem("from,to,role\na,b,\na,b,pair", &["format=edge-cover"]).warns("left out 1 pair");
    problem("from,to,Toll\nmill,farm,3", ROOTED).warns("--column cost=Toll");
}
