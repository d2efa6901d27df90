//! `gemm`: C = alpha A B + beta C, on matrices stored by columns.
//!
//! Operations come in the order that the reference BLAS gives them, which fixes their rounding.

use canto_vm::builtin::{Call, Value};
use canto_vm::{Fault, Heap, Ptr, Trap};

use super::invalid_argument;
use crate::Answer;
use crate::lengthy::in_slices;

/// Multiplications between two turns of the other threads: about a millisecond's worth.
const SLICE: usize = 1 << 20;

/// The rows of a column of C that are computed together.
const STRIP: usize = 512;

/// A matrix as the product sees it, after any transposition.
#[derive(Clone, Copy)]
struct Matrix {
    array: Ptr,
    row_step: usize,
    column_step: usize,
    is_transposed: bool,
    /// How many elements of the array it reaches.
    extent: usize,
}

impl Matrix {
    /// The array is argument `index`, and the distance between its columns the next.
    fn new(
        call: &Call,
        index: usize,
        is_transposed: bool,
        (rows, columns): (usize, usize),
    ) -> Result<Matrix, Trap> {
        let (stored_rows, stored_columns) = match is_transposed {
            true => (columns, rows),
            false => (rows, columns),
        };
        let leading = usize::try_from(call.word(index + 1)).ok();
        let leading = leading.filter(|&leading| leading >= stored_rows);
        let leading = leading.ok_or(Trap::Bounds)?;
        let matrix = Matrix {
            array: call.ptr(index),
            row_step: if is_transposed { leading } else { 1 },
            column_step: if is_transposed { 1 } else { leading },
            is_transposed,
            extent: match rows.min(columns) {
                0 => 0,
                _ => leading * (stored_columns - 1) + stored_rows,
            },
        };
        matrix.cells(&call.heap).map(|_| matrix)
    }

    fn cells<'h>(&self, heap: &'h Heap) -> Result<&'h [[u8; 8]], Trap> {
        let (cells, _) = heap.elements(self.array, 8).as_chunks();
        cells.get(..self.extent).ok_or(Trap::Bounds)
    }

    fn offset(&self, row: usize, column: usize) -> usize {
        row * self.row_step + column * self.column_step
    }

    fn get(&self, cells: &[[u8; 8]], row: usize, column: usize) -> f64 {
        f64::from_ne_bytes(cells[self.offset(row, column)])
    }
}

struct Product {
    alpha: f64,
    beta: f64,
    /// `None` for the identity.
    a: Option<Matrix>,
    b: Matrix,
    c: Matrix,
    inner: usize,
}

pub(super) fn gemm(call: &mut Call) -> Answer {
    let (transpose_a, transpose_b) = (transposition(call, 0)?, transposition(call, 1)?);
    let size = |index| usize::try_from(call.word(index)).map_err(|_| invalid_argument());
    let (rows, columns, inner) = (size(2)?, size(3)?, size(4)?);
    let alpha = call.real(5);
    let is_identity = call.ptr(6).is_nil();
    let a = (!is_identity).then(|| Matrix::new(call, 6, transpose_a, (rows, inner)));
    let b_shape = match is_identity {
        _ if alpha == 0.0 => (0, 0),
        true => (rows, columns),
        false => (inner, columns),
    };
    let product = Product {
        alpha,
        beta: call.real(10),
        a: a.transpose()?,
        b: Matrix::new(call, 8, transpose_b, b_shape)?,
        c: Matrix::new(call, 11, false, (rows, columns))?,
        inner,
    };
    if (alpha == 0.0 || inner == 0) && product.beta == 1.0 {
        return Ok(Value::NONE.into());
    }
    let cost_of_element = if is_identity { 1 } else { inner.max(1) };
    let strip = (SLICE / cost_of_element).clamp(1, STRIP);
    let strips_in_column = rows.div_ceil(strip);
    let mut strips = 0..strips_in_column * columns;
    in_slices(call, move |call| {
        let mut cost = 0;
        for number in strips.by_ref() {
            let (column, top) = (number / strips_in_column, number % strips_in_column * strip);
            let height = strip.min(rows - top);
            product.update(&mut call.heap, top, height, column)?;
            cost += height * cost_of_element;
            if cost > SLICE {
                return Ok(None);
            }
        }
        Ok(Some(Value::NONE.into()))
    })
}

fn transposition(call: &Call, index: usize) -> Result<bool, Fault> {
    match u8::try_from(call.word(index)) {
        Ok(b'N') => Ok(false),
        Ok(b'T' | b'C') => Ok(true),
        _ => Err(invalid_argument()),
    }
}

impl Product {
    /// Computes one strip of a column of C.
    fn update(
        &self,
        heap: &mut Heap,
        top: usize,
        height: usize,
        column: usize,
    ) -> Result<(), Trap> {
        let place = self.c.offset(top, column)..self.c.offset(top + height, column);
        let old = self.c.cells(heap)?[place.clone()].iter();
        let mut strip: Vec<f64> = old.map(|&cell| f64::from_ne_bytes(cell)).collect();
        self.compute(heap, &mut strip, top, column)?;
        let (cells, _) = heap.elements_mut(self.c.array, 8).as_chunks_mut();
        for (cell, value) in cells[place].iter_mut().zip(strip) {
            *cell = value.to_ne_bytes();
        }
        Ok(())
    }

    fn compute(
        &self,
        heap: &Heap,
        strip: &mut [f64],
        top: usize,
        column: usize,
    ) -> Result<(), Trap> {
        let Product { alpha, beta, .. } = *self;
        let b_cells = self.b.cells(heap)?;
        let b = |row| self.b.get(b_cells, row, column);
        // A zero beta means that C need hold no numbers yet, so NaNs in it must not spread.
        for value in strip.iter_mut() {
            *value = if beta == 0.0 { 0.0 } else { beta * *value };
        }
        match self.a {
            _ if alpha == 0.0 => {}
            None => (top..)
                .zip(strip)
                .for_each(|(row, value)| *value += alpha * b(row)),
            Some(a) if a.is_transposed => {
                let cells = a.cells(heap)?;
                for (row, value) in (top..).zip(strip) {
                    let terms = (0..self.inner).map(|index| a.get(cells, row, index) * b(index));
                    *value += alpha * terms.fold(0.0, |sum, term| sum + term);
                }
            }
            Some(a) => {
                let cells = a.cells(heap)?;
                for index in (0..self.inner).filter(|&index| b(index) != 0.0) {
                    let factor = alpha * b(index);
                    for (value, &cell) in strip.iter_mut().zip(&cells[a.offset(top, index)..]) {
                        *value += factor * f64::from_ne_bytes(cell);
                    }
                }
            }
        }
        Ok(())
    }
}
