//! A user's own HTTP server, such as a sampler or a webhook's receiver.

use std::collections::HashMap;
use std::io::{self, BufRead, BufReader, Read, Write};
use std::net::{TcpListener, TcpStream};
use std::sync::mpsc::{self, Receiver};

pub struct Call {
    /// Names in lower case.
    pub headers: HashMap<String, String>,
    pub body: String,
}

pub struct Peer {
    pub address: String,
    pub calls: Receiver<Call>,
}

impl Peer {
    /// `answer` gives the status and the body for each call.
    pub fn start(answer: impl FnMut(&Call) -> (u16, String) + Send + 'static) -> Self {
        Self::with_header("server: peer", answer)
    }

    /// Every answer has this header.
    pub fn with_header(
        header: &'static str,
        mut answer: impl FnMut(&Call) -> (u16, String) + Send + 'static,
    ) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let address = listener.local_addr().unwrap().to_string();
        let (heard, calls) = mpsc::channel();
        std::thread::spawn(move || {
            for mut stream in listener.incoming().flatten() {
                let Ok(call) = read(&stream) else { continue };
                let (status, body) = answer(&call);
                let length = body.len();
                let _ = write!(
                    stream,
                    "HTTP/1.1 {status} X\r\n{header}\r\nconnection: close\r\ncontent-length: {length}\r\n\r\n{body}"
                );
                let _ = heard.send(call);
            }
        });
        Self { address, calls }
    }

    pub fn url(&self) -> String {
        format!("http://{}/", self.address)
    }
}

fn read(stream: &TcpStream) -> io::Result<Call> {
    let mut input = BufReader::new(stream);
    let lines = input.by_ref().lines().skip(1).map_while(Result::ok);
    let header = |line: String| {
        line.split_once(": ").map(|(name, value)| (name.to_lowercase(), value.to_owned()))
    };
    let headers: HashMap<_, _> = lines.map_while(header).collect();
    let length = headers.get("content-length").map_or(0, |length| length.parse().unwrap());
    Ok(Call { headers, body: io::read_to_string(input.take(length))? })
}
