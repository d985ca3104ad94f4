//! A private certificate authority, and nginx as `deploy/nginx.conf` sets it up.

use std::path::PathBuf;
use std::process::Command;

use tempfile::TempDir;

use super::{Process, free_port, output, system_program};

/// Holds `ca.crt`, and `server.crt` and `server.key` for the name `localhost` alone.
pub struct Authority(TempDir);

impl Authority {
    pub fn create() -> Self {
        let folder = TempDir::new().unwrap();
        let key = "-newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes";
        let script = format!(
            "openssl req -x509 {key} -subj /CN=authority -keyout ca.key -out ca.crt
             openssl req {key} -subj /CN=localhost -keyout server.key -out request
             echo subjectAltName=DNS:localhost > names
             openssl x509 -req -in request -CA ca.crt -CAkey ca.key -set_serial 1 -extfile names \
                 -out server.crt"
        );
        output(Command::new("sh").args(["-ec", &script]).current_dir(&folder));
        Self(folder)
    }

    pub fn file(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }
}

pub struct Nginx {
    /// With the prefix, and without a slash after it.
    pub url: String,
    _process: Process,
    _folder: TempDir,
}

impl Nginx {
    pub fn before(upstream: &str, authority: &Authority) -> Self {
        let folder = TempDir::new().unwrap();
        let port = free_port();
        let recipe = include_str!("../../../deploy/nginx.conf")
            .replace("127.0.0.1:8080", upstream)
            .replace("listen 443", &format!("listen 127.0.0.1:{port}"))
            .replace("/etc/premap/", authority.file("").to_str().unwrap());
        let scratch = ["client_body", "proxy", "fastcgi", "uwsgi", "scgi"]
            .map(|kind| format!("{kind}_temp_path {kind};"))
            .concat();
        let settings = format!(
            "daemon off; master_process off; pid pid; error_log stderr; events {{}}
             http {{ access_log off; {scratch}\n{recipe} }}"
        );
        std::fs::write(folder.path().join("nginx.conf"), settings).unwrap();
        let mut nginx = Command::new(system_program("nginx"));
        let mut process =
            Process::spawn(nginx.arg("-p").arg(folder.path()).args(["-c", "nginx.conf"]));
        process.wait_for_port(port);
        Self { url: format!("https://localhost:{port}/premap"), _process: process, _folder: folder }
    }
}
