use super::{SHOP, read_bytes};
use crate::formats::tests::samples::zip;

#[test]
fn an_archive_of_one_file_is_read() {
    let member = |name: &str| (name.to_owned(), SHOP.as_bytes());
    for bytes in [
        zip(&[member("export/stock.csv"), member("__MACOSX/._stock.csv")]),
        zstd::encode_all(SHOP.as_bytes(), 1).unwrap(),
    ] {
        read_bytes(&[("problem", &bytes)], &[]).has_sets("Leeds: tent stove | Derby: stove map");
    }
    let two = zip(&[member("a.csv"), member("b.csv")]);
    read_bytes(&[("problem", &two)], &[]).is_refused("2 files (\"a.csv\", \"b.csv\")");
}

#[test]
fn other_containers_are_refused_by_name() {
    for (bytes, name) in [
        (&b"BZh91AY&SY\x01\x02"[..], "bunzip2"),
        (b"\xfd7zXZ\0\0\x04", "unxz"),
        (b"PAR1\x15\x04\x15", "Parquet"),
        (&zip(&[("mimetype".to_owned(), b"x"), ("content.xml".to_owned(), b"x")]), ".ods"),
    ] {
        read_bytes(&[("problem", bytes)], &[]).is_refused(name);
    }
}
