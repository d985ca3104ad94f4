//! The roles that a table's columns play, and the headers that people give them.

use super::grid::Row;

/// A longer cell is prose, and columns further right are not looked at, which bounds the search for
/// a header.
const LONGEST_HEADER: usize = 100;
const MOST_COLUMNS: usize = 1000;

/// A shorter word, such as `p` or `fee`, counts only as the whole header.
const SHORTEST_LOOSE_WORD: usize = 4;

pub struct Role {
    /// As in `--column NAME=HEADER`.
    pub name: &'static str,
    /// Separated by spaces, the likeliest first.
    headers: &'static str,
    /// Whether a header may have other words too, as "Shipping cost" has.
    loose: bool,
}

const fn exact(name: &'static str, headers: &'static str) -> Role {
    Role { name, headers, loose: false }
}

pub const SET: Role = exact(
    "set",
    "set warehouse bundle panel resource supplier vendor store kit package depot location id name",
);
pub const ELEMENT: Role =
    exact("element", "element request sku stockcode item product article part test member");
pub const COST: Role =
    Role { name: "cost", headers: "cost price fee charge weight length distance", loose: true };
pub const COVERAGE: Role = exact("coverage", "coverage");
pub const ID: Role =
    exact("id", "id name site location city town place client customer facility edge link code");
pub const KIND: Role = exact("role", "role");
pub const LAT: Role = exact("lat", "lat latitude");
pub const LON: Role = exact("lon", "lon lng long longitude");
pub const X: Role = exact("x", "x easting");
pub const Y: Role = exact("y", "y northing");
pub const FROM: Role = exact("from", "from source origin tail start u node1");
pub const TO: Role = exact("to", "to target destination head end v node2");
pub const ORDER: Role = exact(
    "order",
    "order invoice basket transaction receipt cart scenario sample session visit day",
);
pub const ITEM: Role = exact(
    "item",
    "request element sku stockcode item product article part test client terminal pair \
     edge vertex site city",
);
pub const PROBABILITY: Role =
    Role { name: "probability", headers: "probability prob chance likelihood p", loose: true };
pub const RESOURCE: Role =
    exact("resource", "resource set warehouse bundle panel facility edge vertex");

pub const ROLES: [&Role; 16] = [
    &SET,
    &ELEMENT,
    &COST,
    &COVERAGE,
    &ID,
    &KIND,
    &LAT,
    &LON,
    &X,
    &Y,
    &FROM,
    &TO,
    &ORDER,
    &ITEM,
    &PROBABILITY,
    &RESOURCE,
];

/// What may follow a role's word, the likeliest first.
const SUFFIXES: [&str; 10] =
    ["", "id", "no", "nr", "num", "number", "code", "name", "s", "description"];

/// Lower-case letters and digits, without a unit in brackets.
pub fn plain(header: &str) -> String {
    let name = header.split(['(', '[']).next().unwrap_or_default();
    name.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

impl Role {
    /// How well a header fits; lower is better.
    pub fn rank(&self, header: &str) -> Option<(usize, usize)> {
        if header.is_empty() || header.len() > LONGEST_HEADER {
            return None;
        }
        let name = plain(header);
        self.headers.split(' ').enumerate().find_map(|(order, word)| {
            let suffix = name
                .strip_prefix(word)
                .and_then(|rest| SUFFIXES.iter().position(|&suffix| suffix == rest));
            let among_others =
                || self.loose && word.len() >= SHORTEST_LOOSE_WORD && has_word(header, word);
            suffix.or_else(|| among_others().then_some(SUFFIXES.len())).map(|fit| (order, fit))
        })
    }

    /// The columns of `header` that fit best: none, one, or several that the user must choose from.
    /// `named` is the header that the user gave for this role.
    pub fn columns(&self, header: Row, named: Option<&str>) -> Vec<usize> {
        let rank = |cell: &str| match named {
            Some(named) if cell == named.trim() => Some((0, 0)),
            Some(named) => {
                (!plain(named).is_empty() && plain(cell) == plain(named)).then_some((0, 1))
            }
            None => self.rank(cell),
        };
        let ranks: Vec<_> = header.cells().take(MOST_COLUMNS).map(rank).collect();
        let best = ranks.iter().flatten().min();
        (0..ranks.len())
            .filter(|&column| best.is_some() && ranks[column].as_ref() == best)
            .collect()
    }
}

/// Words end at punctuation and spaces, and before a capital as in `UnitCost`.
fn has_word(header: &str, word: &str) -> bool {
    let mut spaced = String::new();
    let mut after_lower_case = false;
    for c in header.chars() {
        if c.is_uppercase() && after_lower_case {
            spaced.push(' ');
        }
        spaced.push(c);
        after_lower_case = c.is_lowercase();
    }
    spaced.split(|c: char| !c.is_alphanumeric()).any(|one| one.eq_ignore_ascii_case(word))
}
