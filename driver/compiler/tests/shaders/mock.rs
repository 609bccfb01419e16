//! A descriptor unit made of vectors. Its textures return what they were asked, so a test sees the request.

use std::collections::HashMap;
use std::convert::Infallible;

use lumasim_isa::shader::{
    Atomic, AtomicTarget, BufferAccess, LANES, Lanes, Mask, Port, Resource, Sample, Slot, TexelAccess,
    TextureSize,
};

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Mock {
    pub slots: Vec<Slot>,
    /// By register, such as `u1`, `t2.1` in space 1, or `t7.heap` straight from the heap.
    pub buffers: HashMap<String, Vec<u8>>,
    pub counters: HashMap<String, u32>,
    pub texels: HashMap<(String, [u32; 3]), [u32; 4]>,
    /// The groups that have ended.
    pub groups: u64,
}

impl Mock {
    pub fn with(mut self, register: &str, words: impl IntoIterator<Item = u32>) -> Self {
        self.buffers.insert(register.into(), words.into_iter().flat_map(u32::to_le_bytes).collect());
        self
    }

    pub fn words(&self, register: &str) -> Vec<u32> {
        self.buffers[register].as_chunks().0.iter().map(|&word| u32::from_le_bytes(word)).collect()
    }

    fn number(&self, resource: Resource) -> u32 {
        self.slots[usize::from(resource.slot)].register.wrapping_add(resource.index)
    }

    fn name(&self, resource: Resource) -> String {
        let slot = self.slots[usize::from(resource.slot)];
        let space = if slot.is_heap() {
            ".heap".into()
        } else if slot.space == 0 {
            String::new()
        } else {
            format!(".{}", slot.space)
        };
        format!("{}{}{space}", slot.class.letter(), self.number(resource))
    }

    /// Gives `visit` the bytes of each lane that is in range.
    fn each(&mut self, access: &BufferAccess<'_>, mut visit: impl FnMut(usize, &mut [u8])) {
        let Some(buffer) = self.buffers.get_mut(&self.name(access.buffer)) else { return };
        for lane in access.mask.lanes() {
            let start = (u64::from(access.element[lane]) * u64::from(access.stride))
                .saturating_add(access.offset_of(lane));
            let rest = buffer.get_mut(start as usize..);
            if let Some(bytes) = rest.and_then(|rest| rest.get_mut(..access.bytes as usize)) {
                visit(lane, bytes);
            }
        }
    }

    fn texel(&mut self, access: &TexelAccess<'_>, lane: usize) -> &mut [u32; 4] {
        self.texels.entry((self.name(access.texture), access.position.map(|axis| axis[lane]))).or_default()
    }
}

/// Marks the lanes that a port may leave as garbage, so that a core that keeps them is caught.
fn blank(mask: Mask, data: &mut [Lanes]) {
    data.fill(std::array::from_fn(|lane| if mask.0 >> lane & 1 == 1 { 0 } else { 0xdead_beef }));
}

impl Port for Mock {
    type Error = Infallible;

    fn load_constants(&mut self, buffer: Resource, offset: u32, bytes: &mut [u8]) -> Result<(), Infallible> {
        let source = self.buffers.get(&self.name(buffer)).map_or(&[][..], Vec::as_slice);
        (offset as usize..).zip(bytes).for_each(|(at, byte)| *byte = *source.get(at).unwrap_or(&0));
        Ok(())
    }

    fn load(&mut self, access: &BufferAccess<'_>, data: &mut [Lanes]) -> Result<(), Infallible> {
        blank(access.mask, data);
        self.each(access, |lane, bytes| {
            for (at, &byte) in bytes.iter().enumerate() {
                data[at / 4][lane] |= u32::from(byte) << (at % 4 * 8);
            }
        });
        Ok(())
    }

    fn store(&mut self, access: &BufferAccess<'_>, data: &[Lanes]) -> Result<(), Infallible> {
        self.each(access, |lane, bytes| {
            bytes
                .iter_mut()
                .enumerate()
                .for_each(|(at, byte)| *byte = data[at / 4][lane].to_le_bytes()[at % 4]);
        });
        Ok(())
    }

