//! The two walks of a solve: up the tree with D⁻¹L⁻¹, and down it with L⁻ᵀ.

use super::fronts::{Front, Fronts, TILES_A_TASK};
use super::panel::{Block, Sweep, Tile};
use super::precision::{LANES, Real};

/// Writes the right-hand sides of some unknowns to the first rows of a front.
pub(super) type Load<'a, T, const R: usize> = &'a (dyn Fn(&[u32], &mut [Block<T, R>]) + Sync);

/// The rows of every front, among which `Fronts::slots` finds the solution.
pub(super) fn solve<T: Real, const R: usize>(
    fronts: &Fronts,
    tiles: &[Tile<T>],
    load: Load<T, R>,
) -> Vec<Block<T, R>> {
    let mut work = vec![[[T::default(); LANES]; R]; fronts.root.total_blocks];
    forward(&fronts.root, tiles, &mut work, &fronts.pivots, load);
    backward(&fronts.root, tiles, &mut work, &[]);
    work
}

fn forward<T: Real, const R: usize>(
    front: &Front,
    tiles: &[Tile<T>],
    work: &mut [Block<T, R>],
    unknowns: &[u32],
    load: Load<T, R>,
) {
    let (below, own) = work.split_at_mut(work.len() - front.blocks());
    let (earlier, panel) = tiles.split_at(front.tiles_below());
    let visit =
        |child: &_, tiles: &_, work: &mut _| forward::<T, R>(child, tiles, work, unknowns, load);
    each_child(&front.children, earlier, below, false, &visit);
    load(&unknowns[front.pivots.clone()], own);
    let mut end = 0;
    for child in &front.children {
        end += child.total_blocks;
        let source = &below[end - child.blocks()..end];
        for (from, &to) in (child.pivots.len()..).zip(&child.rim) {
            let to = to as usize;
            for (rows, source) in own[to / LANES].iter_mut().zip(&source[from / LANES]) {
                rows[to % LANES] += source[from % LANES];
            }
        }
    }
    let sweep = Sweep {
        panel,
        pivots: front.pivots.len(),
        x: own,
        forward: true,
    };
    sweep.run();
}

fn backward<T: Real, const R: usize>(
    front: &Front,
    tiles: &[Tile<T>],
    work: &mut [Block<T, R>],
    parent: &[Block<T, R>],
) {
    let (below, own) = work.split_at_mut(work.len() - front.blocks());
    let (earlier, panel) = tiles.split_at(front.tiles_below());
    for (to, &from) in (front.pivots.len()..).zip(&front.rim) {
        let from = from as usize;
        for (rows, source) in own[to / LANES].iter_mut().zip(&parent[from / LANES]) {
            rows[to % LANES] = source[from % LANES];
        }
    }
    let sweep = Sweep {
        panel,
        pivots: front.pivots.len(),
        x: own,
        forward: false,
    };
    sweep.run();
    let visit = |child: &_, tiles: &_, work: &mut _| backward::<T, R>(child, tiles, work, own);
    each_child(&front.children, earlier, below, true, &visit);
}

/// Visits sibling fronts, each with its tiles and its work space, in parallel where that pays.
/// `backwards` starts with the last, so that a backward sweep also reads memory in one direction.
fn each_child<P: Sync, W: Send>(
    children: &[Front],
    tiles: &[P],
    work: &mut [W],
    backwards: bool,
    visit: &(impl Fn(&Front, &[P], &mut [W]) + Sync),
) {
    match children {
        [] => {}
        [child] => visit(child, tiles, work),
        _ => {
            let (left, right) = children.split_at(children.len() / 2);
            let (left_tiles, right_tiles) =
                tiles.split_at(left.iter().map(|child| child.total_tiles).sum());
            let (left_work, right_work) =
                work.split_at_mut(left.iter().map(|child| child.total_blocks).sum());
            let mut first = (left, left_tiles, left_work);
            let mut second = (right, right_tiles, right_work);
            if backwards {
                std::mem::swap(&mut first, &mut second);
            }
            let visit =
                |(children, tiles, work)| each_child(children, tiles, work, backwards, visit);
            if tiles.len() > TILES_A_TASK {
                rayon::join(|| visit(first), || visit(second));
            } else {
                visit(first);
                visit(second);
            }
        }
    }
}
