//! The program that the other tests run: it does what the words of the variable `STEPS` say.

use std::{env, mem, process, thread, time};

use lumasim::d3d12::*;
use lumasim_session::{Api, SessionDevice, open_device, unsupported, warn};

use crate::common::{contents, pattern, record, upload};

pub const NAME: &str = "client::does_its_steps";
const COPIED_BYTES: usize = 1 << 16;

struct Client {
    list: CommandList,
    queue: CommandQueue,
    buffers: [Resource; 2],
    device: SessionDevice,
}

impl Client {
    fn open() -> Self {
        let Ok(device) = open_device(Api::Direct3D, |builder| builder) else { process::exit(9) };
        let source = upload(&device, &pattern(COPIED_BYTES, 1));
        let target = device.create_buffer(HeapType::Readback, COPIED_BYTES as u64).unwrap();
        source.set_name("weights");
        let list = record(&device, CommandListType::Copy, |list| {
            list.begin_event("upload phase")?;
            list.copy_resource(&target, &source)?;
            list.end_event()
        });
        let queue = device.create_command_queue(CommandListType::Copy).unwrap();
        Self { list, queue, buffers: [source, target], device }
    }

    fn submit(&self) {
        self.queue.execute(&[&self.list]).unwrap();
    }

    fn copy(&self) {
        self.submit();
        self.queue.wait_idle().unwrap();
        assert_eq!(contents(&self.buffers[1]), pattern(COPIED_BYTES, 1));
        // A mapping's traffic is charged at the next wait.
        self.queue.wait_idle().unwrap();
    }

    fn frame(&self, frame: u64) {
        self.device.begin_frame(frame, self.device.frame_start(frame)).unwrap();
        self.submit();
        self.queue.wait_idle().unwrap();
        self.device.end_frame(frame).unwrap();
    }
}

#[test]
fn does_its_steps() {
    let mut clients = Vec::new();
    for step in env::var("STEPS").unwrap_or("open copy".into()).split(' ') {
        let (verb, number) = step.split_once(':').map_or((step, 0), |(verb, n)| (verb, n.parse().unwrap()));
        match verb {
            "open" => clients.push(Client::open()),
            "submit" => clients.last().unwrap().submit(),
            "copy" => clients.last().unwrap().copy(),
            "frames" => (0..number).for_each(|frame| clients.last().unwrap().frame(frame)),
            "drop-in-use" => {
                let Client { list, queue, buffers, device } = clients.pop().unwrap();
                drop((list, buffers));
                drop((queue, device));
            }
            "leak" => mem::forget(mem::take(&mut clients)),
            "draw" => unsupported("ID3D12GraphicsCommandList::DrawInstanced"),
            "warn" => warn("a frame is damaged"),
            "sleep" => thread::sleep(time::Duration::from_millis(number)),
            "abort" => process::abort(),
            "exit" => process::exit(number as i32),
            _ => panic!("unknown step {step}"),
        }
    }
}
