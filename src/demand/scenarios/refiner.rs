//! Finds the distinct traces by partition refinement, without hashing.
//!
//! All scenarios start in one class, and each member in turn splits every class into the scenarios
//! that hold it and the rest. Each class of two or more members is then a trace, and one of its
//! scenarios, the delegate, stands for it. Only the scenarios that hold a member are ever touched.

use crate::model::{Id, IdVec, Member, Rows, id_type};

id_type!(
    /// A trace of two or more members, among those of one resource.
    Trace
);

/// A class of scenarios that hold the same members so far.
#[derive(Clone, Copy)]
struct Class {
    /// The last member to split it...
    split_by: Member,
    /// ...and the class of the part that holds that member.
    child: u32,
}

const UNSPLIT: Class = Class { split_by: Member(u32::MAX), child: 0 };
/// The top bit of a mark says that its scenario is a delegate; the other bits then number the
/// trace. No class has so high a number, by the size limits.
const DELEGATE: u32 = 1 << DELEGATE_SHIFT;
const DELEGATE_SHIFT: u32 = u32::BITS - 1;

pub struct Refinement {
    /// The weight of the scenarios that hold only this member.
    pub private: IdVec<Member, f64>,
    pub weight: IdVec<Trace, f64>,
    pub within: Rows<Member, Trace>,
}

#[derive(Default)]
pub struct Refiner {
    /// For each scenario its class, and later its trace. All zero between calls.
    marks: Vec<u32>,
    /// The scenarios that hold two or more members, and later only the delegates among them.
    shared: Vec<u32>,
    classes: Vec<Class>,
    class_weight: Vec<f64>,
    row: Vec<Trace>,
}

impl Refiner {
    fn make_room(&mut self, scenarios: usize) {
        if self.marks.len() < scenarios {
            self.marks = vec![0; scenarios];
        }
    }

    /// `lists` gives, member by member, the scenarios that hold it.
    pub fn refine<'a, S: Id + 'a>(
        &mut self,
        weight: &[f64],
        lists: impl ExactSizeIterator<Item = &'a [S]> + Clone,
    ) -> Refinement {
        self.make_room(weight.len());
        self.classify(lists.clone());
        let trace_weight = self.choose_delegates(weight);
        let marks = &mut self.marks[..weight.len()];
        let mut private = Vec::with_capacity(lists.len());
        let mut within = Rows::default();
        for list in lists {
            self.row.resize(self.row.len().max(list.len()), Trace(0));
            let mut alone = 0.0;
            let mut count = 0;
            // A scenario is now a delegate, or private to this member (any other mark but 0), or
            // of no account. Which of them is unpredictable, so this loop multiplies by 0 or 1
            // where it could branch.
            for scenario in list.iter().map(|scenario| scenario.index()) {
                let mark = marks[scenario];
                let is_delegate = mark >> DELEGATE_SHIFT;
                // The top bit makes a delegate's mark negative.
                let is_private = u8::from(mark.cast_signed() > 0);
                alone += weight[scenario] * f64::from(is_private);
                // Only a delegate's mark is needed again, by the trace's other members.
                marks[scenario] = mark * is_delegate;
                // Always written, but overwritten by the next unless it counts.
                self.row[count] = Trace(mark & !DELEGATE);
                count += is_delegate as usize;
            }
            private.push(alone);
            within.push(self.row[..count].iter().copied());
        }
        self.shared.drain(..).for_each(|delegate| marks[delegate as usize] = 0);
        Refinement { private: private.into(), weight: trace_weight, within }
    }

    /// Gives scenarios with the same members the same class, and lists those with two or more
    /// members in `shared`.
    fn classify<'a, S: Id + 'a>(&mut self, lists: impl ExactSizeIterator<Item = &'a [S]>) {
        let Self { marks, classes, shared, .. } = self;
        // Class 0 has no member, and class `1 + j` has only member `j`.
        let first_shared_class = 1 + lists.len();
        classes.clear();
        classes.resize(first_shared_class, UNSPLIT);
        for (member, list) in (0..).map(Member).zip(lists) {
            for scenario in list.iter().map(|scenario| scenario.index()) {
                let parent = std::mem::replace(&mut marks[scenario], 1 + member.0) as usize;
                if parent == 0 {
                    continue;
                }
                if parent < first_shared_class {
                    shared.push(scenario as u32);
                }
                if classes[parent].split_by != member {
                    classes[parent] = Class { split_by: member, child: classes.len() as u32 };
                    classes.push(UNSPLIT);
                }
                marks[scenario] = classes[parent].child;
            }
        }
    }

    /// Keeps in `shared` the first scenario of positive weight from each class, marks it with its
    /// trace, and clears the others' marks. Returns the traces' weights.
    fn choose_delegates(&mut self, weight: &[f64]) -> IdVec<Trace, f64> {
        let Self { marks, classes, shared, class_weight, .. } = self;
        let marks = &mut marks[..weight.len()];
        class_weight.clear();
        class_weight.resize(classes.len(), 0.0);
        shared.retain(|&scenario| {
            let scenario = scenario as usize;
            let so_far = &mut class_weight[marks[scenario] as usize];
            let is_delegate = *so_far == 0.0 && weight[scenario] > 0.0;
            *so_far += weight[scenario];
            marks[scenario] *= u32::from(is_delegate);
            is_delegate
        });
        // Members list their scenarios in ascending order, so their traces will ascend too.
        shared.sort_unstable();
        let number = |(&delegate, trace): (&u32, u32)| {
            let class = std::mem::replace(&mut marks[delegate as usize], DELEGATE | trace);
            class_weight[class as usize]
        };
        shared.iter().zip(0..).map(number).collect()
    }

    /// The total weight of the scenarios in any of `lists`.
    pub fn union<'a, S: Id + 'a>(
        &mut self,
        weight: &[f64],
        lists: impl Iterator<Item = &'a [S]> + Clone,
    ) -> f64 {
        self.make_room(weight.len());
        let mut sum = 0.0;
        for scenario in lists.clone().flatten() {
            let is_new = std::mem::replace(&mut self.marks[scenario.index()], 1) == 0;
            sum += if is_new { weight[scenario.index()] } else { 0.0 };
        }
        lists.flatten().for_each(|scenario| self.marks[scenario.index()] = 0);
        sum
    }
}
