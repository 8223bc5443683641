//! What terms and types have in common: each is a tree of shared nodes that cache [`Facts`].
//!
//! A tree may share one node so often that it is exponentially larger than its graph. So each walk here
//! skips what the facts rule out, and remembers the large nodes that it has been through.

use std::cell::RefCell;
use std::hash::{Hash, Hasher};
use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::term::VarId;
use crate::source::deep;

/// A summary of a term or a type, kept at each node so that a walk can tell when to skip it.
#[derive(Clone, Copy, Debug, Default)]
pub struct Facts {
    /// The free variable that was made last. If there is none it is the default, which is older than any.
    pub newest: VarId,
    /// How many binders its loose indices need around it: one more than the greatest, or zero.
    pub loose: u32,
    /// How many nodes it has, counting a shared one each time it occurs. The count saturates.
    pub size: u32,
    /// A hash that ignores the names of binders, so trees that are `==` have the same one.
    pub hash: u32,
    pub has_hole: bool,
    /// Whether it holds a type argument that is still being inferred.
    pub has_meta: bool,
    /// Whether it is a kind, rather than a type or a term.
    pub is_kind: bool,
}

impl Facts {
    /// The facts of a closed leaf. `tag` tells the variants of leaves apart in the hash.
    pub fn leaf(tag: u32, value: u32) -> Facts {
        Facts { size: 1, hash: mix(tag, value), ..Facts::default() }
    }

    pub fn bound(index: u32) -> Facts {
        Facts { loose: index + 1, ..Facts::leaf(1, index) }
    }

    pub fn var(id: VarId) -> Facts {
        Facts { newest: id, ..Facts::leaf(2, id.0 as u32) }
    }

    pub fn hole() -> Facts {
        Facts { has_hole: true, ..Facts::leaf(3, 0) }
    }

    /// The facts of a binder whose body has these.
    pub fn under_binder(self) -> Facts {
        Facts { loose: self.loose.saturating_sub(1), ..self }
    }

    /// The facts of a node with two parts, if that node is not a kind.
    pub fn join(self, other: Facts) -> Facts {
        Facts {
            newest: self.newest.max(other.newest),
            loose: self.loose.max(other.loose),
            size: self.size.saturating_add(other.size).saturating_add(1),
            hash: mix(self.hash, other.hash),
            has_hole: self.has_hole || other.has_hole,
            has_meta: self.has_meta || other.has_meta,
            is_kind: false,
        }
    }

    /// Whether a walk from here may be long enough to need a record of shared nodes, or more native stack.
    pub fn is_large(self) -> bool {
        self.size > 64
    }
}

fn mix(left: u32, right: u32) -> u32 {
    (left.rotate_left(13) ^ right).wrapping_mul(0x9E37_79B1).wrapping_add(left)
}

/// The shapes that the nodes of a [`Tree`] can have. Each method deals with one node and its direct parts.
pub trait Grammar: Sized {
    /// Any leaf. It takes the place of a node's shape while that is dropped.
    const FILLER: Self;

    /// The facts of a node with this shape, from those of its parts.
    ///
    /// This runs for every node that is built, and where it is inlined the shape is usually known.
    fn facts(&self) -> Facts;

    /// What is applied, if this is an application.
    fn function(&self) -> Option<&Tree<Self>>;

    /// Whether a part [uses](Tree::uses) the index that is `index` outside this node.
    fn has_part_using(&self, index: u32, seen: &mut Seen) -> bool;

    /// Whether two nodes are the same leaf, or have one shape and the [same](Tree::same) parts.
    fn is_same(&self, other: &Self, seen: &mut Seen) -> bool;
}

/// The places that a walk has been through: the address of a node, with an index or a second address.
pub type Seen = FxHashSet<(usize, usize)>;

#[derive(Debug)]
struct Node<G: Grammar> {
    shape: G,
    facts: Facts,
    /// Whether this is a name that was written as an operator. Only the printer cares.
    is_notation: bool,
}

impl<G: Grammar> Drop for Node<G> {
    /// Dropping a node drops its parts, so a deep tree needs the same care as in any other walk.
    fn drop(&mut self) {
        if self.facts.is_large() {
            let shape = std::mem::replace(&mut self.shape, G::FILLER);
            deep(|| drop(shape));
        }
    }
}

