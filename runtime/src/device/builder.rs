//! Making a device.

use std::fmt;
use std::num::NonZeroUsize;
use std::sync::{Arc, Mutex};

use lumasim_driver::ddi::{Ddi, GuidLayoutDdi};
use lumasim_driver::{Driver, Probes, Workers};
use lumasim_timing::{Event, Profile, QueueId, Simulator};

use super::{Device, DeviceError, Shared, State, lock};
use crate::capture::{CoreCall, Session};
use crate::error::{Error, Result};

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
    session: Option<Session>,
    simulator: Option<Simulator>,
    events: Option<EventProbe>,
    packets: Option<PacketProbe>,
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

    /// Records every call on the device. Several devices can share one capture.
    pub fn capture(self, capture: &impl AsRef<Session>) -> Self {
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
        Self { simulator: Some(simulator), ..self }
    }

    /// Sends the timing model's input to `sink` instead of to the device's own simulator.
    #[doc(hidden)]
    pub fn divert_events(self, sink: impl FnMut(&Event) + Send + 'static) -> Self {
        Self { events: Some(Box::new(sink)), ..self }
    }

    /// Shows `probe` the disassembly of each packet that the GPU takes from a ring.
    #[doc(hidden)]
    pub fn watch_packets(self, probe: impl FnMut(QueueId, &dyn fmt::Display) + Send + 'static) -> Self {
        Self { packets: Some(Box::new(probe)), ..self }
    }

    /// Powers up the GPU.
    pub fn build(self) -> Result<Device> {
        let Self { profile, debug_layer, gpu_based_validation, .. } = self;
        let simulator = Arc::new(Mutex::new(self.simulator.unwrap_or_else(|| Simulator::new(&profile))));
        let fed = simulator.clone();
        let mut probes = Probes {
            events: self.events.unwrap_or_else(|| Box::new(move |event| lock(&fed).feed(event))),
            packets: None,
        };
        if let Some(mut probe) = self.packets {
            probes.packets = Some(Box::new(move |queue, packet| probe(queue, packet)));
        }
        let workers = self.workers.unwrap_or_else(|| Self::workers_for(0));
        let driver = Driver::new(profile.caps(), workers, probes).map_err(Error::driver)?;
        let (adapter, layouts) = (driver.adapter(), driver.texture_layouts());
        for (index, &guid) in layouts.iter().enumerate() {
            ensure!(!layouts[..index].contains(&guid), DeviceError::PrivateGuidTaken { guid });
        }
        let state = State::new(Box::new(driver), debug_layer || gpu_based_validation, gpu_based_validation);

        let session = self.session.unwrap_or_default();
        let id = session.next_id();
        if session.recorder().is_some() {
            let profile = profile.to_toml();
            session.record(CoreCall::CreateDevice { device: id, profile, debug_layer, gpu_based_validation });
        }
        let (state, dropped) = (Mutex::new(state), Mutex::default());
        Ok(Device(Arc::new(Shared { id, session, profile, adapter, state, dropped, simulator })))
    }
}

impl fmt::Debug for DeviceBuilder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("DeviceBuilder").field("profile", &self.profile.name()).finish_non_exhaustive()
    }
}
