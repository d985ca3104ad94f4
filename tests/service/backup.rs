//! The commands of `docs/operations.md`, run as they stand there while the service is busy.

use std::path::Path;
use std::process::Command;

use crate::harness::samples::{endless, panels, with};
use crate::harness::{Database, Process, Server, id, output, postgres_program, until};

on_both_databases!(a_backup_taken_under_load_is_restored);

fn documented(start: &str, database: &Database, folder: &Path) -> Command {
    let manual = include_str!("../../docs/operations.md");
    let line = manual.lines().find(|line| line.starts_with(start)).unwrap();
    let programs = postgres_program("");
    let path = format!("{}:{}", programs.display(), std::env::var("PATH").unwrap());
    // bash becomes the command, so that ending it ends a backup that hangs.
    let mut command = Command::new("bash");
    command.args(["-c", line]).current_dir(folder);
    command.env("PATH", path).env("PREMAP_DATABASE", &database.url);
    command
}

fn a_backup_taken_under_load_is_restored(database: &Database) {
    let scratch = tempfile::tempdir().unwrap();
    let (folder, back_up, restore) = match database.is_sqlite() {
        true => (database.folder(), "sqlite3 ", "rm -f premap.db"),
        false => (scratch.path(), "pg_dump ", "pg_restore "),
    };
    let server = Server::start(database, &["--lease-s", "3"]);
    let kept = server.solve(&panels());
    let running = server.submit(&with(endless(), "publish", false));
    server.under_way(&running, 1);
    if database.is_sqlite() {
        // Enough that a backup which starts again at every write never ends.
        database.sql("CREATE TABLE ballast AS SELECT zeroblob(100000000) AS bytes");
    }

    let mut backup = Process::spawn(&mut documented(back_up, database, folder));
    until("the backup ends", || {
        let job = server.submit(&with(panels(), "name", "load"));
        server.post(&format!("/jobs/{job}/stop"), "");
        backup.has_ended()
    });
    assert!(backup.wait().success(), "{}", backup.log());
    let lost = server.solve(&with(panels(), "priority", 1));
    drop(server);

    output(&mut documented(restore, database, folder));
    let server = Server::start(database, &[]);
    assert_eq!(server.job(id(&kept)), kept);
    assert_eq!(server.answering("ldl").unwrap(), id(&kept));
    server.get(&format!("/jobs/{}", id(&lost))).refused(404, "unknown_job");
    server.under_way(&running, 2);
    for job in server.get("/jobs?name=load&limit=5").json(200)["jobs"].as_array().unwrap() {
        server.get(&format!("/jobs/{}/input", id(job))).json(200);
    }
}
