//! What a worker and its child say to each other, over a socket that is the child's standard input.
//! Standard output would not do for the replies, since any library may print to it.
//!
//! Everything is a frame: a length of eight bytes, then that many bytes. An absent document is an
//! empty frame. The worker sends a [`Setup`] and three documents: the input, and a warm start's
//! table and certificate. Any byte after that asks the child to stop, and the end of the stream
//! ends the child. The child sends [`Report`]s.

use std::io::{self, Read, Write};
use std::time::Duration;

use serde::{Deserialize, Serialize};
use tokio::io::{AsyncRead, AsyncReadExt, AsyncWrite, AsyncWriteExt};

use crate::formats::ResultBody;
use crate::store::{JobError, Packed, Progress};

#[derive(Serialize, Deserialize)]
pub(super) struct Setup {
    pub allowed_hosts: Vec<String>,
    pub max_solve_mb: u64,
    pub time_limit: Duration,
    /// The job was stopped before it began.
    pub stop: bool,
}

#[derive(Serialize, Deserialize)]
pub(super) enum Report {
    Progress(Progress),
    /// Three documents follow: the table, the certificate and the solved distribution.
    Answer {
        result: Box<ResultBody>,
        is_final: bool,
    },
    Failed(JobError),
}

pub(super) fn optional(frame: Vec<u8>) -> Option<Packed> {
    (!frame.is_empty()).then_some(Packed(frame))
}

pub(super) fn read(mut input: impl Read) -> io::Result<Vec<u8>> {
    let mut length = [0; 8];
    input.read_exact(&mut length)?;
    let mut frame = vec![0; checked(u64::from_be_bytes(length))?];
    input.read_exact(&mut frame)?;
    Ok(frame)
}

pub(super) fn write(mut output: impl Write, frame: &[u8]) -> io::Result<()> {
    output.write_all(&(frame.len() as u64).to_be_bytes())?;
    output.write_all(frame)
}

pub(super) async fn receive(input: &mut (impl AsyncRead + Unpin)) -> io::Result<Vec<u8>> {
    let mut frame = vec![0; checked(input.read_u64().await?)?];
    input.read_exact(&mut frame).await?;
    Ok(frame)
}

pub(super) async fn send(output: &mut (impl AsyncWrite + Unpin), frame: &[u8]) -> io::Result<()> {
    output.write_u64(frame.len() as u64).await?;
    output.write_all(frame).await
}

/// Neither database stores a larger value.
fn checked(length: u64) -> io::Result<usize> {
    const MAX_FRAME: u64 = 1_000_000_000;
    if length > MAX_FRAME {
        Err(io::Error::other("a message is too long"))
    } else {
        Ok(length as usize)
    }
}
