//! Descriptor tables. A new file always gets the lowest free number.

use std::cell::RefCell;
use std::rc::Rc;

use crate::limits::DESCRIPTORS;
use crate::{Charge, Error, File, Result};

/// A descriptor as a program gives it: any number at all.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Fd(pub i32);

impl Fd {
    fn index(self) -> Option<usize> {
        usize::try_from(self.0)
            .ok()
            .filter(|&index| index < DESCRIPTORS)
    }
}

/// A handle on a descriptor table; its files close when the last handle goes.
#[derive(Clone)]
pub struct FdTable(Rc<RefCell<Slots>>);

struct Slots {
    files: Vec<Option<File>>,
    /// No slot below this is free.
    search_from: usize,
    charge: Charge,
}

impl FdTable {
    pub(super) fn new(charge: Charge) -> FdTable {
        FdTable(Rc::new(RefCell::new(Slots {
            files: Vec::new(),
            search_from: 0,
            charge,
        })))
    }

    pub fn get(&self, fd: Fd) -> Result<File> {
        fd.index()
            .and_then(|index| self.0.borrow().files.get(index)?.clone())
            .ok_or(Error::BAD_FD)
    }

    pub fn install(&self, file: File) -> Result<Fd> {
        let index = {
            let mut slots = self.0.borrow_mut();
            let taken = slots.files[slots.search_from..]
                .iter()
                .take_while(|slot| slot.is_some())
                .count();
            slots.search_from += taken;
            slots.search_from
        };
        if index == DESCRIPTORS {
            return Err(Error::new(format!(
                "no free file descriptors (the limit is {DESCRIPTORS})"
            )));
        }
        self.install_at(Fd(index as i32), file)
    }

    /// Puts `file` at `fd`, closing what was there.
    pub fn install_at(&self, fd: Fd, file: File) -> Result<Fd> {
        let index = fd.index().ok_or(Error::BAD_FD)?;
        let mut slots = self.0.borrow_mut();
        if index >= slots.files.len() {
            slots
                .charge
                .resize((index + 1) * size_of::<Option<File>>())?;
            slots.files.resize(index + 1, None);
        }
        let replaced = slots.files[index].replace(file);
        // Closing a file runs its server's code, which must find the table free.
        drop(slots);
        drop(replaced);
        Ok(fd)
    }

    /// Frees `fd`, if it is in use. The file closes unless something else holds it.
    pub fn close(&self, fd: Fd) {
        let Some(index) = fd.index() else { return };
        let mut slots = self.0.borrow_mut();
        let closed = slots.files.get_mut(index).and_then(Option::take);
        slots.search_from = slots.search_from.min(index);
        drop(slots);
        drop(closed);
    }

    pub(super) fn fork(&self) -> Result<FdTable> {
        let slots = self.0.borrow();
        let charge = slots.charge.another(size_of_val(&slots.files[..]))?;
        Ok(FdTable(Rc::new(RefCell::new(Slots {
            files: slots.files.clone(),
            search_from: slots.search_from,
            charge,
        }))))
    }

    /// A new table with those of `keep` that are open.
    pub(super) fn only(&self, keep: &[Fd]) -> Result<FdTable> {
        let table = FdTable::new(self.0.borrow().charge.another(0)?);
        for &fd in keep {
            if let Ok(file) = self.get(fd) {
                table.install_at(fd, file)?;
            }
        }
        Ok(table)
    }

    pub(crate) fn open_files(&self) -> Vec<(Fd, File)> {
        let slots = self.0.borrow();
        (0..)
            .zip(&slots.files)
            .filter_map(|(number, slot)| Some((Fd(number), slot.clone()?)))
            .collect()
    }
}
