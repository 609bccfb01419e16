//! Lays the blocks out in order, with jumps for their exits and moves for their phis.

use std::collections::{HashMap, HashSet};
use std::mem;

use lumasim_isa::shader::Op;

use super::Line;
use crate::ir::{Exit, Operation, Shader, Statement, Value, Values, Word};

/// Moves that take place all at once, on the way from one block to another.
type Moves = Vec<(Value, Word)>;

pub(super) fn linearise(shader: &mut Shader) -> Vec<Line> {
    let uses = count_uses(shader);
    let mut layout = Layout { lines: Vec::new(), starts: Vec::new(), jumps: Vec::new() };
    let bypasses = bypasses(shader);
    for index in 0..shader.blocks.len() {
        layout.starts.push(layout.lines.len() as u32);
        if bypasses[index].is_some() {
            continue;
        }
        let mut statements = mem::take(&mut shader.blocks[index].statements);
        let exit = shader.blocks[index].exit;
        let mut edges: Vec<_> = exit
            .targets()
            .map(|target| bypasses[target].unwrap_or((index, target)))
            .map(|(from, to)| (to, moves(shader, from, to)))
            .collect();
        if let [(_, moves)] = &mut edges[..] {
            compute_in_place(&mut statements, moves, &uses);
        }
        for Statement { operation, results, operands } in statements {
            let Operation::Machine(op) = operation else { unreachable!("the passes leave no locals") };
            layout.lines.push(Line { op, results, operands });
        }
        let next = (index + 1..bypasses.len()).find(|&block| bypasses[block].is_none());
        layout.exit(exit, edges, next, &mut shader.values);
    }
    layout.finish()
}

/// For each block that only passes one predecessor's lanes forward, the edge by which they end up leaving.
/// Other empty blocks stay, since lanes reconverge in them.
fn bypasses(shader: &Shader) -> Vec<Option<(usize, usize)>> {
    let mut bypasses = vec![None; shader.blocks.len()];
    for (index, block) in shader.blocks.iter().enumerate().rev() {
        if let (Exit::Jump(target), [_], [], []) =
            (block.exit, &*block.predecessors, &*block.phis, &*block.statements)
            && target > index
        {
            bypasses[index] = Some(bypasses[target].unwrap_or((index, target)));
        }
    }
    bypasses
}

fn count_uses(shader: &Shader) -> Vec<u32> {
    let mut uses = vec![0; shader.values.count()];
    for block in &shader.blocks {
        let inputs = block.phis.iter().flat_map(|phi| &phi.inputs);
        let operands = block.statements.iter().flat_map(|statement| &statement.operands);
        let words = inputs.chain(operands).copied().chain(block.exit.condition());
        words.filter_map(Word::value).for_each(|value| uses[value.index()] += 1);
    }
    uses
}

fn moves(shader: &Shader, from: usize, to: usize) -> Moves {
    let target = &shader.blocks[to];
    let edge = target.predecessors.partition_point(|&block| block < from);
    let all = target.phis.iter().map(|phi| (phi.result, phi.inputs[edge]));
    all.filter(|&(to, from)| from != Word::Value(to)).collect()
}

/// Where a block computes a value only to move it into a phi, has it write the phi directly.
fn compute_in_place(statements: &mut [Statement], moves: &mut Moves, uses: &[u32]) {
    let only_moved = |&(to, from): &(Value, Word)| Some((from.value().filter(|v| uses[v.index()] == 1)?, to));
    let mut targets: HashMap<Value, Value> = moves.iter().filter_map(only_moved).collect();
    let mut read_later: HashSet<Word> = moves.iter().map(|&(_, from)| from).collect();
    let mut done = HashSet::new();
    for statement in statements.iter_mut().rev() {
        for result in &mut statement.results {
            if let Some(phi) = targets.remove(result).filter(|&phi| !read_later.contains(&Word::Value(phi))) {
                *result = phi;
                done.insert(phi);
            }
        }
        read_later.extend(&statement.operands);
    }
    moves.retain(|(to, _)| !done.contains(to));
}

struct Layout {
    lines: Vec<Line>,
    /// The first line of each block so far.
    starts: Vec<u32>,
    /// The lines whose target is still a block's number.
    jumps: Vec<usize>,
}

impl Layout {
    fn push(&mut self, op: Op, operands: &[Word]) {
        self.lines.push(Line { op, results: Vec::new(), operands: operands.to_vec() });
    }

    fn go_to_block(&mut self, op: Op, operands: &[Word]) {
        self.jumps.push(self.lines.len());
        self.push(op, operands);
    }

    fn exit(&mut self, exit: Exit, mut edges: Vec<(usize, Moves)>, next: Option<usize>, values: &mut Values) {
        if let (Some(condition), [first, second]) = (exit.condition(), &mut edges[..]) {
            // The second edge is reached by not branching: best one with moves, or else to the next block.
            let merit = |(target, moves): &(usize, Moves)| (!moves.is_empty(), Some(*target) == next);
            let when = merit(first) <= merit(second);
            if !when {
                mem::swap(first, second);
            }
            if first.1.is_empty() {
                self.go_to_block(Op::Branch { when, target: first.0 as u32 }, &[condition]);
            } else {
                let branch = self.lines.len();
                self.push(Op::Exit, &[condition]);
                self.parallel_moves(&first.1, values);
                self.go_to_block(Op::Jump(first.0 as u32), &[]);
                self.lines[branch].op = Op::Branch { when: !when, target: self.lines.len() as u32 };
            }
        }
        let Some((target, moves)) = edges.pop() else { return self.push(Op::Exit, &[]) };
        self.parallel_moves(&moves, values);
        if Some(target) != next {
            self.go_to_block(Op::Jump(target as u32), &[]);
        }
    }

    fn parallel_moves(&mut self, moves: &Moves, values: &mut Values) {
        let overwritten: HashSet<_> = moves.iter().map(|&(to, _)| Word::Value(to)).collect();
        let mut copy =
            |to, from| self.lines.push(Line { op: Op::Move, results: vec![to], operands: vec![from] });
        let mut moves = moves.clone();
        for (_, from) in moves.iter_mut().filter(|(_, from)| overwritten.contains(from)) {
            let saved = values.fresh();
            copy(saved, mem::replace(from, Word::Value(saved)));
        }
        moves.into_iter().for_each(|(to, from)| copy(to, from));
    }

    fn finish(mut self) -> Vec<Line> {
        for line in self.jumps {
            if let Op::Jump(target) | Op::Branch { target, .. } = &mut self.lines[line].op {
                *target = self.starts[*target as usize];
            }
        }
        self.lines
    }
}
