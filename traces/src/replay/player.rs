//! Making one recorded call, and judging its outcome.

use lumasim_runtime::d3d12;
use lumasim_runtime::hooks::{ObjectId, Reader};

use super::Summary;
use super::arrivals::Arrivals;
use super::devices::Devices;
use crate::calls::{CoreCall, Objects, ReplayError, Returned};
use crate::entry::Entry;
use crate::error::{Cause, TraceError};
use crate::hash::{Hash, Hasher};
use crate::readback::{Frame, Readback};

/// The rules by which an earlier release refused calls that are valid now.
const RELAXED_RULES: &[&str] = &[
    "COPY_ON_SAME_SUBRESOURCE",
    "COPYTEXTUREREGION_SRCREGIONOUTOFBOUNDS",
    "CREATE_VIDEO_PROCESSOR_CAPS_FAILURE",
    "CREATECOMPUTEPIPELINESTATE_INVALID_SHADER",
    "CREATEHEAP_INVALIDMISCFLAGS",
    "CREATERESOURCE_INVALIDALIGNMENT",
    "READFROMSUBRESOURCE_INVALIDBOX",
    "WRITETOSUBRESOURCE_INVALIDBOX",
];

pub(crate) struct Player {
    pub(super) devices: Devices,
    pub(super) checks_frames: bool,
    pub(super) checks_bytes: bool,
    /// Without it, frames are hashed where they lie and give no readback.
    pub(super) copies_frames: bool,
    /// The frames of the trace before the first that is played.
    pub(super) skipped_frames: u64,
    pub(super) arrivals: Arrivals,
    objects: Objects,
    readback: Option<Readback>,
    calls: u64,
    frames: u64,
    /// The first read whose hash differed. The replay goes on, so that its frames can be looked at.
    mismatch: Option<Cause>,
    /// The first call that failed in the capture and went otherwise under these caps, and their number.
    excused: Option<(Cause, u64)>,
    /// The same for those that broke one of the [`RELAXED_RULES`].
    relaxed: Option<(Cause, u64)>,
}

impl Default for Player {
    fn default() -> Self {
        Self {
            devices: Devices::default(),
            checks_frames: true,
            checks_bytes: true,
            copies_frames: true,
            skipped_frames: 0,
            arrivals: Arrivals::default(),
            objects: Objects::default(),
            readback: None,
            calls: 0,
            frames: 0,
            mismatch: None,
            excused: None,
            relaxed: None,
        }
    }
}

impl Player {
    pub fn play(&mut self, entry: &Entry, payload: &[u8]) -> Result<(), Box<Cause>> {
        self.drop_readback();
        self.calls += 1;
        let call = entry.label;
        match entry.core() {
            Some(CoreCall::CreateDevice { device, profile, .. }) => {
                self.objects.prepare_device(self.devices.prepare(call, *device, profile)?);
            }
            Some(&CoreCall::Release { object }) => self.devices.end(object, &self.objects),
            Some(call) => self.arrivals.note(call),
            None => {}
        }
        let expected = self.expected_hash(entry);
        let mut hasher = Hasher::default();
        let hash = &mut |piece: &[u8]| hasher.write(piece);
        let returned = self.make_call(entry, payload, expected.and(Some(hash)));
        match (returned, entry.outcome.error.clone()) {
            (Ok(returned), None) => {
                if let Some(recorded) = expected {
                    self.check_hash(entry, recorded, hasher.finish().unwrap_or_else(|| Hash::of(&[])));
                }
                self.frames += u64::from(entry.is_frame());
                if let Returned::Bytes(bytes) = returned {
                    self.take_bytes(entry, bytes);
                }
            }
            // These are done whatever the state of the heap's device, whose answer is what was recorded.
            (Ok(_), Some(_))
                if matches!(
                    entry.core(),
                    Some(CoreCall::ReadExistingHeap { .. } | CoreCall::WriteExistingHeap { .. })
                ) => {}
            (Ok(_), Some(recorded))
                if RELAXED_RULES.contains(&&*recorded.message_id) && self.devices.cap_changes.is_empty() =>
            {
                // The program saw its list spoiled, so the list must not run now.
                if let Some(mut list) = entry.list().and_then(|list| self.objects.list(list).ok()) {
                    let _ = list.reject(&recorded.message);
                }
                self.relaxed.get_or_insert((Cause::Succeeded { call, recorded }, 0)).1 += 1;
            }
            (Ok(_), Some(recorded)) => return self.excuse(Cause::Succeeded { call, recorded }),
            (Err(ReplayError::Call(source)), None) => return Err(self.refusal(entry, source).into()),
            (Err(ReplayError::Call(error)), Some(recorded)) if error.hresult().name() == recorded.hresult => {
            }
            (Err(ReplayError::Call(source)), recorded) => {
                return self.excuse(Cause::Failed { call, recorded, source });
            }
            // It was given an object of a device that was not captured, which is why it failed.
            (Err(ReplayError::NoSuchObject { .. }), Some(_)) => {}
            (
                Err(error @ (ReplayError::NoSuchObject { id, .. } | ReplayError::DuplicateObject { id })),
                _,
            ) => {
                let problem = format!("{}{error}", field_with(entry, id));
                return Err(Cause::Unplayable { call, problem }.into());
            }
        }
        Ok(())
    }

