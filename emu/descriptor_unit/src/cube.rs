//! The geometry of cube maps. Faces are in the order +X, -X, +Y, -Y, +Z, -Z.

/// For each face, the axis and the sign of its rightward and its downward direction.
const FACES: [[(usize, f64); 2]; 6] = [
    [(2, -1.0), (1, -1.0)],
    [(2, 1.0), (1, -1.0)],
    [(0, 1.0), (2, 1.0)],
    [(0, 1.0), (2, -1.0)],
    [(0, 1.0), (1, -1.0)],
    [(0, -1.0), (1, -1.0)],
];

/// The face that `direction` points at, and where, from 0 to 1. In a tie Z beats Y, and Y beats X.
pub fn project(direction: [f64; 3]) -> (u32, [f64; 2]) {
    let [x, y, z] = direction.map(f64::abs);
    let axis = if z >= x && z >= y { 2 } else { usize::from(y >= x) };
    let face = 2 * axis + usize::from(direction[axis] < 0.0);
    (
        face as u32,
        FACES[face].map(|(along, sign)| (sign * direction[along] / direction[axis].abs() + 1.0) / 2.0),
    )
}

/// How far the place that [`project`] gives moves on `face`, for a small `step` of the direction.
pub fn project_step(face: u32, direction: [f64; 3], step: [f64; 3]) -> [f64; 2] {
    let axis = face as usize / 2;
    let (major, growth) = (direction[axis].abs(), step[axis] / direction[axis]);
    FACES[face as usize].map(|(along, sign)| sign * (step[along] - direction[along] * growth) / major / 2.0)
}

/// The face and texel that continue `face` at `texel`, which is inside it or one step over an edge.
/// There is none over a corner.
pub fn continued(face: u32, texel: [i64; 2], side: u32) -> Option<(u32, [u32; 2])> {
    let outside = texel.map(|at| !(0..side.into()).contains(&at));
    match outside {
        [false, false] => return Some((face, texel.map(|at| at as u32))),
        [true, true] => return None,
        _ => {}
    }
    // Fold the overhang around the edge, in half texels from the cube's centre.
    let half_side = f64::from(side);
    let mut direction = [0.0; 3];
    direction[face as usize / 2] = if face.is_multiple_of(2) { half_side - 1.0 } else { 1.0 - half_side };
    for ((along, sign), at) in FACES[face as usize].into_iter().zip(texel) {
        direction[along] = sign * (2.0 * at as f64 + 1.0 - half_side).clamp(-half_side, half_side);
    }
    let (face, place) = project(direction);
    Some((face, place.map(|at| (at * half_side) as u32)))
}
