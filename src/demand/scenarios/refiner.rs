//! Finds the distinct traces by partition refinement: one pass over the members' scenarios, without hashing.

use super::Traces;
use crate::model::Rows;

/// A class of scenarios that hold the same members so far, and the class that the member `split_by` split off.
#[derive(Clone, Copy)]
struct Class {
    split_by: u32,
    child: u32,
}

const UNSPLIT: Class = Class { split_by: u32::MAX, child: 0 };
/// Marks the one scenario that stands for a trace; the other bits number the trace.
const DELEGATE: u32 = 1 << 31;

#[derive(Default)]
pub struct Refiner {
    /// Each scenario's class; all zero between calls.
    class_of: Vec<u32>,
    /// The scenarios that hold two or more members.
    shared: Vec<u32>,
    classes: Vec<Class>,
    mass: Vec<f64>,
    row: Vec<u32>,
}

impl Refiner {
    fn make_room(&mut self, scenarios: usize) {
        if self.class_of.len() < scenarios {
            self.class_of = vec![0; scenarios];
        }
    }

    /// `lists` gives, member by member, the scenarios that hold it.
    pub fn refine<'a>(
        &mut self,
        weight: &[f64],
        lists: impl ExactSizeIterator<Item = &'a [u32]> + Clone,
    ) -> Traces {
        self.make_room(weight.len());
        self.classify(lists.clone());
        let (class_of, delegates) = (&mut self.class_of[..weight.len()], &mut self.shared);
        self.mass.clear();
        self.mass.resize(self.classes.len(), 0.0);
        delegates.retain(|&k| {
            let mass = &mut self.mass[class_of[k as usize] as usize];
            let first = *mass == 0.0 && weight[k as usize] > 0.0;
            *mass += weight[k as usize];
            class_of[k as usize] *= u32::from(first);
            first
        });
        delegates.sort_unstable();
        let number = |(&k, t): (&u32, u32)| {
            self.mass[std::mem::replace(&mut class_of[k as usize], DELEGATE | t) as usize]
        };
        let weights: Vec<f64> = delegates.iter().zip(0..).map(number).collect();
        let (mut private, mut within) = (Vec::with_capacity(lists.len()), Rows::default());
        for list in lists {
            self.row.resize(self.row.len().max(list.len()), 0);
            let (mut alone, mut count) = (0.0, 0);
            for &k in list {
                let class = class_of[k as usize];
                alone += weight[k as usize] * f64::from(u8::from(class as i32 > 0));
                class_of[k as usize] = class * (class >> 31);
                self.row[count] = class & !DELEGATE;
                count += (class >> 31) as usize;
            }
            private.push(alone);
            within.push(self.row[..count].iter().copied());
        }
        delegates.drain(..).for_each(|k| class_of[k as usize] = 0);
        let members = Rows::grouped(
            weights.len(),
            within.pairs().map(|(j, &t): (usize, _)| (t as usize, j as u32)),
        );
        Traces { private, weight: weights, members, within }
    }

    /// Gives scenarios with the same members the same class, and lists those with two or more in `shared`.
    fn classify<'a>(&mut self, lists: impl ExactSizeIterator<Item = &'a [u32]>) {
        let Self { class_of, classes, shared, .. } = self;
        // Class `1 + member` holds the scenarios whose first member that is.
        let singles = 1 + lists.len();
        classes.clear();
        classes.resize(singles, UNSPLIT);
        for (member, list) in (0..).zip(lists) {
            for &scenario in list {
                let parent =
                    std::mem::replace(&mut class_of[scenario as usize], 1 + member) as usize;
                if parent == 0 {
                    continue;
                } else if parent < singles {
                    shared.push(scenario);
                }
                if classes[parent].split_by != member {
                    classes[parent] = Class { split_by: member, child: classes.len() as u32 };
                    classes.push(UNSPLIT);
                }
                class_of[scenario as usize] = classes[parent].child;
            }
        }
    }

    /// The total weight of the scenarios in any of `lists`.
    pub fn union<'a>(
        &mut self,
        weight: &[f64],
        lists: impl Iterator<Item = &'a [u32]> + Clone,
    ) -> f64 {
        self.make_room(weight.len());
        let mut sum = 0.0;
        for &k in lists.clone().flatten() {
            sum += if std::mem::replace(&mut self.class_of[k as usize], 1) == 0 {
                weight[k as usize]
            } else {
                0.0
            };
        }
        lists.flatten().for_each(|&k| self.class_of[k as usize] = 0);
        sum
    }
}
