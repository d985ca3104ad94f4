//! Computing that must not hold up lookups: on threads of low priority, a few at a time.

use std::sync::Arc;

use tokio::sync::{Semaphore, oneshot};

use super::error::{Refusal, Result};

/// Each piece of work may hold a whole problem in memory, so this also bounds the server's memory.
const AT_ONCE: usize = 2;

pub(super) struct Lane(Arc<Semaphore>);

impl Default for Lane {
    fn default() -> Self {
        Self(Arc::new(Semaphore::new(AT_ONCE)))
    }
}

impl Lane {
    pub async fn run<T: Send + 'static>(
        &self,
        work: impl FnOnce() -> Result<T> + Send + 'static,
    ) -> Result<T> {
        // The thread keeps the turn, since it runs on even if the client leaves.
        let turn = self.0.clone().acquire_owned().await;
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
