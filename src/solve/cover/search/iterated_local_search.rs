//! Iterated local search: kick a resource open or shut, or one request elsewhere, repair by best
//! responses, and keep the outcome by the rule of simulated annealing.

use rand::RngExt;

use super::assignment::Assignment;
use super::descent::Descent;
use crate::model::Slot;
use crate::solve::Control;
use crate::solve::cover::subproblem::{LocalRequest, LocalResource, Picks};
use crate::solve::random::{Random, tolerated_rise};

/// A kick changes about one resource, so full heat is a share of an open resource's mean cost.
const HOTTEST: f64 = 0.6;
/// The work of a kick beside that of its moves.
const WORK_PER_KICK: usize = 50;
/// The list of moved requests is cut back to one of each once it is this many times as long.
const MOST_MOVED_PER_REQUEST: usize = 2;
/// Drawn evenly. A resource seldom pays for one request, so the full opening is listed twice.
const FOLLOWERS: [Followers; 4] =
    [Followers::Nobody, Followers::Half, Followers::All, Followers::All];

/// Who else comes along when a request is kicked into a resource, of those who could gain by it.
#[derive(Clone, Copy)]
enum Followers {
    Nobody,
    Half,
    All,
}

/// Spends about `budget` work, cooling from `heat` in `[0, 1]`, and returns the best picks seen.
/// `state` is left where the search ended.
pub fn search(
    state: &mut Assignment,
    budget: usize,
    heat: f64,
    random: &mut Random,
    control: &Control,
) -> Picks {
    let mut descent = Descent::new(state, control);
    let mut best = Best { picks: state.picks.clone(), cost: state.cost, moved: Vec::new() };
    let open = state.served.iter().filter(|&&served| served > 0).count().max(1);
    let hottest = (state.cost - state.subproblem.constant) / open as f64 * HOTTEST * heat;
    let start = state.work;
    let mut losers = Vec::new();
    while state.work < start + budget && !descent.is_late(state) {
        let before = state.cost;
        state.journal.clear();
        let kicked = kick(state, &mut descent, random);
        repair(state, &mut descent, kicked, &mut losers, random);
        let temperature = hottest * (1.0 - (state.work - start) as f64 / budget as f64).max(0.0);
        if state.cost > before + tolerated_rise(temperature, random) + descent.noise {
            state.undo_to(0);
        } else {
            best.follow(state, descent.noise);
        }
    }
    state.journal.clear();
    best.picks
}

/// The best picks so far. To catch up, only the requests that have moved since are copied.
struct Best {
    picks: Picks,
    cost: f64,
    moved: Vec<LocalRequest>,
}

impl Best {
    /// Notes the journal's moves, and catches up if they led to a new best.
    fn follow(&mut self, state: &Assignment, noise: f64) {
        self.moved.extend(state.journal.iter().map(|step| state.subproblem.request(step.from)));
        if state.cost < self.cost - noise {
            self.cost = state.cost;
            for u in self.moved.drain(..) {
                self.picks[u].copy_from_slice(&state.picks[u]);
            }
        } else if self.moved.len() > MOST_MOVED_PER_REQUEST * self.picks.len() {
            self.moved.clear();
            self.moved.extend(self.picks.ids());
        }
    }
}

/// Draws a slot, and shuts its resource if it is taken or opens it if not. `descent` is told not to
/// undo that. Returns the resource.
fn kick(state: &mut Assignment, descent: &mut Descent, random: &mut Random) -> LocalResource {
    let subproblem = state.subproblem;
    let request = LocalRequest(random.random_range(0..subproblem.requests.len()) as u32);
    let options = &subproblem.options[request];
    let slot = options[random.random_range(0..options.len())];
    let r = subproblem.owner[slot];
    state.work += WORK_PER_KICK;
    if state.is_taken(slot) {
        descent.barred = Some(r);
        descent.evict(state, r, f64::INFINITY);
    } else {
        descent.held = Some(r);
        open(state, descent, slot, random);
    }
    r
}

/// Takes a free slot, and draws other members into its resource.
fn open(state: &mut Assignment, descent: &mut Descent, slot: Slot, random: &mut Random) {
    let subproblem = state.subproblem;
    state.shift(state.dearest_pick(subproblem.request(slot)), slot);
    let chance_to_follow = match FOLLOWERS[random.random_range(0..FOLLOWERS.len())] {
        Followers::Nobody => return,
        Followers::Half => 0.5,
        Followers::All => 1.0,
    };
    for other in subproblem.slots_of(subproblem.owner[slot]) {
        if descent.is_late(state) {
            break;
        }
        let pick = state.dearest_pick(subproblem.request(other));
        if !state.is_taken(other)
            && subproblem.linear[other] <= state.price(pick)
            && random.random::<f64>() < chance_to_follow
        {
            state.shift(pick, other);
        }
    }
}

/// Descends from a kick: half of the time first with the kick in force, then by closing the
/// resources that lost requests, in random order, and last freely. `losers` is an empty buffer.
fn repair(
    state: &mut Assignment,
    descent: &mut Descent,
    kicked: LocalResource,
    losers: &mut Vec<LocalResource>,
    random: &mut Random,
) {
    descent.follow(state, 0);
    if random.random::<bool>() {
        descent.run(state);
    }
    descent.barred = None;
    descent.held = None;
    let left = state.journal.iter().map(|step| state.subproblem.owner[step.from]);
    losers.extend(left.filter(|&r| r != kicked));
    losers.sort_unstable();
    losers.dedup();
    while !losers.is_empty() {
        let loser = losers.swap_remove(random.random_range(0..losers.len()));
        descent.try_closing(state, loser);
    }
    descent.revisit(kicked);
    descent.run(state);
}
