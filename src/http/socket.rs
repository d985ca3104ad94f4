//! A client's connection: one that stops reading is dropped, and one that is still sending hears
//! its refusal.

use std::io;
use std::pin::Pin;
use std::task::{Context, Poll, ready};
use std::time::Duration;

use tokio::io::{AsyncRead, AsyncWrite, ReadBuf};
use tokio::net::TcpStream;
use tokio::time::{Instant, Sleep, sleep};

/// A closing connection is read until the client has been silent for the first, but no longer than
/// the second.
const LINGER_SILENCE: Duration = Duration::from_millis(250);
const LINGER: Duration = Duration::from_secs(5);

pub(super) struct Socket {
    stream: TcpStream,
    patience: Duration,
    /// Runs while the client keeps a write or the close waiting.
    timer: Option<Pin<Box<Sleep>>>,
    closed_at: Option<Instant>,
}

impl Socket {
    pub fn new(stream: TcpStream, patience: Duration) -> Self {
        let _ = stream.set_nodelay(true);
        Self { stream, patience, timer: None, closed_at: None }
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
        Pin::new(&mut self.stream).poll_read(context, buffer)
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
