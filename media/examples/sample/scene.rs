//! Balls on a wooden desk, before a wall with a colour chart and a star target.

use crate::vector::{Random, Vector, noise, vector};

const WALL_Z: f32 = 2.6;
const LAMP: Vector = vector(-6.0, 7.5, -5.0);
const LAMP_SIZE: f32 = 2.2;
const DAYLIGHT: Vector = vector(0.17, 0.19, 0.24);
const LAMPLIGHT: Vector = vector(1.45, 1.3, 1.1);
const PAPER: Vector = vector(0.85, 0.85, 0.82);
const INK: Vector = vector(0.015, 0.015, 0.018);

struct Ball {
    x: f32,
    z: f32,
    radius: f32,
    colour: Vector,
    /// The share of light that it mirrors when seen head on.
    mirror: f32,
}

const BALLS: [Ball; 5] = [
    Ball { x: 0.1, z: 0.2, radius: 0.85, colour: vector(0.3, 0.3, 0.3), mirror: 0.8 },
    Ball { x: -1.75, z: -0.3, radius: 0.55, colour: vector(0.75, 0.035, 0.02), mirror: 0.05 },
    Ball { x: 1.75, z: -0.6, radius: 0.48, colour: vector(0.02, 0.13, 0.62), mirror: 0.05 },
    Ball { x: -0.7, z: -1.6, radius: 0.27, colour: vector(0.9, 0.55, 0.02), mirror: 0.05 },
    Ball { x: 0.85, z: -1.75, radius: 0.2, colour: vector(0.03, 0.45, 0.1), mirror: 0.05 },
];

impl Ball {
    fn centre(&self) -> Vector {
        vector(self.x, self.radius, self.z)
    }

    /// How far a ray goes before it meets the ball.
    fn distance(&self, origin: Vector, direction: Vector) -> Option<f32> {
        let to_centre = self.centre() - origin;
        let along = to_centre.dot(direction);
        let half_chord_squared = self.radius * self.radius + along * along - to_centre.dot(to_centre);
        (half_chord_squared > 0.0 && along > 0.0).then(|| along - half_chord_squared.sqrt())
    }

    /// The share of daylight that gets past the ball to a surface.
    fn daylight_left(&self, point: Vector, normal: Vector) -> f32 {
        let to_centre = self.centre() - point;
        1.0 - normal.dot(to_centre).max(0.0) * self.radius.powi(2) / to_centre.length().powi(3)
    }
}

struct Surface {
    point: Vector,
    normal: Vector,
    colour: Vector,
    mirror: f32,
}

fn desk(point: Vector) -> Surface {
    let [x, _, z] = point.0;
    let (plank, across) = ((z / 1.1).floor(), (z / 1.1).rem_euclid(1.0));
    let rings = (26.0 * z + 16.0 * noise(0.45 * x + 9.0 * plank, 1.6 * z)).sin();
    let grain = 0.5 + 0.2 * rings + 0.55 * noise(5.0 * x, 70.0 * z) + 0.5 * noise(plank, 0.0);
    let wood = vector(0.16, 0.055, 0.018).mix(vector(0.48, 0.24, 0.085), grain.clamp(0.0, 1.0));
    let colour = if across < 0.02 { wood * 0.2 } else { wood };
    Surface { point, normal: vector(0.0, 1.0, 0.0), colour, mirror: 0.02 }
}

/// Six hues in three strengths and six greys, in a chart of 6 by 4 units.
fn chart(x: f32, y: f32) -> Vector {
    let is_patch = |at: f32, count: f32| (0.0..count).contains(&at) && (0.08..0.92).contains(&at.fract());
    if !is_patch(x, 6.0) || !is_patch(y, 4.0) {
        return INK;
    }
    let hue = Vector([0.0, 2.0, 4.0].map(|peak| (0.5 + 0.5 * ((x.floor() - peak) * 1.047).cos()).powi(3)));
    match y as u8 {
        0 => PAPER * 0.5f32.powf(x.floor()),
        1 => hue * 0.85,
        2 => hue.mix(PAPER, 0.3),
        _ => hue.mix(PAPER, 0.1) * 0.25,
    }
}

fn wall(point: Vector) -> Surface {
    let [x, y, _] = point.0;
    let (chart_x, chart_y, star_x, star_y) = ((x + 3.75) / 0.42, (y - 0.85) / 0.42, x - 2.6, y - 1.7);
    let colour = if (-0.2..6.2).contains(&chart_x) && (-0.2..4.2).contains(&chart_y) {
        chart(chart_x, chart_y)
    } else if star_x.abs().max(star_y.abs()) < 0.93 {
        let on_spoke = star_x.hypot(star_y) < 0.83 && (24.0 * star_y.atan2(star_x)).sin() > 0.0;
        if on_spoke { INK } else { PAPER }
    } else {
        vector(0.2, 0.33, 0.36) * (1.0 + 0.07 * noise(22.0 * x, 22.0 * y))
    };
    Surface { point, normal: vector(0.0, 0.0, -1.0), colour, mirror: 0.0 }
}

fn first_surface(origin: Vector, direction: Vector) -> Option<Surface> {
    let ahead = |distance: f32| if distance > 0.0 { distance } else { f32::INFINITY };
    let to_desk = ahead(-origin.0[1] / direction.0[1]);
    let to_wall = ahead((WALL_Z - origin.0[2]) / direction.0[2]);
    let balls = BALLS.iter().filter_map(|ball| Some((ball.distance(origin, direction)?, ball)));
    match balls.min_by(|a, b| a.0.total_cmp(&b.0)) {
        Some((distance, ball)) => {
            let point = origin + direction * distance;
            Some(Surface {
                point,
                normal: (point - ball.centre()).unit(),
                colour: ball.colour,
                mirror: ball.mirror,
            })
        }
        None if to_desk.min(to_wall) > 20.0 => None,
        None if to_desk < to_wall => Some(desk(origin + direction * to_desk)),
        None => Some(wall(origin + direction * to_wall)),
    }
}

/// The room behind the camera, and the lamp in it.
fn surroundings(direction: Vector) -> Vector {
    let glare = ((direction.dot(LAMP.unit()) - 0.975) * 120.0).clamp(0.0, 1.0);
    DAYLIGHT * (1.2 + 2.5 * direction.0[1].max(0.0)) + LAMPLIGHT * (22.0 * glare)
}

/// The light that comes back along a ray, after at most so many reflections.
pub fn trace(origin: Vector, direction: Vector, reflections: u8, random: &mut Random) -> Vector {
    let Some(Surface { point, normal, colour, mirror }) = first_surface(origin, direction) else {
        return surroundings(direction);
    };
    let point = point + normal * 1e-3;
    let to_lamp = (LAMP + vector(random.centred(), 0.0, random.centred()) * LAMP_SIZE - point).unit();
    let shadowed = BALLS.iter().any(|ball| ball.distance(point, to_lamp).is_some());
    let lamp = if shadowed { 0.0 } else { normal.dot(to_lamp).max(0.0) };
    let daylight: f32 = BALLS.iter().map(|ball| ball.daylight_left(point, normal)).product();
    let diffuse = colour * (LAMPLIGHT * lamp + DAYLIGHT * daylight);
    if mirror == 0.0 || reflections == 0 {
        return diffuse;
    }
    let facing = -direction.dot(normal);
    let mirrored = trace(point, direction + normal * (2.0 * facing), reflections - 1, random);
    diffuse.mix(mirrored, mirror + 0.5 * (1.0 - mirror) * (1.0 - facing).powi(5))
}
