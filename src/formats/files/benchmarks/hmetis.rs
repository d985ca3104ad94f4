//! hMETIS hypergraphs, as the demand of a placement: a vertex is a request, and a net a scenario.

use super::words::{Token, Words, check_count, lines};
use crate::formats::error::InputError;
use crate::formats::files::context::Context;
use crate::formats::files::draft::{Draft, Vertices};
use crate::formats::files::wording::{at_line, counted, within};
use crate::formats::schema::demand::{DemandType, ScenarioBody};
use crate::formats::write::distribution_json;

/// The header's last word, and whether nets and vertices then have weights.
const CODES: [(&str, bool, bool); 4] =
    [("0", false, false), ("1", true, false), ("10", false, true), ("11", true, true)];

fn statements(text: &str) -> impl Iterator<Item = (Token<'_>, Words<'_>)> {
    lines(text).filter(|(first, _)| !first.text.starts_with('%'))
}

/// The word that counts the nets, the number of vertices, and which of them have weights.
fn header<'t>(
    (nets, mut rest): (Token<'t>, Words),
) -> Result<(Token<'t>, usize, bool, bool), InputError> {
    nets.count()?;
    let vertices = rest.word()?.count()?;
    let (_, nets_weighed, vertices_weighed) = match rest.next() {
        None => CODES[0],
        Some(word) => *CODES
            .iter()
            .find(|(code, ..)| word.is(code))
            .ok_or_else(|| word.refuse("1, 10 or 11"))?,
    };
    rest.end().map(|()| (nets, vertices, nets_weighed, vertices_weighed))
}

pub fn matches(text: &str) -> bool {
    statements(text).next().is_some_and(|line| header(line).is_ok())
}

pub fn read<'a>(text: &str, context: &Context) -> Result<Draft<'a>, InputError> {
    let limits = context.limits;
    let mut statements = statements(text);
    let first = statements.next().ok_or_else(|| InputError::invalid("there is no header line"))?;
    let (declared, count, nets_weighed, vertices_weighed) = header(first)?;
    within(count, limits.requests()).and(within(declared.count()?, limits.scenarios()))?;
    let mut nets = Vec::new();
    let mut pins = 0;
    for (first, mut rest) in statements.by_ref().take(declared.count()?) {
        let weight = nets_weighed.then(|| first.amount()).transpose()?;
        let first = if nets_weighed { rest.word()? } else { first };
        let vertices =
            std::iter::once(first).chain(rest).map(|word| Ok(word.index(count)?.to_string()));
        let requests: Vec<_> = vertices.collect::<Result<_, InputError>>()?;
        pins += requests.len();
        within(pins, limits.demand_entries())?;
        nets.push(ScenarioBody { requests, probability: None, weight });
    }
    check_count(declared, nets.len(), "nets")?;
    let mut weights = Vec::new();
    for (weight, mut rest) in statements {
        if !vertices_weighed || weights.len() == count {
            return Err(weight.refuse("nothing more"));
        }
        weights.push(weight.amount()?);
        rest.end()?;
    }
    if vertices_weighed && weights.len() < count {
        let found = weights.len();
        return Err(at_line(
            declared.line,
            format!("{count} vertices are declared here, but {found} have a weight"),
        ));
    }
    context.found(format!(
        "a hypergraph with {} on {}",
        counted(nets.len(), "net"),
        counted(count, "cell")
    ));
    let mut draft = Draft { vertices: Some(Vertices { count, weights }), ..Draft::default() };
    draft.put("distribution", distribution_json(DemandType::Scenarios, &nets), context.name());
    Ok(draft)
}
