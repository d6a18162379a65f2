//! As much of HTTP as a page on this machine needs: GET, with one request to a connection.

use crate::error::{Error, Result};
use std::io::{self, Read, Write};
use std::net::{Ipv4Addr, SocketAddr, TcpListener, TcpStream};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

const MOST_CONNECTIONS: usize = 32;
/// Browsers send the cookies of every other server on this machine.
const REQUEST_BYTES: usize = 64 << 10;
/// A client that says or takes nothing for this long is dropped.
const PATIENCE: Duration = Duration::from_secs(10);
const ACCEPT_INTERVAL: Duration = Duration::from_millis(20);
const POLICY: &str = "default-src 'none'; connect-src 'self'; img-src data:; script-src 'unsafe-inline'; style-src 'unsafe-inline'";

pub enum Reply {
    Html(String),
    Json(String),
    Refusal(&'static str, String),
}

/// Gives the reply to a path and a query.
pub trait Site: Send + Sync + 'static {
    fn reply(&self, path: &str, query: &str) -> Reply;
}

/// A port on 127.0.0.1 that is taken, but not yet served.
pub struct Port {
    listener: TcpListener,
    address: SocketAddr,
}

/// It stops, and frees its port, when it is dropped.
pub struct Server {
    pub address: SocketAddr,
    /// Each connection holds a clone.
    is_closed: Arc<AtomicBool>,
    thread: Option<JoinHandle<()>>,
}

impl Port {
    /// With zero, the system chooses one.
    pub fn take(number: u16) -> Result<Self> {
        let take = || {
            let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, number))?;
            listener.set_nonblocking(true)?;
            Ok(Self { address: listener.local_addr()?, listener })
        };
        take().map_err(|cause: io::Error| {
            Error::input(format!(
                "cannot serve on 127.0.0.1:{number}: {cause}. Give --watch another port, or none to take a free one"
            ))
        })
    }

    pub fn serve(self, site: Arc<impl Site>) -> Result<Server> {
        let is_closed = Arc::new(AtomicBool::new(false));
        let (flag, address) = (is_closed.clone(), self.address);
        let accept = move || {
            while !flag.load(Ordering::Relaxed) {
                match self.listener.accept() {
                    Ok((stream, _)) if Arc::strong_count(&flag) < MOST_CONNECTIONS => {
                        let (site, counted) = (site.clone(), flag.clone());
                        // A connection that fails costs only its own client a reply.
                        let _ = std::thread::Builder::new().spawn(move || {
                            let _ = answer(stream, &*site);
                            drop(counted);
                        });
                    }
                    Ok(_) => {}
                    Err(_) => std::thread::sleep(ACCEPT_INTERVAL),
                }
            }
        };
        let thread = std::thread::Builder::new().spawn(accept);
        let thread =
            thread.map_err(|cause| Error::failed(format!("cannot start the thread of --watch: {cause}")))?;
        Ok(Server { address, is_closed, thread: Some(thread) })
    }
}

impl Server {
    pub fn is_answering(&self) -> bool {
        Arc::strong_count(&self.is_closed) > 2
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        self.is_closed.store(true, Ordering::Relaxed);
        let _ = self.thread.take().map(JoinHandle::join);
    }
}

fn answer(mut stream: TcpStream, site: &impl Site) -> io::Result<()> {
    stream.set_nonblocking(false)?;
    stream.set_read_timeout(Some(PATIENCE))?;
    stream.set_write_timeout(Some(PATIENCE))?;
    let (mut bytes, mut length, started) = (vec![0; REQUEST_BYTES], 0, Instant::now());
    let reply = loop {
        match stream.read(&mut bytes[length..])? {
            0 => return Ok(()),
            more => length += more,
        }
        let mut headers = [httparse::EMPTY_HEADER; 100];
        let mut request = httparse::Request::new(&mut headers);
        match request.parse(&bytes[..length]) {
            Ok(httparse::Status::Complete(_)) => break route(&request, site),
            Ok(_) if length < REQUEST_BYTES && started.elapsed() < PATIENCE => {}
            _ => {
                break Reply::Refusal(
                    "400 Bad Request",
                    "this is no HTTP request that gpusph can read".into(),
                );
            }
        }
    };
    let (status, kind, body) = match reply {
        Reply::Html(body) => ("200 OK", "text/html", body),
        Reply::Json(body) => ("200 OK", "application/json", body),
        Reply::Refusal(status, body) => (status, "text/plain", body),
    };
    let head = format!(
        "HTTP/1.1 {status}\r\nContent-Type: {kind}; charset=utf-8\r\nContent-Length: {}\r\nConnection: close\r\n\
         Cache-Control: no-store\r\nX-Content-Type-Options: nosniff\r\nContent-Security-Policy: {POLICY}\r\n\r\n",
        body.len()
    );
    stream.write_all(head.as_bytes()).and_then(|()| stream.write_all(body.as_bytes()))
}

fn route(request: &httparse::Request, site: &impl Site) -> Reply {
    // Another site could point its own name at this machine, and then read the run. A tunnel may change the port.
    let host = request.headers.iter().find(|header| header.name.eq_ignore_ascii_case("host"));
    let name = host.and_then(|host| host.value.split(|byte| *byte == b':').next()).unwrap_or_default();
    if name != b"127.0.0.1" && !name.eq_ignore_ascii_case(b"localhost") {
        return Reply::Refusal("403 Forbidden", "open this page as 127.0.0.1 or localhost".into());
    }
    if request.method != Some("GET") {
        return Reply::Refusal("405 Method Not Allowed", "this page can only be read".into());
    }
    let target = request.path.unwrap_or_default();
    let (path, query) = target.split_once('?').unwrap_or((target, ""));
    site.reply(path, query)
}
