//! OR-Library: set cover by rows (`scp`) and by columns (`rail`), and uncapacitated facility
//! location.
//!
//! All three are bare numbers in which line ends mean nothing, so only the counts tell them apart.

use super::words::Words;
use crate::formats::error::InputError;
use crate::formats::files::wording::within;
use crate::formats::limits::Limits;
use crate::formats::schema::problem::{ProblemBody, SetBody, SiteBody};
use crate::model::Kind;

pub fn matches(text: &str) -> bool {
    text.split_whitespace().take(2).filter(|word| word.parse::<usize>().is_ok()).count() == 2
}

/// The words after the two counts that open a file, and those counts.
fn open(text: &str) -> Result<(Words<'_>, usize, usize), InputError> {
    let mut words = Words { rest: text, line: 1 };
    let (first, second) = (words.word()?.count()?, words.word()?.count()?);
    Ok((words, first, second))
}

fn empty_set(column: usize, words: &mut Words) -> Result<SetBody, InputError> {
    Ok(SetBody {
        id: format!("S{column}"),
        cost: Some(words.word()?.amount()?),
        ..SetBody::default()
    })
}

fn set_cover(mut sets: Vec<SetBody>) -> ProblemBody {
    sets.retain(|set| !set.elements.is_empty());
    ProblemBody { sets: Some(sets), ..ProblemBody::of(Kind::SetCover) }
}

pub fn scp(text: &str, limits: &Limits) -> Result<ProblemBody, InputError> {
    let (mut words, rows, columns) = open(text)?;
    within(rows, limits.requests()).and(within(columns, limits.resources()))?;
    let mut sets =
        (1..=columns).map(|column| empty_set(column, &mut words)).collect::<Result<Vec<_>, _>>()?;
    let mut members = 0;
    for row in 1..=rows {
        let count = words.word()?.index(columns)?;
        members += count;
        within(members, limits.choices())?;
        for _ in 0..count {
            sets[words.word()?.index(columns)? - 1].elements.push(row.to_string());
        }
    }
    words.end().map(|()| set_cover(sets))
}

pub fn rail(text: &str, limits: &Limits) -> Result<ProblemBody, InputError> {
    let (mut words, rows, columns) = open(text)?;
    within(rows, limits.requests()).and(within(columns, limits.resources()))?;
    let mut sets = Vec::new();
    let mut members = 0_usize;
    let mut covered = vec![false; rows];
    for column in 1..=columns {
        let mut set = empty_set(column, &mut words)?;
        for _ in 0..words.word()?.count()? {
            let row = words.word()?.index(rows)?;
            covered[row - 1] = true;
            set.elements.push(row.to_string());
            members += 1;
            within(members, limits.choices())?;
        }
        sets.push(set);
    }
    words.end()?;
    match covered.iter().position(|&covered| !covered) {
        Some(index) => Err(InputError::invalid(format!("no column covers row {}", index + 1))),
        None => Ok(set_cover(sets)),
    }
}

pub fn uflp(text: &str, limits: &Limits) -> Result<ProblemBody, InputError> {
    let (mut words, facility_count, client_count) = open(text)?;
    within(client_count, limits.requests()).and(within(facility_count, limits.resources()))?;
    within(facility_count.saturating_mul(client_count), limits.choices())?;
    let mut facilities = Vec::new();
    let mut clients = Vec::new();
    let mut distances = Vec::new();
    for facility in 1..=facility_count {
        let capacity = words.word()?;
        if !capacity.is("capacity") {
            capacity.amount()?;
        }
        facilities.push(SiteBody {
            id: format!("F{facility}"),
            cost: Some(words.word()?.amount()?),
            ..SiteBody::default()
        });
    }
    for client in 1..=client_count {
        // The client's demand, which the costs after it already include.
        words.word()?.amount()?;
        clients.push(SiteBody { id: client.to_string(), ..SiteBody::default() });
        distances.push(
            (0..facility_count)
                .map(|_| words.word()?.amount().map(Some))
                .collect::<Result<_, _>>()?,
        );
    }
    words.end()?;
    Ok(ProblemBody {
        facilities: Some(facilities),
        clients: Some(clients),
        distances: Some(distances),
        ..ProblemBody::of(Kind::FacilityLocation)
    })
}
