-- One schema for SQLite and PostgreSQL. Times are milliseconds since 1970 by the database's clock; flags are 0 or 1.

-- One row. Every transaction that submits, publishes or deletes updates it first, and so they take turns.
CREATE TABLE counters (
    -- The last place given out in the one order of submissions and manual publications.
    place BIGINT NOT NULL,
    -- These two tell a server that what it holds in memory is stale.
    publications BIGINT NOT NULL,
    deletions BIGINT NOT NULL
);
INSERT INTO counters VALUES (0, 0, 0);

CREATE TABLE jobs (
    id TEXT PRIMARY KEY,
    place BIGINT NOT NULL UNIQUE,
    name TEXT NOT NULL,
    status TEXT NOT NULL CHECK (status IN ('queued', 'running', 'succeeded', 'failed', 'cancelled')),
    priority BIGINT NOT NULL,
    publish BIGINT NOT NULL,
    time_limit_ms BIGINT NOT NULL,
    idempotency_key TEXT UNIQUE,
    fingerprint TEXT,
    -- Grows with every claim. A worker's writes count only while it is still that worker's number.
    attempt BIGINT NOT NULL DEFAULT 0,
    -- Attempts that crashed or lost their lease. One that was handed back does not count.
    failures BIGINT NOT NULL DEFAULT 0,
    lease_until BIGINT,
    stop_requested BIGINT NOT NULL DEFAULT 0,
    created_at BIGINT NOT NULL,
    started_at BIGINT,
    finished_at BIGINT,
    unpublished_at BIGINT NOT NULL DEFAULT 0,
    webhook TEXT,
    -- When to call next, once the job has ended; NULL if there is nothing left to do.
    webhook_due BIGINT,
    webhook_calls BIGINT NOT NULL DEFAULT 0,
    -- The rest is JSON.
    notes TEXT NOT NULL,
    progress TEXT,
    history TEXT,
    result TEXT,
    error TEXT
);
CREATE INDEX jobs_queue ON jobs (stop_requested DESC, priority DESC, place) WHERE status = 'queued';
CREATE INDEX jobs_by_status ON jobs (status, place);
CREATE INDEX jobs_by_name ON jobs (name, place);
CREATE INDEX jobs_by_end ON jobs (finished_at);
CREATE INDEX jobs_to_announce ON jobs (webhook_due) WHERE webhook_due IS NOT NULL;

-- The large parts of a job, each JSON compressed by zstd.
CREATE TABLE documents (
    -- Deferred, so that an input is written before its transaction takes its turn.
    job_id TEXT NOT NULL REFERENCES jobs (id) ON DELETE CASCADE DEFERRABLE INITIALLY DEFERRED,
    kind TEXT NOT NULL,
    body BYTEA NOT NULL,
    PRIMARY KEY (job_id, kind)
);

CREATE TABLE publications (
    name TEXT PRIMARY KEY,
    job_id TEXT NOT NULL REFERENCES jobs (id),
    -- Only a later place takes the name.
    place BIGINT NOT NULL,
    published_at BIGINT NOT NULL
);
CREATE INDEX publications_by_job ON publications (job_id);
