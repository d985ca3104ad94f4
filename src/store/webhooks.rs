//! The webhook calls that are still owed. They are stored with their jobs, so they outlive any
//! process.

use std::time::Duration;

use sqlx::Row;

use super::{JobRecord, Result, Store};

pub struct Delivery {
    pub job: JobRecord,
    pub url: String,
    /// Counting this one.
    pub calls: i64,
}

impl Store {
    /// Takes one call that is due, which no other process then takes for `lease`.
    pub async fn claim_delivery(&self, lease: Duration) -> Result<Option<Delivery>> {
        let claim = self.sql(
            "UPDATE jobs SET webhook_due = {now} + $1, webhook_calls = webhook_calls + 1
             WHERE id = (SELECT id FROM jobs WHERE webhook_due <= {now} AND status NOT IN ('queued', 'running')
                         ORDER BY webhook_due LIMIT 1 {skip_locked})
             RETURNING {record}, webhook, webhook_calls",
        );
        let Some(row) = self.writer().await?.optional(claim.bind(lease.as_millis() as i64)).await?
        else {
            return Ok(None);
        };
        let url = row.try_get("webhook")?;
        let calls = row.try_get("webhook_calls")?;
        Ok(Some(Delivery { job: JobRecord::of(&row)?, url, calls }))
    }

    /// Sets when to call again; `None` for never.
    pub async fn reschedule_delivery(
        &self,
        delivery: &Delivery,
        wait: Option<Duration>,
    ) -> Result<()> {
        let query = self
            .sql("UPDATE jobs SET webhook_due = {now} + $3 WHERE id = $1 AND webhook_calls = $2");
        let query = query
            .bind(&*delivery.job.id)
            .bind(delivery.calls)
            .bind(wait.map(|wait| wait.as_millis() as i64));
        self.writer().await?.run(query).await.map(drop)
    }
}
