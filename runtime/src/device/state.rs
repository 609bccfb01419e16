//! What a device keeps behind its lock.

use std::any::Any;
use std::collections::{BTreeMap, HashMap};
use std::sync::{Arc, Weak};

use lumasim_driver::ddi::{Ddi, HeapFlags};
use lumasim_isa::{VirtAddr, VirtRange};
use lumasim_timing::CpuOp;

use super::file_mirror::FileMirror;
use crate::error::{DeviceError, Error, HeapError, RemovalReason, Result};
use crate::tracking::{Clocked, CpuAccount, DeviceBindings, InfoQueue, Labels, Order, Waiter};
use crate::vocabulary::{Diagnostic, MessageId, ObjectId, Severity};

/// A fault this close behind a resource is put down to that resource.
const OVERRUN_BYTES: u64 = 2 << 20;

pub(crate) type Callback = Box<dyn FnOnce() + Send>;
type Teardown = Box<dyn FnOnce(&mut State) + Send>;

/// It holds no handle to an object, so that it never keeps one alive.
pub(crate) struct State {
    pub driver: Box<dyn Ddi>,
    pub info: InfoQueue,
    pub gpu_based_validation: bool,
    pub conformant: bool,
    pub removed: Option<RemovalReason>,
    pub order: Order,
    pub bindings: DeviceBindings,
    /// The shared fences, each with the last value that its peers know of. The objects know their type.
    pub shared_fences: Vec<(Weak<dyn Any + Send + Sync>, u64)>,
    /// The files behind heaps, by the heap.
    pub files: BTreeMap<ObjectId, Arc<FileMirror>>,
    /// The count of `MakeResident` less that of `Evict`, by heap. It is 1 for a heap that is not here.
    pub residency: HashMap<VirtAddr, u64>,
    pub copies: CpuAccount,
    pub clocked: Clocked,
    /// The waits that have begun, and those that have ended and whose callback is yet to run.
    pub callbacks: Vec<(Waiter, Callback)>,
    pub due_callbacks: Vec<Callback>,
    /// Whether the CPU has waited in the present call.
    pub waited: bool,
    /// The fences that were polled since any other call, with their answers.
    pub polled: Vec<(ObjectId, u64)>,
    /// The addresses of each live resource.
    pub resources: BTreeMap<ObjectId, VirtRange>,
    pub labels: Labels,
    pub threads_made: u32,
    teardowns: HashMap<ObjectId, Teardown>,
}

impl State {
    pub(crate) fn new(driver: Box<dyn Ddi>, debug_layer: bool) -> Self {
        Self {
            driver,
            info: InfoQueue::new(debug_layer),
            gpu_based_validation: false,
            conformant: false,
            removed: None,
            order: Order::default(),
            bindings: DeviceBindings::default(),
            shared_fences: Vec::new(),
            files: BTreeMap::new(),
            residency: HashMap::new(),
            copies: CpuAccount::default(),
            clocked: Clocked::default(),
            callbacks: Vec::new(),
            due_callbacks: Vec::new(),
            waited: false,
            polled: Vec::new(),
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
        self.labels.add(id, kind.to_string());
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
        self.due_callbacks.extend(self.callbacks.drain(..).map(|(_, callback)| callback));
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

    /// Takes the outcome of a rule that programs of the Rust API may break: unless the device is conformant,
    /// only the debug layer hears of it.
    pub fn tolerate(&mut self, checked: Result<(), impl Into<Error>>) -> Result<()> {
        let Err(error) = checked.map_err(Into::into) else { return Ok(()) };
        ensure!(!self.conformant, error);
        self.info.push(Severity::Error, error.message_id(), &error);
        Ok(())
    }

    /// Takes the outcome of a rule that only Direct3D's debug layer checks, and that real programs therefore
    /// break: on a conformant device, only the debug layer hears of it.
    pub fn overlook(&mut self, checked: Result<(), impl Into<Error>>) -> Result<()> {
        let Err(error) = checked.map_err(Into::into) else { return Ok(()) };
        ensure!(self.conformant, error);
        self.info.push(Severity::Error, error.message_id(), &error);
        Ok(())
    }

    /// Charges the modelled CPU with the copies that mappings have made and the program has not charged.
    pub fn charge_copies(&mut self) -> Result<()> {
        self.copies
            .close()
            .map_or(Ok(()), |bytes| self.driver.note(CpuOp::Copy { bytes }).map_err(Error::driver))
    }

    /// Lets all work finish that can.
    pub fn finish_all(&mut self) -> Result<()> {
        self.charge_copies()?;
        self.driver.complete_all().map_err(Error::driver)?;
        self.exchange_files()
    }

    pub fn exchange_files(&self) -> Result<()> {
        Ok(self.files.values().try_for_each(|file| file.exchange()).map_err(HeapError::file)?)
    }

    /// Evicts a new heap, if its flags ask for that.
    pub fn start_residency(&mut self, heap: VirtAddr, flags: HeapFlags) -> Result<()> {
        if flags.contains(HeapFlags::CREATE_NOT_RESIDENT) {
            self.residency.insert(heap, 0);
            self.driver.set_resident(heap, false).map_err(Error::driver)?;
        }
        Ok(())
    }

    pub fn destroy_heap(&mut self, heap: VirtAddr) {
        self.residency.remove(&heap);
        self.driver.destroy_heap(heap);
    }

    pub(crate) fn release(&mut self, id: ObjectId) {
        if let Some(job) = self.order.unfinished_use(id) {
            let (object, job) = (self.labels.get(id), job.describe(&self.labels));
            let reason = RemovalReason::DroppedInUse { object, job };
            if self.conformant {
                self.info.push(Severity::Error, MessageId::OBJECT_DELETED_WHILE_STILL_IN_USE, reason);
            } else {
                self.remove_device(reason);
            }
        }
        if let Some(teardown) = self.teardowns.remove(&id) {
            teardown(self);
        }
        self.order.forget(id);
        self.resources.remove(&id);
        self.labels.remove(id);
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
