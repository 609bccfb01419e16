//! Events and markers, under which reports show the work that follows them.

use super::list::{CommandList, Recorded};
use super::queue::CommandQueue;
use crate::error::Result;
use crate::tracking::Marker;
use crate::vocabulary::{ALL_LISTS, Call, ObjectId};

impl CommandList {
    /// Opens an event. Events nest, and may end in a later list of the same queue.
    #[doc(alias = "BeginEvent")]
    pub fn begin_event(&mut self, name: &str) -> Result<()> {
        self.mark(|list| call!(begin_event { list, name }), Marker::Begin(name.into()))
    }

    /// Closes the innermost event.
    #[doc(alias = "EndEvent")]
    pub fn end_event(&mut self) -> Result<()> {
        self.mark(|list| call!(end_event { list }), Marker::End)
    }

    /// Names the work up to the next marker, or to where an event begins or ends.
    #[doc(alias = "SetMarker")]
    pub fn set_marker(&mut self, name: &str) -> Result<()> {
        self.mark(|list| call!(set_marker { list, name }), Marker::Set(name.into()))
    }

    fn mark<'a>(&mut self, call: impl FnOnce(ObjectId) -> Call<'a>, marker: Marker) -> Result<()> {
        self.record("a marker", ALL_LISTS, call, |list, _| {
            list.content.recorded.push(Recorded::Marker(marker));
            Ok(())
        })
    }
}

impl CommandQueue {
    /// As [`CommandList::begin_event`].
    #[doc(alias = "BeginEvent")]
    pub fn begin_event(&self, name: &str) -> Result<()> {
        self.mark(
            || call!(queue_begin_event { queue: self.id(), name: name.to_owned() }),
            Marker::Begin(name.into()),
        )
    }

    /// As [`CommandList::end_event`].
    #[doc(alias = "EndEvent")]
    pub fn end_event(&self) -> Result<()> {
        self.mark(|| call!(queue_end_event { queue: self.id() }), Marker::End)
    }

    /// As [`CommandList::set_marker`].
    #[doc(alias = "SetMarker")]
    pub fn set_marker(&self, name: &str) -> Result<()> {
        self.mark(
            || call!(queue_set_marker { queue: self.id(), name: name.to_owned() }),
            Marker::Set(name.into()),
        )
    }
}
