//! The roles that a table's columns play, and the headers that people give them.
//!
//! A header only nominates a column. The readers then ask whether its cells bear that out.

/// A longer cell is prose.
const LONGEST_HEADER: usize = 100;

/// Among other words, a shorter one such as `p` or `fee` would match by chance.
const SHORTEST_LOOSE_WORD: usize = 4;

pub struct Role {
    /// As in `--column NAME=HEADER`.
    pub name: &'static str,
    /// Separated by spaces, the likeliest first. They count at the end of a longer header too, as
    /// in "Lineitem sku".
    words: &'static str,
    /// Less telling words, which count only as the whole header.
    weak: &'static str,
    /// Whether a word counts anywhere in a header, as in "Cost per parcel".
    loose: bool,
    /// Whether a word may end a header in capitals with no break before it, as in "INTPTLAT".
    glued: bool,
    /// Words that rule a header out.
    unless: &'static str,
    /// Words that do so unless they open it: "Stock location" is a place, "Location stock" is not.
    unless_later: &'static str,
}

/// How well a header fits a role; lower is better.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Fit {
    /// Other words come before the role's.
    pub is_qualified: bool,
    pub is_weak: bool,
    word: usize,
    suffix: usize,
}

const fn role(name: &'static str, words: &'static str, weak: &'static str) -> Role {
    Role { name, words, weak, loose: false, glued: false, unless: "", unless_later: "" }
}

const fn amount(name: &'static str, words: &'static str, unless: &'static str) -> Role {
    Role { name, words, weak: "", loose: true, glued: false, unless, unless_later: "" }
}

pub const SET: Role = role(
    "set",
    "set warehouse bundle panel resource supplier vendor store kit package depot location plant \
     site branch facility shard",
    "id name",
);
pub const ELEMENT: Role = role(
    "element",
    "element request sku stockcode item product article part material",
    "test member",
);
pub const COST: Role = amount("cost", "cost price fee charge", "fixed");
/// In a table of edges or of sets, these may stand for a cost too.
pub const LENGTH: Role = amount("cost", "cost price fee charge weight length distance", "fixed");
pub const FIXED_COST: Role = amount("fixed_cost", "fixed rent", "");
pub const COVERAGE: Role = role("coverage", "coverage", "");
pub const QUANTITY: Role = Role {
    unless_later: "location",
    ..amount(
        "quantity",
        "available unrestricted quantity qty onhand instock stock units inventory",
        "id code sku name date status value cost price reserved committed incoming unavailable \
         restricted blocked min max reorder safety refunded returned cancelled canceled",
    )
};
pub const ID: Role =
    role("id", "id name site location city town place client customer facility edge link code", "");
pub const KIND: Role = role("role", "", "role");
pub const LAT: Role = Role { glued: true, ..role("lat", "lat latitude", "") };
pub const LON: Role = Role { glued: true, ..role("lon", "lon lng long longitude", "") };
pub const X: Role = role("x", "x easting", "");
pub const Y: Role = role("y", "y northing", "");
pub const POINT: Role = role("point", "wkt geometry geom", "");
pub const WEIGHT: Role = amount("weight", "demand weight", "");
pub const FROM: Role = role("from", "from source origin", "tail start u node1");
pub const TO: Role = role("to", "to target destination", "head end v node2");
pub const DIRECTION: Role = role("direction", "directed oneway direction", "");
pub const FACILITY: Role = role("facility", "facility depot warehouse plant", "");
pub const CLIENT: Role = role("client", "client customer", "");
pub const DISTANCE: Role =
    amount("distance", "distance dist cost length km miles minutes duration time", "fixed");
pub const ORDER: Role = role(
    "order",
    "order invoice basket transaction receipt cart bill scenario sample session visit",
    "day",
);
pub const ITEM: Role = role(
    "item",
    "request element sku stockcode item product article part material",
    "test client terminal pair edge vertex site city customer",
);
pub const DATE: Role = amount(
    "date",
    "orderdate ordered created purchase placed invoicedate date timestamp datetime time day",
    "birth expiry expires due updated modified cancelled canceled price cost amount total value",
);
pub const PROBABILITY: Role = amount("probability", "probability prob chance likelihood p", "");
pub const RESOURCE: Role = role(
    "resource",
    "resource set warehouse bundle panel facility depot location store plant site branch shard \
     server supplier vendor",
    "edge vertex node",
);
pub const CAPACITY: Role = amount("capacity", "capacity slots room limit max maximum", "");
pub const SIZE: Role = amount("size", "size volume demand weight", "");
pub const PINNED: Role = amount("pinned", "pinned pin pins", "");
pub const FORBIDDEN: Role = amount("forbidden", "forbidden forbid banned excluded", "");
/// In a wide table, each of the columns whose header is an id.
pub const STOCK: Role = role("stock", "", "");

