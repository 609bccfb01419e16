//! What a page says, whichever command it is for.

use std::io::{self, Write};

use lumasim_timing::{Profile, Report, Setting};
use serde::Serialize;

use crate::answer::{self, Answer, count};
use crate::{Design, Metric, Run, Thumbnails, history, html, sweep};

/// A trace may have any number of devices. Those after these have their figures shown, but no timeline.
const MOST_TIMELINES: usize = 4;

/// The results of one command.
#[derive(Clone, Debug)]
#[must_use]
pub struct Page<'a> {
    heading: Heading,
    runs: Vec<Run<'a>>,
    profiles: Vec<&'a Profile>,
    sweep: Option<SweepData<'a>>,
    metrics: Vec<Metric<'a>>,
    thumbnails: Thumbnails,
}

/// The part of a page that is plain text, and shows without scripts.
#[derive(Clone, Debug)]
pub(crate) struct Heading {
    pub command: &'static str,
    pub subject: String,
    pub facts: Vec<String>,
    pub answer: Answer,
    pub warnings: Vec<String>,
    pub failures: Vec<String>,
}

/// What the scripts get. `assets/types.js` describes it for them.
#[derive(Serialize)]
struct Data<'a> {
    runs: Vec<RunData<'a>>,
    profiles: Vec<ProfileData<'a>>,
    sweep: &'a Option<SweepData<'a>>,
    metrics: &'a [Metric<'a>],
    thumbnails: &'a Thumbnails,
}

#[derive(Serialize)]
struct RunData<'a> {
    name: &'a str,
    report: &'a Report,
    latency_parts: Vec<(&'static str, f64)>,
    energy_parts: Vec<(&'static str, f64)>,
    history: Option<String>,
}

#[derive(Serialize)]
struct ProfileData<'a> {
    name: &'a str,
    settings: Vec<Setting>,
}

#[derive(Clone, Debug, Serialize)]
struct SweepData<'a> {
    keys: &'a [String],
    designs: Vec<Design<'a>>,
}

impl<'a> Page<'a> {
    /// Compares the paths of a camera.
    pub fn camera(input: &str, paths: Vec<Run<'a>>) -> Self {
        Self::new("camera", input, answer::comparison(&paths)).runs(paths)
    }

    /// Shows the devices of a trace.
    pub fn replay(trace: &str, devices: Vec<Run<'a>>) -> Self {
        Self::new("replay", trace, answer::bottleneck(&devices)).runs(devices)
    }

    /// Shows the devices of a program.
    pub fn run(program: &str, devices: Vec<Run<'a>>) -> Self {
        Self::new("run", program, answer::bottleneck(&devices)).runs(devices)
    }

    /// Plots the rows of a sweep that have figures. `keys` are those that it varies.
    pub fn sweep(input: &str, keys: &'a [String], designs: &[Design<'a>]) -> Self {
        let shown = sweep::shown(designs);
        let thinned = (shown.len() < designs.len()).then(|| {
            let (shown, all) = (count(shown.len() as u64, "design"), count(designs.len() as u64, "design"));
            format!("Of {all} the plot and its table have {shown}: the front, and a sample of the others.")
        });
        let page = Self::new("sweep", input, answer::front(keys, designs));
        Self { sweep: Some(SweepData { keys, designs: shown }), ..page }.warnings(thinned)
    }

    /// Plots the model against a table of measurements.
    pub fn correlation(table: &str, metrics: Vec<Metric<'a>>) -> Self {
        let page = Self::new("correlate", table, answer::errors(&metrics));
        Self { metrics, ..page }
    }

    fn new(command: &'static str, subject: &str, answer: Answer) -> Self {
        let subject = subject.to_owned();
        Self {
            heading: Heading {
                command,
                subject,
                facts: Vec::new(),
                answer,
                warnings: Vec::new(),
                failures: Vec::new(),
            },
            runs: Vec::new(),
            profiles: Vec::new(),
            sweep: None,
            metrics: Vec::new(),
            thumbnails: Thumbnails::default(),
        }
    }

    fn runs(self, runs: Vec<Run<'a>>) -> Self {
        let blocked = runs.iter().filter(|run| run.report.blocked_waits > 0).map(|Run { name, .. }| {
            format!("{name} waits for a fence that nothing signals. The work after that is not counted.")
        });
        let page = self.warnings(blocked).profiles(runs.iter().map(|run| run.profile));
        Self { runs, ..page }
    }

    /// Adds short facts about the input, such as `30 frames`.
    pub fn facts(mut self, facts: impl IntoIterator<Item = impl ToString>) -> Self {
        self.heading.facts.extend(facts.into_iter().map(|fact| fact.to_string()));
        self
    }

    /// Adds what a reader must know before trusting the figures.
    pub fn warnings(mut self, warnings: impl IntoIterator<Item = impl ToString>) -> Self {
        self.heading.warnings.extend(warnings.into_iter().map(|warning| warning.to_string()));
        self
    }

    /// Adds checks that failed. The page opens with them.
    pub fn failures(mut self, failures: impl IntoIterator<Item = impl ToString>) -> Self {
        self.heading.failures.extend(failures.into_iter().map(|failure| failure.to_string()));
        self
    }

    /// Lists the values of these profiles. Those of the page's runs are listed already.
    pub fn profiles(mut self, profiles: impl IntoIterator<Item = &'a Profile>) -> Self {
        for profile in profiles {
            if !self.profiles.contains(&profile) {
                self.profiles.push(profile);
            }
        }
        self
    }

    /// Shows frames.
    pub fn thumbnails(self, thumbnails: Thumbnails) -> Self {
        Self { thumbnails, ..self }
    }

    /// Writes the page as one HTML file that needs nothing else.
    pub fn write_html(&self, out: &mut impl Write) -> io::Result<()> {
        let runs = self.runs.iter().enumerate().map(|(index, Run { name, report, timeline, .. })| {
            Ok(RunData {
                name,
                report,
                latency_parts: report.latency.iter().collect(),
                energy_parts: report.energy.iter().collect(),
                history: timeline.filter(|_| index < MOST_TIMELINES).map(history::pack).transpose()?,
            })
        });
        let profiles = self
            .profiles
            .iter()
            .map(|profile| ProfileData { name: profile.name(), settings: profile.settings() });
        let data = Data {
            runs: runs.collect::<io::Result<_>>()?,
            profiles: profiles.collect(),
            sweep: &self.sweep,
            metrics: &self.metrics,
            thumbnails: &self.thumbnails,
        };
        let mut heading = self.heading.clone();
        heading.facts.extend(self.profiles.iter().map(|profile| format!("profile {}", profile.name())));
        html::write(&heading, &serde_json::to_string(&data)?, out)
    }

    /// Writes the runs' timelines as Chrome trace events.
    pub fn write_timeline(&self, out: &mut impl Write) -> io::Result<()> {
        history::write_trace_events(&self.runs, out)
    }

    /// The runs whose timeline holds only their beginning, each with the frames that it has.
    pub fn truncated_timelines(&self) -> impl Iterator<Item = (&str, usize)> {
        self.runs.iter().filter_map(|run| {
            run.timeline.filter(|timeline| timeline.truncated).map(|kept| (&*run.name, kept.frames.len()))
        })
    }
}
