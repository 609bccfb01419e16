//! Fills the template. Nothing from an input can become markup here.

use std::io::{self, Write};

use crate::count;
use crate::page::Heading;

const TEMPLATE: &str = include_str!("../assets/page.html");

macro_rules! assets {
    ($($name:literal),*) => { concat!($(include_str!(concat!("../assets/", $name))),*) };
}
const STYLE: &str =
    assets!("theme.css", "layout.css", "controls.css", "charts.css", "tables.css", "failure.css");
/// They share one scope. `main.js` starts the page, so it comes last.
const SCRIPT: &str = assets!(
    "dom.js",
    "numbers.js",
    "palette.js",
    "theme.js",
    "tooltip.js",
    "surface.js",
    "scores.js",
    "breakdown.js",
    "figures.js",
    "history.js",
    "lane-view.js",
    "viewport.js",
    "timeline-rows.js",
    "timeline-levels.js",
    "timeline-canvas.js",
    "overview.js",
    "timeline.js",
    "thumbnails.js",
    "scatter.js",
    "sweep.js",
    "correlation.js",
    "profile.js",
    "main.js"
);

pub(crate) fn write(heading: &Heading, json: &str, out: &mut impl Write) -> io::Result<()> {
    let Heading { command, subject, facts, answer, warnings, failures } = heading;
    let each = |tag: &str, texts: &[String]| -> String {
        texts.iter().map(|text| format!("<{tag}>{}</{tag}>", escape(text))).collect()
    };
    // One pass over the template, so that a value which looks like a placeholder stays as it is.
    let mut pieces = TEMPLATE.split("{{");
    out.write_all(pieces.next().unwrap_or_default().as_bytes())?;
    for piece in pieces {
        let (name, rest) = piece.split_once("}}").expect("the template closes its placeholders");
        let value = match name {
            "command" => (*command).to_owned(),
            "version" => env!("CARGO_PKG_VERSION").to_owned(),
            "subject" => escape(subject),
            "verdict" | "failures" if failures.is_empty() => String::new(),
            "verdict" => "Failed: ".to_owned(),
            "failures" => format!(
                "<section id=\"failure\" role=\"alert\"><h1>{} failed</h1><ul>{}</ul></section>",
                count(failures.len() as u64, "check"),
                each("li", failures)
            ),
            "facts" => each("li", facts),
            "headline" => escape(&answer.headline),
            "reasons" => each("p", &answer.reasons),
            "warnings" => each("li", warnings),
            // `<` is in JSON only inside strings, and without it nothing can end the element.
            "data" => json.replace('<', "\\u003c"),
            "style" => STYLE.to_owned(),
            "script" => SCRIPT.to_owned(),
            _ => unreachable!("the template has no placeholder {name}"),
        };
        write!(out, "{value}{rest}")?;
    }
    Ok(())
}

/// For an element's content. The template puts no input in attributes.
fn escape(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
}
