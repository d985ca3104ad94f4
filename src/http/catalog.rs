//! The mappings that lookups read, in memory: all that are published, and a bounded cache of
//! others.
//!
//! A table never changes once loaded, and publishing swaps a pointer. So a lookup takes no lock and
//! sees one version.

use std::num::NonZeroUsize;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use arc_swap::{ArcSwap, Guard};
use axum::http::HeaderValue;
use foldhash::HashMap;
use lru::LruCache;

use super::background::Lane;
use super::error::{Refusal, Result};
use crate::store::{self, Document, LookupTable, Store, Topic, Version};

const MAX_CACHED: NonZeroUsize = NonZeroUsize::new(256).unwrap();

pub(super) struct Entry {
    pub job: String,
    pub etag: HeaderValue,
    pub table: LookupTable,
}

#[derive(Default)]
pub(super) struct Published {
    version: Option<Version>,
    pub by_name: HashMap<String, Arc<Entry>>,
    by_job: HashMap<String, Arc<Entry>>,
}

pub(super) struct Catalog {
    store: Store,
    published: ArcSwap<Published>,
    cache: Mutex<LruCache<String, Arc<Entry>>>,
    cache_bytes: usize,
    /// One of each at a time, so that a crowd does not load one table many times over.
    syncing: tokio::sync::Mutex<()>,
    caching: tokio::sync::Mutex<()>,
    lane: Lane,
}

impl Catalog {
    pub fn new(store: Store, cache_bytes: usize) -> Self {
        let (published, syncing, caching, lane) = Default::default();
        Self {
            store,
            published,
            cache: Mutex::new(LruCache::new(MAX_CACHED)),
            cache_bytes,
            syncing,
            caching,
            lane,
        }
    }

    pub fn published(&self) -> Guard<Arc<Published>> {
        self.published.load()
    }

    /// Keeps up with what other processes publish. While the database is down, what is in memory
    /// stays.
    pub async fn follow(&self) {
        let mut changes = self.store.watch(Topic::Catalog);
        loop {
            changes.changed().await;
            if let Err(error) = self.sync().await {
                tracing::debug!(%error, "cannot refresh the published mappings");
            }
        }
    }

    /// On return, lookups see everything that was committed before the call.
    pub async fn sync(&self) -> store::Result<()> {
        if Some(self.store.version().await?) == self.published().version {
            return Ok(());
        }
        let _alone = self.syncing.lock().await;
        let version = self.store.version().await?;
        let old = self.published.load_full();
        if Some(version) == old.version {
            return Ok(());
        }
        let mut new = Published { version: Some(version), ..Published::default() };
        for store::Publication { name, job, .. } in self.store.publications().await? {
            let entry = match new.by_job.get(&job).cloned().or_else(|| self.in_memory(&job)) {
                Some(entry) => Some(entry),
                // A table that is unreadable, or replaced and deleted by now, must not hold up the
                // other names.
                None => self.load(&job).await?.or_else(|| old.by_name.get(&name).cloned()),
            };
            if let Some(entry) = entry {
                new.by_job.insert(entry.job.clone(), entry.clone());
                new.by_name.insert(name, entry);
            }
        }
        if old.version.is_some_and(|old| old.deletions != version.deletions) {
            let cached: Vec<String> = self.cache().iter().map(|(job, _)| job.clone()).collect();
            for job in cached {
                self.evict_if_deleted(&job).await?;
            }
        }
        self.published.store(Arc::new(new));
        Ok(())
    }

    fn in_memory(&self, job: &str) -> Option<Arc<Entry>> {
        self.published().by_job.get(job).cloned().or_else(|| self.cache().get(job).cloned())
    }

    /// The mapping of any job that has succeeded.
    pub async fn of_job(&self, job: &str) -> Result<Arc<Entry>> {
        if let Some(entry) = self.in_memory(job) {
            return Ok(entry);
        }
        self.store.check_succeeded(job).await?;
        let _alone = self.caching.lock().await;
        if let Some(entry) = self.in_memory(job) {
            return Ok(entry);
        }
        let entry = self.load(job).await?;
        entry.iter().for_each(|entry| self.remember(entry));
        // A deletion that `sync` has handled since the load would otherwise be missed.
        if self.evict_if_deleted(job).await? {
            return Err(store::Error::UnknownJob.into());
        }
        entry.ok_or_else(|| Refusal::internal("a mapping is unreadable"))
    }

    /// The newest stays even if it alone is over the bound.
    fn remember(&self, entry: &Arc<Entry>) {
        let mut cache = self.cache();
        cache.put(entry.job.clone(), entry.clone());
        while cache.len() > 1
            && cache.iter().map(|(_, entry)| entry.table.bytes).sum::<usize>() > self.cache_bytes
        {
            cache.pop_lru();
        }
    }

    async fn evict_if_deleted(&self, job: &str) -> store::Result<bool> {
        match self.store.job(job).await {
            Err(store::Error::UnknownJob) => {
                self.cache().pop(job);
                Ok(true)
            }
            found => found.map(|_| false),
        }
    }

    /// `None` if the table is gone or unreadable; the latter is logged.
    async fn load(&self, job: &str) -> store::Result<Option<Arc<Entry>>> {
        let Some(packed) = self.store.optional_document(job, Document::Table).await? else {
            return Ok(None);
        };
        let job = job.to_owned();
        let unpack = move || {
            let table = LookupTable::unpack(&packed)
                .map_err(|error| Refusal::internal(format!("job {job}: {error}")))?;
            let etag = format!("\"{job}\"").try_into().map_err(Refusal::internal)?;
            Ok(Arc::new(Entry { job, etag, table }))
        };
        Ok(self.lane.run(unpack).await.ok())
    }

    /// How many tables the cache holds.
    pub fn cached(&self) -> usize {
        self.cache().len()
    }

    fn cache(&self) -> MutexGuard<'_, LruCache<String, Arc<Entry>>> {
        self.cache.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
