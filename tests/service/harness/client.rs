//! An HTTP client that takes refusals as answers.

use std::io::{BufRead, BufReader, Write};
use std::net::TcpStream;
use std::time::Duration;

use serde_json::Value;
use ureq::http::{HeaderMap, Request};

use super::{eventually, id, output, premap};

const PATIENCE: Duration = Duration::from_secs(180);

#[derive(Clone)]
pub struct Client {
    pub address: String,
    headers: Vec<(String, String)>,
}

#[derive(Debug)]
pub struct Reply {
    pub status: u16,
    headers: HeaderMap,
    pub text: String,
    pub bytes: Vec<u8>,
}

impl Client {
    pub fn new(address: String) -> Self {
        Self { address, headers: Vec::new() }
    }

    pub fn with(&self, header: &str, value: &str) -> Self {
        let mut client = self.clone();
        client.headers.push((header.into(), value.into()));
        client
    }

    pub fn try_send(&self, method: &str, path: &str, body: &[u8]) -> Result<Reply, ureq::Error> {
        let config = ureq::Agent::config_builder().http_status_as_error(false).proxy(None);
        let agent = config.timeout_global(Some(PATIENCE)).build().new_agent();
        let request =
            Request::builder().method(method).uri(format!("http://{}{path}", self.address));
        let request =
            self.headers.iter().fold(request, |request, (name, value)| request.header(name, value));
        let has_body = matches!(method, "POST" | "PUT");
        let response =
            if has_body { agent.run(request.body(body)?) } else { agent.run(request.body(())?) };
        let (head, mut body) = response?.into_parts();
        let bytes = body.read_to_vec()?;
        let text = String::from_utf8_lossy(&bytes).into_owned();
        Ok(Reply { status: head.status.as_u16(), headers: head.headers, text, bytes })
    }

    #[track_caller]
    pub fn send(&self, method: &str, path: &str, body: &[u8]) -> Reply {
        self.try_send(method, path, body).unwrap()
    }

    #[track_caller]
    pub fn get(&self, path: &str) -> Reply {
        self.send("GET", path, b"")
    }

    #[track_caller]
    pub fn post(&self, path: &str, body: impl ToString) -> Reply {
        self.send("POST", path, body.to_string().as_bytes())
    }

    #[track_caller]
    pub fn delete(&self, path: &str) -> Reply {
        self.send("DELETE", path, b"")
    }

    #[track_caller]
    pub fn publish(&self, name: &str, job: &str) -> Reply {
        self.send("PUT", &format!("/mappings/{name}"), format!(r#"{{"job": "{job}"}}"#).as_bytes())
    }

    /// Returns the job's id.
    #[track_caller]
    pub fn submit(&self, job: &Value) -> String {
        id(&self.post("/jobs", job).json(202)).to_owned()
    }

    /// Returns the job once it has succeeded.
    #[track_caller]
    pub fn solve(&self, job: &Value) -> Value {
        let job = self.post("/jobs?wait=170", job).json(200);
        assert_eq!(job["status"], "succeeded", "{job}");
        job
    }

    #[track_caller]
    pub fn job(&self, id: &str) -> Value {
        self.get(&format!("/jobs/{id}")).json(200)
    }

    #[track_caller]
    pub fn ended(&self, id: &str) -> Value {
        self.get(&format!("/jobs/{id}?wait=170")).json(200)
    }

    /// Returns once this attempt has found a mapping.
    #[track_caller]
    pub fn under_way(&self, id: &str, attempt: u32) {
        let is_under_way = |job: &Value| job["attempts"] == attempt && !job["progress"].is_null();
        eventually("the job is under way", || Some(self.job(id)).filter(is_under_way));
    }

    /// Returns once this attempt has sent its worker a mapping. The first follows the first
    /// progress, so a later point shows that.
    pub fn has_mapping(&self, id: &str, attempt: u32) {
        self.under_way(id, attempt);
        let lines = self.follow(id).lines().map(Result::unwrap);
        assert_eq!(lines.filter(|line| line.starts_with("data:")).take(3).count(), 3);
    }

    /// Has `premap verify` check the job's answer against its input.
    #[track_caller]
    pub fn assert_verifies(&self, id: &str) {
        let files = ["input", "answer"].map(|part| {
            let file = tempfile::NamedTempFile::with_suffix(".json").unwrap();
            std::fs::write(&file, self.get(&format!("/jobs/{id}/{part}")).bytes).unwrap();
            file.into_temp_path()
        });
        output(premap().arg("verify").args(&files));
    }

    /// The id of the job that answers lookups of `request`, which may end in a query.
    pub fn answering(&self, request: &str) -> Option<String> {
        let reply = self.get(&format!("/mapping/{request}"));
        (reply.status == 200).then(|| reply.json(200)["job"].as_str().unwrap().to_owned())
    }

    /// A connection on which these bytes have been sent, for what no HTTP client would send.
    pub fn raw(&self, text: &str) -> BufReader<TcpStream> {
        let mut stream = TcpStream::connect(&self.address).unwrap();
        stream.set_read_timeout(Some(PATIENCE)).unwrap();
        stream.write_all(text.as_bytes()).unwrap();
        BufReader::new(stream)
    }

    /// An open stream of the job's events.
    pub fn follow(&self, id: &str) -> BufReader<TcpStream> {
        let mut stream = self.raw(&format!("GET /jobs/{id}/events HTTP/1.0\r\n\r\n"));
        let mut status = String::new();
        stream.read_line(&mut status).unwrap();
        assert!(status.contains(" 200 "), "{status}");
        stream
    }

    /// The value of one line of `/metrics`.
    pub fn metric(&self, name: &str) -> f64 {
        let page = self.get("/metrics").text;
        let value =
            page.lines().find_map(|line| line.strip_prefix(name)?.strip_prefix(' ')?.parse().ok());
        value.unwrap_or_else(|| panic!("no {name} in {page}"))
    }
}

impl Reply {
    #[track_caller]
    pub fn json(&self, status: u16) -> Value {
        assert_eq!(self.status, status, "{}", self.text);
        serde_json::from_str(&self.text).unwrap()
    }

    pub fn header(&self, name: &str) -> &str {
        self.headers.get(name).map_or("", |value| value.to_str().unwrap())
    }

    /// Checks that it is problem details with this status and code, and returns them.
    #[track_caller]
    pub fn refused(&self, status: u16, code: &str) -> Value {
        let problem = self.json(status);
        assert_eq!(self.header("content-type"), "application/problem+json");
        assert_eq!(
            (problem["code"].as_str(), problem["status"].as_u64()),
            (Some(code), Some(status.into())),
            "{problem}"
        );
        assert!(problem["detail"].as_str().is_some_and(|detail| !detail.is_empty()));
        problem
    }
}
