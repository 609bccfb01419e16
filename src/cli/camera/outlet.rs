//! Everything that the camera's frames go to.

use std::collections::VecDeque;

use anyhow::Result;
use lumasim::camera::{CodedFrame, Frame};
use lumasim::trace::{self, Snapshot};
use lumasim_media::Showing;

use super::Args;
use super::results::Results;
use super::trace_file::TraceFile;
use crate::cli::frame_output::{FrameOutput, picture};
use crate::cli::report::ReportFiles;
use crate::cli::terminal;

/// After this many, damaged frames are only counted.
pub const MOST_WARNINGS: u64 = 10;

pub struct Outlet<'a> {
    args: &'a Args,
    pub output: FrameOutput,
    pub files: ReportFiles,
    pub trace: Option<TraceFile>,
    pub snapshot: Option<Snapshot>,
    pub results: Results,
    /// One for each frame in flight.
    showings: VecDeque<Showing>,
}

impl<'a> Outlet<'a> {
    pub fn open(args: &'a Args, results: Results) -> Result<Self> {
        Ok(Self {
            args,
            files: args.report_files()?,
            output: FrameOutput::create(args.output.as_deref(), Some(results.fps))?,
            trace: args.capture.as_deref().map(TraceFile::new).transpose()?,
            snapshot: args.snapshot.start()?,
            results,
            showings: VecDeque::new(),
        })
    }

    pub fn needs_pixels(&self) -> bool {
        self.args.output.is_some() || self.snapshot.is_some() || self.files.need_pictures()
    }

    /// Notes what the file says of a frame that has been submitted, and tells of what cannot be kept.
    pub fn expect(&mut self, coded: &CodedFrame) {
        let mut showing = self.args.picture.showing(coded);
        showing.time.take_if(|_| self.args.fps.is_some());
        self.results.fps = self.args.fps.or(coded.fps()).unwrap_or(self.results.fps);
        self.showings.push_back(showing);

        let mixes_fields = coded.field_order().is_some() && showing.field_order.is_none();
        let mixed =
            || "the clip is interlaced: turned on its side or scaled in height, it has no field order".into();
        for warning in self.args.picture.unmet_turn(coded).into_iter().chain(mixes_fields.then(mixed)) {
            if !self.results.warnings.contains(&warning) {
                terminal::warn(&warning);
                self.results.warnings.push(warning);
            }
        }
    }

    /// Takes the next decoded frame. Its buffer is handed back.
    pub fn put(&mut self, frame: &mut Frame) -> Result<()> {
        let showing = self.showings.pop_front().unwrap_or_default();
        self.results.count(frame, showing);
        let Frame { index, width, height, color_space, damaged_mcus, .. } = *frame;
        if damaged_mcus > 0 && self.results.damaged_frames <= MOST_WARNINGS {
            terminal::warn(format_args!(
                "frame {} is damaged: {damaged_mcus} MCUs were concealed",
                index + 1
            ));
        }
        if let Some(snapshot) = &mut self.snapshot {
            // With this read, the snapshot is the one that a replay of the capture would store.
            snapshot.add_bytes(&frame.status)?;
            let frame = trace::Frame::new(width, height, frame.nv12.clone(), color_space);
            snapshot.add_frame(&frame.expect("the camera keeps pixels for a snapshot"))?;
        }
        if !frame.nv12.is_empty() {
            let picture = picture(width, height, std::mem::take(&mut frame.nv12), color_space);
            self.output.write(&picture, showing)?;
            self.files.see(&picture);
            frame.nv12 = picture.into_data();
        }
        self.trace.iter().try_for_each(|trace| trace.keep().and_then(|()| Ok(trace.capture.check()?)))
    }
}
