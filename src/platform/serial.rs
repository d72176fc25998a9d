//! The link over Web Serial. The port stays open for the visit, and connections come and go on it.

use std::{cell::RefCell, rc::Rc, time::Duration};

use futures::{StreamExt, channel::mpsc};
use gloo_events::EventListener;
use gloo_timers::future::sleep;
use js_sys::{Function, JSON, JsString, Reflect, Uint8Array};
use latido_programmer::{Transport, TransportError};
use latido_protocol::link::HANG_UP;
use leptos::{prelude::window, task::spawn_local};
use wasm_bindgen::{JsCast, JsValue};
use wasm_bindgen_futures::JsFuture;
use web_sys::{
    ReadableStreamDefaultReader, ReadableStreamReadResult, SerialOptions, SerialPort,
    WritableStreamDefaultWriter,
};

use super::{exception_name, within};

const BAUD_RATE: u32 = 115_200;
/// Minutes of any stream, which wait here while the page is busy. The default is 255 bytes.
const BUFFER_BYTES: u32 = 1 << 20;
/// A device that has been silent for this long has finished with the last connection.
const QUIET: Duration = Duration::from_millis(100);
const LIMIT: Duration = Duration::from_secs(5);

/// Why no port was opened. Each message names the cause and the next step.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum PortError {
    #[error(
        "This browser has no Web Serial. Use Chrome or Edge on a computer, or connect by Bluetooth."
    )]
    Unsupported,
    #[error("No port was chosen. Plug the device in and turn it on, then try again.")]
    Cancelled,
    #[error(
        "The browser blocked serial ports for this site. Allow them in the site's settings, then try again."
    )]
    Blocked,
    #[error("That port would not open. Close other tabs and programs that use it, then try again.")]
    Busy,
}

/// Opens the browser's chooser, and then the port. It must follow a click or a key press closely.
pub async fn choose() -> Result<Port, PortError> {
    let serial = window().navigator().serial();
    if serial.is_undefined() {
        return Err(PortError::Unsupported);
    }
    let chosen: SerialPort = JsFuture::from(serial.request_port()).await.map_err(|error| {
        if exception_name(&error) == "NotFoundError" {
            PortError::Cancelled
        } else {
            PortError::Blocked
        }
    })?;
    let state = Rc::new(RefCell::new(State { port: chosen, streams: None, packets: None }));
    // A cable that is plugged in again is a new port. The link checks that it is the same device.
    let on_plugged = EventListener::new(&serial, "connect", {
        let state = state.clone();
        move |event| {
            let mut state = state.borrow_mut();
            if let Some(port) = event.target().map(JsCast::unchecked_into::<SerialPort>)
                && state.streams.is_none()
                && model(&port) == model(&state.port)
            {
                state.port = port;
            }
        }
    });
    // A wire does not say that the page has gone, and the device would wait for it.
    let on_leaving = EventListener::new(&window(), "pagehide", {
        let state = state.clone();
        move |_| drop(state.borrow().write(&HANG_UP))
    });
    let port = Port(Rc::new(Shared { state, _listeners: [on_plugged, on_leaving] }));
    port.open().await.or(Err(PortError::Busy))?;
    Ok(port)
}

/// The port's USB vendor and product.
fn model(port: &SerialPort) -> Option<JsString> {
    let get_info: Function = Reflect::get(port, &"getInfo".into()).ok()?.dyn_into().ok()?;
    JSON::stringify(&get_info.call0(port).ok()?).ok()
}

/// A chosen port. It closes when the last clone is dropped.
#[derive(Clone)]
pub struct Port(Rc<Shared>);

struct Shared {
    state: Rc<RefCell<State>>,
    _listeners: [EventListener; 2],
}

struct State {
    port: SerialPort,
    /// `None` while the port is closed.
    streams: Option<(ReadableStreamDefaultReader, WritableStreamDefaultWriter)>,
    /// To the present connection.
    packets: Option<mpsc::UnboundedSender<Vec<u8>>>,
}

