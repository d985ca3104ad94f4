//! Jobs and users' files into the model, and answers out of it. Everything that comes in is checked here.

mod answer;
mod demand;
mod error;
mod files;
mod job;
mod json;
mod limits;
mod place;
mod problem;
pub mod report;
mod result;
pub mod schema;
mod text;
mod write;

pub use answer::{Answer, read_certificate, read_evaluation, read_mapping, read_warm_start};
pub use demand::read_demand;
pub use error::{Fault, InputError, InputErrorKind};
pub use files::{
    ConvertSettings, Converted, FORMATS, NamedFile, Upload, convert, load_job, load_mapping,
};
pub use job::{Submission, check_fit, is_name, read_job};
pub use limits::Limits;
pub use result::ResultBody;
pub use write::{certificate_json, mapping_csv, mapping_json, scenarios_json};

#[cfg(test)]
mod tests;
