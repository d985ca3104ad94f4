//! Computing that must not hold up lookups: on threads of low priority, a few at a time.

use std::sync::Arc;
use std::time::Duration;

use tokio::sync::{OwnedSemaphorePermit, Semaphore, oneshot};

use super::error::{Code, Refusal, Result};

/// Each piece of work may hold a whole problem in memory, so this also bounds the server's memory.
const AT_ONCE: usize = 2;

pub(super) struct Lane {
    turns: Arc<Semaphore>,
    /// The longest wait for a turn.
    patience: Duration,
}

/// One call's right to compute, in as many steps as it needs.
pub(super) struct Turn(Arc<OwnedSemaphorePermit>);

impl Lane {
    pub fn new(patience: Duration) -> Self {
        Self { turns: Arc::new(Semaphore::new(AT_ONCE)), patience }
    }

    pub async fn turn(&self) -> Result<Turn> {
        let turn = tokio::time::timeout(self.patience, self.turns.clone().acquire_owned()).await;
        let busy = |_| {
            Code::Busy.because("others of its kind took all the time (call_timeout_s); try again")
        };
        Ok(Turn(Arc::new(turn.map_err(busy)?.map_err(Refusal::internal)?)))
    }

    pub async fn run<T: Send + 'static>(
        &self,
        work: impl FnOnce() -> Result<T> + Send + 'static,
    ) -> Result<T> {
        self.turn().await?.run(work).await
    }

    /// How many calls have a turn.
    pub fn in_use(&self) -> usize {
        AT_ONCE - self.turns.available_permits()
    }
}

impl Turn {
    pub async fn run<T: Send + 'static>(
        &self,
        work: impl FnOnce() -> Result<T> + Send + 'static,
    ) -> Result<T> {
        // The thread keeps the turn, since it runs on even if the client leaves.
        let turn = self.0.clone();
        let (done, outcome) = oneshot::channel();
        let span = tracing::Span::current();
        // A thread of its own, not one of the runtime's pool: a priority once lowered cannot be
        // raised again.
        let thread = std::thread::Builder::new().name("background".into()).spawn(move || {
            // Elsewhere a priority belongs to the whole process.
            if cfg!(target_os = "linux") {
                let _ = rustix::process::nice(10);
            }
            let _ = done.send(span.in_scope(work));
            drop(turn);
        });
        thread.map_err(Refusal::internal)?;
        outcome.await.map_err(|_| Refusal::internal("a background thread panicked"))?
    }
}
