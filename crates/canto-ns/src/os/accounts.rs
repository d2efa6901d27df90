//! The names of the host's users and groups, read when one is first wanted.
//!
//! Only the files in `/etc` are consulted; an id that they lack is shown as `#` and its number.

use std::cell::OnceCell;
use std::rc::Rc;

use rustc_hash::FxHashMap;

type Names = FxHashMap<u32, Rc<str>>;

#[derive(Default)]
pub(crate) struct Accounts {
    users: OnceCell<Names>,
    groups: OnceCell<Names>,
    current_user: OnceCell<Rc<str>>,
}

fn read_names(path: &str) -> Names {
    let text = std::fs::read_to_string(path).unwrap_or_default();
    let entry = |line: &str| {
        let mut fields = line.split(':');
        let name = fields.next()?.into();
        Some((fields.nth(1)?.parse().ok()?, name))
    };
    // Backwards, so that the first of two names for an id wins.
    text.lines().rev().filter_map(entry).collect()
}

fn name_of(names: &Names, id: u32) -> String {
    names
        .get(&id)
        .map_or_else(|| format!("#{id}"), |name| name.to_string())
}

impl Accounts {
    fn users(&self) -> &Names {
        self.users.get_or_init(|| read_names("/etc/passwd"))
    }

    fn groups(&self) -> &Names {
        self.groups.get_or_init(|| read_names("/etc/group"))
    }

    pub fn user_name(&self, id: u32) -> String {
        name_of(self.users(), id)
    }

    pub fn group_name(&self, id: u32) -> String {
        name_of(self.groups(), id)
    }

    pub fn group_id(&self, name: &str) -> Option<u32> {
        let named = self
            .groups()
            .iter()
            .find(|(_, group)| ***group == *name)
            .map(|(&id, _)| id);
        named
            .or_else(|| name.strip_prefix('#')?.parse().ok())
            .filter(|&id| id != u32::MAX)
    }

    /// Whoever runs the host process.
    pub fn current_user(&self) -> Rc<str> {
        let look_up = || {
            self.users()
                .get(&rustix::process::getuid().as_raw())
                .cloned()
                .unwrap_or("inferno".into())
        };
        self.current_user.get_or_init(look_up).clone()
    }
}
