//! Amounts written as `2d6+3`.

use crate::fields::{Field, FromField};

const MOST: i64 = 1_000_000_000;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Dice {
    pub count: u32,
    pub sides: u32,
    pub bonus: i64,
}

impl Dice {
    /// `NdS`, with an optional `+B` or `-B`.
    pub fn parse(text: &str) -> Option<Dice> {
        let (count, rest) = text.trim().split_once(['d', 'D'])?;
        let (sides, bonus) = rest.split_at(rest.find(['+', '-']).unwrap_or(rest.len()));
        let bonus = if bonus.is_empty() { 0 } else { bonus.replace(' ', "").parse().ok()? };
        let dice = Dice { count: count.parse().ok()?, sides: sides.trim().parse().ok()?, bonus };
        (dice.count <= 30_000 && dice.sides <= 30_000 && (-MOST..=MOST).contains(&bonus)).then_some(dice)
    }

    pub(crate) fn roll(self, random: &mut fastrand::Rng) -> i64 {
        // Beyond this many dice the sum hardly varies, so the rest count as their average.
        let rolled = if self.sides == 0 { 0 } else { self.count.min(50) };
        let sum: i64 = (0..rolled).map(|_| i64::from(random.u32(1..=self.sides))).sum();
        sum + Dice { count: self.count - rolled, ..self }.at(50)
    }

    /// The result that lies `percent` of the way from the least to the most.
    pub(crate) fn at(self, percent: u8) -> i64 {
        let (least, most) = (i64::from(self.count * self.sides.min(1)), i64::from(self.count) * i64::from(self.sides));
        least + (most - least) * i64::from(percent) / 100 + self.bonus
    }
}

impl FromField for Dice {
    fn from_field(field: &Field) -> Option<Dice> {
        if !field.is_text() {
            return field.int(0..=MOST).map(|bonus| Dice { bonus, ..Dice::default() });
        }
        Dice::parse(field.text()?)
            .or_else(|| field.error("dice are written like \"2d6\" or \"2d6+3\", with at most 30000 of either"))
    }
}

impl std::fmt::Display for Dice {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        match *self {
            Dice { count: 0, bonus, .. } => write!(f, "{bonus}"),
            Dice { count, sides, bonus: 0 } => write!(f, "{count}d{sides}"),
            Dice { count, sides, bonus } => write!(f, "{count}d{sides}{bonus:+}"),
        }
    }
}
