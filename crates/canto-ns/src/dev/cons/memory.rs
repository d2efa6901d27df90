//! The `memory` file: a line for each of Inferno's three pools.

use crate::{Kernel, Result};

/// How full a pool of memory is, in bytes.
#[derive(Clone, Copy, Debug, Default)]
pub struct Pool {
    pub in_use: usize,
    pub limit: usize,
    pub high_water: usize,
}

impl Pool {
    /// Readers cut this at fixed columns. Allocations, frees and extensions are not counted.
    fn line(self, name: &str) -> String {
        let room = self.limit.saturating_sub(self.in_use);
        let numbers = [self.in_use, self.limit, self.high_water, 0, 0, 0, room];
        numbers.map(|number| format!("{number:11} ")).concat() + name + "\n"
    }
}

pub(super) async fn report(kernel: &Kernel) -> Result<String> {
    let heap = kernel.heap_pool().await?;
    Ok(kernel.device_pool().line("main") + &heap.line("heap") + &Pool::default().line("image"))
}
