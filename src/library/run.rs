//! One solve in this process.

use crate::learn::{self, AllowedHosts, Failure};
use crate::model::{Demand, Job, Solution, WarmStart};
use crate::solve::Control;

/// Parallel work outside a pool would start rayon's global one, whose threads never end.
pub fn solve(
    job: &Job,
    warm_start: Option<&WarmStart>,
    hosts: &AllowedHosts,
    control: &Control,
) -> Result<Solution, Failure> {
    if matches!(job.demand, Demand::Oracle { .. }) {
        enable_https();
    }
    crate::solve::on_threads(job.options.threads, || learn::run(job, warm_start, hosts, control))
}

/// Gives rustls its cryptography, unless an embedding program has chosen some already.
pub fn enable_https() {
    #[expect(
        deprecated,
        reason = "ring lacks post-quantum key exchange, but the database driver needs it anyway"
    )]
    let _ = rustls::crypto::ring::default_provider().install_default();
}
