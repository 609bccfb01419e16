//! One `--expect`: a bound on a field.

use std::fmt;
use std::str::FromStr;

use anyhow::{Result, bail};
use serde_json::Value;

use super::document::{Subject, field, number, within_report};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Relation {
    AtMost,
    AtLeast,
    Equal,
    Below,
    Above,
}

impl Relation {
    /// A sign comes before any that it starts with.
    const ALL: [Self; 5] = [Self::AtMost, Self::AtLeast, Self::Equal, Self::Below, Self::Above];

    fn sign(self) -> &'static str {
        match self {
            Self::AtMost => "<=",
            Self::AtLeast => ">=",
            Self::Equal => "==",
            Self::Below => "<",
            Self::Above => ">",
        }
    }

    fn holds(self, actual: f64, bound: f64) -> bool {
        match self {
            Self::AtMost => actual <= bound,
            Self::AtLeast => actual >= bound,
            Self::Equal => actual == bound,
            Self::Below => actual < bound,
            Self::Above => actual > bound,
        }
    }
}

#[derive(Clone, Debug)]
pub struct Expectation {
    field: String,
    relation: Relation,
    bound: f64,
    /// The bound as it was typed.
    bound_text: String,
}

impl FromStr for Expectation {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let (field, rest) = text.split_at(text.find(['<', '>', '=', '!']).unwrap_or(text.len()));
        let signed = Relation::ALL
            .into_iter()
            .find_map(|relation| Some((relation, rest.strip_prefix(relation.sign())?)));
        let (relation, bound_text) = signed.filter(|_| !field.trim().is_empty()).ok_or(
            "write a field, one of <, <=, >, >= and ==, and a number, all in quotes: 'latency_ms<=4'",
        )?;
        let bound_text = bound_text.trim().to_owned();
        let bound = bound_text.parse().ok().or(bound_text.parse::<bool>().ok().map(f64::from));
        let bound = bound
            .filter(|bound| bound.is_finite())
            .ok_or_else(|| format!("`{bound_text}` is not a number; the unit is in the field's name"))?;
        Ok(Self { field: field.trim().to_owned(), relation, bound, bound_text })
    }
}

impl fmt::Display for Expectation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{}{}", self.field, self.relation.sign(), self.bound_text)
    }
}

impl Expectation {
    pub(super) fn validate(&self, known: &[String]) -> Result<()> {
        let name = within_report(&self.field);
        if known.iter().any(|known| known == name) {
            return Ok(());
        }
        let hint = match lumasim_timing::closest(name, known.iter().map(String::as_str)) {
            _ if name.starts_with("uncertainty.") && !known.iter().any(|k| k.starts_with("uncertainty.")) => {
                "it needs --uncertainty".into()
            }
            Some(known) => format!("did you mean `{}{known}`?", &self.field[..self.field.len() - name.len()]),
            None => "--json shows the fields".to_owned(),
        };
        bail!("--expect '{self}': the report has no numeric field `{}`; {hint}", self.field)
    }

    /// A field of the reports must hold in each. Any other is looked for from the top of the document.
    pub(super) fn failures(&self, document: &Value, subjects: &[Subject<'_>]) -> Vec<String> {
        let in_reports =
            subjects.iter().map(|subject| (subject.prefix(), field(subject.report, &self.field)));
        let mut values: Vec<_> = in_reports.collect();
        if values.iter().all(|(_, value)| value.is_none()) {
            values = vec![(String::new(), field(document, &self.field))];
        }
        let failure = |(prefix, value): (String, Option<&Value>)| {
            let finding = match value.and_then(|value| Some((value, number(value)?))) {
                Some((_, actual)) if self.relation.holds(actual, self.bound) => return None,
                Some((value, actual)) => format!("is {}", self.shown(value, actual)),
                None => "has no value in this run".into(),
            };
            Some(format!("{prefix}{} {finding}, which fails --expect '{self}'", self.field))
        };
        values.into_iter().filter_map(failure).collect()
    }

    /// With few digits, unless it would then seem to meet the bound.
    fn shown(&self, value: &Value, actual: f64) -> String {
        let short = format!("{actual:.4}");
        let misleads =
            short.parse().is_ok_and(|short| self.relation.holds(short, self.bound) || short == 0.0);
        if value.is_f64() && !misleads { short } else { value.to_string() }
    }
}
