//! Each format gives the job that it describes, however it was saved, or a message with the line
//! and the cause.

use serde_json::{Value, json};

use super::samples::*;
use super::{job_of, upload};
use crate::formats::{ConvertSettings, InputErrorKind, Limits, convert};

fn problem(text: &str, settings: &[&str]) -> Value {
    job_of(text.as_bytes(), None, settings).unwrap()["problem"].take()
}

fn demand(text: &str, settings: &[&str]) -> Value {
    job_of(SETS.as_bytes(), Some(text.as_bytes()), settings).unwrap()["distribution"].take()
}

#[test]
fn tables_become_problems() {
    let sets = json!([
        {"id": "Café", "cost": 1.5, "elements": ["007", "b"]},
        {"id": "north", "cost": 1200.0, "elements": ["b", "c d"]},
    ]);
    assert_eq!(problem(SETS, &[]), json!({"type": "set_cover", "sets": sets}));
    let bundles = "Bundle,Items,Unit price ($)\nCafé,007; b,$1.50\nnorth,b;c d,\"1,200\"";
    assert_eq!(problem(bundles, &[])["sets"], sets);
    assert_eq!(problem("set,element,coverage\ns,a,2\nt,a,", &[])["coverage"], json!({"a": 2}));

    let sites = problem(SITES, &[]);
    assert_eq!(
        sites["facilities"],
        json!([{"id": "Oslo", "cost": 40.0, "lat": 59.913, "lon": 10.752}])
    );
    assert_eq!(sites["clients"][1], json!({"id": "Bergen", "lat": 60.391, "lon": 5.322}));
    let twins = problem("City,State,x,y\nSalem,OR,0,1\nSalem,MA,2,3", &["facility_cost=7"]);
    assert_eq!(twins["facilities"][1], json!({"id": "Salem, MA", "cost": 7.0, "x": 2.0, "y": 3.0}));

    let typed = problem("id,Type,x,y\nd,Depot,0,0\nc,Customer,1,1", &[]);
    assert_eq!(
        [&typed["facilities"], &typed["clients"]].map(|sites| sites.as_array().unwrap().len()),
        [1, 1]
    );

    assert_eq!(problem(EDGES, &[])["pairs"], json!([{"id": "a-c", "from": "a", "to": "c"}]));
    let edges = "Source,Target,Weight\nb,a,2\nb,c,3";
    assert_eq!(problem(edges, &[])["type"], "edge_cover");
    assert_eq!(
        problem(edges, &["format=vertex-cover"])["vertices"],
        json!([{"id": "b"}, {"id": "a"}, {"id": "c"}])
    );
    assert_eq!(problem(edges, &["root=a", "undirected=true"])["terminals"], json!(["b", "c"]));
}

#[test]
fn benchmark_files_are_told_apart() {
    let sets = json!([
        {"id": "S1", "cost": 4.0, "elements": ["1"]},
        {"id": "S3", "cost": 6.0, "elements": ["1", "2"]},
    ]);
    assert_eq!(problem(SCP, &[])["sets"], sets);
    assert_eq!(
        problem(RAIL, &[])["sets"][1],
        json!({"id": "S2", "cost": 2.0, "elements": ["2", "3"]})
    );
    assert_eq!(
        problem(UFLP, &[])["facilities"],
        json!([{"id": "F1", "cost": 75.0}, {"id": "F2", "cost": 8.5}])
    );
    assert_eq!(problem(UFLP, &[])["distances"], json!([[1.5, 2.5]]));
    let tree = problem(STEINLIB, &[]);
    assert_eq!(
        [&tree["root"], &tree["terminals"], &tree["directed"]],
        [&json!("3"), &json!(["1"]), &json!(false)]
    );
    let edges =
        json!([{"id": "1-2", "from": "1", "to": "2"}, {"id": "2-3", "from": "2", "to": "3"}]);
    assert_eq!(problem(DIMACS, &[])["edges"], edges);
    assert_eq!(
        problem(HITTING_SET, &[])["sets"],
        json!([{"id": "1", "elements": ["1"]}, {"id": "3", "elements": ["1", "2"]}])
    );
    assert_eq!(
        problem(SNDLIB, &[])["edges"],
        json!([{"id": "a-b", "from": "a", "to": "b", "cost": 7.0}])
    );
    assert_eq!(problem(SNDLIB, &[])["pairs"], json!([{"id": "a|b", "from": "a", "to": "b"}]));
}

