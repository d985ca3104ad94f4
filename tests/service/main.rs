//! The service, tested through real server processes on real databases.

/// Runs each function that takes a database as two tests, one on each kind.
macro_rules! on_both_databases {
    ($($test:ident),+ $(,)?) => {$(
        mod $test {
            #[test]
            fn sqlite() {
                super::$test(&$crate::harness::Database::sqlite());
            }

            #[test]
            fn postgres() {
                super::$test(&$crate::harness::Database::postgres());
            }
        }
    )+};
}

mod access;
mod analyses;
mod backup;
mod connections;
mod constraints;
mod copies;
mod database_links;
mod downloads;
mod faults;
mod harness;
mod jobs;
mod learning;
mod limits;
mod lookups;
mod operations;
mod storage;
mod workers;
