use serde_json::json;

use super::problem;

const PRICED: &[&str] = &["facility_cost=9"];

#[test]
fn a_weight_or_a_demand_is_the_clients_and_no_cost() {
    for header in ["Weight", "Annual demand"] {
        problem(&format!("town,x,y,{header}\nHull,0,0,40\nYork,3,4,2"), PRICED)
            .has("/problem/clients/0/weight", json!(40.0))
            .has("/problem/facilities/0/cost", json!(9.0))
            .is_quiet();
    }
    problem("town,x,y,People\nHull,0,0,40\nYork,3,4,2", PRICED).warns("--column weight=People");
    problem("town,x,y\nHull,0,0", &[]).warns("--facility-cost");
}

#[test]
fn demand_fills_capacity_and_rent_is_a_fixed_cost() {
    let capacity =
        json!({"name": "capacity", "sizes": {"Hull": 4.0, "York": 2.0}, "max": {"Hull": 7.0}});
    problem("id,x,y,demand,capacity,rent\nHull,0,0,4,7,50\nYork,3,4,2,,", &[])
        .has("/constraints/capacities/0", capacity)
        .has(
            "/problem/facilities",
            json!([{"id": "Hull", "cost": 0.0, "fixed_cost": 50.0, "x": 0.0, "y": 0.0}]),
        );
}

#[test]
fn a_column_of_types_tells_facilities_from_clients() {
    problem("name,x,y,Category\nHull,0,0,DC\nYork,1,1,Shop\nRipon,2,2,Shop", PRICED)
        .has_ids("facilities", "Hull")
        .has_ids("clients", "York | Ripon")
        .warns("\"Shop\"");
    problem("name,x,y,type\nHull,0,0,Office\nYork,1,1,Customer", PRICED).is_refused("\"Office\"");
}

#[test]
fn sites_with_repeated_or_no_names_stay_apart() {
    problem("town,lat,lon\nRichmond,54.4,-1.7\nRichmond,51.5,-0.3", PRICED)
        .has_ids("clients", "Richmond | Richmond #2")
        .warns("line 3");
    problem("Latitude,Longitude\n54.4,-1.7\n51.5,-0.3", PRICED).has_ids("clients", "1 | 2");
    problem("NAME,AREA,CENTLAT,CENTLON\nKiel,118,54.3,10.1", PRICED)
        .has("/problem/clients/0/lon", json!(10.1));
    problem("town,lat,lon\nHull,53.7,-0.3\n,51.5,-0.3", PRICED)
        .has_ids("clients", "Hull | 2")
        .warns("numbered 1 site");
    problem("town,lat,Long\nHull,53.7,-0.3\nEly,52.4,", PRICED).is_refused("--skip Long=");
    problem("Ort,lat,lon\nKiel,54.3,10.1", PRICED).has_ids("clients", "Kiel");
}

#[test]
fn doubtful_coordinates_are_warned_of() {
    problem("name,lat,lng\nHull,53.7,-0.3\nLost,0,0", PRICED).warns("\"Lost\" (line 3)");
    let degrees = "name,X,Y\nHull,-0.3274,53.7457\nYork,-1.0815,53.9599";
    problem(degrees, PRICED).warns("--column lon=X --column lat=Y");
    problem(degrees, &["column=lon=X;lat=Y"]).has("/problem/clients/1/lat", json!(53.9599));
    problem("WKT,name\nPOINT (-0.3 53.7),Hull", PRICED).has("/problem/clients/0/lat", json!(53.7));
}

#[test]
fn geojson_points_are_sites() {
    let collection = |geometry: &str| {
        let hull = r#"{"type": "Point", "coordinates": [-0.3, 53.7, 4]}"#;
        format!(
            "{{\"features\": [\n\
             {{\"properties\": {{\"name\": \"Hull\", \"demand\": 3}}, \"geometry\": {hull}}},\n\
             {{\"properties\": {{\"name\": \"York\", \"demand\": 1}}, \"geometry\": {geometry}}}\n\
             ], \"type\": \"FeatureCollection\"}}"
        )
    };
    problem(&collection(r#"{"type": "Point", "coordinates": [-1, 54]}"#), PRICED)
        .has("/problem/clients/0", json!({"id": "Hull", "lat": 53.7, "lon": -0.3, "weight": 3.0}));
    problem(&collection(r#"{"type": "Polygon"}"#), PRICED)
        .is_refused("line 3: feature 2 is a \"Polygon\"");
    problem(&collection("null"), PRICED).is_refused("line 3: \"York\" lacks a coordinate");
}

#[test]
fn distances_come_long_or_wide() {
    for text in [
        "From,To,km\nHull,Ann,2\nHull,Bo,7\nYork,Ann,6\nYork,Bo,3",
        "customer,depot,Drive time\nAnn,Hull,2\nAnn,York,6\nBo,York,3\nBo,Hull,7",
        "InputID,TargetID,Distance\nHull,Ann,2\nHull,Bo,7\nYork,Ann,6\nYork,Bo,3",
        "Customer,Hull,York\nAnn,2,6\nBo,7,3",
        ",Hull,York\nAnn,2,6\nBo,7,3",
        "Depot,Ann,Bo\nHull,2,7\nYork,6,3",
    ] {
        problem(text, PRICED)
            .has_ids("facilities", "Hull | York")
            .has_ids("clients", "Ann | Bo")
            .has("/problem/distances", json!([[2.0, 6.0], [7.0, 3.0]]));
    }
    problem("from,to,distance\nHull,York,5\nYork,Hull,6", PRICED)
        .has("/problem/distances", json!([[5.0, 0.0], [0.0, 6.0]]));
}

#[test]
fn distances_are_not_taken_for_edges_or_completed_in_silence() {
    let pairs = "origin,destination,distance\nHull,Ann,2\nHull,Bo,7\nYork,Ann,6";
    problem(pairs, &[]).is_refused("--format distances");
    problem(pairs, &["format=distances"])
        .has("/problem/distances/1", json!([7.0, null]))
        .warns("1 pair");
    problem(&format!("{pairs}\nHull,Bo,8"), PRICED).is_refused("line 5");
    problem("from,to,Total_Kilometers,Shape_Length\nHull,Ann,2.5,91.5", PRICED)
        .is_refused("--column distance=");
    problem("client,Hull,York\nAnn,2,6\nBo,,", PRICED)
        .is_refused("problem: line 3: no facility may serve");
}
