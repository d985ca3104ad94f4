//! A client's connection: one that stops reading, or stalls within a request's head, is dropped,
//! and one that is still sending hears its refusal.

use std::io;
use std::pin::Pin;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::task::{Context, Poll, ready};
use std::time::Duration;

use tokio::io::{AsyncRead, AsyncWrite, ReadBuf};
use tokio::net::TcpStream;
use tokio::time::{Instant, Sleep, sleep};

/// A closing connection is read until the client has been silent for the first, but no longer than
/// the second.
const LINGER_SILENCE: Duration = Duration::from_millis(250);
const LINGER: Duration = Duration::from_secs(5);

/// Counts the starts and the ends of a connection's requests, so it is even between two.
#[derive(Clone, Default)]
pub(super) struct Stage(Arc<AtomicU64>);

impl Stage {
    pub fn advance(&self) {
        self.0.fetch_add(1, Ordering::Relaxed);
    }

    fn between_requests(&self) -> Option<u64> {
        Some(self.0.load(Ordering::Relaxed)).filter(|stage| stage.is_multiple_of(2))
    }
}

/// A request's head, of which some bytes have come.
struct Head {
    stage: u64,
    /// Started only if the rest keeps us waiting, which it seldom does.
    timer: Option<Pin<Box<Sleep>>>,
}

pub(super) struct Socket {
    stream: TcpStream,
    patience: Duration,
    /// Runs while the client keeps a write or the close waiting.
    timer: Option<Pin<Box<Sleep>>>,
    closed_at: Option<Instant>,
    stage: Stage,
    head: Option<Head>,
}

impl Socket {
    pub fn new(stream: TcpStream, patience: Duration, stage: Stage) -> Self {
        let _ = stream.set_nodelay(true);
        Self { stream, patience, timer: None, closed_at: None, stage, head: None }
    }

    fn poll_timer(&mut self, context: &mut Context, duration: Duration) -> Poll<()> {
        self.timer.get_or_insert_with(|| Box::pin(sleep(duration))).as_mut().poll(context)
    }
}

impl AsyncRead for Socket {
    fn poll_read(
        mut self: Pin<&mut Self>,
        context: &mut Context,
        buffer: &mut ReadBuf,
    ) -> Poll<io::Result<()>> {
        let read = Pin::new(&mut self.stream).poll_read(context, buffer);
        let (stage, patience) = (self.stage.between_requests(), self.patience);
        self.head.take_if(|head| Some(head.stage) != stage);
        match (&mut self.head, stage) {
            (None, Some(stage)) if read.is_ready() => self.head = Some(Head { stage, timer: None }),
            (Some(Head { timer, .. }), _) if read.is_pending() => {
                ready!(
                    timer.get_or_insert_with(|| Box::pin(sleep(patience))).as_mut().poll(context)
                );
                return Poll::Ready(Err(io::ErrorKind::TimedOut.into()));
            }
            _ => {}
        }
        read
    }
}

impl AsyncWrite for Socket {
    fn poll_write(
        mut self: Pin<&mut Self>,
        context: &mut Context,
        bytes: &[u8],
    ) -> Poll<io::Result<usize>> {
        let written = Pin::new(&mut self.stream).poll_write(context, bytes);
        if written.is_ready() {
            self.timer = None;
            return written;
        }
        let patience = self.patience;
        self.poll_timer(context, patience).map(|()| Err(io::ErrorKind::TimedOut.into()))
    }

    fn poll_flush(mut self: Pin<&mut Self>, context: &mut Context) -> Poll<io::Result<()>> {
        Pin::new(&mut self.stream).poll_flush(context)
    }

    /// Closing with unread input would reset the connection, and the client would lose the answer.
    fn poll_shutdown(mut self: Pin<&mut Self>, context: &mut Context) -> Poll<io::Result<()>> {
        if self.closed_at.is_none() {
            ready!(Pin::new(&mut self.stream).poll_shutdown(context))?;
            self.closed_at = Some(Instant::now());
        }
        let mut space = [0; 16 << 10];
        while self.closed_at.is_some_and(|at| at.elapsed() < LINGER) {
            let mut unwanted = ReadBuf::new(&mut space);
            match Pin::new(&mut self.stream).poll_read(context, &mut unwanted)? {
                Poll::Pending => return self.poll_timer(context, LINGER_SILENCE).map(Ok),
                Poll::Ready(()) if unwanted.filled().is_empty() => break,
                Poll::Ready(()) => self.timer = None,
            }
        }
        Poll::Ready(Ok(()))
    }
}
