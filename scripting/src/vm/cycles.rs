//! Frees blocks that only hold each other.
//!
//! Values are immutable, so a cycle can only be closed by putting a block into a cell, a const or an attribute. Those
//! few places become suspects. From them we count the references that the group holds on itself: whatever has no more
//! than those, and cannot be reached from something that has, is emptied. Nothing is traced from roots, and a game
//! without such blocks pays nothing.

use super::Limits;
use crate::script::{Instance, Script};
use crate::value::{Base, Cell, Value, Variable};
use rustc_hash::FxHashMap;
use std::rc::{Rc, Weak};

const FEWEST_TO_CHECK: usize = 256;

pub enum Suspect {
    Cell(Weak<Variable>),
    Instance(Weak<Instance>),
    Script(Weak<Script>),
}

#[derive(Default)]
pub struct Cycles {
    /// Not checked yet. Most die with their execution.
    young: Vec<Suspect>,
    /// Alive when last checked. They are checked again when they have doubled, or much has been allocated.
    old: Vec<Suspect>,
    old_after_check: usize,
    allocated_since_check: usize,
}

enum Node {
    Value(Value),
    Instance(Rc<Instance>),
    Script(Rc<Script>),
}

impl Cycles {
    pub fn suspect(&mut self, suspect: Suspect) {
        self.young.push(suspect);
    }

    /// Returns how many nodes it looked at on the execution's account.
    #[inline]
    pub fn after_execution(&mut self, allocated: usize, limits: &Limits) -> usize {
        if self.young.is_empty() && self.old.is_empty() {
            return 0;
        }
        let visited = self.free_young();
        self.old.append(&mut self.young);
        self.allocated_since_check += allocated;
        if self.old.len() > FEWEST_TO_CHECK.max(2 * self.old_after_check)
            || self.allocated_since_check > 4 * limits.memory_bytes
        {
            self.free_all();
        }
        visited
    }

    /// The survivors stay young until their execution ends, so that it cannot pile up garbage among the old.
    pub fn free_young(&mut self) -> usize {
        free(&mut self.young)
    }

    pub fn free_all(&mut self) {
        self.old.append(&mut self.young);
        free(&mut self.old);
        (self.old_after_check, self.allocated_since_check) = (self.old.len(), 0);
    }
}

impl Drop for Cycles {
    fn drop(&mut self) {
        self.free_all();
    }
}

/// Empties the suspects that nothing outside holds, and forgets the dead ones. Returns how many nodes it looked at.
fn free(suspects: &mut Vec<Suspect>) -> usize {
    let mut graph = Graph::default();
    for node in suspects.iter().filter_map(Suspect::node) {
        graph.add(node);
    }
    let mut children = Vec::new();
    let mut edges: Vec<Vec<usize>> = Vec::new();
    let mut visited = 0;
    while edges.len() < graph.nodes.len() {
        visited += graph.nodes[edges.len()].children(&mut children);
        edges.push(children.drain(..).map(|child| graph.add(child)).collect());
    }
    // The graph itself holds each node once.
    let mut inside = vec![1; graph.nodes.len()];
    edges.iter().flatten().for_each(|&child| inside[child] += 1);
    let mut alive: Vec<bool> =
        graph.nodes.iter().zip(inside).map(|(node, inside)| node.identity().1 > inside).collect();
    let mut waiting: Vec<usize> = (0..alive.len()).filter(|&index| alive[index]).collect();
    while let Some(index) = waiting.pop() {
        waiting.extend(edges[index].iter().filter(|&&child| !std::mem::replace(&mut alive[child], true)));
    }
    for (node, _) in graph.nodes.iter().zip(alive).filter(|(_, alive)| !alive) {
        match node {
            Node::Value(Value::Cell(cell)) => drop(cell.0.value.take()),
            Node::Value(_) => {}
            Node::Instance(instance) => instance.clear_consts(),
            Node::Script(script) => script.clear_attributes(),
        }
    }
    drop(graph);
    suspects.retain(|suspect| suspect.node().is_some());
    visited
}

#[derive(Default)]
struct Graph {
    nodes: Vec<Node>,
    by_address: FxHashMap<usize, usize>,
}

impl Graph {
    fn add(&mut self, node: Node) -> usize {
        *self.by_address.entry(node.identity().0).or_insert_with(|| {
            self.nodes.push(node);
            self.nodes.len() - 1
        })
    }
}

impl Suspect {
    fn node(&self) -> Option<Node> {
        match self {
            Suspect::Cell(cell) => cell.upgrade().map(|cell| Node::Value(Value::Cell(Cell(cell)))),
            Suspect::Instance(instance) => instance.upgrade().map(Node::Instance),
            Suspect::Script(script) => script.upgrade().map(Node::Script),
        }
    }
}

impl Node {
    fn identity(&self) -> (usize, usize) {
        fn of<T>(node: &Rc<T>) -> (usize, usize) {
            (Rc::as_ptr(node) as usize, Rc::strong_count(node))
        }
        match self {
            Node::Value(Value::List(list)) => list.identity(),
            Node::Value(Value::Record(record)) => record.identity(),
            Node::Value(Value::Lazy(lazy)) => lazy.identity(),
            Node::Value(Value::Block(block)) => of(&block.0),
            Node::Value(Value::Cell(cell)) => of(&cell.0),
            Node::Value(_) => (0, usize::MAX),
            Node::Instance(instance) => of(instance),
            Node::Script(script) => of(script),
        }
    }

    /// Gathers what it holds that could lead back to it. Leaving something out only ever keeps more alive.
    fn children(&self, out: &mut Vec<Node>) -> usize {
        let mut visited = 1;
        let mut add = |value: &Value| {
            visited += 1;
            out.extend(value.may_hold_block().then(|| Node::Value(value.clone())));
        };
        match self {
            Node::Value(Value::List(list)) if std::ptr::eq(list.root(), list) => list.iter().for_each(add),
            Node::Value(Value::List(view)) => add(&Value::List(view.root().clone())),
            Node::Value(Value::Record(record)) => record.iter().for_each(|(_, value)| add(value)),
            Node::Value(Value::Lazy(lazy)) => {
                lazy.stages().iter().for_each(|stage| add(&Value::Block(stage.block.clone())));
                if let Base::List(list) = lazy.base() {
                    add(&Value::List(list.clone()));
                }
            }
            Node::Value(Value::Cell(cell)) => add(&cell.0.value.borrow()),
            Node::Value(Value::Block(block)) => {
                block.0.captures.iter().for_each(add);
                let instance = &block.0.instance;
                out.extend(
                    (instance.suspected.get() || instance.script.suspected.get())
                        .then(|| Node::Instance(instance.clone())),
                );
            }
            Node::Value(_) => {}
            Node::Instance(instance) => {
                instance.consts.borrow().iter().flatten().for_each(add);
                out.extend(instance.script.suspected.get().then(|| Node::Script(instance.script.clone())));
            }
            Node::Script(script) => {
                script.attributes.borrow().iter().flat_map(|found| [&found.value, &found.initial]).for_each(add);
            }
        }
        visited
    }
}
