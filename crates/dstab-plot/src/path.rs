//! Writes compact SVG path data.

use std::fmt::Write;

use crate::geometry::Point;

/// Path data in relative moves between rounded positions, so that errors do not add up.
pub(crate) struct Path {
    pub(crate) data: String,
    /// Positions are multiples of this many hundredths of a pixel.
    quantum: i64,
    pen: [i64; 2],
}

impl Path {
    pub(crate) fn new(tolerance: f64) -> Self {
        Self { data: String::new(), quantum: if tolerance < 0.2 { 1 } else { 10 }, pen: [0; 2] }
    }

    pub(crate) fn move_to(&mut self, point: Point) {
        let step = self.advance(point);
        self.command('m', &step);
    }

    pub(crate) fn polyline(&mut self, points: &[Point]) {
        let Some((&first, rest)) = points.split_first() else { return };
        self.move_to(first);
        let before = self.data.len();
        // Further pairs after a move or a line are lines, and need no letter.
        let mut takes_pairs = true;
        for &point in rest {
            let step = self.advance(point);
            match step {
                [0, 0] => continue,
                [dx, 0] => self.command('h', &[dx]),
                [0, dy] => self.command('v', &[dy]),
                _ if takes_pairs => step.into_iter().for_each(|n| self.number(n)),
                _ => self.command('l', &step),
            }
            takes_pairs = !step.contains(&0);
        }
        if self.data.len() == before {
            // With round caps this draws a dot.
            self.data += "h.01";
            self.pen[0] += 1;
        }
    }

    pub(crate) fn ring(&mut self, points: &[Point]) {
        let Some(&first) = points.first() else { return };
        self.polyline(points);
        self.data.push('z');
        self.advance(first);
    }

    pub(crate) fn circle(&mut self, [x, y]: Point, radius: f64) {
        self.move_to([x - radius, y]);
        let r = (radius * 100.0).round() as i64;
        // The flags 0, 1 and 0 are whole numbers: 100 hundredths is 1.
        self.command('a', &[r, r, 0, 100, 0, 2 * r, 0, r, r, 0, 100, 0, -2 * r, 0]);
    }

    fn advance(&mut self, point: Point) -> [i64; 2] {
        let target = point.map(|x| (x * 100.0 / self.quantum as f64).round() as i64 * self.quantum);
        let step = [target[0] - self.pen[0], target[1] - self.pen[1]];
        self.pen = target;
        step
    }

    fn command(&mut self, letter: char, hundredths: &[i64]) {
        self.data.push(letter);
        hundredths.iter().for_each(|&n| self.number(n));
    }

    fn number(&mut self, hundredths: i64) {
        if hundredths < 0 {
            self.data.push('-');
        } else if self.data.ends_with(|c: char| c.is_ascii_digit()) {
            self.data.push(' ');
        }
        let (whole, fraction) = (hundredths.abs() / 100, hundredths.abs() % 100);
        if whole > 0 || fraction == 0 {
            // Writing to a string cannot fail.
            let _ = write!(self.data, "{whole}");
        }
        if fraction > 0 {
            self.data.extend(['.', char::from(b'0' + (fraction / 10) as u8)]);
            self.data.extend((fraction % 10 > 0).then(|| char::from(b'0' + (fraction % 10) as u8)));
        }
    }
}
