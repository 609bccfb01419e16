//! Making a device.

use std::fmt;
use std::num::NonZeroUsize;
use std::sync::{Arc, Mutex, mpsc};

use lumasim_driver::ddi::{Ddi, GuidLayoutDdi};
use lumasim_driver::{Driver, Probes, Workers};
use lumasim_timing::{Event, Profile, QueueId, Simulator};

use super::gate::{Device, Shared};
use super::session::CaptureSession;
use super::state::State;
use super::sync::lock;
use crate::error::{DeviceError, Error, Result};

type EventProbe = Box<dyn FnMut(&Event) + Send>;

type PacketProbe = Box<dyn FnMut(QueueId, &dyn fmt::Display) + Send>;

/// Options for a [`Device`].
#[derive(Default)]
#[must_use]
pub struct DeviceBuilder {
    profile: Profile,
    workers: Option<Workers>,
    debug_layer: bool,
    gpu_based_validation: bool,
    conformant: bool,
    session: Option<CaptureSession>,
    simulator: Option<Arc<Mutex<Simulator>>>,
    events: Option<EventProbe>,
    /// Whether only `events` gets them.
    diverted: bool,
    jobs: Option<Box<dyn FnMut() + Send>>,
    packets: Option<PacketProbe>,
}

impl Device {
    /// A device with the default profile, on all of the host's cores.
    #[doc(alias = "D3D12CreateDevice")]
    pub fn new() -> Result<Self> {
        Self::builder().build()
    }

    /// Options for a device.
    pub fn builder() -> DeviceBuilder {
        DeviceBuilder::default()
    }
}

impl DeviceBuilder {
    /// Sets the hardware design.
    pub fn profile(self, profile: Profile) -> Self {
        Self { profile, ..self }
    }

    /// Sets how many host threads run the engines; zero means one a core. No result depends on it.
    pub fn threads(self, threads: usize) -> Self {
        self.workers(Self::workers_for(threads))
    }

    /// Turns on the info queue, and the checks for missing barriers and fences.
    #[doc(alias = "EnableDebugLayer")]
    pub fn debug_layer(self, debug_layer: bool) -> Self {
        Self { debug_layer, ..self }
    }

    /// Has shaders report bad accesses to the info queue. It implies the debug layer.
    #[doc(alias = "SetEnableGPUBasedValidation")]
    pub fn gpu_based_validation(self, gpu_based_validation: bool) -> Self {
        Self { gpu_based_validation, ..self }
    }

    /// Follows Direct3D where this API is otherwise kinder or stricter: the invalid calls that would only
    /// give a debug-layer error fail, and dropping an object that is in use does not remove the device.
    pub fn conformant(self, conformant: bool) -> Self {
        Self { conformant, ..self }
    }

    /// Records every call on the device. Several devices can share one capture.
    pub fn capture(self, capture: &impl AsRef<CaptureSession>) -> Self {
        Self { session: Some(capture.as_ref().clone()), ..self }
    }

    /// Host threads that several devices can share; zero means one a core.
    #[doc(hidden)]
    pub fn workers_for(threads: usize) -> Workers {
        /// More could only cost time and memory.
        const MOST: NonZeroUsize = NonZeroUsize::new(256).unwrap();
        let cores = || std::thread::available_parallelism().unwrap_or(NonZeroUsize::MIN);
        Workers::new(NonZeroUsize::new(threads).unwrap_or_else(cores).min(MOST))
    }

    /// Runs the engines on existing threads.
    #[doc(hidden)]
    pub fn workers(self, workers: Workers) -> Self {
        Self { workers: Some(workers), ..self }
    }

    /// Times the device with a simulator that has options of its own, such as a timeline.
    #[doc(hidden)]
    pub fn simulator(self, simulator: Simulator) -> Self {
        self.shared_simulator(Arc::new(Mutex::new(simulator)))
    }

    /// Times the device with a simulator that can be read after the device is removed.
    #[doc(hidden)]
    pub fn shared_simulator(self, simulator: Arc<Mutex<Simulator>>) -> Self {
        Self { simulator: Some(simulator), ..self }
    }

    /// Sends the timing model's input to `sink` instead of to the device's own simulator, whose timestamps
    /// are then all zero.
    #[doc(hidden)]
    pub fn divert_events(self, sink: impl FnMut(&Event) + Send + 'static) -> Self {
        Self { diverted: true, ..self.watch_events(sink) }
    }

    /// The same, to a channel. Events that come after its receiver has gone are dropped.
    #[doc(hidden)]
    pub fn divert_events_to_channel(self) -> (Self, mpsc::Receiver<Event>) {
        let (sender, events) = mpsc::channel();
        (self.divert_events(move |event| drop(sender.send(event.clone()))), events)
    }

    /// Shows `probe` the timing model's input.
    #[doc(hidden)]
    pub fn watch_events(self, probe: impl FnMut(&Event) + Send + 'static) -> Self {
        Self { events: Some(Box::new(probe)), diverted: false, ..self }
    }

    /// Calls `probe` as each job is issued. Each is later in one event.
    #[doc(hidden)]
    pub fn watch_jobs(self, probe: impl FnMut() + Send + 'static) -> Self {
        Self { jobs: Some(Box::new(probe)), ..self }
    }

    /// Shows `probe` the disassembly of each packet that the GPU takes from a ring.
    #[doc(hidden)]
    pub fn watch_packets(self, probe: impl FnMut(QueueId, &dyn fmt::Display) + Send + 'static) -> Self {
        Self { packets: Some(Box::new(probe)), ..self }
    }

    /// Powers up the GPU.
    pub fn build(self) -> Result<Device> {
        let Self { profile, debug_layer, gpu_based_validation, conformant, diverted, mut events, .. } = self;
        let simulator = self.simulator.unwrap_or_else(|| Arc::new(Mutex::new(Simulator::new(&profile))));
        let (fed, clock) = (simulator.clone(), simulator.clone());
        let events = Box::new(move |event: &Event| {
            events.iter_mut().for_each(|probe| probe(event));
            if !diverted {
                lock(&fed).feed(event);
            }
        });
        let mut probes = Probes { events, packets: None, jobs: self.jobs };
        if let Some(mut probe) = self.packets {
            probes.packets = Some(Box::new(move |queue, packet| probe(queue, packet)));
        }
        let workers = self.workers.unwrap_or_else(|| Self::workers_for(0));
        let mut driver = Driver::new(profile.caps(), workers, probes).map_err(Error::driver)?;
        driver.set_clock(Box::new(move |slots| lock(&clock).timestamps(slots)));
        let (adapter, layouts) = (driver.adapter(), driver.texture_layouts());
        for (index, &guid) in layouts.iter().enumerate() {
            ensure!(!layouts[..index].contains(&guid), DeviceError::PrivateGuidTaken { guid });
        }
        let mut state = State::new(Box::new(driver), debug_layer || gpu_based_validation);
        (state.gpu_based_validation, state.conformant) = (gpu_based_validation, conformant);
        let session = self.session.unwrap_or_default();
        let id = session.next_id();
        session.record(|| {
            call!(create_device { device: id, profile: profile.to_toml(), debug_layer, gpu_based_validation })
                .with_optional("conformant", conformant.then_some(true))
        });
        let (state, dropped) = (Mutex::new(state), Mutex::default());
        Ok(Device(Arc::new(Shared { id, session, profile, adapter, state, dropped, simulator })))
    }
}

impl fmt::Debug for DeviceBuilder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("DeviceBuilder").field("profile", &self.profile.name()).finish_non_exhaustive()
    }
}
