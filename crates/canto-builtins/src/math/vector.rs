//! Functions of arrays of reals. Sums run from first to last, which fixes their rounding.

use canto_vm::builtin::{Call, Value};

use super::invalid_argument;
use crate::Answer;
use crate::lengthy::{compute, reserve};

/// Sorting this many elements takes a few milliseconds.
const LONG_SORT: usize = 100_000;

fn cells<'c>(call: &'c Call, index: usize) -> &'c [[u8; 8]] {
    call.heap.elements(call.ptr(index), 8).as_chunks().0
}

fn reals(call: &Call, index: usize) -> impl ExactSizeIterator<Item = f64> {
    cells(call, index).iter().copied().map(f64::from_ne_bytes)
}

/// Unlike `Iterator::sum`, this gives a positive zero for no terms.
fn sum(terms: impl Iterator<Item = f64>) -> f64 {
    terms.fold(0.0, |sum, term| sum + term)
}

pub(super) fn dot(call: &mut Call) -> Answer {
    let (x, y) = (reals(call, 0), reals(call, 1));
    if x.len() != y.len() {
        return Err(invalid_argument());
    }
    Ok(sum(x.zip(y).map(|(x, y)| x * y)).into())
}

pub(super) fn norm1(call: &mut Call) -> Answer {
    Ok(sum(reals(call, 0).map(f64::abs)).into())
}

pub(super) fn norm2(call: &mut Call) -> Answer {
    Ok(sum(reals(call, 0).map(|x| x * x)).sqrt().into())
}

pub(super) fn iamax(call: &mut Call) -> Answer {
    let magnitudes = (0i32..).zip(reals(call, 0).map(f64::abs));
    let largest = magnitudes.reduce(|best, next| if best.1 < next.1 { next } else { best });
    Ok(largest.map_or(0, |(index, _)| index).into())
}

/// The sort is stable, and puts NaNs last.
pub(super) fn sort(call: &mut Call) -> Answer {
    let permutation = call.ptr(1);
    let count = call.heap.elements(permutation, 4).len() / 4;
    let is_long = count > LONG_SORT;
    // The sort needs as much again as the pairs do.
    let room = is_long.then(|| reserve(call, 2 * count * size_of::<(f64, u32)>()));
    let room = room.transpose()?;
    let values = cells(call, 0);
    let with_key = |&index: &[u8; 4]| {
        let index = u32::from_ne_bytes(index);
        Some((f64::from_ne_bytes(*values.get(index as usize)?), index))
    };
    let (indices, _) = call.heap.elements(permutation, 4).as_chunks();
    let pairs: Option<Vec<(f64, u32)>> = indices.iter().map(with_key).collect();
    let mut pairs = pairs.ok_or_else(invalid_argument)?;
    let job = move |_: &_| {
        pairs.sort_by(|(x, _), (y, _)| x.partial_cmp(y).unwrap_or(x.is_nan().cmp(&y.is_nan())));
        pairs
    };
    compute(call, is_long, job, move |call, pairs| {
        let (indices, _) = call.heap.elements_mut(permutation, 4).as_chunks_mut();
        for (slot, (_, index)) in indices.iter_mut().zip(pairs) {
            *slot = index.to_ne_bytes();
        }
        drop(room);
        Ok(Value::NONE.into())
    })
}
