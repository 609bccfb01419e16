//! The options that choose how results are shown.

#[derive(Clone, Debug, clap::Args)]
#[command(next_help_heading = "Results")]
pub struct ReportArgs {
    /// Print JSON instead of text
    #[arg(long)]
    pub json: bool,
}
