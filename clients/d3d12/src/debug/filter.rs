//! The info queue's filters.

#![allow(unsafe_code, reason = "a filter is written with pointers into the program's own buffer")]

use lumasim_com::{In, Out, Result, require};

use crate::abi::{INFO_QUEUE_FILTER, INFO_QUEUE_FILTER_DESC};

/// A message's category, severity and id.
pub type Tags = [u32; 3];

/// Lists of each of the three tags.
#[derive(Clone, Default)]
pub struct Filter {
    allow: [Vec<u32>; 3],
    deny: [Vec<u32>; 3],
}

impl Filter {
    /// An empty allow list allows everything.
    pub fn passes(&self, tags: Tags) -> bool {
        (0..3).all(|at| {
            (self.allow[at].is_empty() || self.allow[at].contains(&tags[at]))
                && !self.deny[at].contains(&tags[at])
        })
    }

    pub fn add(&mut self, entries: In<INFO_QUEUE_FILTER>) -> Result {
        let entries = entries.get()?;
        for (lists, c) in [(&mut self.allow, entries.AllowList), (&mut self.deny, entries.DenyList)] {
            lists[0].extend(c.pCategoryList.slice(c.NumCategories)?);
            lists[1].extend(c.pSeverityList.slice(c.NumSeverities)?);
            lists[2].extend(c.pIDList.slice(c.NumIDs)?);
        }
        Ok(())
    }

    /// Writes the structure and then its lists, or with no place for them only their size.
    pub fn write(&self, out: Out<INFO_QUEUE_FILTER>, size: Out<usize>) -> Result {
        let words = [self.allow.concat(), self.deny.concat()].concat();
        let (room, needed) = (size.get()?, size_of::<INFO_QUEUE_FILTER>() + size_of_val(&words[..]));
        size.set(needed)?;
        if out.is_null() {
            return Ok(());
        }
        require(room >= needed, "the buffer is too small")?;
        let mut next: Out<u32> = out.at(size_of::<INFO_QUEUE_FILTER>());
        next.set_all(&words)?;
        let mut describe = |lists: &[Vec<u32>; 3]| {
            let [categories, severities, ids] = lists.each_ref().map(|list| {
                // SAFETY: it is not read here, and points into the buffer that it is stored in.
                let start = unsafe { In::from_raw(next.raw()) };
                next = next.element(list.len());
                (list.len() as u32, start)
            });
            INFO_QUEUE_FILTER_DESC {
                NumCategories: categories.0,
                pCategoryList: categories.1,
                NumSeverities: severities.0,
                pSeverityList: severities.1,
                NumIDs: ids.0,
                pIDList: ids.1,
            }
        };
        out.set(INFO_QUEUE_FILTER { AllowList: describe(&self.allow), DenyList: describe(&self.deny) })
    }
}

/// A stack of filters, of which the top one counts.
#[derive(Default)]
pub struct Stack(pub Vec<Filter>);

impl Stack {
    pub fn top(&mut self) -> &mut Filter {
        if self.0.is_empty() {
            self.0.push(Filter::default());
        }
        self.0.last_mut().expect("it is not empty")
    }

    pub fn passes(&self, tags: Tags) -> bool {
        self.0.last().is_none_or(|filter| filter.passes(tags))
    }
}
