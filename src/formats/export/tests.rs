//! The edges of each format. The tests of the command and of the service read whole files back.

use serde_json::{Value, json};

use super::*;
use crate::formats::{Limits, read_job};
use crate::model::{Mapping, Resource};

#[test]
fn moves_pair_what_is_given_up_with_what_is_gained() {
    let changes = [
        ("swapped", vec!["a", "b"], vec!["b", "=c"]),
        ("copied", vec!["a"], vec!["a", "b"]),
        ("thinned", vec!["a", "b", "c"], vec!["d"]),
    ];
    let csv = moves_csv(&changes.map(|(request, from, to)| Move { request, from, to }));
    let rows = "request,from,to swapped,a,'=c copied,,b thinned,a,d thinned,b, thinned,c, ";
    assert_eq!(String::from_utf8(csv).unwrap().replace('"', ""), rows.replace(' ', "\n"));
}

#[test]
fn a_line_is_cut_at_the_antimeridian_on_the_globe_only() {
    let line = |metric: &str, [east, north]: [&str; 2]| {
        let job = json!({
            "problem": {"type": "facility_location", "metric": metric,
                        "facilities": [{"id": "Apia", east: 190, north: -10}],
                        "clients": [{"id": "Suva", east: 175, north: -16}]},
            "distribution": {"type": "independent", "probabilities": {}, "default": 1},
        });
        let json = job.to_string().into_bytes();
        let problem = read_job(&json, &Limits::default()).unwrap().job.problem;
        let mapping = Mapping::from_iter([[Resource(0)]]);
        let map = geojson(&problem, &mapping, &Sites::of_job(&json).unwrap());
        serde_json::from_slice::<Value>(&map).unwrap()["features"][0]["geometry"]["coordinates"]
            .take()
    };
    assert_eq!(
        line("haversine_km", ["lon", "lat"]),
        json!([[[175.0, -16.0], [180.0, -14.0]], [[-180.0, -14.0], [-170.0, -10.0]]])
    );
    assert_eq!(line("euclidean", ["x", "y"]), json!([[175.0, -16.0], [190.0, -10.0]]));
}

#[test]
fn a_workbook_takes_as_many_rows_as_excel_does_and_no_more() {
    let mut problem = crate::solve::testing::random_problem(crate::model::Kind::SetCover, 0);
    let others = problem.requests.len() as u32 - 1;
    for (rows_with_header, fits) in [(1 << 20, true), ((1 << 20) + 1, false)] {
        problem.cover_mut().unwrap().need[crate::model::Request(0)] = rows_with_header - 1 - others;
        assert_eq!(check_rows(&problem).is_ok(), fits);
    }
}