impl State {
    fn write(&self, bytes: &[u8]) -> Option<JsFuture> {
        let (_, writer) = self.streams.as_ref()?;
        Some(JsFuture::from(writer.write_with_chunk(&Uint8Array::from(bytes))))
    }
}

impl Port {
    async fn open(&self) -> Result<(), JsValue> {
        let state = &self.0.state;
        if state.borrow().streams.is_some() {
            return Ok(());
        }
        let (port, options) = (state.borrow().port.clone(), SerialOptions::new(BAUD_RATE));
        options.set_buffer_size(BUFFER_BYTES);
        JsFuture::from(port.open(&options)).await?;
        let reader: ReadableStreamDefaultReader = port.readable().get_reader().unchecked_into();
        state.borrow_mut().streams = Some((reader.clone(), port.writable().get_writer()?));
        spawn_local(pump(state.clone(), port, reader));
        Ok(())
    }

    /// The write starts at once, whether or not it is awaited.
    fn write(&self, bytes: &[u8]) -> impl Future<Output = Result<(), TransportError>> + use<> {
        let writing = self.0.state.borrow().write(bytes);
        async move {
            let written = within(LIMIT, writing.ok_or(TransportError::Lost)?).await;
            written.ok_or(TransportError::Silent)?.map(drop).or(Err(TransportError::Lost))
        }
    }
}

impl Drop for Shared {
    fn drop(&mut self) {
        // This ends the pump, which closes the port.
        self.state.borrow().streams.as_ref().map(|(reader, _)| JsFuture::from(reader.cancel()));
    }
}

/// Passes on what arrives until the port fails or is given up, and then closes it.
async fn pump(state: Rc<RefCell<State>>, port: SerialPort, reader: ReadableStreamDefaultReader) {
    while let Ok(read) = JsFuture::from(reader.read()).await
        && let Ok(bytes) =
            read.unchecked_into::<ReadableStreamReadResult>().get_value().dyn_into::<Uint8Array>()
    {
        state.borrow().packets.as_ref().map(|packets| packets.unbounded_send(bytes.to_vec()));
    }
    reader.release_lock();
    state.borrow_mut().packets = None;
    let streams = state.borrow_mut().streams.take();
    if let Some((_, writer)) = streams {
        within(LIMIT, JsFuture::from(writer.close())).await;
        writer.release_lock();
    }
    JsFuture::from(port.close()).await.ok();
}

pub struct SerialTransport {
    port: Port,
    packets: Option<mpsc::UnboundedReceiver<Vec<u8>>>,
}

impl SerialTransport {
    pub fn new(port: Port) -> Self {
        Self { port, packets: None }
    }

    /// Ends whatever connection the device believes in, and waits out what it was still sending.
    async fn connect(&self) -> Option<mpsc::UnboundedReceiver<Vec<u8>>> {
        self.port.open().await.ok()?;
        let (sender, mut packets) = mpsc::unbounded();
        self.port.0.state.borrow_mut().packets = Some(sender);
        self.port.write(&HANG_UP).await.ok()?;
        while let Some(stale) = within(QUIET, packets.next()).await {
            stale?;
        }
        Some(packets)
    }
}

impl Transport for SerialTransport {
    async fn open(&mut self) -> Result<(), TransportError> {
        self.packets = None;
        self.packets =
            Some(within(LIMIT, self.connect()).await.flatten().ok_or(TransportError::Unplugged)?);
        Ok(())
    }

    async fn send(&mut self, packet: &[u8]) -> Result<(), TransportError> {
        self.port.write(packet).await
    }

    async fn receive(&mut self, limit: Duration) -> Result<Vec<u8>, TransportError> {
        let packets = self.packets.as_mut().ok_or(TransportError::Lost)?;
        within(limit, packets.next())
            .await
            .ok_or(TransportError::Silent)?
            .ok_or(TransportError::Lost)
    }

    async fn pause(&mut self, duration: Duration) {
        sleep(duration).await;
    }

    fn close(&mut self) {
        if self.packets.take().is_some() {
            drop(self.port.write(&HANG_UP));
        }
    }
}