#[test]
fn logs_become_samples_and_probabilities_independent_demand() {
    let log = json!({"type": "samples", "samples": [["007", "b"], ["c d"], ["b", "c d", "007"]]});
    assert_eq!(demand(BASKETS, &[]), log);
    assert_eq!(demand(ORDERS, &[]), log);
    assert_eq!(
        demand(
            &ORDERS.replace("Order ID", "Beleg").replace("SKU", "Ware"),
            &["column=order=Beleg", "column=item=ware"]
        ),
        log
    );
    assert_eq!(
        demand(
            &format!("Item 1,Item 2,Item 3\n{}", BASKETS.replace("c d\n", "c d,gone\n")),
            &["drop_unknown=true"]
        ),
        log
    );
    assert_eq!(demand("007 b \nb \n", &[])["samples"], json!([["007", "b"], ["b"]]));
    let chances = json!({"type": "independent", "probabilities": {"007": 0.25, "b": 1.0}});
    for table in
        [PROBABILITIES, "Product;Chance\n007;25 %\nb;100 %", "item,Probability (%)\n007,25\nb,100"]
    {
        assert_eq!(demand(table, &[]), chances, "{table}");
    }
}

/// The forms in which any text may be saved.
fn resaved(text: &str) -> Vec<Vec<u8>> {
    let utf16 =
        |text: &str, order: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(order).collect();
    let marked = format!("\u{feff}{text}");
    vec![
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(text, u16::to_le_bytes),
        gzip(marked.as_bytes()),
        marked.into(),
        encoding_rs::WINDOWS_1252.encode(text).0.into(),
        text.replace('\n', "\r\n").into(),
        text.replace('\n', "\r").into(),
        text.replace('\n', " \n\n").into(),
        text.trim_end().into(),
    ]
}

fn resaved_table(text: &str, has_header: bool) -> Vec<Vec<u8>> {
    let mut forms = vec![
        text.replace(',', ";").replace('.', ","),
        text.replace(',', "\t"),
        text.replace(',', " , "),
        text.replace('\n', ",,\n,,,\n"),
        text.lines().map(|line| format!("\"{}\"\n", line.replace(',', "\",\""))).collect(),
    ];
    forms.push(format!("# Exported in May\n{text}"));
    if let Some((header, rows)) = text.split_once('\n').filter(|_| has_header) {
        forms.push(format!(
            "sep=,\nQuarterly report, by site\n\n {} \n{rows}",
            header.to_uppercase()
        ));
        forms.push(format!("{text}{header}\n"));
        forms.push(format!("{text}Total,,12\n"));
    }
    forms
        .into_iter()
        .map(Vec::from)
        .chain(resaved(text))
        .chain([workbook(&[sheet(text).as_bytes()])])
        .collect()
}

#[test]
fn a_file_gives_the_same_job_however_it_was_saved() {
    let tables = [SETS, SITES, EDGES].map(|text| (text, resaved_table(text, true)));
    let others = [SCP, RAIL, UFLP, STEINLIB, DIMACS, HITTING_SET, SNDLIB, JOBS[0]]
        .map(|text| (text, resaved(text)));
    for (text, forms) in tables.into_iter().chain(others) {
        for form in forms {
            assert_eq!(
                job_of(&form, None, &[]),
                Ok(job_of(text.as_bytes(), None, &[]).unwrap()),
                "{}",
                form.escape_ascii()
            );
        }
    }
    for text in [BASKETS, ORDERS, PROBABILITIES] {
        for form in resaved_table(text, text != BASKETS) {
            let job = job_of(SETS.as_bytes(), Some(&form), &[]);
            assert_eq!(
                job.map(|mut job| job["distribution"].take()),
                Ok(demand(text, &[])),
                "{}",
                form.escape_ascii()
            );
        }
    }
}

#[test]
fn one_workbook_holds_both_problem_and_demand() {
    let book =
        workbook(&[sheet("About").as_bytes(), sheet(ORDERS).as_bytes(), sheet(SETS).as_bytes()]);
    assert_eq!(
        job_of(&book, Some(&book), &[]),
        Ok(job_of(SETS.as_bytes(), Some(ORDERS.as_bytes()), &[]).unwrap())
    );
    let twice = workbook(&[sheet(SITES).as_bytes(), sheet(SETS).as_bytes()]);
    assert!(job_of(&twice, None, &[]).unwrap_err().to_string().contains("fit equally well"));
    assert_eq!(job_of(&twice, None, &["sheet=s1"]).unwrap()["problem"], problem(SETS, &[]));
}

