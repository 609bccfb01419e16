//! Runs a kernel on a device, as any program would, and keeps the events.

use anyhow::Result;
use lumasim::Profile;
use lumasim::d3d12::*;
use lumasim_timing::Event;

/// The arrays that the kernels' root signature has.
const ARRAYS: u32 = 4;

pub struct Program {
    pub spirv: &'static [u8],
    pub threads: u64,
    /// How many arrays it uses, and the size of each.
    pub arrays: u64,
    pub bytes: u64,
    /// What the first array starts with. The rest is zeros.
    pub content: Vec<u8>,
}

/// A dispatch, with the arguments of `common.hlsli`.
#[derive(Clone, Copy)]
pub struct Launch {
    pub groups: u64,
    pub count: u64,
    pub repeats: u64,
    pub variant: u64,
}

impl Program {
    pub fn run(self, mut profile: Profile, launches: impl Iterator<Item = Launch>) -> Result<Vec<Event>> {
        // The kernels end, however long a row makes them.
        profile.set("shader.watchdog_instructions", &(1_u64 << 40).to_string())?;
        let builder = Device::builder().profile(profile).threads(1);
        let (builder, events) = builder.divert_events_to_channel();
        let device = builder.build()?;
        let submit = |kind, record: &mut dyn FnMut(&mut CommandList) -> Result<()>| {
            let (queue, mut list) = (device.create_command_queue(kind)?, device.create_command_list(kind)?);
            record(&mut list)?;
            list.close()?;
            queue.execute(&[&list])?;
            anyhow::Ok(queue.wait_idle()?)
        };

        let desc = ResourceDesc::buffer(self.bytes).with_flags(ResourceFlags::ALLOW_UNORDERED_ACCESS);
        let array = |_| {
            device.create_committed_resource(
                HeapType::Default,
                HeapFlags::empty(),
                &desc,
                BarrierLayout::Undefined,
            )
        };
        let arrays: Vec<_> = (0..self.arrays).map(array).collect::<Result<_, _>>()?;
        if !self.content.is_empty() {
            let staging = device.create_buffer(HeapType::Upload, self.bytes)?;
            staging.map(0)?.write(0, &self.content)?;
            drop(self.content);
            submit(CommandListType::Copy, &mut |list| Ok(list.copy_resource(&arrays[0], &staging)?))?;
        }

        let signature = (0..ARRAYS).fold(RootSignatureDesc::new(), RootSignatureDesc::uav).constants(0, 4);
        let signature = device.create_root_signature(&signature)?;
        let pipeline =
            device.create_compute_pipeline(&signature, &with_group_size(self.spirv, self.threads as u32))?;
        let launches: Vec<_> = launches.collect();
        submit(CommandListType::Compute, &mut |list| {
            list.set_compute_root_signature(&signature)?;
            list.set_pipeline_state(&pipeline)?;
            for (parameter, array) in (0..ARRAYS).zip(arrays.iter().cycle()) {
                list.set_compute_root_unordered_access_view(parameter, array, 0)?;
            }
            for &Launch { groups, count, repeats, variant } in &launches {
                let arguments = [self.threads, count, repeats, variant].map(|value| value as u32);
                list.set_compute_root_32bit_constants(ARRAYS, &arguments, 0)?;
                list.dispatch(groups as u32, 1, 1)?;
            }
            Ok(())
        })?;
        device.with_simulator(|_| ())?;
        Ok(events.try_iter().collect())
    }
}

/// The module with another width in its `OpExecutionMode LocalSize`.
fn with_group_size(spirv: &[u8], threads: u32) -> Vec<u8> {
    const HEADER_WORDS: usize = 5;
    const EXECUTION_MODE: u32 = 6 << 16 | 16;
    const LOCAL_SIZE: u32 = 17;
    let mut words: Vec<u32> = spirv.as_chunks().0.iter().map(|word| u32::from_le_bytes(*word)).collect();
    let mut at = HEADER_WORDS;
    while (words[at], words[at + 2]) != (EXECUTION_MODE, LOCAL_SIZE) {
        at += words[at] as usize >> 16;
    }
    words[at + 3] = threads;
    words.into_iter().flat_map(u32::to_le_bytes).collect()
}
