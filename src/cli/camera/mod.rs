//! `lumasim camera`.

mod args;
mod page;
mod results;

use anyhow::Result;
pub use args::{Args, PathChoice};
use lumasim::camera::{Camera, CameraError, CameraPath, CodedFrame, Frame};
use lumasim::d3d12::{Device, DeviceBuilder};
use lumasim::trace::Capture;
use lumasim_timing::Simulator;
use results::Results;

use super::exit::{Status, check_failed};
use super::feed::Feed;
use super::frame_output::{FrameOutput, picture};
use super::report::ReportFiles;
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
    files: ReportFiles,
    results: Results,
}

pub fn run(args: &Args) -> Result<Status> {
    let (paths, profile) = (args.paths()?, args.model.profile()?);
    let gates = args.gates.load(Results::FIELDS)?;
    let mut feed = Feed::open(args.input.as_deref(), args.frames)?;
    let fps = args.fps.unwrap_or(feed.fps);
    let files = args.report_files()?;
    let output = FrameOutput::create(args.output.as_deref(), Some(fps))?;
    // It replaces its file at once, so it starts after all else that can refuse the command.
    let capture = args.capture.as_ref().map(Capture::create).transpose()?;
    let workers = DeviceBuilder::workers_for(args.model.threads());
    let needs_pixels = args.output.is_some() || files.need_pictures();
    let lane = |(index, &path): (usize, &CameraPath)| {
        let mut builder = Device::builder().profile(profile.clone()).workers(workers.clone());
        if files.need_timelines() {
            builder = builder.simulator(Simulator::new(&profile).with_timeline());
        }
        let device = capture.iter().fold(builder, DeviceBuilder::capture).build()?;
        let options = args.picture.options().fps(fps).keep_pixels(index == 0 && needs_pixels);
        anyhow::Ok(Lane { path, camera: Camera::new(&device, path, options)?, device })
    };
    let lanes = paths.iter().enumerate().map(lane).collect::<Result<_>>()?;
    let mut run = Run { lanes, output, files, results: Results::new(&feed.name, profile.name(), fps) };
    while let Some(coded) = feed.next_frame()? {
        run.push(&coded)?;
        run.collect(Camera::pop_ready)?;
        capture.iter().try_for_each(Capture::check)?;
    }
    run.collect(Camera::pop)?;
    drop(feed);

    let Run { lanes, output, files, mut results } = run;
    let mut timelines = Vec::new();
    for Lane { path, device, camera } in lanes {
        drop(camera);
        let (report, timeline) =
            device.with_simulator(|simulator| (simulator.report(), simulator.timeline()))?;
        results.paths.push((path, report));
        timelines.push(timeline);
    }
    capture.map(Capture::finish).transpose()?;
    let mut verdict = gates.check(&results)?;
    if args.strict && results.damaged_frames > 0 {
        let Results { damaged_frames, frames, .. } = results;
        verdict.failures.insert(0, format!("--strict: {damaged_frames} of {frames} frames were damaged"));
    }
    results.failed_checks.clone_from(&verdict.failures);
    files.write(|| page::page(&results, &profile, &timelines))?;
    if results.damaged_frames > MOST_WARNINGS {
        terminal::warn(format_args!("{} frames in all were damaged", results.damaged_frames));
    }
    output.finish(&if args.report.json { terminal::to_json(&results)? } else { results.to_string() })?;
    Ok(verdict.conclude())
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
                self.files.see(&picture);
                frame.nv12 = picture.into_data();
            }
        }
        Ok(())
    }
}