/// A term or a type. A clone shares its nodes, and `==` is equality up to the names of binders.
#[derive(Debug)]
pub struct Tree<G: Grammar>(Rc<Node<G>>);

impl<G: Grammar> Tree<G> {
    #[inline]
    pub fn new(shape: G) -> Self {
        Tree(Rc::new(Node { facts: shape.facts(), shape, is_notation: false }))
    }

    /// A node that was written as an operator. It equals the same one written by its name.
    pub fn written_as_operator(shape: G) -> Self {
        Tree(Rc::new(Node { facts: shape.facts(), shape, is_notation: true }))
    }

    pub fn is_notation(&self) -> bool {
        self.0.is_notation
    }

    pub fn shape(&self) -> &G {
        &self.0.shape
    }

    pub fn facts(&self) -> Facts {
        self.0.facts
    }

    /// Identifies this very node for as long as it lives.
    pub fn address(&self) -> usize {
        Rc::as_ptr(&self.0) as usize
    }

    /// Whether something else holds this node too, so that a walk may meet it again.
    pub fn is_shared(&self) -> bool {
        Rc::strong_count(&self.0) > 1
    }

    /// Whether a walk may meet this node again, and it is large enough for that to matter.
    pub fn is_worth_remembering(&self) -> bool {
        self.facts().is_large() && self.is_shared()
    }

    /// Notes that a walk is here with some `question`, and tells whether it may skip the node as done already.
    pub fn is_revisited(&self, question: usize, seen: &mut Seen) -> bool {
        self.is_worth_remembering() && !seen.insert((self.address(), question))
    }

    /// The function at the bottom of an application: `f` in `f a b`. Anything else is its own head.
    pub fn head(&self) -> &Self {
        let mut head = self;
        while let Some(function) = head.shape().function() {
            head = function;
        }
        head
    }

    /// Whether the loose index `index` occurs.
    pub fn uses(&self, index: u32, seen: &mut Seen) -> bool {
        // A node that was searched before lacks the index, or the walk would have ended there.
        if self.facts().loose <= index || self.is_revisited(index as usize, seen) {
            return false;
        }
        self.facts().loose == index + 1 || deep(|| self.shape().has_part_using(index, seen))
    }

    /// `==`, as a part of a comparison that has been through the pairs in `seen`.
    pub fn same(&self, other: &Self, seen: &mut Seen) -> bool {
        if Rc::ptr_eq(&self.0, &other.0) {
            return true;
        }
        if self.facts().hash != other.facts().hash {
            return false;
        }
        if !self.facts().is_large() {
            return self.shape().is_same(other.shape(), seen);
        }
        // A pair that was compared before is equal, or the comparison would have ended there.
        !seen.insert((self.address(), other.address())) || deep(|| self.shape().is_same(other.shape(), seen))
    }
}

impl<G: Grammar> Clone for Tree<G> {
    fn clone(&self) -> Self {
        Tree(Rc::clone(&self.0))
    }
}

impl<G: Grammar> PartialEq for Tree<G> {
    fn eq(&self, other: &Self) -> bool {
        self.same(other, &mut Seen::default())
    }
}

impl<G: Grammar> Eq for Tree<G> {}

impl<G: Grammar> Hash for Tree<G> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u32(self.facts().hash);
    }
}

/// A cache of leaves by their number, so that all uses of a common index or definition share one node.
pub struct LeafCache<T>(RefCell<Vec<Option<(u32, T)>>>);

/// How many nodes a [`LeafCache`] keeps. Numbers that differ by a multiple of this evict each other.
const CACHED_LEAVES: usize = 4096;

impl<T: Clone> LeafCache<T> {
    pub const fn new() -> LeafCache<T> {
        LeafCache(RefCell::new(Vec::new()))
    }

    pub fn get(&self, number: u32, make: impl FnOnce() -> T) -> T {
        let (mut nodes, slot) = (self.0.borrow_mut(), number as usize % CACHED_LEAVES);
        if nodes.len() <= slot {
            nodes.resize(slot + 1, None);
        }
        match &nodes[slot] {
            Some((cached, node)) if *cached == number => node.clone(),
            _ => nodes[slot].insert((number, make())).1.clone(),
        }
    }
}
