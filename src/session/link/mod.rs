//! The link to a device, as the pages see it. One task owns the connection; pages send it commands.

mod driver;
pub mod radio;
pub mod sensor;
mod simulated;

use std::{
    any::{Any, TypeId},
    collections::BTreeMap,
};

use futures::{
    StreamExt,
    channel::mpsc::{self, UnboundedReceiver, UnboundedSender},
    future,
};
use latido_programmer::{Origin, Progress};
use latido_protocol::Serial;
use leptos::prelude::*;

pub use self::driver::{Driver, LinkError, Reconnect, Serving};
use crate::platform::AbortOnDrop;

#[derive(Clone, Debug, PartialEq)]
pub enum Phase {
    Idle,
    Connecting,
    /// It waits to be sent a `PairingCode`.
    NeedsCode {
        serial: Serial,
        problem: Option<String>,
    },
    /// It waits for the answer to [`Link::question`].
    Asking,
    Downloading(Progress),
    Ready,
    Working,
    /// Why, in words. It waits to be sent [`Reconnect`].
    Stopped(String),
}

#[derive(Clone, Copy)]
pub struct Link {
    pub phase: RwSignal<Phase>,
    pub origin: RwSignal<Origin>,
    /// False while the link is reconnecting by itself.
    pub radio_is_up: RwSignal<bool>,
    /// What an instrument must know before it shows anything.
    pub question: RwSignal<Option<ViewFn>>,
    /// How to wake the device, once its kind is known.
    pub(super) waking: StoredValue<Option<&'static str>>,
    task: StoredValue<Option<AbortOnDrop>>,
    /// A sender for each type of command that the task takes.
    senders: StoredValue<BTreeMap<TypeId, Box<dyn Any>>, LocalStorage>,
}

pub fn use_link() -> Link {
    expect_context()
}

impl Link {
    pub fn new() -> Self {
        Self {
            phase: RwSignal::new(Phase::Idle),
            origin: RwSignal::new(Origin::Device),
            radio_is_up: RwSignal::new(false),
            question: RwSignal::new(None),
            waking: StoredValue::new(None),
            task: StoredValue::new(None),
            senders: StoredValue::new_local(BTreeMap::new()),
        }
    }

    pub fn show_connecting(self, origin: Origin) {
        self.origin.set(origin);
        self.phase.set(Phase::Connecting);
    }

    /// Runs `task`, in place of any other, until [`Self::stop`].
    pub fn start(self, origin: Origin, task: impl Future<Output = ()> + 'static) {
        self.stop();
        self.show_connecting(origin);
        self.task.set_value(Some(AbortOnDrop::spawn(task)));
    }

    /// Safe at any moment: an instrument clears only what is stored, and programs all or nothing.
    pub fn stop(self) {
        self.task.set_value(None);
        self.waking.set_value(None);
        self.senders.write_value().clear();
        self.question.set(None);
        self.phase.set(Phase::Idle);
    }

    /// Sets the phase, and wakes its readers only if that changes it.
    pub fn enter(self, phase: Phase) {
        if *self.phase.read_untracked() != phase {
            self.phase.set(phase);
        }
    }

    /// For a page. A command of a type that the task does not take now is dropped.
    pub fn send<C: 'static>(self, command: C) {
        let senders = self.senders.read_value();
        let sender = senders.get(&TypeId::of::<C>()).and_then(|sender| sender.downcast_ref());
        sender.map(|sender: &UnboundedSender<C>| sender.unbounded_send(command));
    }

    /// For the task: the commands of one type that are sent from now on.
    pub fn commands<C: 'static>(self) -> UnboundedReceiver<C> {
        let (sender, commands) = mpsc::unbounded::<C>();
        self.senders.write_value().insert(TypeId::of::<C>(), Box::new(sender));
        commands
    }

    /// For the task: the next command of one type.
    pub async fn wait_for<C: 'static>(self) -> C {
        match self.commands().next().await {
            Some(command) => command,
            // The link has been stopped, and this task is about to be dropped.
            None => future::pending().await,
        }
    }

    /// For the task: shows `question` until it sends an answer.
    pub async fn ask<A: 'static>(self, question: impl Into<ViewFn>) -> A {
        self.question.set(Some(question.into()));
        self.enter(Phase::Asking);
        let answer = self.wait_for().await;
        self.question.set(None);
        self.enter(Phase::Connecting);
        answer
    }

    /// Whether the device takes commands. This is reactive.
    pub fn is_ready(self) -> bool {
        *self.phase.read() == Phase::Ready && self.radio_is_up.get()
    }

    /// Whether there is no device at all, as when a file is open. This is reactive.
    pub fn is_idle(self) -> bool {
        *self.phase.read() == Phase::Idle
    }

    pub fn is_busy(self) -> bool {
        matches!(*self.phase.read_untracked(), Phase::Downloading(_) | Phase::Working)
    }
}