pub const ROLES: [&Role; 30] = [
    &SET,
    &ELEMENT,
    &COST,
    &FIXED_COST,
    &COVERAGE,
    &QUANTITY,
    &STOCK,
    &ID,
    &KIND,
    &LAT,
    &LON,
    &X,
    &Y,
    &POINT,
    &WEIGHT,
    &FROM,
    &TO,
    &DIRECTION,
    &FACILITY,
    &CLIENT,
    &DISTANCE,
    &ORDER,
    &ITEM,
    &DATE,
    &PROBABILITY,
    &RESOURCE,
    &CAPACITY,
    &SIZE,
    &PINNED,
    &FORBIDDEN,
];

/// What may follow a role's word, the likeliest first.
const SUFFIXES: [&str; 17] = [
    "",
    "id",
    "no",
    "nr",
    "num",
    "number",
    "code",
    "name",
    "s",
    "description",
    "ref",
    "reference",
    "key",
    "node",
    "nodeid",
    "coord",
    "coordinate",
];

fn without_unit(header: &str) -> &str {
    header.split(['(', '[']).next().unwrap_or_default()
}

/// Lower-case letters and digits, without a unit in brackets.
pub fn plain(header: &str) -> String {
    let letters = without_unit(header).chars().filter(|c| c.is_alphanumeric());
    letters.flat_map(char::to_lowercase).collect()
}

/// In lower case. Words end at punctuation and spaces, and before a capital as in `UnitCost`.
pub fn words(header: &str) -> Vec<String> {
    let mut spaced = String::new();
    let mut after_lower_case = false;
    for c in header.chars().take(LONGEST_HEADER) {
        if c.is_uppercase() && after_lower_case {
            spaced.push(' ');
        }
        spaced.extend(c.to_lowercase());
        after_lower_case = c.is_lowercase();
    }
    let words = spaced.split(|c: char| !c.is_alphanumeric());
    words.filter(|word| !word.is_empty()).map(str::to_owned).collect()
}

/// Whether `text` has one of `wanted`, which are separated by spaces.
pub fn has_word(text: &str, wanted: &str) -> bool {
    words(text).iter().any(|word| wanted.split(' ').any(|one| one == word))
}

/// Whether `text` as a whole is one of `wanted`, which are separated by spaces.
pub fn is_word(text: &str, wanted: &str) -> bool {
    text.len() <= LONGEST_HEADER && {
        let text = plain(text);
        wanted.split(' ').any(|one| one == text)
    }
}

impl Role {
    /// Whether a header is one of the role's words and no more.
    pub fn is_all_of(&self, header: &str) -> bool {
        is_word(header, self.words)
    }

    pub fn fit(&self, header: &str) -> Option<Fit> {
        if header.is_empty() || header.len() > LONGEST_HEADER || has_word(header, self.unless) {
            return None;
        }
        let all = words(header);
        if all.iter().skip(1).any(|word| is_word(word, self.unless_later)) {
            return None;
        }
        let named = words(without_unit(header));
        // The header from each of its words on, the whole of it first.
        let tails: Vec<_> = (0..named.len()).map(|start| named[start..].concat()).collect();
        let strong = self.words.split_whitespace().map(|word| (word, false));
        let weak = self.weak.split_whitespace().map(|word| (word, true));
        let fit = |(order, (word, is_weak)): (usize, (&str, bool))| {
            let fit = |is_qualified, suffix| Fit { is_qualified, is_weak, word: order, suffix };
            let suffix = |tail: &String| {
                let rest = tail.strip_prefix(word)?;
                SUFFIXES.iter().position(|&suffix| suffix == rest)
            };
            if let Some(suffix) = tails.first().and_then(suffix) {
                return Some(fit(false, suffix));
            }
            let is_among = all.iter().any(|one| one == word);
            if self.loose && is_among && word.len() > 1 {
                return Some(fit(word.len() < SHORTEST_LOOSE_WORD, SUFFIXES.len()));
            }
            if self.glued && !header.contains(char::is_lowercase) && tails.first()?.ends_with(word)
            {
                return Some(fit(true, SUFFIXES.len()));
            }
            let may_end = !is_weak && (!self.loose || word.len() >= SHORTEST_LOOSE_WORD);
            tails.iter().find_map(suffix).filter(|_| may_end).map(|suffix| fit(true, suffix))
        };
        strong.chain(weak).enumerate().filter_map(fit).min()
    }
}
