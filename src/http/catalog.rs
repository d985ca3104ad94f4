//! The mappings that lookups read, in memory: all that are published, and a bounded cache of
//! others.
//!
//! A table never changes once loaded, and publishing swaps a pointer. So a lookup takes no lock and
//! sees one version.

use std::num::NonZeroUsize;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use arc_swap::{ArcSwap, Guard};
use axum::http::HeaderValue;
use foldhash::HashMap;
use lru::LruCache;

use super::background::Lane;
use super::error::{Code, Refusal, Result};
use crate::store::{self, Document, LookupTable, Store, Topic, Version};

const MAX_CACHED: NonZeroUsize = NonZeroUsize::new(256).unwrap();
/// Between attempts to load a published mapping.
const RETRY: Duration = Duration::from_secs(1);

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
    /// The names whose job could not be loaded, with that job. Meanwhile each keeps the mapping
    /// that it had.
    pub stale: HashMap<String, String>,
}

pub(super) fn not_loaded() -> Refusal {
    Code::MappingNotLoaded
        .because("this server cannot load a published mapping, and keeps trying; its log says why")
}

pub(super) struct Catalog {
    store: Store,
    published: ArcSwap<Published>,
    cache: Mutex<LruCache<String, Arc<Entry>>>,
    cache_bytes: usize,
    /// The last attempt to read what has changed failed as a whole.
    is_behind: AtomicBool,
    /// One of each at a time, so that a crowd does not load one table many times over.
    syncing: tokio::sync::Mutex<()>,
    caching: tokio::sync::Mutex<()>,
    lane: Lane,
}

impl Catalog {
    pub fn new(store: Store, cache_bytes: usize, lane: Lane) -> Self {
        let (published, syncing, caching, is_behind) = Default::default();
        Self {
            store,
            published,
            cache: Mutex::new(LruCache::new(MAX_CACHED)),
            cache_bytes,
            is_behind,
            syncing,
            caching,
            lane,
        }
    }

    pub fn published(&self) -> Guard<Arc<Published>> {
        self.published.load()
    }

    /// How many names lookups may answer from an older mapping. A failure to read the list counts
    /// as one.
    pub fn stale_names(&self) -> usize {
        self.published().stale.len().max(self.is_behind.load(Ordering::Relaxed).into())
    }

    /// Keeps up with what other processes publish, and tries again what could not be loaded. While
    /// the database is down, what is in memory stays.
    pub async fn follow(&self) {
        let mut changes = self.store.watch(Topic::Catalog);
        let mut retried = Instant::now();
        loop {
            changes.changed().await;
            let retries = !self.published().stale.is_empty() && retried.elapsed() >= RETRY;
            if let Err(error) = self.update(retries).await {
                tracing::debug!(%error, "cannot refresh the published mappings");
            }
            if retries {
                retried = Instant::now();
            }
        }
    }

    /// On return, lookups see everything that was committed before the call, or it is `stale`.
    pub async fn sync(&self) -> store::Result<()> {
        self.update(false).await
    }

    /// Like `sync`, but fails if this job is published and lookups do not see it.
    pub async fn sync_for(&self, job: &str) -> Result<()> {
        self.sync().await?;
        let is_stale = self.published().stale.values().any(|wanted| wanted == job);
        if is_stale { Err(not_loaded()) } else { Ok(()) }
    }

    async fn update(&self, retries: bool) -> store::Result<()> {
        let is_current = |version| !retries && Some(version) == self.published().version;
        if is_current(self.store.version().await?) {
            return Ok(());
        }
        let _alone = self.syncing.lock().await;
        let version = self.store.version().await?;
        if is_current(version) {
            return Ok(());
        }
        let outcome = self.reload(version).await;
        let was_behind = self.is_behind.swap(outcome.is_err(), Ordering::Relaxed);
        if let (Err(error), false) = (&outcome, was_behind) {
            tracing::error!(%error, "cannot read what is published");
        }
        outcome
    }

    async fn reload(&self, version: Version) -> store::Result<()> {
        let old = self.published.load_full();
        let mut new = Published { version: Some(version), ..Published::default() };
        for store::Publication { name, job, .. } in self.store.publications().await? {
            let loaded = match new.by_job.get(&job).cloned().or_else(|| self.in_memory(&job)) {
                Some(entry) => Ok(entry),
                None => self.load(&job).await,
            };
            let was_stale = old.stale.get(&name) == Some(&job);
            let entry = match loaded {
                Ok(entry) if was_stale => {
                    tracing::info!(?name, job, "loaded the mapping after all");
                    Some(entry)
                }
                Ok(entry) => Some(entry),
                // One table that cannot be read must not hold up the other names.
                Err(error) => {
                    if !was_stale {
                        tracing::error!(?name, job, %error, "cannot load a published mapping");
                    }
                    new.stale.insert(name.clone(), job);
                    old.by_name.get(&name).cloned()
                }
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
        self.remember(&entry);
        // A deletion that `sync` has handled since the load would otherwise be missed.
        if self.evict_if_deleted(job).await? {
            return Err(store::Error::UnknownJob.into());
        }
        Ok(entry)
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

    async fn load(&self, job: &str) -> store::Result<Arc<Entry>> {
        let packed = self.store.optional_document(job, Document::Table).await?;
        let packed = packed.ok_or(store::Error::UnknownJob)?;
        let unpacked = self.lane.run(move || Ok(LookupTable::unpack(&packed))).await;
        let table = unpacked.map_err(|refusal| store::Error::corrupt(refusal.detail))??;
        let etag = format!("\"{job}\"").try_into().map_err(store::Error::corrupt)?;
        Ok(Arc::new(Entry { job: job.to_owned(), etag, table }))
    }

    /// How many tables the cache holds.
    pub fn cached(&self) -> usize {
        self.cache().len()
    }

    fn cache(&self) -> MutexGuard<'_, LruCache<String, Arc<Entry>>> {
        self.cache.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
