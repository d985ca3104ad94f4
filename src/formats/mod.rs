//! Jobs and users' files into the model, and answers out of it. Everything that comes in is checked
//! here.

mod answer;
mod certificate;
mod constraints;
mod counting;
mod demand;
mod error;
#[cfg(feature = "server")]
mod evaluation;
#[cfg(feature = "server")]
pub mod export;
#[cfg(feature = "server")]
mod files;
mod job;
mod json;
mod limits;
mod lookup;
mod numbering;
mod place;
mod problem;
#[cfg(feature = "server")]
pub mod report;
mod result;
pub mod schema;
mod stronger;
mod text;
mod wire;
mod write;

pub use answer::{Answer, read_certificate, read_loads, read_mapping, read_warm_start};
#[cfg(feature = "server")]
pub use certificate::{CoverCertificate, NetworkCertificate};
pub use demand::read_demand;
pub use error::{Fault, InputError, InputErrorKind};
#[cfg(feature = "server")]
pub use evaluation::{EvaluationRequest, read_evaluation};
#[cfg(feature = "server")]
pub use files::{
    ConvertSettings, Converted, FORMATS, FileReading, JobSize, NamedFile, Upload, WARNING, convert,
    convert_and_report, load_job, load_mapping, with_warnings,
};
pub use job::{Submission, check_fit, read_job, read_job_to_evaluate};
pub use limits::Limits;
pub use result::ResultBody;
#[cfg(feature = "server")]
pub use result::SplitsBody;
pub use schema::values::is_name;
pub use write::{List, loads_json, mapping_json, proof_json, scenarios_json};

#[cfg(all(test, feature = "server"))]
mod tests;
