//! `lumasim camera`.

mod args;
mod results;

use anyhow::{Result, anyhow};
pub use args::{Args, PathChoice};
use lumasim::camera::{Camera, CameraError, CameraOptions, CameraPath, CodedFrame, Frame};
use lumasim::d3d12::{Device, DeviceBuilder};
use lumasim_media::refuse_overwrite;
use results::Results;

use super::exit::{Status, check_failed};
use super::feed::Feed;
use super::frame_output::{FrameOutput, picture};
use super::terminal;

/// After this many, damaged frames are only counted.
const MOST_WARNINGS: u64 = 10;

/// One path, on a device of its own.
struct Lane {
    path: CameraPath,
    device: Device,
    camera: Camera,
}

/// The paths under comparison. All give the same bytes, so only the first one's frames are looked at.
struct Run {
    lanes: Vec<Lane>,
    output: FrameOutput,
    results: Results,
}

pub fn run(args: &Args) -> Result<Status> {
    let profile = args.model.profile()?;
    let mut feed = Feed::open(args.input.as_deref(), args.frames)?;
    if let Some((input, output)) = args.input.as_ref().zip(args.output.as_ref()) {
        refuse_overwrite(output, input)?;
    }
    let fps = args.fps.unwrap_or(feed.fps);
    let workers = DeviceBuilder::workers_for(args.model.threads());
    let lane = |(index, &path): (usize, &CameraPath)| {
        let device = Device::builder().profile(profile.clone()).workers(workers.clone()).build()?;
        let options: CameraOptions =
            args.picture.options().fps(fps).keep_pixels(index == 0 && args.output.is_some());
        anyhow::Ok(Lane { path, camera: Camera::new(&device, path, options)?, device })
    };
    let mut run = Run {
        lanes: args
            .path
            .unwrap_or(PathChoice::All)
            .paths()
            .iter()
            .enumerate()
            .map(lane)
            .collect::<Result<_>>()?,
        output: FrameOutput::create(args.output.as_deref(), Some(fps))?,
        results: Results::new(&feed.name, profile.name(), fps),
    };
    while let Some(coded) = feed.next_frame()? {
        run.push(&coded)?;
        run.collect(Camera::pop_ready)?;
    }
    run.collect(Camera::pop)?;
    drop(feed);

    let Run { lanes, output, mut results } = run;
    for Lane { path, device, camera } in lanes {
        drop(camera);
        results.paths.push((path, device.report()?));
    }
    if results.damaged_frames > MOST_WARNINGS {
        terminal::warn(format_args!("{} frames in all were damaged", results.damaged_frames));
    }
    output.finish(&if args.report.json { terminal::to_json(&results)? } else { results.to_string() })?;
    if args.strict && results.damaged_frames > 0 {
        return Err(check_failed(anyhow!(
            "--strict: {} of {} frames were damaged",
            results.damaged_frames,
            results.frames
        )));
    }
    Ok(Status::Done)
}

type Pop = for<'a> fn(&'a mut Camera) -> Result<Option<&'a mut Frame>, CameraError>;

impl Run {
    /// Gives a frame to every path. A path that the hardware cannot take drops out of the comparison.
    fn push(&mut self, coded: &CodedFrame) -> Result<()> {
        let mut index = 0;
        while let Some(lane) = self.lanes.get_mut(index) {
            match lane.camera.push(coded) {
                Ok(()) => index += 1,
                Err(CameraError::Unsupported { path, reason }) if index > 0 => {
                    self.results.unsupported_paths.push((path, reason));
                    self.lanes.remove(index);
                }
                Err(error @ CameraError::Unsupported { .. }) => return Err(check_failed(error)),
                Err(error) => return Err(error.into()),
            }
        }
        Ok(())
    }

    fn collect(&mut self, pop: Pop) -> Result<()> {
        let (first, others) = self.lanes.split_first_mut().expect("the first path never drops out");
        for lane in others {
            while pop(&mut lane.camera)?.is_some() {}
        }
        while let Some(frame) = pop(&mut first.camera)? {
            self.results.count(frame);
            if frame.damaged_mcus > 0 && self.results.damaged_frames <= MOST_WARNINGS {
                terminal::warn(format_args!(
                    "frame {} is damaged: {} MCUs were concealed",
                    frame.index, frame.damaged_mcus
                ));
            }
            if !frame.nv12.is_empty() {
                let picture =
                    picture(frame.width, frame.height, std::mem::take(&mut frame.nv12), frame.color_space);
                self.output.write(&picture)?;
                frame.nv12 = picture.into_data();
            }
        }
        Ok(())
    }
}
