//! The binary operators: how tightly they bind and what they compute.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operator {
    Or,
    And,
    Equal,
    Differs,
    Less,
    Greater,
    AtMost,
    AtLeast,
    Add,
    Subtract,
    Multiply,
    Div,
    Mod,
}

/// Binding power, from loosest to tightest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Power {
    Or,
    And,
    Not,
    Comparison,
    Sum,
    Product,
}

impl Operator {
    pub fn power(self) -> Power {
        use Operator::*;
        match self {
            Or => Power::Or,
            And => Power::And,
            Equal | Differs | Less | Greater | AtMost | AtLeast => Power::Comparison,
            Add | Subtract => Power::Sum,
            Multiply | Div | Mod => Power::Product,
        }
    }

    /// The value of `left op right`; none for a division by zero.
    pub fn apply(self, left: i64, right: i64) -> Option<i64> {
        use Operator::*;
        Some(match self {
            Or => i64::from(left != 0 || right != 0),
            And => i64::from(left != 0 && right != 0),
            Equal => i64::from(left == right),
            Differs => i64::from(left != right),
            Less => i64::from(left < right),
            Greater => i64::from(left > right),
            AtMost => i64::from(left <= right),
            AtLeast => i64::from(left >= right),
            Add => left.wrapping_add(right),
            Subtract => left.wrapping_sub(right),
            Multiply => left.wrapping_mul(right),
            Div | Mod if right == 0 => return None,
            Div => {
                let remainder = left.wrapping_rem(right);
                left.wrapping_div(right) - i64::from(remainder != 0 && remainder ^ right < 0)
            }
            Mod => left.wrapping_sub(right.wrapping_mul(Div.apply(left, right)?)),
        })
    }
}
