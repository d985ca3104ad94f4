//! Reads request bodies within limits on size, on time, and on the memory of all uploads together.

use std::io::{self, Read};
use std::sync::Arc;
use std::time::Duration;

use axum::body::{Body, Bytes, HttpBody};
use axum::http::{HeaderMap, header};
use http_body_util::BodyExt;
use serde::Deserialize;
use serde_json::error::Category;
use tokio::sync::{OwnedSemaphorePermit, Semaphore};
use tokio::time::{Instant, timeout_at};

use super::error::{Code, Refusal, Result};
use crate::config::Config;

/// The limit on the bodies that hold no problem and no distribution.
pub(super) const MAX_SMALL_BODY: usize = 16 << 20;
/// So much of a body is always let in, whatever others are uploading.
const FREE_BYTES: usize = 64 << 10;
/// Each of these earns a client one more second, so that one who trickles bytes times out too.
const BYTES_PER_SECOND: f64 = 8192.0;

pub(super) struct Reader {
    patience: Duration,
    /// Counts bytes.
    memory: Arc<Semaphore>,
}

/// A body as it was sent.
pub(super) struct Received {
    bytes: Vec<u8>,
    encoding: Encoding,
    limit: usize,
    _memory: Option<OwnedSemaphorePermit>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Encoding {
    Identity,
    Gzip,
    Zstd,
}

impl Reader {
    pub fn new(config: &Config) -> Self {
        let memory = 2 * config.max_file_bytes.max(MAX_SMALL_BODY);
        Self { patience: config.client_timeout(), memory: Arc::new(Semaphore::new(memory)) }
    }

    pub async fn read(
        &self,
        headers: &HeaderMap,
        mut body: Body,
        limit: usize,
    ) -> Result<Received> {
        let encoding = encoding(headers)?;
        if body.size_hint().lower() > limit as u64 {
            return Err(too_large(limit));
        }
        let mut bytes = Vec::new();
        let mut memory = None::<OwnedSemaphorePermit>;
        let mut deadline = Instant::now() + self.patience;
        let too_slow =
            |_| Code::ClientTimeout.because("the body came too slowly (client_timeout_s)");
        while let Some(frame) = timeout_at(deadline, body.frame()).await.map_err(too_slow)? {
            let frame = frame.map_err(|error| {
                Code::Unreadable.because(format!("the body broke off: {error}"))
            })?;
            let chunk = frame.into_data().unwrap_or_default();
            if bytes.len() + chunk.len() > limit {
                return Err(too_large(limit));
            }
            if bytes.len() + chunk.len() > FREE_BYTES {
                let busy = |_| {
                    Code::TooManyUploads
                        .because("other uploads fill the memory for them; try again")
                };
                let mut more =
                    self.memory.clone().try_acquire_many_owned(chunk.len() as u32).map_err(busy)?;
                memory.take().into_iter().for_each(|held| more.merge(held));
                memory = Some(more);
            }
            bytes.extend_from_slice(&chunk);
            let earned = Duration::from_secs_f64(chunk.len() as f64 / BYTES_PER_SECOND);
            deadline = (deadline + earned).min(Instant::now() + self.patience);
        }
        Ok(Received { bytes, encoding, limit, _memory: memory })
    }
}

impl Received {
    /// Whether it is cheaper to handle at once than to pass to another thread.
    pub fn is_light(&self) -> bool {
        self.encoding == Encoding::Identity && self.bytes.len() <= FREE_BYTES
    }

    pub fn decode(self) -> Result<Bytes> {
        if self.encoding == Encoding::Identity {
            return Ok(self.bytes.into());
        }
        let broken = |error| {
            Code::Unreadable.because(format!("the body is not in its Content-Encoding: {error}"))
        };
        // Measured first, so that a small body that expands past the limit takes no memory at all.
        let size = self
            .decoder()
            .and_then(|all| io::copy(&mut all.take(self.limit as u64 + 1), &mut io::sink()));
        let size = size.map_err(broken)? as usize;
        if size > self.limit {
            return Err(too_large(self.limit));
        }
        let mut plain = Vec::with_capacity(size);
        self.decoder().and_then(|mut all| all.read_to_end(&mut plain)).map_err(broken)?;
        Ok(plain.into())
    }

    fn decoder(&self) -> io::Result<Box<dyn Read + '_>> {
        Ok(match self.encoding {
            Encoding::Identity => Box::new(&self.bytes[..]),
            Encoding::Gzip => Box::new(flate2::bufread::MultiGzDecoder::new(&self.bytes[..])),
            Encoding::Zstd => Box::new(zstd::Decoder::with_buffer(&self.bytes[..])?),
        })
    }
}

fn encoding(headers: &HeaderMap) -> Result<Encoding> {
    match headers
        .get(header::CONTENT_ENCODING)
        .map(|name| name.as_bytes().to_ascii_lowercase())
        .as_deref()
    {
        None | Some(b"identity") => Ok(Encoding::Identity),
        Some(b"gzip" | b"x-gzip") => Ok(Encoding::Gzip),
        Some(b"zstd") => Ok(Encoding::Zstd),
        Some(_) => Err(Code::UnsupportedEncoding.because("Content-Encoding must be gzip or zstd")),
    }
}

fn too_large(limit: usize) -> Refusal {
    let setting = if limit == MAX_SMALL_BODY { "of this route" } else { "(max_file_bytes)" };
    Code::TooLarge
        .because(format!("the body holds more than {limit} bytes, which is the limit {setting}"))
}

/// Reads a small JSON object.
pub(super) fn object<'a, T: Deserialize<'a>>(bytes: &'a [u8]) -> Result<T> {
    let bytes = bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(bytes);
    match serde_json::from_slice(bytes) {
        // serde would take a list for the fields in order.
        Ok(_) if !bytes.trim_ascii_start().starts_with(b"{") => {
            Err(Refusal::invalid_at("", "must be an object"))
        }
        Ok(value) => Ok(value),
        Err(error) if error.classify() == Category::Data => {
            Err(Refusal::invalid_at("", clipped(&error.to_string())))
        }
        Err(error) => Err(Code::Unreadable.because(format!("the body is not JSON: {error}"))),
    }
}

/// The start of a text that the client could make any length.
pub(super) fn clipped(text: &str) -> &str {
    &text[..text.floor_char_boundary(300)]
}
