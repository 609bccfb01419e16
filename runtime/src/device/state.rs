//! What a device keeps behind its lock.

use std::collections::{BTreeMap, HashMap};

use lumasim_driver::ddi::Ddi;
use lumasim_isa::{VirtAddr, VirtRange};

use super::{DeviceError, RemovalReason};
use crate::binding::DeviceBindings;
use crate::capture::ObjectId;
use crate::debug::{InfoQueue, Severity};
use crate::error::{Diagnostic, Error, Result};
use crate::order::Order;
use crate::sharing::SharedFences;

/// A fault this close behind a resource is put down to that resource.
const OVERRUN_BYTES: u64 = 2 << 20;

type Teardown = Box<dyn FnOnce(&mut State) + Send>;

/// It holds no handle to an object, so that it never keeps one alive.
pub(crate) struct State {
    pub driver: Box<dyn Ddi>,
    pub info: InfoQueue,
    pub gpu_based_validation: bool,
    pub removed: Option<RemovalReason>,
    pub order: Order,
    pub bindings: DeviceBindings,
    pub shared_fences: SharedFences,
    /// The addresses of each live resource.
    pub resources: BTreeMap<ObjectId, VirtRange>,
    pub labels: Labels,
    pub threads_made: u32,
    teardowns: HashMap<ObjectId, Teardown>,
}

/// What messages call each live object: its kind, and its name or number.
#[derive(Debug, Default)]
pub(crate) struct Labels(HashMap<ObjectId, (String, Option<String>)>);

impl Labels {
    pub fn get(&self, id: ObjectId) -> String {
        match self.0.get(&id) {
            Some((kind, Some(name))) => format!("{kind} {name:?}"),
            Some((kind, None)) => format!("{kind} {id}"),
            None => format!("dropped object {id}"),
        }
    }
}

impl State {
    pub(super) fn new(driver: Box<dyn Ddi>, debug_layer: bool, gpu_based_validation: bool) -> Self {
        Self {
            driver,
            info: InfoQueue::new(debug_layer),
            gpu_based_validation,
            removed: None,
            order: Order::default(),
            bindings: DeviceBindings::default(),
            shared_fences: SharedFences::default(),
            resources: BTreeMap::new(),
            labels: Labels::default(),
            threads_made: 0,
            teardowns: HashMap::new(),
        }
    }

    /// Adds a new object, with what to do when it is dropped.
    pub fn register(
        &mut self,
        id: ObjectId,
        kind: impl ToString,
        teardown: impl FnOnce(&mut Self) + Send + 'static,
    ) {
        self.labels.0.insert(id, (kind.to_string(), None));
        self.teardowns.insert(id, Box::new(teardown));
    }

    pub fn is_alive(&self, id: ObjectId) -> bool {
        self.teardowns.contains_key(&id)
    }

    /// Removes the device, unless it is removed already, and returns the error that calls give from now on.
    pub fn remove_device(&mut self, mut reason: RemovalReason) -> Error {
        if let Some(first) = &self.removed {
            return DeviceError::Removed(first.clone()).into();
        }
        if let RemovalReason::GpuFault { address: Some(address), resource, .. } = &mut reason {
            *resource = self.describe_address(VirtAddr(*address));
        }
        self.removed = Some(reason.clone());
        let error = DeviceError::Removed(reason);
        self.info.push(Severity::Error, error.message_id(), &error);
        error.into()
    }

    /// Runs `body` unless the device is removed, and tells the debug layer if it fails.
    #[inline]
    pub fn guarded<T>(&mut self, body: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        if let Some(reason) = &self.removed {
            return Err(DeviceError::Removed(reason.clone()).into());
        }
        body(self).map_err(|error| match error {
            Error::Device(DeviceError::Removed(reason)) => self.remove_device(reason),
            error => {
                self.info.push(Severity::Error, error.message_id(), &error);
                error
            }
        })
    }

    pub(super) fn rename(&mut self, id: ObjectId, name: &str) {
        if let Some(label) = self.labels.0.get_mut(&id) {
            label.1 = Some(name.to_owned());
        }
    }

    pub(super) fn release(&mut self, id: ObjectId) {
        if let Some(job) = self.order.unfinished_use(id) {
            let (object, job) = (self.labels.get(id), job.describe(&self.labels));
            self.remove_device(RemovalReason::DroppedInUse { object, job });
        }
        if let Some(teardown) = self.teardowns.remove(&id) {
            teardown(self);
        }
        self.order.forget(id);
        self.resources.remove(&id);
        self.labels.0.remove(&id);
    }

    /// The resource that holds `address`, or else the one that ends just before it.
    fn describe_address(&self, address: VirtAddr) -> Option<String> {
        let before = self.resources.iter().filter(|(_, range)| range.start <= address);
        let (&id, range) = before.min_by_key(|(_, range)| address.0.saturating_sub(range.end().0 - 1))?;
        let label = self.labels.get(id);
        match address.0.checked_sub(range.end().0) {
            None => Some(format!("at byte {} of {label}", address.0 - range.start.0)),
            Some(past) => (past < OVERRUN_BYTES).then(|| format!("{past} bytes past the end of {label}")),
        }
    }
}
