//! Interned names: four bytes each, compared and hashed as numbers.

use std::cell::RefCell;
use std::fmt;
use std::marker::PhantomData;

use rustc_hash::FxHashMap;

/// How many numbered names [`Name::freshen`] tries one by one.
const TRIED_IN_TURN: u64 = 16;

/// An identifier. The table behind it belongs to one thread, so a name cannot leave its thread.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Name(u32, PhantomData<*const ()>);

struct Table {
    texts: Vec<&'static str>,
    numbers: FxHashMap<&'static str, u32>,
}

thread_local! {
    static TABLE: RefCell<Table> = RefCell::new(Table {
        texts: vec!["_"],
        numbers: [("_", 0)].into_iter().collect(),
    });
}

impl Name {
    /// The underscore: a binder that nothing refers to by name.
    pub const ANONYMOUS: Name = Name(0, PhantomData);

    pub fn new(text: &str) -> Name {
        TABLE.with_borrow_mut(|table| {
            if let Some(&number) = table.numbers.get(text) {
                return Name(number, PhantomData);
            }
            let number = table.texts.len() as u32;
            let text: &'static str = Box::leak(text.into());
            table.texts.push(text);
            table.numbers.insert(text, number);
            Name(number, PhantomData)
        })
    }

    pub fn as_str(self) -> &'static str {
        TABLE.with_borrow(|table| table.texts[self.0 as usize])
    }

    pub fn is_anonymous(self) -> bool {
        self == Name::ANONYMOUS
    }

    /// This name, or `other` in place of an underscore.
    pub fn or(self, other: Name) -> Name {
        if self.is_anonymous() { other } else { self }
    }

    pub fn with_prefix(self, prefix: &str) -> Name {
        Name::new(&format!("{prefix}{self}"))
    }

    /// The first of `x`, `x1`, `x2`, … that is not taken. A long run is crossed by bisection, which may miss a gap.
    pub fn freshen(self, mut taken: impl FnMut(Name) -> bool) -> Name {
        if !taken(self) {
            return self;
        }
        let stem = self.as_str().trim_end_matches(|c: char| c.is_ascii_digit());
        let numbered = |number: u64| Name::new(&format!("{stem}{number}"));
        if let Some(name) = (1..=TRIED_IN_TURN).map(numbered).find(|&name| !taken(name)) {
            return name;
        }
        let (mut used, mut free) = (TRIED_IN_TURN, 2 * TRIED_IN_TURN);
        while taken(numbered(free)) {
            (used, free) = (free, 2 * free);
        }
        while free - used > 1 {
            let middle = used.midpoint(free);
            *(if taken(numbered(middle)) { &mut used } else { &mut free }) = middle;
        }
        numbered(free)
    }
}

impl fmt::Display for Name {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(self.as_str())
    }
}

impl fmt::Debug for Name {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, formatter)
    }
}
