//! A job that has succeeded, read back whole for the routes that need more than its lookup table.

use std::borrow::Cow;
use std::sync::Arc;
use std::time::Duration;

use arc_swap::ArcSwapOption;

use super::App;
use super::error::{Refusal, Result};
use crate::config::NO_LIMITS;
use crate::formats::{self, InputError, Submission};
use crate::learn;
use crate::model::{Demand, Distribution, Mapping, Problem};
use crate::store::{Document, LookupTable, Packed};

pub(super) struct Solved {
    job: String,
    /// With its capacities as the mapping had to obey them.
    pub problem: Problem,
    pub distribution: Distribution,
    pub mapping: Mapping,
    /// The id of the job that it started from.
    pub warm_start: Option<String>,
}

/// The job read last, kept for a short while: questions about one job tend to come together.
pub(super) type Recent = Arc<ArcSwapOption<Solved>>;

const KEEP: Duration = Duration::from_secs(120);

pub(super) async fn load(app: &App, job: &str) -> Result<Arc<Solved>> {
    app.store.check_succeeded(job).await?;
    if let Some(solved) = app.last_analysed.load_full().filter(|solved| solved.job == job) {
        return Ok(solved);
    }
    let entry = app.catalog.of_job(job).await?;
    let input = app.store.document(job, Document::Input).await?;
    let learned = app.store.optional_document(job, Document::Solved).await?;
    let solved = app.reports.run(move || read(&entry.job, &input, learned, &entry.table)).await?;
    let solved = Arc::new(solved);
    app.last_analysed.store(Some(solved.clone()));
    let recent = app.last_analysed.clone();
    let this = Arc::downgrade(&solved);
    tokio::spawn(async move {
        tokio::time::sleep(KEEP).await;
        recent.compare_and_swap(&this.upgrade(), None);
    });
    Ok(solved)
}

fn read(id: &str, input: &Packed, learned: Option<Packed>, table: &LookupTable) -> Result<Solved> {
    let stored =
        |error: InputError| Refusal::internal(format!("job {id} cannot be read back: {error}"));
    let Submission { mut job, warm_start, .. } =
        formats::read_job(&input.unpack()?, &NO_LIMITS).map_err(stored)?;
    let demand = match learned {
        Some(json) => {
            let learned =
                formats::read_demand(&job.problem, &json.unpack()?, &NO_LIMITS).map_err(stored)?;
            if let Demand::Known(distribution) = &learned
                && let Cow::Owned(weighed) = learn::problem_of(&job, distribution)
            {
                job.problem = weighed;
            }
            learned
        }
        None => job.demand,
    };
    let problem = job.problem;
    let distribution = match demand {
        Demand::Known(distribution) => Some(distribution),
        log => learn::distribution_of(&problem, &log, None).map(Cow::into_owned),
    };
    let distribution =
        distribution.ok_or_else(|| Refusal::internal(format!("job {id} has no distribution")))?;
    let mapping = formats::read_mapping(&problem, &table.to_json()).map_err(stored)?;
    Ok(Solved { job: id.to_owned(), problem, distribution, mapping, warm_start })
}