#[test]
fn what_is_wrong_or_ambiguous_is_refused_with_its_line() {
    let refusal = |problem: &str, demand: Option<&str>| {
        job_of(problem.as_bytes(), demand.map(str::as_bytes), &[]).unwrap_err().to_string()
    };
    for (text, message) in [
        ("set,item,cost\n\na,x,free", "problem: line 3: \"free\" under \"cost\" is not a number"),
        ("set,item,cost\ra,x,-2", "line 2: \"-2\" under \"cost\" must be between"),
        ("set,item,cost\na,x,1,5", "line 2: 4 cells under a header of 3"),
        ("set,item,cost\na,x,\"1,500\"", "--decimal"),
        ("set;item;cost\na;x;1.500", "--decimal"),
        (
            "set;item;cost\na;x;1.5\nb;x;2,5",
            "line 3: \"2,5\" under \"cost\" has another decimal mark",
        ),
        ("set,item,cost\na,x,1\na,y,2", "line 3: the cost of \"a\" is 2 here, but 1"),
        ("set,item,cost\na,x,1\nb,y,", "line 3: \"b\" has no cost"),
        ("set,item\na,x\n,y", "line 3: the cell under \"set\" is empty"),
        ("set,item\na,1.23457E+11", "rounded by a spreadsheet"),
        ("set,item,note\na,x,\"12 inch\nb,y,\nc,z,\"3 inch", "line 2: a quotation mark"),
        ("set,item,old cost,new cost\na,x,1,2", "--column cost=HEADER"),
        ("2 3\n4 5 6\n2 1 3\n1", "cut short"),
        ("p edge 3 3\ne 1 2\n", "line 1: 3 edges are declared here, but the file has 1"),
        ("p edge 3 1\ne 1 4\n", "line 2: expected a whole number from 1 to 3"),
        ("just some words", "--format"),
        (" \n", "empty"),
    ] {
        assert!(refusal(text, None).contains(message), "{text:?}: {}", refusal(text, None));
    }
    for (text, message) in [
        ("b\n7,b\nx,7", "demand: the problem lacks 2 items: \"7\" (line 2), \"x\" (line 3)"),
        ("item,probability\nb,25", "line 2: \"25\" under \"probability\" must be between"),
        ("item,probability\nb,0.1\nb,0.2", "line 3: \"b\" is on line 2 too"),
    ] {
        assert!(
            refusal(SETS, Some(text)).contains(message),
            "{text:?}: {}",
            refusal(SETS, Some(text))
        );
    }
}

#[test]
fn ids_that_look_alike_stay_apart_with_a_note() {
    for other in ["CAFÉ", "Café.", "Cafe", "Ｃafé"] {
        let table = format!("set,item\nCafé,x\n{other},y");
        let notes = convert(upload(table.as_bytes(), None, &[]), &Limits::default()).unwrap().notes;
        assert!(notes.iter().any(|note| note.contains("(line 3) look alike")), "{notes:?}");
        assert_eq!(problem(&table, &[])["sets"][1]["id"], other);
    }
}

#[test]
fn other_code_pages_are_named_rather_than_guessed() {
    let russian = encoding_rs::WINDOWS_1251.encode("set,item\nсклад,чай").0;
    assert!(
        job_of(&russian, None, &[])
            .unwrap_err()
            .to_string()
            .contains("line 2: the text is not valid UTF-8")
    );
    assert_eq!(
        job_of(&russian, None, &["encoding=cp1251"]).unwrap()["problem"]["sets"][0]["id"],
        "склад"
    );
    assert!(
        ConvertSettings::default()
            .set("encodng", "x")
            .unwrap_err()
            .to_string()
            .contains("did you mean \"encoding\"")
    );
    assert!(
        ConvertSettings::default()
            .set("decimal", "dot")
            .unwrap_err()
            .to_string()
            .contains("point, comma")
    );
}

#[test]
fn a_small_file_cannot_expand_past_the_limits() {
    let limits = Limits { max_file_bytes: 100_000, ..Limits::default() };
    let far_cells = (1..99)
        .map(|row| format!("<row r=\"{row}\"><c r=\"XFD{row}\"><v>1</v></c></row>"))
        .collect::<String>();
    let sparse = format!("<worksheet><sheetData>{far_cells}</sheetData></worksheet>");
    let spaces = vec![b' '; 200_000];
    for bytes in [
        gzip(&spaces),
        workbook(&[&spaces]),
        workbook(&[sparse.as_bytes()]),
        b"p td 99999999999 1\n".into(),
    ] {
        assert_eq!(
            convert(upload(&bytes, None, &[]), &limits).err().unwrap().kind,
            InputErrorKind::TooLarge
        );
    }
}

#[test]
fn the_job_part_overrides_the_file_option_by_option() {
    let file = JOBS[0].replacen('{', r#"{"options": {"seed": 4, "gap": 0.5},"#, 1);
    let mut upload = upload(file.as_bytes(), None, &[]);
    upload.job = Some(br#"{"name": "other", "options": {"gap": 0.1, "seed": null}}"#.into());
    let job: Value =
        serde_json::from_slice(&convert(upload, &Limits::default()).unwrap().json).unwrap();
    assert_eq!([&job["name"], &job["options"]], [&json!("other"), &json!({"seed": 4, "gap": 0.1})]);
}
