//! The devices of a replay: how each is made, and what it cost.

use std::sync::{Arc, Mutex, PoisonError};

use lumasim_runtime::Workers;
use lumasim_runtime::d3d12::CaptureSession;
use lumasim_runtime::d3d12::{Device, DeviceBuilder};
use lumasim_runtime::hooks::ObjectId;
use lumasim_timing::{Profile, ProfileError, Report, Simulator, Timeline};
use serde::{Serialize, Serializer};

use super::CapChange;
use crate::calls::Objects;
use crate::entry::{CallLabel, parse_profile};
use crate::error::Cause;

/// More than any machine has. Each costs memory, and a trace needs few bytes to ask for one.
const MAX_LIVE_DEVICES: usize = 64;

type Hook = Box<dyn FnMut(usize, DeviceBuilder) -> DeviceBuilder + Send>;

#[derive(Default)]
pub(super) struct Options {
    pub profile: Option<Profile>,
    pub settings: Vec<(String, String)>,
    pub threads: usize,
    pub timelines: bool,
    pub uncertainty: bool,
    pub hook: Option<Hook>,
}

/// One device of a replay.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct DeviceSummary {
    /// The hardware that it had in this replay. It serialises as its name.
    #[serde(serialize_with = "by_name")]
    pub profile: Profile,
    /// Why it was removed, if it was. The report then has the work up to that point.
    pub removed: Option<String>,
    /// Its time and energy.
    pub report: Report,
    /// What happened when, if the replay was asked to keep that.
    #[doc(hidden)]
    #[serde(skip)]
    pub timeline: Option<Timeline>,
}

fn by_name<S: Serializer>(profile: &Profile, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.serialize_str(profile.name())
}

struct Live {
    id: ObjectId,
    index: usize,
    profile: Profile,
    /// It is kept outside the device, which gives no report once it is removed.
    simulator: Arc<Mutex<Simulator>>,
}

#[derive(Default)]
pub(super) struct Devices {
    pub options: Options,
    /// Where the devices so far have other caps than in the capture.
    pub cap_changes: Vec<CapChange>,
    /// The name of the last profile that had any.
    pub changed_profile: String,
    workers: Option<Workers>,
    /// One numbering for all devices, so that messages name objects as the capture did.
    session: CaptureSession,
    live: Vec<Live>,
    /// Each with its index.
    ended: Vec<(usize, DeviceSummary)>,
}

impl Devices {
    /// The builder for a `create_device` with this id and profile.
    pub fn prepare(
        &mut self,
        call: CallLabel,
        id: ObjectId,
        profile: &str,
    ) -> Result<DeviceBuilder, Box<Cause>> {
        let unplayable = |problem| Box::new(Cause::Unplayable { call, problem });
        if self.live.len() == MAX_LIVE_DEVICES {
            return Err(unplayable(format!("a replay has at most {MAX_LIVE_DEVICES} devices at once")));
        }
        let captured =
            parse_profile(profile).map_err(|error| unplayable(format!("field `profile`: {error}")))?;
        let profile = self.choose_profile(&captured).map_err(Cause::Profile)?;
        let simulator = Simulator::new(&profile);
        let simulator = if self.options.uncertainty { simulator.with_uncertainty() } else { simulator };
        let simulator =
            Arc::new(Mutex::new(if self.options.timelines { simulator.with_timeline() } else { simulator }));
        let index = self.live.len() + self.ended.len();
        self.live.push(Live { id, index, profile: profile.clone(), simulator: simulator.clone() });

        let workers = self.workers.get_or_insert_with(|| DeviceBuilder::workers_for(self.options.threads));
        let builder = Device::builder().profile(profile).workers(workers.clone()).capture(&self.session);
        let builder = builder.shared_simulator(simulator);
        Ok(match &mut self.options.hook {
            Some(hook) => hook(index, builder),
            None => builder,
        })
    }

    fn choose_profile(&mut self, captured: &Profile) -> Result<Profile, ProfileError> {
        let mut profile = self.options.profile.as_ref().unwrap_or(captured).clone();
        self.options.settings.iter().try_for_each(|(key, value)| profile.set(key, value))?;
        for change in CapChange::between(captured, &profile) {
            profile.name().clone_into(&mut self.changed_profile);
            if !self.cap_changes.contains(&change) {
                self.cap_changes.push(change);
            }
        }
        Ok(profile)
    }

    /// Takes the results of `object`, if it is a device, before it is released.
    pub fn end(&mut self, object: ObjectId, objects: &Objects) {
        let Some(position) = self.live.iter().position(|device| device.id == object) else { return };
        let Live { index, profile, simulator, .. } = self.live.remove(position);
        let removed = objects.device(object).ok().and_then(Device::settle).map(|reason| reason.to_string());
        let simulator = simulator.lock().unwrap_or_else(PoisonError::into_inner);
        let (report, timeline) = (simulator.report(), simulator.timeline());
        self.ended.push((index, DeviceSummary { profile, removed, report, timeline }));
    }

    pub fn finish(mut self, objects: &Objects) -> Vec<DeviceSummary> {
        while let Some(device) = self.live.first() {
            self.end(device.id, objects);
        }
        self.ended.sort_by_key(|&(index, _)| index);
        self.ended.into_iter().map(|(_, summary)| summary).collect()
    }
}
