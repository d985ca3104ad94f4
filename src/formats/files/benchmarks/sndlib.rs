//! SNDlib's native format, as a multicut: links are edges, and demands are pairs.

use std::collections::{BTreeMap, BTreeSet};

use super::words::{Token, Words, lines};
use crate::formats::error::InputError;
use crate::formats::files::context::Context;
use crate::formats::files::wording::within;
use crate::formats::schema::problem::{EdgeBody, ProblemBody};
use crate::model::Kind;

pub fn matches(text: &str) -> bool {
    let opens = |(first, mut rest): (Token, Words)| {
        first.is("?SNDlib")
            || ((first.is("NODES") || first.is("META"))
                && rest.next().is_some_and(|next| next.is("(")))
    };
    lines(text).next().is_some_and(opens)
}

pub fn read(text: &str, context: &Context) -> Result<ProblemBody, InputError> {
    let spaced = text.replace('(', " ( ").replace(')', " ) ");
    let mut links = BTreeMap::<_, f64>::new();
    let mut demands = BTreeSet::new();
    let mut section = None;
    for (first, mut words) in lines(&spaced) {
        match section {
            None if first.is("LINKS") || first.is("DEMANDS") => section = Some(first),
            None => {}
            Some(_) if first.is(")") => section = None,
            Some(name) if name.is("LINKS") => {
                let total = links.entry(ends(&mut words)?).or_default();
                *total += link_cost(words)?;
            }
            Some(_) => {
                demands.insert(ends(&mut words)?);
            }
        }
        within(links.len(), context.limits.resources())
            .and(within(demands.len(), context.limits.requests()))?;
    }
    if section.is_some() || links.is_empty() || demands.is_empty() {
        return Err(InputError::invalid(
            "a LINKS and a DEMANDS block are needed, each closed; is the file cut short?",
        ));
    }
    context.note(
        "cutting a link costs what building it does: \
         its setup cost plus its cheapest module, or else 1",
    );
    let link = |[from, to]: [&str; 2], joint, cost| EdgeBody {
        id: Some(format!("{from}{joint}{to}")),
        from: from.into(),
        to: to.into(),
        cost,
        ..EdgeBody::default()
    };
    let edges = links.into_iter().map(|(ends, cost)| link(ends, '-', Some(cost))).collect();
    let pairs = demands.into_iter().map(|ends| link(ends, '|', None)).collect();
    Ok(ProblemBody { edges: Some(edges), pairs: Some(pairs), ..ProblemBody::of(Kind::Multicut) })
}

fn bracket(words: &mut Words, bracket: &str) -> Result<(), InputError> {
    let word = words.word()?;
    if word.is(bracket) { Ok(()) } else { Err(word.refuse(&format!("\"{bracket}\""))) }
}

/// Sorted, so that both directions, and parallel links, become one.
fn ends<'a>(words: &mut Words<'a>) -> Result<[&'a str; 2], InputError> {
    bracket(words, "(")?;
    let (from, to) = (words.word()?.text, words.word()?.text);
    bracket(words, ")").map(|()| [from.min(to), from.max(to)])
}

fn link_cost(mut words: Words) -> Result<f64, InputError> {
    // Installed capacity, its cost and the routing cost come first.
    for _ in 0..3 {
        words.word()?.amount()?;
    }
    let setup = words.word()?.amount()?;
    let mut cheapest = None;
    bracket(&mut words, "(")?;
    while !words.word()?.is(")") {
        let cost = words.word()?.amount()?;
        cheapest = Some(cheapest.map_or(cost, |cheapest: f64| cheapest.min(cost)));
    }
    Ok(Some(setup + cheapest.unwrap_or(0.0)).filter(|&cost| cost > 0.0).unwrap_or(1.0))
}
