//! The JSON that `premap solve` prints: writing it, and starting from it.

use crate::formats::{self, Answer, InputError, ResultBody};
use crate::model::{Problem, Solution, WarmStart};

pub fn write(problem: &Problem, solution: &Solution, result: &ResultBody) -> Vec<u8> {
    let mut json = b"{\"result\":".to_vec();
    serde_json::to_writer(&mut json, result).expect("writing to memory does not fail");
    json.extend(b",\"mapping\":");
    json.extend(formats::mapping_json(problem, &solution.mapping));
    if let Some(loads) = formats::loads_json(problem, &solution.loads) {
        json.extend(b",\"loads\":");
        json.extend(loads);
    }
    json.extend(b",\"certificate\":");
    json.extend(formats::proof_json(problem, solution));
    if let Some(solved) = &solution.solved {
        json.extend(b",\"distribution\":");
        json.extend(formats::scenarios_json(problem, solved));
    }
    json.push(b'}');
    json
}

pub fn warm_start(problem: &Problem, json: &[u8]) -> Result<WarmStart, InputError> {
    let answer = Answer::read(json)?;
    let certificate = answer.certificate.as_ref().map_or("", |certificate| certificate.get());
    formats::read_warm_start(problem, answer.mapping.get().as_bytes(), certificate.as_bytes())
}
