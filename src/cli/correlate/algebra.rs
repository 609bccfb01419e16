//! The linear algebra of a fit.

pub fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// The multiples of `columns` whose sum is nearest to `target`. `damping` holds them back towards zero.
pub fn least_squares(columns: &[Vec<f64>], target: &[f64], damping: f64) -> Vec<f64> {
    let equations = columns.iter().enumerate().map(|(index, own)| {
        let mut row: Vec<f64> = columns.iter().map(|other| dot(own, other)).collect();
        row[index] = if row[index] > 0.0 { row[index] * (1.0 + damping) } else { 1.0 };
        row.push(dot(own, target));
        row
    });
    solve(equations.collect()).into_iter().map(|part| if part.is_finite() { part } else { 0.0 }).collect()
}

/// Gauss-Jordan elimination on rows that end in their right-hand side. A positive definite matrix needs no
/// pivoting.
fn solve(mut rows: Vec<Vec<f64>>) -> Vec<f64> {
    for pivot in 0..rows.len() {
        let unit: Vec<f64> = rows[pivot].iter().map(|value| value / rows[pivot][pivot]).collect();
        for row in &mut rows {
            let factor = row[pivot];
            row.iter_mut().zip(&unit).for_each(|(value, unit)| *value -= factor * unit);
        }
        rows[pivot] = unit;
    }
    rows.iter().map(|row| row[row.len() - 1]).collect()
}
