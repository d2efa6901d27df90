//! Sorts free blocks back to their pages, so that an empty page can serve another size.

use crate::heap::allocate::END;
use crate::heap::layout::header;
use crate::heap::pages::PageId;
use crate::{Heap, Ptr, SizeClass};

impl Heap {
    pub(super) fn start_sorting(&mut self) {
        self.restore_free_lists();
        for (class, sources) in (0..).map(SizeClass).zip(&mut self.classes) {
            let first: Ptr = self.memory.get(class.free_list());
            self.memory.set(class.free_list(), END);
            sources.unsorted = (first != END).then_some(first);
        }
    }

    /// Returns whether all are sorted.
    pub(super) fn sort_free_blocks(&mut self, budget: &mut isize) -> bool {
        for index in 0..SizeClass::COUNT {
            while let Some(block) = self.classes[index].unsorted {
                if *budget <= 0 {
                    return false;
                }
                *budget -= 1;
                let next: Ptr = self.memory.get(block.field(header::COUNT));
                let sorted = self.return_to_page(block, SizeClass(index as u8));
                self.classes[index].unsorted = (sorted && next != END).then_some(next);
            }
        }
        true
    }

    /// Fails if the free list has been tampered with. A circular one fails once a page is given up.
    fn return_to_page(&mut self, block: Ptr, class: SizeClass) -> bool {
        let page = PageId::of(block);
        let Some(small) = self
            .pages
            .small_mut(page)
            .filter(|small| small.class == class)
        else {
            return false;
        };
        if small.returned == END {
            self.classes[usize::from(class.0)].with_returns.push(page);
        }
        self.memory.set(block.field(header::COUNT), small.returned);
        small.returned = block;
        small.returned_bytes += class.block_size();
        if small.returned_bytes >= small.carved {
            self.pages.give_back(page);
        }
        true
    }
}
