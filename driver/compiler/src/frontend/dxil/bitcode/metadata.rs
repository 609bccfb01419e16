//! Metadata: trees of strings and constants, some of whose roots have names.

use std::collections::HashMap;

use super::stream::Block;
use super::{Constant, Global, Id, Module};
use crate::error::{Result, malformed};

enum Item {
    Value(Id),
    /// `None` stands for a null.
    List(Vec<Option<u64>>),
    /// A string, or debug information.
    Other,
}

#[derive(Default)]
pub(crate) struct Metadata {
    items: Vec<Item>,
    named: HashMap<String, u64>,
}

impl Metadata {
    pub(super) fn read(&mut self, block: &Block) -> Result<()> {
        let mut name = String::new();
        for record in block.records() {
            match record.code {
                2 => self.items.push(Item::Value(record.get(1)? as Id)),
                3 | 5 => {
                    self.items.push(Item::List(record.rest(0).iter().map(|n| n.checked_sub(1)).collect()))
                }
                4 => name = record.text(0),
                10 => self
                    .named
                    .extend(record.operands.first().map(|&first| (std::mem::take(&mut name), first))),
                // The name of a kind of attachment.
                6 => {}
                _ => self.items.push(Item::Other),
            }
        }
        Ok(())
    }
}

/// One item, or none: a null, or what lies past the end of a list.
#[derive(Clone, Copy)]
pub(crate) struct Node<'a> {
    module: &'a Module,
    item: Option<&'a Item>,
}

impl Module {
    /// The first node of a name.
    pub fn named_node(&self, name: &str) -> Node<'_> {
        self.node(self.metadata.named.get(name).copied())
    }

    fn node(&self, number: Option<u64>) -> Node<'_> {
        Node { module: self, item: number.and_then(|number| self.metadata.items.get(number as usize)) }
    }
}

impl<'a> Node<'a> {
    pub fn exists(self) -> bool {
        self.item.is_some()
    }

    fn list(self) -> &'a [Option<u64>] {
        if let Some(Item::List(list)) = self.item { list } else { &[] }
    }

    pub fn children(self) -> impl Iterator<Item = Self> {
        self.list().iter().map(move |&number| self.module.node(number))
    }

    pub fn child(self, index: usize) -> Self {
        self.module.node(self.list().get(index).copied().flatten())
    }

    /// In a short list of tags that each have a node after them, the node of `tag`.
    pub fn tagged(self, tag: u64) -> Self {
        const MAX_TAGS: usize = 64;
        let place = (0..MAX_TAGS).find(|place| self.child(2 * place).integer().ok() == Some(tag));
        place.map_or(Self { item: None, ..self }, |place| self.child(2 * place + 1))
    }

    pub fn value(self) -> Option<Id> {
        if let Some(&Item::Value(id)) = self.item { Some(id) } else { None }
    }

    pub fn integer(self) -> Result<u64> {
        match self.value().and_then(|id| self.module.globals.get(id as usize)) {
            Some(Global::Constant(_, Constant::Zero)) => Ok(0),
            Some(&Global::Constant(_, Constant::Bits(bits))) => Ok(bits),
            _ => Err(malformed("the metadata lacks a number")),
        }
    }

    /// A child that is an `i32`.
    pub fn word(self, index: usize) -> Result<u32> {
        self.child(index).integer().map(|bits| bits as u32)
    }
}
