//! Buffers: parameters and coded data in the host's memory, or the pixels of an image.

use std::slice::ChunksExact;

use bytemuck::Pod;
use lumasim_isa::decode::MAX_CODED_BYTES;

use super::{Driver, Objects};
use crate::error::Result;
use crate::sys::buffer_type::*;
use crate::sys::{Id, Status};

pub enum Buffer {
    Data(Data),
    Image(Id),
}

/// An array of elements of one kind.
pub struct Data {
    pub kind: u32,
    size: u32,
    count: u32,
    /// Words, so that the program can put any structure there.
    words: Vec<u64>,
    capacity: u32,
}

impl Data {
    pub fn new(kind: u32, size: u32, count: u32) -> Result<Self> {
        let decodes = matches!(
            kind,
            PICTURE_PARAMETER | IQ_MATRIX | Q_MATRIX | HUFFMAN_TABLE | SLICE_PARAMETER | SLICE_DATA
        );
        if !decodes && !matches!(kind, PROC_PIPELINE_PARAMETER | PROC_FILTER_PARAMETER) {
            return Err(Status::UNSUPPORTED_BUFFERTYPE.lacking(format_args!("buffer type {kind}")));
        }
        let bytes = u64::from(size) * u64::from(count);
        if bytes > MAX_CODED_BYTES {
            return Err(Status::ALLOCATION_FAILED
                .because(format_args!("{bytes} bytes are over the limit of {MAX_CODED_BYTES}")));
        }
        Ok(Self { kind, size, count, words: vec![0; bytes.div_ceil(8) as usize], capacity: count })
    }

    pub fn bytes(&self) -> &[u8] {
        &bytemuck::cast_slice(&self.words)[..(self.size * self.count) as usize]
    }

    pub fn bytes_mut(&mut self) -> &mut [u8] {
        &mut bytemuck::cast_slice_mut(&mut self.words)[..(self.size * self.count) as usize]
    }

    pub fn set_count(&mut self, count: u32) -> Result {
        if count > self.capacity {
            return Err(Status::INVALID_PARAMETER
                .because(format_args!("the buffer holds {} elements, not {count}", self.capacity)));
        }
        self.count = count;
        Ok(())
    }

    /// Each element, if there is one and it has the `needed` bytes.
    pub fn elements(&self, needed: usize) -> Result<ChunksExact<'_, u8>> {
        let Self { kind, size, count, .. } = *self;
        if (size as usize) < needed || count == 0 {
            return Err(Status::INVALID_BUFFER.because(format_args!(
                "a buffer of type {kind} needs elements of {needed} bytes, but has {count} of {size}"
            )));
        }
        Ok(self.bytes().chunks_exact(size as usize))
    }

    pub fn read_all<T: Pod>(&self) -> Result<impl Iterator<Item = T>> {
        Ok(self.elements(size_of::<T>())?.map(|bytes| bytemuck::pod_read_unaligned(&bytes[..size_of::<T>()])))
    }

    pub fn read<T: Pod>(&self) -> Result<T> {
        Ok(self.read_all()?.next().expect("there is an element"))
    }
}

impl Buffer {
    pub fn data(&self) -> Result<&Data> {
        match self {
            Self::Data(data) => Ok(data),
            Self::Image(_) => Err(Status::INVALID_BUFFER.because("the buffer belongs to an image")),
        }
    }
}

impl Objects {
    pub fn data(&self, id: Id) -> Result<&Data> {
        self.buffers.get(id)?.data()
    }

    pub fn data_mut(&mut self, id: Id) -> Result<&mut Data> {
        self.data(id)?;
        let Buffer::Data(data) = self.buffers.get_mut(id)? else { unreachable!("it was just found") };
        Ok(data)
    }
}

impl Driver<'_> {
    pub fn create_buffer(&mut self, data: Data) -> Id {
        self.objects.buffers.insert(Buffer::Data(data))
    }

    /// Its type, the size of an element, and their number.
    pub fn buffer_info(&self, id: Id) -> Result<[u32; 3]> {
        Ok(match self.objects.buffers.get(id)? {
            Buffer::Data(data) => [data.kind, data.size, data.count],
            &Buffer::Image(image) => [IMAGE, self.objects.images.get(image)?.bytes, 1],
        })
    }

    pub fn map_buffer(&mut self, id: Id) -> Result<*mut u8> {
        match self.objects.buffers.get_mut(id)? {
            Buffer::Data(data) => Ok(data.words.as_mut_ptr().cast()),
            &mut Buffer::Image(image) => self.map_image(image),
        }
    }

    pub fn unmap_buffer(&mut self, id: Id) -> Result {
        match *self.objects.buffers.get(id)? {
            Buffer::Data(_) => Ok(()),
            Buffer::Image(image) => self.unmap_image(image),
        }
    }

    pub fn sync_buffer(&mut self, id: Id) -> Result {
        match *self.objects.buffers.get(id)? {
            Buffer::Data(_) => Ok(()),
            Buffer::Image(image) => self.sync_image(image),
        }
    }

    pub fn destroy_buffer(&mut self, id: Id) -> Result {
        self.objects.data(id)?;
        self.objects.buffers.remove(id).map(drop)
    }
}
