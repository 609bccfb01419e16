//! One `--vary`: a key, and its values with each range written out.

use std::path::Path;

/// The axis that picks the whole profile, before `--set` and the other axes change it.
pub const PROFILE_KEY: &str = "profile";
const MOST_IN_A_RANGE: usize = 100_000;

#[derive(Clone, Debug)]
pub struct Axis {
    pub key: String,
    pub values: Vec<String>,
}

impl Axis {
    pub fn parse(text: &str) -> Result<Self, String> {
        let (key, items) =
            text.split_once('=').ok_or("write it as KEY=A,B,C, such as decoder.clock_mhz=300,600")?;
        let mut axis = Self { key: key.trim().to_owned(), values: Vec::new() };
        for item in items.split(',').map(str::trim) {
            match item.split_once("..").filter(|_| axis.key != PROFILE_KEY) {
                Some((first, rest)) => {
                    axis.values.extend(range(first, rest).map_err(|why| format!("`{item}` {why}"))?)
                }
                None => axis.values.push(item.to_owned()),
            }
        }
        Ok(axis)
    }

    /// Its values, if they are profiles and so may be files.
    pub fn profiles(&self) -> impl Iterator<Item = &Path> {
        self.values.iter().filter(|_| self.key == PROFILE_KEY).map(Path::new)
    }
}

/// The values of `FIRST..LAST`, `FIRST..LAST:STEP` or `FIRST..LAST:xFACTOR`. Both ends count.
fn range(first: &str, rest: &str) -> Result<Vec<String>, String> {
    let (last, step) = rest.split_once(':').unwrap_or((rest, "1"));
    let factor = step.trim().strip_prefix(['x', '*']);
    let numbers = [first, last, factor.unwrap_or(step)]
        .map(|text| text.trim().parse().ok().filter(|number: &f64| number.is_finite()));
    let [Some(first), Some(last), Some(step)] = numbers else {
        return Err("is no range: write one as 100..800:100, or as 16..256:x2 to double".into());
    };
    if last < first {
        return Err("ends before it starts".into());
    }
    if if factor.is_some() { step <= 1.0 || first <= 0.0 } else { step <= 0.0 } {
        return Err("does not rise: a step must be above 0, and a factor above 1 from a start above 0".into());
    }
    let next = |value: &f64| Some(if factor.is_some() { value * step } else { value + step });
    // Without the last digits, where 0.1 + 0.2 is not 0.3.
    let tidy = |value: f64| format!("{value:.13e}").parse().unwrap_or(value);
    let values = std::iter::successors(Some(first), |value| next(value).map(tidy));
    let values: Vec<f64> = values.take_while(|&value| value <= last).take(MOST_IN_A_RANGE + 1).collect();
    if values.len() > MOST_IN_A_RANGE {
        return Err(format!("has over {MOST_IN_A_RANGE} values"));
    }
    Ok(values.iter().map(f64::to_string).collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ranges_are_written_out() {
        let values = |text: &str| Axis::parse(text).map(|axis| axis.values.join(" "));
        assert_eq!(values("k=50, 100..400:100").unwrap(), "50 100 200 300 400");
        assert_eq!(values("k=0.1..0.3:0.1,1..3,5..8:2").unwrap(), "0.1 0.2 0.3 1 2 3 5 7");
        assert_eq!(values("k=16..100:x2").unwrap(), "16 32 64");
        assert_eq!(values("profile=../a.toml").unwrap(), "../a.toml");
        for bad in ["8..1", "1..8:0", "1..8:-1", "0..8:x2", "1..8:x1", "1..", "a..b", "1..inf", "1..1e9"] {
            assert!(values(&format!("k={bad}")).unwrap_err().contains(bad));
        }
    }
}
