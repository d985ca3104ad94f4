//! A job that has succeeded, read back whole for the routes that need more than its lookup table.

use std::borrow::Cow;
use std::sync::{Arc, Mutex, PoisonError, Weak};
use std::time::Duration;

use arc_swap::ArcSwapOption;
use foldhash::HashMap;

use super::App;
use super::background::{Lane, Turn};
use super::error::{Refusal, Result};
use crate::config::NO_LIMITS;
use crate::formats::{self, InputError, ResultBody, Submission};
use crate::learn;
use crate::model::{Demand, Distribution, Mapping, Problem};
use crate::store::{Document, LookupTable, Packed};

pub(super) struct Solved {
    /// With its capacities as the mapping had to obey them.
    pub problem: Problem,
    pub distribution: Distribution,
    pub mapping: Mapping,
    pub result: ResultBody,
    /// The id of the job that it started from.
    pub warm_start: Option<String>,
}

/// Filled by the first call that needs a job, while the others wait.
type Slot = tokio::sync::Mutex<Option<Arc<Solved>>>;

/// The jobs that calls are asking for, and for a short while the last of them: questions about one
/// job tend to come together.
#[derive(Default)]
pub(super) struct Cache {
    slots: Mutex<HashMap<String, Weak<Slot>>>,
    last: Arc<ArcSwapOption<Slot>>,
}

const KEEP: Duration = Duration::from_secs(120);

impl Cache {
    fn slot(&self, job: &str) -> Arc<Slot> {
        let mut slots = self.slots.lock().unwrap_or_else(PoisonError::into_inner);
        slots.retain(|_, slot| slot.strong_count() > 0);
        slots.get(job).and_then(Weak::upgrade).unwrap_or_else(|| {
            let slot = Arc::default();
            slots.insert(job.to_owned(), Arc::downgrade(&slot));
            slot
        })
    }

    fn keep(&self, slot: &Arc<Slot>) {
        self.last.store(Some(slot.clone()));
        let (last, this) = (self.last.clone(), Arc::downgrade(slot));
        tokio::spawn(async move {
            tokio::time::sleep(KEEP).await;
            last.compare_and_swap(&this.upgrade(), None);
        });
    }
}

/// The turn comes first, so that a call which waits for one holds no job of its own in memory.
pub(super) async fn load(app: &App, lane: &Lane, job: &str) -> Result<(Turn, Arc<Solved>)> {
    let result = app.store.job(job).await?.result()?;
    let slot = app.solved.slot(job);
    let turn = lane.turn().await?;
    let mut content = slot.clone().lock_owned().await;
    if let Some(solved) = &*content {
        return Ok((turn, solved.clone()));
    }
    let entry = app.catalog.of_job(job).await?;
    let learned = app.store.optional_document(job, Document::Solved).await?;
    // Read last, because this fails if the job was deleted meanwhile, where `learned` would not.
    let input = app.store.document(job, Document::Input).await?;
    app.metrics.jobs_read_back.inc();
    app.solved.keep(&slot);
    // The thread fills the slot, so its work is kept even if this client leaves.
    let fill = move || {
        let solved = read(&entry.job, &input, learned, &entry.table, result)?;
        Ok(content.insert(Arc::new(solved)).clone())
    };
    let solved = turn.run(fill).await?;
    Ok((turn, solved))
}

fn read(
    id: &str,
    input: &Packed,
    learned: Option<Packed>,
    table: &LookupTable,
    result: ResultBody,
) -> Result<Solved> {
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
    Ok(Solved { problem, distribution, mapping, result, warm_start })
}
