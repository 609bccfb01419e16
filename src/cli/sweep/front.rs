//! The Pareto front: the designs that hold the frame rate, meet the expectations, and that none beats.

use std::collections::BTreeMap;

use super::results::{Row, Sweep};
use super::scene::Scene;

/// Latency, total energy and area.
type Point = [f64; 3];

/// For each point, whether no other is as low in all three and lower in one.
fn unbeaten(points: &[Point]) -> Vec<bool> {
    let mut order: Vec<usize> = (0..points.len()).collect();
    order.sort_by(|&a, &b| {
        points[a]
            .iter()
            .zip(&points[b])
            .map(|(a, b)| a.total_cmp(b))
            .fold(std::cmp::Ordering::Equal, |a, b| a.then(b))
    });
    // The energies and areas that the faster points reach, by rising energy and so falling area.
    let mut stairs: Vec<(f64, f64)> = Vec::new();
    let mut marks = vec![false; points.len()];
    for equals in order.chunk_by(|&a, &b| points[a] == points[b]) {
        let [_, energy, area] = points[equals[0]];
        let place = stairs.partition_point(|stair| stair.0 <= energy);
        if stairs[..place].last().is_none_or(|stair| stair.1 > area) {
            let beaten = stairs[place..].partition_point(|stair| stair.1 >= area);
            stairs.splice(place..place + beaten, [(energy, area)]);
            equals.iter().for_each(|&index| marks[index] = true);
        }
    }
    marks
}

impl Row {
    /// Its place, if it may be on the front. Shards of the first release have neither standby nor area.
    fn point(&self) -> Option<Point> {
        let outcome = &self.outcome;
        let energy = outcome.total_energy_mj.or(outcome.energy_mj);
        let fit = outcome.keeps_up != Some(false) && outcome.as_expected != Some(false);
        Some([outcome.latency_ms.filter(|_| fit)?, energy?, outcome.area_mm2.unwrap_or_default()])
    }

    fn drawn_point(&self, draw: usize) -> Option<Point> {
        let spread = self.uncertainty.as_ref()?;
        Some([
            *spread.latency_ms.draws.get(draw)?,
            *spread.total_energy_mj.draws.get(draw)?,
            self.point()?[2],
        ])
    }
}

impl Sweep {
    /// The rows that do the same work, for each kind of work in the order of the rows.
    pub fn contests(&self) -> Vec<Vec<usize>> {
        let mut contests: BTreeMap<Vec<&String>, Vec<usize>> = BTreeMap::new();
        for (index, row) in self.rows.iter().enumerate() {
            let work = self.keys.iter().zip(&row.values).filter(|(key, _)| Scene::changes_work(key));
            contests.entry(work.map(|(_, value)| value).collect()).or_default().push(index);
        }
        let mut contests: Vec<_> = contests.into_values().collect();
        contests.sort();
        contests
    }

    /// Marks each contest's front. With draws of the assumed values, it finds the front of each draw too.
    pub fn mark_front(&mut self) {
        let own = self.front(Row::point);
        let spreads = self.rows.iter().filter_map(|row| row.uncertainty.as_ref());
        let draws = spreads.map(|spread| spread.latency_ms.draws.len()).max().unwrap_or(0);
        let drawn: Vec<Vec<bool>> = (0..draws).map(|draw| self.front(|row| row.drawn_point(draw))).collect();
        for (index, row) in self.rows.iter_mut().enumerate() {
            row.outcome.pareto = Some(own[index]);
            if let Some(spread) = row.uncertainty.as_mut().filter(|_| draws > 0) {
                let times = drawn.iter().filter(|front| front[index]).count();
                spread.pareto_share = Some(times as f64 / draws as f64);
            }
        }
        let same = drawn.iter().filter(|&front| *front == own).count();
        self.ranking = (draws > 0).then_some(Steadiness { holds: same == draws, draws, same_front: same });
    }

    fn front(&self, point: impl Fn(&Row) -> Option<Point>) -> Vec<bool> {
        let mut marks = vec![false; self.rows.len()];
        for contest in self.contests() {
            let (rows, points): (Vec<usize>, Vec<Point>) =
                contest.into_iter().filter_map(|row| Some((row, point(&self.rows[row])?))).unzip();
            rows.into_iter().zip(unbeaten(&points)).for_each(|(row, mark)| marks[row] = mark);
        }
        marks
    }
}

/// Whether the front depends on the assumed values.
#[derive(Clone, Copy, Debug, serde::Serialize)]
pub struct Steadiness {
    /// Whether every draw has the same front.
    pub holds: bool,
    pub draws: usize,
    /// The draws that do.
    pub same_front: usize,
}

impl std::fmt::Display for Steadiness {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let Self { holds, draws, same_front } = self;
        if *holds {
            write!(f, "The front holds in all {draws} draws of the assumed values.")
        } else {
            write!(
                f,
                "The front depends on the assumed values: it is the same in {same_front} of {draws} draws."
            )
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #[test]
        fn the_stairs_agree_with_comparing_all_pairs(points in prop::collection::vec([0..5u8, 0..5, 0..5], 0..40)) {
            let beats = |a: &[u8; 3], b: &[u8; 3]| a != b && a.iter().zip(b).all(|(a, b)| a <= b);
            let plain: Vec<bool> = points.iter().map(|own| !points.iter().any(|other| beats(other, own))).collect();
            let points: Vec<Point> = points.iter().map(|point| point.map(f64::from)).collect();
            prop_assert_eq!(unbeaten(&points), plain);
        }
    }
}
