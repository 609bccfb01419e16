//! `lumasim camera`.

mod args;
mod outlet;
mod page;
mod picture;
mod results;
mod timekeeper;
mod trace_file;

use anyhow::Result;
pub use args::{Args, PathChoice};
use lumasim::camera::{Camera, CameraError, CameraPath, CodedFrame, Frame};
use lumasim::d3d12::{Device, DeviceBuilder};
use lumasim_timing::{Report, Simulator, Timeline};
use outlet::Outlet;
use results::Results;
use timekeeper::Timekeeper;

use super::exit::{Status, check_failed};
use super::feed::Feed;
use super::replay::with_status;
use super::terminal;

/// One path, on a device of its own.
struct Lane {
    path: CameraPath,
    device: Device,
    camera: Camera,
    /// With one host thread the device keeps its own time.
    timekeeper: Option<Timekeeper>,
}

impl Lane {
    /// Lets all work finish. What it returns waits for the timing model.
    fn end(self) -> Result<(CameraPath, impl FnOnce() -> (Report, Option<Timeline>))> {
        let Self { path, device, camera, timekeeper } = self;
        drop(camera);
        let outcome = |simulator: &Simulator| (simulator.report(), simulator.timeline());
        let own = device.with_simulator(outcome)?;
        let thread = timekeeper.map(Timekeeper::end);
        Ok((path, move || thread.map_or(own, |wait| outcome(&wait()))))
    }
}

/// The paths under comparison. All give the same bytes, so only the first one's frames are looked at.
struct Run<'a> {
    lanes: Vec<Lane>,
    outlet: Outlet<'a>,
}

pub fn run(args: &Args) -> Result<Status> {
    let (paths, profile) = (args.paths()?, args.model.profile()?);
    let gates = args.gates.load(&args.uncertainty.fields(Results::FIELDS))?;
    gates.require_paths(&paths.iter().map(|path| path.name()).collect::<Vec<_>>())?;
    let mut feed = Feed::open(args.input.as_deref(), args.frames)?;
    let fps = args.fps.unwrap_or(feed.fps);
    let outlet = Outlet::open(args, Results::new(&feed.name, profile.name(), fps, args.streams))
        .map_err(with_status)?;
    let workers = DeviceBuilder::workers_for(args.model.threads());
    let options = args.picture.options().fps(fps).timestamps(args.fps.is_none()).streams(args.streams);
    let options =
        args.in_flight.map_or(options, |depth| options.frames_in_flight(depth.frames(args.model.threads())));
    let lane = |(index, &path): (usize, &CameraPath)| {
        let simulator = Simulator::new(&profile);
        let simulator = if outlet.files.need_timelines() { simulator.with_timeline() } else { simulator };
        let simulator = if args.uncertainty.wanted { simulator.with_uncertainty() } else { simulator };
        let builder = Device::builder().profile(profile.clone()).workers(workers.clone());
        let (timekeeper, builder) = match workers.threads() {
            1 => (None, builder.simulator(simulator)),
            _ => Timekeeper::start(simulator, builder)
                .map(|(timekeeper, builder)| (Some(timekeeper), builder))?,
        };
        let device =
            outlet.trace.iter().map(|trace| &trace.capture).fold(builder, DeviceBuilder::capture).build()?;
        let options = options.keep_pixels(index == 0 && outlet.needs_pixels());
        anyhow::Ok(Lane { path, camera: Camera::new(&device, path, options)?, device, timekeeper })
    };
    let mut run = Run { lanes: paths.iter().enumerate().map(lane).collect::<Result<_>>()?, outlet };
    while let Some(coded) = feed.next_frame_or(|| run.collect(Camera::pop_early))? {
        run.push(&coded)?;
        run.collect(Camera::pop_ready)?;
    }
    run.collect(Camera::pop)?;
    let Run { lanes, mut outlet } = run;
    feed.end_time
        .filter(|_| args.fps.is_none())
        .into_iter()
        .try_for_each(|end| outlet.output.hold_until(end))?;
    drop(feed);

    let Outlet { output, files, trace, snapshot, mut results, .. } = outlet;
    let mut timelines = Vec::new();
    // All are ended before any is waited for, so that their models work side by side.
    let ended: Vec<_> = lanes.into_iter().map(Lane::end).collect::<Result<_>>()?;
    for (path, outcome) in ended {
        let (report, timeline) = outcome();
        results.paths.push((path, report));
        timelines.push(timeline);
    }
    results.rank();
    trace.map(trace_file::TraceFile::finish).transpose()?;
    let Results { damaged_frames, frames, .. } = results;
    let mut failures = Vec::new();
    if args.strict && damaged_frames > 0 {
        failures.push(format!("--strict: {damaged_frames} of {frames} frames were damaged"));
    }
    if let Some(snapshot) = snapshot {
        let (state, failure) = args.snapshot.finish(snapshot, failures.is_empty())?;
        results.snapshot = Some(state.name());
        failures.extend(failure.map(|failure| failure.to_string()));
    }
    let mut verdict = gates.check(&results)?;
    verdict.failures.splice(..0, failures);
    results.failed_checks.clone_from(&verdict.failures);
    files.write(|| page::page(&results, &profile, &timelines))?;
    if damaged_frames > outlet::MOST_WARNINGS {
        terminal::warn(format_args!("{damaged_frames} frames in all were damaged"));
    }
    output.finish(&if args.report.json { terminal::to_json(&results)? } else { results.to_string() })?;
    Ok(verdict.conclude())
}

type Pop = for<'a> fn(&'a mut Camera) -> Result<Option<&'a mut Frame>, CameraError>;

impl Run<'_> {
    /// Gives a frame to every path. A path that the hardware cannot take drops out of the comparison.
    fn push(&mut self, coded: &CodedFrame) -> Result<()> {
        let mut index = 0;
        while let Some(lane) = self.lanes.get_mut(index) {
            lane.timekeeper.iter_mut().for_each(Timekeeper::catch_up);
            match lane.camera.push(coded) {
                Ok(()) => index += 1,
                Err(CameraError::Unsupported { path, reason }) if index > 0 => {
                    self.outlet.results.unsupported_paths.push((path, reason));
                    self.lanes.remove(index);
                }
                Err(error @ CameraError::Unsupported { .. }) => return Err(check_failed(error)),
                Err(error) => return Err(error.into()),
            }
        }
        self.outlet.expect(coded);
        Ok(())
    }

    fn collect(&mut self, pop: Pop) -> Result<()> {
        let (first, others) = self.lanes.split_first_mut().expect("the first path never drops out");
        for lane in others {
            while pop(&mut lane.camera)?.is_some() {}
        }
        while let Some(frame) = pop(&mut first.camera)? {
            self.outlet.put(frame)?;
        }
        Ok(())
    }
}
