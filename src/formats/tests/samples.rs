//! A small file in each format.

use std::io::Write;

pub const SETS: &str = "set,element,cost\nCafé,007,1.5\nCafé,b,1.5\nnorth,b,1200\nnorth,c d,1200\n";
pub const SITES: &str = "name,lat,lon,cost\nOslo,59.913,10.752,40\nBergen,60.391,5.322,\n";
pub const EDGES: &str = "from,to,cost,role\na,b,2,\nb,c,3,edge\na,c,,pair\n";
pub const BASKETS: &str = "007,b\nc d\nb,c d,007\n";
pub const ORDERS: &str = "Order ID,Order Date,SKU,Qty\n1,May,007,2\n2,May,c d,1\n1,May,b,1\n\
    3,June,b,1\n3,June,c d,1\n3,June,007,1\n";
pub const PROBABILITIES: &str = "item,probability\n007,0.25\nb,1\n";
/// Tables that are a whole problem, in the shapes that their cells must show.
pub const TABLES: [&str; 6] = [
    "sku,name,north,south\n007,tent,0,4\nb,map,x,1\n",
    "sku,depots,qty,status\n007,north;south,2,active\nb,north,0,closed\n",
    "facility,client,distance,demand,capacity\nf,a,1,2,9\nf,b,2.5,3,9\ng,a,4,2,7\n",
    "client,f,g\na,1,\nb,2,3\n",
    "WKT,name,type\nPOINT (4.9 52.3),a,depot\nPOINT (4 52),b,shop\n",
    r#"{"type": "FeatureCollection", "features": [
        {"properties": {"name": "a"}, "geometry": {"type": "Point", "coordinates": [4.9, 52]}}]}"#,
];
/// Demand for [`SETS`], and for a placement without a list of requests.
pub const LOGS: [&str; 5] = [
    "Ref,Date,Time,Ware,Qty\nA,31/01/26,9:05 PM,007,1\nA,31/01/26,9:05 PM,b,-1\nB,1/2/26,8:00,b,2\n",
    "order,created,sku\n1,2026-01-31T10:00+02:00,007\n2,5 März 2026,b\n",
    "007,b,c d\nTRUE,FALSE,TRUE\nFALSE,TRUE,TRUE\n",
    "scenario,items,probability\ncalm,\"['007', 'b']\",0.25\nrush,['b'],75%\n",
    "% hMETIS\n2 3 11\n5 1 2\n1 2 3\n3\n1\n1\n",
];
pub const PMED: &str = "3 3 2\n1 2 1\n2 3 4\n1 3 20\n";
pub const SCP: &str = " 2 3\n 4 5 6\n 2 1 3\n 1\n 3\n";
pub const RAIL: &str = "3 2\n1 2 1 2\n2 2 2 3\n";
pub const UFLP: &str = "2 1\ncapacity 75.\n10 8.5\n3\n1.5 2.5\n";
pub const STEINLIB: &str = "SECTION Graph\nNodes 3\nEdges 2\nE 1 2 4\nE 2 3 5\nEND\n\
    SECTION Terminals\nTerminals 2\nT 3\nT 1\nEND\nEOF\n";
pub const DIMACS: &str = "c a path\np edge 3 3\ne 1 2\ne 2 1\ne 3 2\n";
pub const HITTING_SET: &str = "p hs 3 2\n1 3\n3\n";
pub const SNDLIB: &str = "?SNDlib native format\nLINKS (\n L1 ( b a ) 0 0 0 2 ( 10 7 40 5 )\n)\n\
                          DEMANDS (\n D1 ( a b ) 1 9 UNLIMITED\n D2 ( b a ) 1 9 UNLIMITED\n)\n";

pub const JOBS: [&str; 7] = [
    include_str!("../../../examples/lab-panels.json"),
    include_str!("../../../examples/multicover.json"),
    include_str!("../../../examples/vertex-cover.json"),
    include_str!("../../../examples/edge-cover.json"),
    include_str!("../../../examples/depots.json"),
    include_str!("../../../examples/multicut.json"),
    include_str!("../../../examples/steiner-tree.json"),
];

pub fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

/// A sheet's XML, with the comma-separated cells that look like numbers stored as numbers.
pub fn sheet(csv: &str) -> String {
    let cell = |text: &str| match text.parse::<f64>() {
        Ok(number) if number.to_string() == text => format!("<c><v>{text}</v></c>"),
        _ => format!("<c t=\"inlineStr\"><is><t>{text}</t></is></c>"),
    };
    let rows = csv
        .lines()
        .map(|line| format!("<row>{}</row>", line.split(',').map(cell).collect::<String>()));
    format!("<worksheet><sheetData>{}</sheetData></worksheet>", rows.collect::<String>())
}

/// An .xlsx file whose sheets are named `s0`, `s1` and so on.
pub fn workbook(sheets: &[&[u8]]) -> Vec<u8> {
    const KINDS: &str = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
    let link = |id: &str, kind: &str, target: &str| {
        format!(r#"<Relationship Id="{id}" Type="{KINDS}/{kind}" Target="{target}"/>"#)
    };
    let names: Vec<_> = (0..sheets.len()).map(|index| format!("s{index}")).collect();
    let list: String =
        names.iter().map(|name| format!(r#"<sheet name="{name}" r:id="{name}"/>"#)).collect();
    let links: String = names
        .iter()
        .map(|name| link(name, "worksheet", &format!("worksheets/{name}.xml")))
        .collect();
    let fixed = [
        (
            "_rels/.rels",
            format!(
                "<Relationships>{}</Relationships>",
                link("w", "officeDocument", "xl/workbook.xml")
            ),
        ),
        (
            "xl/workbook.xml",
            format!(r#"<workbook xmlns:r="{KINDS}"><sheets>{list}</sheets></workbook>"#),
        ),
        ("xl/_rels/workbook.xml.rels", format!("<Relationships>{links}</Relationships>")),
    ];
    let sheets =
        names.iter().zip(sheets).map(|(name, &xml)| (format!("xl/worksheets/{name}.xml"), xml));
    zip(&fixed
        .iter()
        .map(|(name, xml)| (name.to_string(), xml.as_bytes()))
        .chain(sheets)
        .collect::<Vec<_>>())
}

pub fn zip(members: &[(String, &[u8])]) -> Vec<u8> {
    let (short, long) = (
        |number: usize| (number as u16).to_le_bytes(),
        |number: usize| (number as u32).to_le_bytes(),
    );
    let (mut archive, mut directory) = (Vec::new(), Vec::new());
    for (name, content) in members {
        // Gzip is a header of 10 bytes, the deflated data, and the checksum and size that zip needs
        // too.
        let gzipped = gzip(content);
        let (data, trailer) = gzipped[10..].split_at(gzipped.len() - 18);
        let sizes =
            [&trailer[..4], &long(data.len()), &trailer[4..], &short(name.len()), &short(0)]
                .concat();
        let header = [&[20, 0, 0, 0, 8, 0, 0, 0, 33, 0], &sizes[..]].concat();
        directory.extend(
            [b"PK\x01\x02\x14\0", &header[..], &[0; 10], &long(archive.len()), name.as_bytes()]
                .concat(),
        );
        archive.extend([b"PK\x03\x04", &header[..], name.as_bytes(), data].concat());
    }
    let count = short(members.len());
    [
        &archive[..],
        &directory,
        b"PK\x05\x06\0\0\0\0",
        &count,
        &count,
        &long(directory.len()),
        &long(archive.len()),
        &[0; 2],
    ]
    .concat()
}
