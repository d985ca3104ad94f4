//! The large parts of a job, kept compressed.

use sqlx::Row;

use super::{Error, Result, Session, Status, Store};

#[derive(Clone, Copy)]
pub enum Document {
    Input,
    /// A [`LookupTable`](super::LookupTable).
    Table,
    Certificate,
    /// For a log or a sampler: the distribution that was finally solved.
    Solved,
    /// Copies from the job named by `warm_start`, so that it may be deleted meanwhile. Kept until
    /// this job succeeds.
    WarmTable,
    WarmCertificate,
}

impl Document {
    pub(super) fn kind(self) -> &'static str {
        match self {
            Self::Input => "input",
            Self::Table => "table",
            Self::Certificate => "certificate",
            Self::Solved => "solved",
            Self::WarmTable => "warm_table",
            Self::WarmCertificate => "warm_certificate",
        }
    }
}

/// A compressed document. Packing and unpacking take time, so neither belongs on a thread that
/// answers lookups.
pub struct Packed(pub Vec<u8>);

impl Packed {
    pub fn new(json: &[u8]) -> Self {
        Self(zstd::bulk::compress(json, 1).expect("compressing to memory does not fail"))
    }

    pub fn unpack(&self) -> Result<Vec<u8>> {
        zstd::decode_all(&self.0[..]).map_err(Error::corrupt)
    }
}

impl Store {
    pub async fn optional_document(&self, job: &str, document: Document) -> Result<Option<Packed>> {
        let query = self.sql("SELECT body FROM documents WHERE job_id = $1 AND kind = $2");
        let row = self.reader().await?.run_long(query.bind(job).bind(document.kind())).await?.pop();
        Ok(row.map(|row| row.try_get(0)).transpose()?.map(Packed))
    }

    /// The input, or a document that every job has once it has succeeded.
    pub async fn document(&self, job: &str, document: Document) -> Result<Packed> {
        if !matches!(document, Document::Input) {
            self.check_succeeded(job).await?;
        }
        self.optional_document(job, document).await?.ok_or(Error::UnknownJob)
    }

    pub async fn check_succeeded(&self, job: &str) -> Result<()> {
        match self.job(job).await?.status {
            Status::Succeeded => Ok(()),
            status => Err(Error::NoResult(status)),
        }
    }

    pub(super) async fn insert_document(
        &self,
        db: &mut Session,
        job: &str,
        document: Document,
        body: &Packed,
    ) -> Result<()> {
        let query = self.sql("INSERT INTO documents (job_id, kind, body) VALUES ($1, $2, $3)");
        let query = query.bind(job).bind(document.kind()).bind(&body.0[..]);
        db.send(query, body.0.len()).await.map(drop)
    }
}