    /// Returns x, y, z, and 100 × the register's number + the level.
    fn load_texel(&mut self, access: &TexelAccess<'_>, texel: &mut [Lanes; 4]) -> Result<(), Infallible> {
        let [x, y, z] = access.position.map(|axis| *axis);
        *texel = [
            x,
            y,
            z,
            access.level.map(|level| level.wrapping_add(self.number(access.texture).wrapping_mul(100))),
        ];
        Ok(())
    }

    fn store_texel(&mut self, access: &TexelAccess<'_>, texel: &[Lanes; 4]) -> Result<(), Infallible> {
        access.mask.lanes().for_each(|lane| *self.texel(access, lane) = texel.map(|channel| channel[lane]));
        Ok(())
    }

    /// Returns the position plus 10 × the offset, and a digest of all else. Textures are 64 texels wide.
    fn sample(&mut self, sample: &Sample<'_>, texel: &mut [Lanes; 4]) -> Result<(), Infallible> {
        for lane in sample.mask.lanes() {
            let float = |lanes: &Lanes| f32::from_bits(lanes[lane]);
            let [x, y, z] =
                [0, 1, 2].map(|n| float(sample.position[n]) + 10.0 * sample.offset[n][lane] as i32 as f32);
            let gather = sample.gather.map_or(0.0, |channel| 1000.0 * f32::from(channel));
            let longest = |steps: [[&Lanes; 3]; 2]| {
                steps
                    .map(|step| step.map(|axis| float(axis).powi(2)).iter().sum::<f32>().sqrt())
                    .into_iter()
                    .fold(0.0, f32::max)
            };
            let level = sample.gradients.map_or(float(sample.level), |gradients| {
                ((64.0 * longest(gradients.steps)).log2() + float(sample.level))
                    .max(float(gradients.least_level))
            });
            if sample.gradients.is_some_and(|gradients| gradients.query) {
                (texel[0][lane], texel[1][lane]) = (level.clamp(0.0, 6.0).to_bits(), level.to_bits());
                continue;
            }
            let digest = level + 100.0 * self.number(sample.texture) as f32 + gather;
            let first = sample.reference.map_or(x, |value| float(value) + self.number(sample.sampler) as f32);
            texel
                .iter_mut()
                .zip([first, y, z, digest])
                .for_each(|(lanes, value)| lanes[lane] = value.to_bits());
        }
        Ok(())
    }

    fn atomic(
        &mut self,
        target: &AtomicTarget<'_>,
        atomic: &Atomic<'_>,
        old: &mut [u64; LANES],
    ) -> Result<(), Infallible> {
        match target {
            AtomicTarget::Buffer(access) => self.each(access, |lane, bytes| {
                old[lane] = bytes.iter().rfold(0, |value, &byte| value << 8 | u64::from(byte));
                bytes.copy_from_slice(&atomic.apply(lane, old[lane]).to_le_bytes()[..bytes.len()]);
            }),
            AtomicTarget::Texel(access) => access.mask.lanes().for_each(|lane| {
                let word = &mut self.texel(access, lane)[0];
                old[lane] = (*word).into();
                *word = atomic.apply(lane, old[lane]) as u32;
            }),
        }
        Ok(())
    }

    fn count(
        &mut self,
        buffer: Resource,
        mask: Mask,
        step: &Lanes,
        old: &mut Lanes,
    ) -> Result<(), Infallible> {
        let counter = self.counters.entry(self.name(buffer)).or_default();
        mask.lanes().for_each(|lane| (old[lane], *counter) = (*counter, counter.wrapping_add(step[lane])));
        Ok(())
    }

    fn buffer_length(&mut self, buffer: Resource, stride: u32) -> Result<u32, Infallible> {
        Ok(self.buffers.get(&self.name(buffer)).map_or(0, |bytes| bytes.len() as u32 / stride))
    }

    fn texture_size(&mut self, _: Resource, level: u32) -> Result<TextureSize, Infallible> {
        let [width, height] = [64_u32, 32].map(|side| side.checked_shr(level).unwrap_or(0));
        Ok(TextureSize { extent: [width, height, 6], levels: 7, samples: 4 })
    }

    fn end_group(&mut self, _: u64) {
        self.groups += 1;
    }
}