    /// Makes the call, and shows `reader` what it read back.
    fn make_call(
        &mut self,
        entry: &Entry,
        payload: &[u8],
        reader: Option<Reader<'_>>,
    ) -> Result<Returned, ReplayError> {
        if let Some(CoreCall::ReadFrame { mapping, region, copied }) = entry.core()
            && !self.copies_frames
        {
            self.objects.mapping(*mapping)?.take_frame(region, *copied, reader)?;
            return Ok(Returned::Nothing);
        }
        let returned = entry.call.replay(&mut self.objects, payload)?;
        if let (Returned::Bytes(bytes), Some(reader)) = (&returned, reader) {
            reader(bytes);
        }
        Ok(returned)
    }

    /// What the latest call read from memory.
    pub fn readback(&self) -> Option<&Readback> {
        self.readback.as_ref()
    }

    pub(super) fn drop_readback(&mut self) {
        if let Some(readback) = self.readback.take() {
            self.objects.recycle(readback.into_bytes());
        }
    }

    /// Whether any read has differed from the capture.
    pub fn has_diverged(&self) -> bool {
        self.mismatch.is_some()
    }

    fn take_bytes(&mut self, entry: &Entry, bytes: Vec<u8>) {
        self.readback = match entry.core() {
            Some(CoreCall::ReadFrame { region, .. }) => Frame::of_region(region, bytes).map(Readback::Frame),
            _ => entry.reads_memory().then_some(Readback::Bytes(bytes)),
        };
    }

    /// The recorded hash, if it is to be checked.
    fn expected_hash(&self, entry: &Entry) -> Option<Hash> {
        let wanted = if entry.is_frame() { self.checks_frames } else { self.checks_bytes };
        entry.outcome.read.filter(|_| wanted)
    }

    fn check_hash(&mut self, entry: &Entry, recorded: Hash, actual: Hash) {
        match &mut self.mismatch {
            _ if actual == recorded => {}
            Some(Cause::Hash { later, .. }) => *later += 1,
            first => {
                let what = if entry.is_frame() {
                    format!("frame {}", self.skipped_frames + self.frames + 1)
                } else {
                    "a read".into()
                };
                *first = Some(Cause::Hash { call: entry.label, what, recorded, actual, later: 0 });
            }
        }
    }

    /// For a call that succeeded in the capture and fails now.
    fn refusal(&self, entry: &Entry, source: d3d12::Error) -> Cause {
        let (call, changes) = (entry.label, self.devices.cap_changes.clone());
        if changes.is_empty() {
            return Cause::Failed { call, recorded: None, source };
        }
        Cause::MissingCap { call, profile: self.devices.changed_profile.clone(), changes, source }
    }

    /// A program may try a feature and fall back. On hardware that has it, the fallback still works.
    fn excuse(&mut self, cause: Cause) -> Result<(), Box<Cause>> {
        if self.devices.cap_changes.is_empty() {
            return Err(cause.into());
        }
        self.excused.get_or_insert((cause, 0)).1 += 1;
        Ok(())
    }

    /// The results, and the first read that differed.
    pub(super) fn finish(self) -> (Summary, Option<TraceError>) {
        let Self { calls, frames, .. } = self;
        let excused = self.excused.map(|(first, count)| {
            format!("under these caps {count} failed call(s) went otherwise, which the program cannot react to: {first}")
        });
        let relaxed = self.relaxed.map(|(first, count)| {
            format!("{count} call(s) that an earlier release refused are valid now: {first}")
        });
        let (devices, warnings) =
            (self.devices.finish(&self.objects), excused.into_iter().chain(relaxed).collect());
        (Summary { calls, frames, devices, warnings }, self.mismatch.map(Into::into))
    }
}

/// Names the first field that has `id` in it, to start a message.
fn field_with(entry: &Entry, id: ObjectId) -> String {
    let has_id = |value: &serde_json::Value| {
        *value == id.0 || value.as_array().is_some_and(|all| all.contains(&id.0.into()))
    };
    let field = entry.fields().into_iter().find(|(_, value)| has_id(value));
    field.map_or(String::new(), |(name, _)| format!("field `{name}`: "))
}
