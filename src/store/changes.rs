//! Wakes those who wait for a change: at once within a process and by PostgreSQL's NOTIFY, or else
//! by polling.
//!
//! A wake-up only says "look again", so one that is lost or repeated does no harm.

use std::time::Duration;

use sqlx::postgres::PgListener;
use tokio::sync::broadcast;
use tokio::time::{sleep, timeout};

use super::{Dialect, Result, Store};

const POLL: Duration = Duration::from_millis(400);
const CHANNEL: &str = "premap";

#[derive(Clone, Copy)]
pub enum Topic<'a> {
    /// A job is waiting for a worker.
    Queue,
    /// A name was published or withdrawn, or a job deleted.
    Catalog,
    Job(&'a str),
}

impl Topic<'_> {
    fn key(self) -> String {
        match self {
            Self::Queue => "queue".into(),
            Self::Catalog => "catalog".into(),
            Self::Job(id) => id.into(),
        }
    }
}

pub struct Watch {
    key: String,
    changes: broadcast::Receiver<String>,
}

impl Watch {
    /// Returns when the topic may have changed since the last call.
    pub async fn changed(&mut self) {
        let announced =
            async { while self.changes.recv().await.is_ok_and(|key| key != self.key) {} };
        let _ = timeout(POLL, announced).await;
        // The look that follows covers whatever else has been announced.
        self.changes = self.changes.resubscribe();
    }
}

impl Store {
    /// Start watching before the first look, or a change between the two waits for the next poll.
    pub fn watch(&self, topic: Topic) -> Watch {
        Watch { key: topic.key(), changes: self.changes.subscribe() }
    }

    pub(super) fn announce(&self, topic: Topic) {
        let _ = self.changes.send(topic.key());
        if self.dialect == Dialect::Postgres {
            tokio::spawn(self.clone().notify(topic.key()));
        }
    }

    async fn notify(self, key: String) -> Result<()> {
        self.writer()
            .await?
            .run(self.sql("SELECT pg_notify($1, $2)").bind(CHANNEL).bind(key))
            .await
            .map(drop)
    }

    pub(super) async fn relay_notifications(self, url: String) {
        loop {
            if let Err(error) = self.listen(&url).await {
                tracing::debug!(%error, "notifications are interrupted");
                sleep(Duration::from_secs(1)).await;
            }
        }
    }

    /// Returns after a long silence, since that is also how a connection sounds that the network
    /// has dropped.
    async fn listen(&self, url: &str) -> sqlx::Result<()> {
        const SILENCE: Duration = Duration::from_secs(300);
        let mut listener = PgListener::connect(url).await?;
        listener.listen(CHANNEL).await?;
        while let Ok(notification) = timeout(SILENCE, listener.recv()).await {
            let _ = self.changes.send(notification?.payload().to_owned());
        }
        Ok(())
    }
}
