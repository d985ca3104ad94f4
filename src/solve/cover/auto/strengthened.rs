//! The rounds for a cover that has groups. The search keeps to the problem itself, while the bound
//! and the tree also run on the problem with a request for each group.

use super::Auto;
use crate::model::{Certificate, Mapping, Request, Rows, Stronger};
use crate::solve::cover::bound::groups;
use crate::solve::cover::plain::baseline;
use crate::solve::cover::presolve::Presolved;
use crate::solve::rounds::{self, BoundStatus, Phases};
use crate::solve::schedule::Schedule;
use crate::solve::{Incumbent, Instance, OutOfTime};
use crate::verify::{Grouped, extended};

/// Groups make every node dearer, so the tree takes them only if they close this share of the gap.
const WORTH_A_TREE: f64 = 0.1;

struct Strengthened<'s, 'a, 'b> {
    plain: &'s mut Auto<'a>,
    groups: &'b Rows<usize, Request>,
    grouped: &'b Grouped,
    stronger: Auto<'b>,
    /// Of the problem with the groups.
    record: Incumbent<'b>,
}

/// Groups are looked for only once the plain bound has settled with a gap.
pub fn run(
    instance: &Instance,
    plain: &mut Auto,
    schedule: &mut Schedule,
    incumbent: &mut Incumbent,
) -> Result<(), OutOfTime> {
    let control = plain.control;
    if !rounds::run_until(plain, schedule, incumbent, control, |auto, best| auto.has_settled(best))?
    {
        return Ok(());
    }
    let groups = &groups::find(instance);
    let grouped = Grouped::new(instance.problem, instance.distribution, groups);
    let Some(grouped) = grouped.as_ref().filter(|_| !groups.is_empty()) else {
        return rounds::run(plain, schedule, incumbent, control);
    };
    let silent = control.silent();
    // Mappings are costed as if a group arrived only where all its members do, which is no dearer.
    let demand = extended(instance.distribution, instance.chance.len(), groups);
    let demand = demand.expect("the groups' arrivals could be expressed");
    let instance = Instance::new(&grouped.problem, &demand, instance.options, None);
    let cover = grouped.problem.cover().expect("groups extend a cover");
    let presolved = Presolved::grouped(grouped, &baseline(&grouped.problem, cover), &silent);
    let Some(presolved) = presolved.filter(|some| !some.subproblem.requests.is_empty()) else {
        return rounds::run(plain, schedule, incumbent, control);
    };
    let mut record =
        Incumbent::new(&instance, &silent, served(grouped, groups, incumbent.mapping()));
    let stronger = Auto::start(&instance, &presolved, &mut record, &silent)?;
    let mut phases = Strengthened { plain, groups, grouped, stronger, record };
    rounds::run(&mut phases, schedule, incumbent, control)
}

/// `mapping`, with each group served by resources that its members use, which costs nothing more.
fn served(grouped: &Grouped, groups: &Rows<usize, Request>, mapping: &Mapping) -> Mapping {
    let need = &grouped.problem.cover().expect("groups extend a cover").need;
    let mut all = mapping.clone();
    for (members, &need) in groups.iter().zip(need.iter().skip(mapping.len())) {
        let mut used: Vec<_> = members.iter().flat_map(|&u| &mapping[u]).copied().collect();
        used.sort_unstable();
        used.dedup();
        all.push(used.into_iter().take(need as usize));
    }
    all
}

impl<'b> Strengthened<'_, '_, 'b> {
    /// Runs `phase` on the problem with the groups, and carries the news both ways.
    fn with_groups(
        &mut self,
        incumbent: &mut Incumbent,
        phase: impl FnOnce(&mut Auto<'b>, &mut Incumbent<'b>),
    ) {
        if incumbent.is_final(self.plain.control) {
            return;
        }
        let Self { groups, grouped, record, .. } = self;
        if incumbent.cost() < record.cost() {
            record.offer(served(grouped, groups, incumbent.mapping()));
        }
        record.aim_at_optimum(incumbent.aims_at_optimum());
        phase(&mut self.stronger, record);
        if record.cost() < incumbent.cost() {
            incumbent.offer(record.mapping().slice(0..incumbent.mapping().len()));
        }
        if let Certificate::Prices(prices, _) = record.certificate() {
            let proof = || Stronger::Groups { groups: Rows::clone(groups), prices: prices.clone() };
            incumbent.strengthen(record.certified(), proof);
        }
        incumbent.prove(record.lower());
    }
}

impl Phases for Strengthened<'_, '_, '_> {
    const LONGEST_WAIT_FOR_BOUND: usize = 0;
    const BRANCHES_FIRST: bool = false;

    fn bound(&mut self, schedule: &Schedule, incumbent: &mut Incumbent) {
        self.plain.bound(schedule, incumbent);
        incumbent.enter("group_bound");
        self.with_groups(incumbent, |auto, record| auto.bound(schedule, record));
    }

    fn bound_status(&self, incumbent: &Incumbent) -> BoundStatus {
        self.plain.bound_status(incumbent)
    }

    fn search(&mut self, schedule: &Schedule, incumbent: &mut Incumbent) -> Result<(), OutOfTime> {
        self.plain.search(schedule, incumbent)
    }

    fn branch(&mut self, schedule: &Schedule, incumbent: &mut Incumbent) {
        let gain = incumbent.strongest() - incumbent.certified();
        if gain > WORTH_A_TREE * (incumbent.cost() - incumbent.certified()) {
            incumbent.enter("branch");
            self.with_groups(incumbent, |auto, record| auto.branch(schedule, record));
        } else {
            self.plain.branch(schedule, incumbent);
        }
    }
}
