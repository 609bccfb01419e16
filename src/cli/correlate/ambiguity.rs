//! Finds keys that a table cannot tell apart: those whose effect on it the other keys can mimic.

use super::algebra::{dot, least_squares};

/// A key is ambiguous if the others can mimic all but this share of its effect.
const LEAST_OWN_SHARE: f64 = 0.02;
/// The others that are named with it give at least this share of the mimicry.
const LEAST_PART: f64 = 0.05;

/// `effects` has how each measurement's error moves with each key. Returns the first ambiguous key and those
/// that stand in for it, in order. A key with no effect is in no such group.
pub fn ambiguous(effects: &[Vec<f64>]) -> Option<Vec<usize>> {
    let unit = |effect: &Vec<f64>| {
        let length = dot(effect, effect).sqrt();
        effect.iter().map(|value| if length > 0.0 { value / length } else { 0.0 }).collect()
    };
    let effects: Vec<Vec<f64>> = effects.iter().map(unit).collect();
    (1..effects.len()).filter(|&key| dot(&effects[key], &effects[key]) > 0.0).find_map(|key| {
        let (earlier, own) = (&effects[..key], &effects[key]);
        let parts = least_squares(earlier, own, 1e-9);
        let mimicked: f64 = parts.iter().zip(earlier).map(|(part, other)| part * dot(other, own)).sum();
        let others = (0..key).filter(|&other| parts[other].abs() >= LEAST_PART);
        (1.0 - mimicked < LEAST_OWN_SHARE * LEAST_OWN_SHARE).then(|| others.chain([key]).collect())
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_sum_of_two_others_is_named_with_them_alone() {
        let mut effects = vec![
            vec![1.0, 2.0, 0.0, 0.0],
            vec![0.0; 4],
            vec![0.0, 0.0, 0.0, 9.0],
            vec![0.0, 1.0, 1.0, 0.0],
            vec![-2.0, -1.0, 3.0, 0.0],
        ];
        assert_eq!(ambiguous(&effects), Some(vec![0, 3, 4]));
        effects[4][2] = 2.0;
        assert_eq!(ambiguous(&effects), None);
    }
}
