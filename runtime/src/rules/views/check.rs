//! From a request for a view to the rules of its kind.

use super::buffer::buffer_view;
use super::request::{ValidView, ViewRequest, ViewResult, check_view_flags};
use super::texture::{default_view, texture_view};
use crate::error::ViewRule;
use crate::vocabulary::Shape;

impl ViewRequest<'_> {
    #[inline]
    pub fn check(&self) -> ViewResult<ValidView> {
        let resource = self.resource.map(|resource| &resource.desc);
        resource.map_or(Ok(()), |resource| check_view_flags(self.kind, resource))?;
        let (format, shape) = match self.desc {
            Some(desc) => desc,
            None => default_view(self.kind, resource.ok_or(ViewRule::NothingGiven)?)?,
        };
        match shape {
            Shape::Elements(part) => buffer_view(self, format, part.into()),
            Shape::Bytes(part) => buffer_view(self, format, part.into()),
            Shape::Texture(shape) => {
                ensure!(self.counter.is_none() && self.counter_offset == 0, ViewRule::CounterNotStructured);
                texture_view(self, format, shape)
            }
        }
    }
}
